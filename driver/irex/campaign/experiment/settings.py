"""The keys of an experiment file, with their defaults and ranges."""

import os
import re
import reprlib
from collections.abc import Callable
from itertools import product
from typing import Annotated, Any, Literal, Self, TypeVar, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    field_validator,
    model_serializer,
    model_validator,
)

from irex.errors import suggestion
from irex.imaging.codecs import JPEG2000_OPTIONS, Codec, Compression, Target
from irex.imaging.polar import Interpolation
from irex.results.names import DRIVER, KIND_NAMES
from irex.sandbox.limits import Limits

FORMAT_VERSION = 1

T = TypeVar("T")


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _keyword(value: Any) -> Any:
    return "-".join(value.lower().replace("_", " ").split()) if isinstance(value, str) else value


def _codec(value: Any) -> Any:
    name = str(_keyword(value)).replace("-", "")
    return {"jpg": "jpeg", "jp2": "jpeg2000", "j2k": "jpeg2000"}.get(name, name)


def _kind(value: Any) -> int:
    for name, kind in KIND_NAMES.items():
        if str(value).strip().lower() in (name, f"{kind:d}"):
            return int(kind)
    raise ValueError(f"{value!r} is no kind; expected 1, 3, 7, 16 or {', '.join(KIND_NAMES)}")


def _distinct(values: tuple[T, ...]) -> tuple[T, ...]:
    return tuple(dict.fromkeys(values))


# One value or a list of them.
Several = Annotated[
    tuple[T, ...], BeforeValidator(_listed), AfterValidator(_distinct), Field(min_length=1)
]
Keyword = Annotated[T, BeforeValidator(_keyword)]
# Strict, since "2,000" or "1.000" in quotes is ambiguous, and true is no number.
Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
Whole = Annotated[int, Field(strict=True)]
Samples = Annotated[Whole, Field(ge=0, le=8192)]
Share = Annotated[Number, Field(ge=0, le=2)]
Scenario = Literal["enrollment-compressed", "both-compressed"]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class CompressionSection(Section):
    codec: Annotated[Codec, BeforeValidator(_codec)]
    bytes: Several[Whole] | None = None
    bpp: Several[Number] | None = None
    ratio: Several[Number] | None = None
    quality: Several[Whole] | None = None
    psnr: Several[Number] | None = None
    lossless: bool = False
    wavelet: Several[Literal["9/7", "5/3"]] | None = None
    levels: Several[Whole] | None = None
    code_block: Several[Whole] | None = None
    container: Several[Keyword[Literal["jp2", "j2k"]]] | None = None

    def expand(self) -> list[Compression]:
        """Every target with every combination of the JPEG 2000 settings."""
        aims: list[tuple[Target, float]] = [
            (target, float(value))
            for target in get_args(Target)
            if target != "lossless"
            for value in getattr(self, target) or ()
        ]
        if self.lossless or (self.codec == "png" and not aims):
            aims.append(("lossless", 0))
        options = {name: getattr(self, name) for name in JPEG2000_OPTIONS if getattr(self, name)}
        return [
            Compression(self.codec, *aim, **dict(zip(options, values, strict=True)))
            for aim in aims
            for values in product(*options.values())
        ]

    @model_validator(mode="after")
    def _has_sound_targets(self) -> Self:
        if not self.expand():
            raise ValueError("it needs bytes, bpp, ratio, quality, psnr or lossless = true")
        return self


class PolarSection(Section):
    samples: tuple[Samples, Samples] = (0, 0)
    interpolation: Keyword[Interpolation] = "bicubic"

    @field_validator("samples")
    @classmethod
    def _both_or_neither(cls, samples: tuple[int, int]) -> tuple[int, int]:
        if any(samples) and not all(samples):
            raise ValueError("give both counts, or [0, 0] to let each SDK choose")
        return samples


class LimitsSection(Section):
    call_seconds: Annotated[Number, Field(gt=0)] = Limits().call_seconds
    match_seconds: Annotated[Number, Field(gt=0)] = Limits().match_seconds
    memory_mb: Annotated[Whole, Field(ge=128)] = Limits().memory_mb
    confine: bool = True


class SurveysSection(Section):
    crop_margin: tuple[tuple[Annotated[Whole, Field(ge=0, le=1000)], Share], ...] = ()
    polar_outer: Several[Annotated[Number, Field(gt=-0.5, le=2)]] = ()
    polar_inner: Several[Annotated[Number, Field(gt=-0.5, le=1)]] = ()
    polar_samples: tuple[
        tuple[Annotated[Samples, Field(ge=4)], Annotated[Samples, Field(ge=4)]], ...
    ] = ()
    interpolation: Several[Keyword[Interpolation]] = ()
    bytes: Several[Annotated[Whole, Field(gt=0)]] = ()


class AnalysisSection(Section):
    margin: Annotated[Number, Field(gt=0, lt=1)] = 0.01
    interoperable_fnmr: Annotated[Number, Field(gt=0, lt=1)] = 0.03  # The alarm level of 5.14.
    splits: Annotated[tuple[str, ...], BeforeValidator(_listed)] | None = None


class IdentificationSection(Section):
    fpir: Several[Annotated[Number, Field(gt=0, le=1)]] = (0.01, 0.001)
    ranks: Several[Annotated[Whole, Field(ge=1)]] = (1, 10)
    candidates: Annotated[Whole, Field(ge=1, le=10_000)] = 50
    eyes: Several[Keyword[Literal["one", "both"]]] = ("one", "both")
    non_mated_share: Annotated[Number, Field(ge=0, lt=1)] = 0.3


_PYTHON = re.compile(r"\.py(:[\w.]*)?\s*$")


def _plain_options(value: Any) -> Any:
    """They are hashed, and cross to another interpreter, so they must be plain values."""
    if isinstance(value, dict) and all(isinstance(key, str) for key in value):
        return {key: _plain_options(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return list(map(_plain_options, value))
    if value is None or isinstance(value, str | int | float):
        return value
    raise ValueError(
        f"{reprlib.repr(value)} cannot be an option; expected text, numbers, true or false, "
        "and lists and tables of them"
    )


class _Bundle(Section):
    """An SDK's files, and how it is confined."""

    path: str = ""
    read: Annotated[tuple[str, ...], BeforeValidator(_listed)] = ()
    confine: bool | None = None

    @model_validator(mode="before")
    @classmethod
    def _path_or_table(cls, value: Any) -> Any:
        if isinstance(value, str | os.PathLike):
            return {"path": os.fspath(value)}
        if not isinstance(value, dict):
            raise ValueError('expected a path in quotes, or a table such as { path = "vendor" }')
        for key in value:
            if key.lower() not in cls.model_fields:
                known = ", ".join(cls.model_fields)
                raise ValueError(
                    f"unknown key {key}{suggestion(key, cls.model_fields) or f'; expected {known}'}"
                )
        return {key.lower(): item for key, item in value.items()}

    @model_validator(mode="after")
    def _plain_paths(self) -> Self:
        if control := re.search(r"[\x00-\x1f]", "".join([*self._code(), *self.read])):
            raise ValueError(f"the path holds {control[0]!r}; write it with forward slashes")
        return self

    def _code(self) -> list[str]:
        """The paths that say where its code is."""
        if not self.path.strip():
            raise ValueError("it needs a path")
        return [self.path]


class SdkSection(_Bundle):
    python: str = ""
    interpreter: str = ""
    options: Annotated[dict[str, Any], AfterValidator(_plain_options)] = {}

    def _code(self) -> list[str]:
        if self.python.strip():
            if self.path:
                raise ValueError("give path for a library or python for a class, not both")
            return [self.python, self.interpreter]
        if self.python or self.interpreter or self.options or _PYTHON.search(self.path):
            raise ValueError('a Python matcher is entered as { python = "file.py:Class" }')
        return super()._code()

    @model_serializer(mode="wrap")
    def _only_its_own_keys(self, dump: Callable[[Self], dict[str, Any]]) -> dict[str, Any]:
        others = () if self.python else ("python", "interpreter", "options")
        return {key: value for key, value in dump(self).items() if key not in others}


class IceSection(_Bundle):
    seconds: Annotated[Number, Field(gt=0)] | None = None


def _sdk(value: Any) -> str | SdkSection:
    """A plain path stays one."""
    section = SdkSection.model_validate(value)
    return section.path if isinstance(value, str | os.PathLike) else section


class Settings(Section):
    format_version: Whole = FORMAT_VERSION
    name: str = ""
    corpus: Annotated[str, Field(min_length=1)]
    sdks: dict[str, Annotated[str | SdkSection, BeforeValidator(_sdk)]]
    ice: dict[str, IceSection] = {}
    quality: dict[str, str] = {}
    kinds: Several[Annotated[int, BeforeValidator(_kind)]] = (1, 3, 7, 16)
    scenarios: Several[Keyword[Scenario]] = get_args(Scenario)
    fmr: Several[Annotated[Number, Field(gt=0, lt=1)]] = (1e-3, 1e-4)
    cross_producers: bool = True
    opposite_eyes: Keyword[Literal["ignore", "impostor"]] = "ignore"
    impostor_sample: Annotated[Number, Field(gt=0, le=1)] = 1.0
    keep_records: bool = True
    fusion: bool = True
    gallery: bool = False
    seed: Annotated[Whole, Field(ge=0)] = 0
    compression: Annotated[tuple[CompressionSection, ...], BeforeValidator(_listed)] = ()
    polar: PolarSection = PolarSection()
    surveys: SurveysSection = SurveysSection()
    analysis: AnalysisSection = AnalysisSection()
    identification: IdentificationSection | None = None
    limits: LimitsSection = LimitsSection()

    @model_validator(mode="before")
    @classmethod
    def _executables_suffice(cls, document: Any) -> Any:
        return {"sdks": {}} | document if "ice" in document else document

    @model_validator(mode="after")
    def _has_distinct_participants(self) -> Self:
        if not (self.sdks or self.ice):
            raise ValueError('[sdks] is empty; add one, such as gabor = "stub:gabor"')
        if both := sorted(self.sdks.keys() & self.ice.keys()):
            raise ValueError(f'"{both[0]}" is in both [sdks] and [ice]; rename one')
        return self

    @field_validator("sdks", "ice", "quality")
    @classmethod
    def _usable_names(cls, sdks: dict[str, Any]) -> dict[str, Any]:
        for name in sdks:
            if name == DRIVER:
                raise ValueError(f'"{DRIVER}" names the producer of raw records; choose another')
            if not name.strip() or not name.isprintable():
                raise ValueError(f"{name!r} cannot be printed as a name")
        return sdks

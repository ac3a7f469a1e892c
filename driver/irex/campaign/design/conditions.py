"""What is compared with what: the baseline of 5.5 and the scenarios of 5.6."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any, NamedTuple

from irex.campaign.experiment.reading import Experiment
from irex.formats import Kind
from irex.imaging import Compression
from irex.results.names import BASELINE, DRIVER

_PRODUCED = (Kind.CROPPED, Kind.MASKED, Kind.POLAR)
SURVEYED_KINDS = {
    "crop_margin": Kind.CROPPED,
    "polar_outer": Kind.POLAR,
    "polar_inner": Kind.POLAR,
    "polar_samples": Kind.POLAR,
    "interpolation": Kind.POLAR,
}


class Survey(NamedTuple):
    """One parameter of 6.3 or 6.5 that the driver sets itself, in a record that it cuts anew."""

    parameter: str
    value: Any

    @property
    def label(self) -> str:
        if self.parameter == "crop_margin":
            return f"max({self.value[0]}, {self.value[1]:g}R)"
        if self.parameter == "polar_samples":
            return f"{self.value[0]}×{self.value[1]}"
        return self.value if isinstance(self.value, str) else f"{self.value:g}"


@dataclass(frozen=True, slots=True)
class Variant:
    """One way to turn every image into a record."""

    producer: str
    kind: int
    compression: Compression | None = None
    survey: Survey | None = None

    def columns(self) -> dict[str, Any]:
        survey = self.survey
        return {
            **({"parameter": survey.parameter, "value": survey.label} if survey else {}),
            "kind": self.kind,
            "codec": self.compression.codec if self.compression else "none",
            "setting": self.compression.setting if self.compression else "uncompressed",
        }


RAW = Variant(DRIVER, int(Kind.RAW))


@dataclass(frozen=True, slots=True)
class Condition:
    matcher: str
    enrollment: Variant
    verification: Variant
    scenario: str

    def columns(self) -> dict[str, Any]:
        return {
            "matcher": self.matcher,
            "enrollment_producer": self.enrollment.producer,
            "verification_producer": self.verification.producer,
            **self.enrollment.columns(),
            "scenario": self.scenario,
        }


def wanted_kinds(experiment: Experiment) -> list[int]:
    """The kinds that producers are asked for."""
    settings = experiment.settings
    surveyed = [kind for name, kind in SURVEYED_KINDS.items() if getattr(settings.surveys, name)]
    return [int(kind) for kind in _PRODUCED if kind in (*settings.kinds, *surveyed)]


def variants_of(experiment: Experiment, producers: Mapping[int, Sequence[str]]) -> list[Variant]:
    variants = [
        Variant(producer, kind, compression)
        for kind in sorted(experiment.settings.kinds)
        for compression in (None, *experiment.compressions)
        for producer in ([DRIVER] if kind == Kind.RAW else producers.get(kind, ()))
    ]
    surveys = experiment.settings.surveys
    budgets = [Compression("jpeg2000", "bytes", float(size)) for size in surveys.bytes]
    variants += [
        Variant(producer, int(kind), compression, Survey(parameter, value))
        for parameter, kind in SURVEYED_KINDS.items()
        for value in getattr(surveys, parameter)
        for compression in (None, *budgets)
        for producer in producers.get(kind, ())
    ]
    return list(dict.fromkeys([RAW, *variants]))


def conditions_of(
    experiment: Experiment, variants: Sequence[Variant], matchers: Sequence[str]
) -> list[Condition]:
    pairings = [(RAW, RAW, BASELINE)]
    for enrolled, scenario in product(variants[1:], experiment.settings.scenarios):
        if scenario == "enrollment-compressed":
            partners = [RAW]
        elif experiment.settings.cross_producers and not enrolled.survey:
            partners = [v for v in variants if replace(v, producer=enrolled.producer) == enrolled]
        else:
            partners = [enrolled]
        pairings += [(enrolled, partner, scenario) for partner in partners]
    return [Condition(matcher, *pairing) for matcher in matchers for pairing in pairings]

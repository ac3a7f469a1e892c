"""The saved scores of a normalisation data set (ISO/IEC 29794-1 clause 8). The format is ours."""

import json
from itertools import pairwise
from pathlib import Path
from typing import Annotated, Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from irex.errors import InputError, raise_problems
from irex.files import write_bytes
from irex.formats.text.decoding import read_text

FORMAT, FORMAT_VERSION = "irex-quality-normalisation", 1

_Identifier = Annotated[int, Field(ge=0, le=0xFFFF)]


class Normalisation(BaseModel):
    """An algorithm gave each of the rising `values` to `counts` images of the data set."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    dataset: Annotated[str, Field(pattern=r"\S")]
    vendor: _Identifier
    algorithm: _Identifier
    lowest: float
    highest: float
    failed: Annotated[int, Field(ge=0)]
    values: Annotated[tuple[float, ...], Field(min_length=1)]
    counts: tuple[Annotated[int, Field(ge=1, le=2**48)], ...]

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if len(self.counts) != len(self.values):
            raise ValueError("there must be one count for each value")
        if any(low >= high for low, high in pairwise(self.values)):
            raise ValueError("the values must rise")
        if not self.lowest <= self.values[0] <= self.values[-1] <= self.highest:
            raise ValueError("the values must lie from lowest to highest")
        return self


def write_normalisation(path: Path | str, normalisation: Normalisation) -> None:
    fields = {"format": FORMAT, "format_version": FORMAT_VERSION, **normalisation.model_dump()}
    lines = ",\n".join(f'  "{name}": {json.dumps(value)}' for name, value in fields.items())
    write_bytes(Path(path), f"{{\n{lines}\n}}\n".encode())


def read_normalisation(path: Path | str) -> Normalisation:
    text = read_text(Path(path))
    try:
        fields = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a file from `irex quality fit`: {error}") from None
    if not isinstance(fields, dict) or fields.pop("format", None) != FORMAT:
        raise InputError(f'{path}: not a file from `irex quality fit`: format is not "{FORMAT}"')
    if (version := fields.pop("format_version", None)) != FORMAT_VERSION:
        raise InputError(f"{path}: format_version is {version!r}; this irex reads {FORMAT_VERSION}")
    try:
        return Normalisation.model_validate(fields)
    except ValidationError as error:
        raise_problems(
            [
                ": ".join([str(path), *map(str, each["loc"][:1]), each["msg"]])
                for each in error.errors()
            ]
        )
        raise

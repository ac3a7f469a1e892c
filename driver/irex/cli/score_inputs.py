"""The inputs of `irex scores`, for every command that takes them.

@with_score_inputs
def write(inputs: ScoreInputs, output: Annotated[Path, typer.Option("-o")]) -> None:
    sets = inputs.read()
"""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

if TYPE_CHECKING:
    from irex.formats import ScoreSet


class SenseChoice(StrEnum):
    distance = "distance"
    similarity = "similarity"


class DecimalChoice(StrEnum):
    point = "point"
    comma = "comma"


def _option(flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, show_default=False)


_Paths = list[Path] | None


@dataclasses.dataclass(frozen=True)
class ScoreInputs:
    """Each field is an option, and the argument of `irex.formats.read_scores` of that name."""

    files: Annotated[
        _Paths, typer.Argument(metavar="FILE", help="Files that hold both classes.")
    ] = None
    genuine: Annotated[
        _Paths, _option("--genuine", "FILE", "Genuine scores, the score last on each line.")
    ] = None
    impostor: Annotated[
        _Paths, _option("--impostor", "FILE", "Impostor scores, one file for each --genuine.")
    ] = None
    mask: Annotated[_Paths, _option("--mask", "FILE", "A BEE matrix's mask.")] = None
    target: Annotated[_Paths, _option("--target", "FILE", "A BEE matrix's target sigset.")] = None
    query: Annotated[_Paths, _option("--query", "FILE", "A BEE matrix's query sigset.")] = None
    sense: Annotated[
        SenseChoice | None,
        _option(
            "--sense", None, "Low scores match, or high ones. [default: the file's, or inferred]"
        ),
    ] = None
    names: Annotated[
        list[str] | None, _option("--name", "TEXT", "A name for each input, in order.")
    ] = None
    score_column: Annotated[
        str | None, _option("--score-column", "NAME", "The column of scores.")
    ] = None
    label_column: Annotated[
        str | None, _option("--label-column", "NAME", "The column that tells the classes.")
    ] = None
    genuine_label: Annotated[
        str | None, _option("--genuine-label", "TEXT", "The label of genuine comparisons.")
    ] = None
    decimal: Annotated[
        DecimalChoice | None,
        _option("--decimal", None, "The decimal mark, where 1,234 is unclear."),
    ] = None
    failure_values: Annotated[
        list[float] | None, _option("--failure-value", "X", "A score that stands for a failure.")
    ] = None

    def read(self) -> "list[ScoreSet]":
        from irex.formats import read_scores

        given: dict[str, Any] = {
            name: value.value if isinstance(value, StrEnum) else value
            for name, value in vars(self).items()
            if value is not None
        }
        return read_scores(**given)

    @property
    def paths(self) -> list[Path]:
        lists = self.files, self.genuine, self.impostor, self.mask, self.target, self.query
        return [path for paths in lists for path in paths or ()]


def with_score_inputs(command: Callable[..., None]) -> Callable[..., None]:
    """Spread the command's first parameter, a ScoreInputs, into its options for Typer."""
    shared = inspect.signature(ScoreInputs).parameters
    own = list(inspect.signature(command).parameters.values())[1:]
    parameters = [each.replace(kind=each.KEYWORD_ONLY) for each in (*shared.values(), *own)]

    @functools.wraps(command)
    def spread(**given: Any) -> None:
        command(ScoreInputs(**{name: given.pop(name) for name in shared}), **given)

    spread.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    spread.__annotations__ = {each.name: each.annotation for each in parameters}
    return spread

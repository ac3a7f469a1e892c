"""The inputs of `irex scores`, for every command that takes them.

@with_score_inputs
def write(inputs: ScoreInputs, output: Annotated[Path, typer.Option("-o")]) -> None:
    sets = inputs.read()
"""

import dataclasses
import functools
import inspect
import shlex
import sys
from collections.abc import Callable
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from irex.cli.terminal import tell
from irex.errors import InputError

if TYPE_CHECKING:
    from irex.formats import ScoreSet


class SenseChoice(StrEnum):
    distance = "distance"
    similarity = "similarity"


class DecimalChoice(StrEnum):
    point = "point"
    comma = "comma"


class HistogramChoice(StrEnum):
    genuine = "genuine"
    impostor = "impostor"
    both = "both"


def _option(flag: str, metavar: str | None, help: str) -> Any:
    return typer.Option(flag, metavar=metavar, help=help, show_default=False)


_Paths = list[Path] | None


@dataclasses.dataclass(frozen=True)
class ScoreInputs:
    """Each field is an option, and the argument of `irex.formats.read_scores` of that name."""

    files: Annotated[
        _Paths,
        typer.Argument(
            metavar="FILE",
            help="Files that hold both genuine and impostor scores. Any score file may be "
            "packed with gzip, bzip2 or xz, or be the one file in a tar or zip.",
        ),
    ] = None
    genuine: Annotated[
        _Paths,
        _option(
            "--genuine", "FILE", "A file of genuine (same eye) scores, the score last on each line."
        ),
    ] = None
    impostor: Annotated[
        _Paths,
        _option("--impostor", "FILE", "A file of impostor scores. Give one for each --genuine."),
    ] = None
    mask: Annotated[
        _Paths,
        _option(
            "--mask", "FILE", "The mask that marks the genuine and impostor cells of a BEE matrix."
        ),
    ] = None
    target: Annotated[
        _Paths, _option("--target", "FILE", "The sigset (XML list) of a BEE matrix's columns.")
    ] = None
    query: Annotated[
        _Paths, _option("--query", "FILE", "The sigset (XML list) of a BEE matrix's rows.")
    ] = None
    sense: Annotated[
        SenseChoice | None,
        _option(
            "--sense",
            None,
            "Whether low scores match (distance) or high ones (similarity). "
            "[default: the file's, or inferred]",
        ),
    ] = None
    names: Annotated[
        list[str] | None, _option("--name", "TEXT", "A name for each input, in order.")
    ] = None
    trials: Annotated[
        _Paths,
        _option(
            "--trials", "FILE", "A file of pairs of ids with their labels, to join to the scores."
        ),
    ] = None
    columns: Annotated[
        list[str] | None,
        _option(
            "--columns",
            "ROLES",
            "What each column is, as in label,enrollment,verification,skip,score; or some of "
            "them, as in score=4,label=truth. FILE:ROLES is for one file.",
        ),
    ] = None
    where: Annotated[
        list[str] | None,
        _option(
            "--where",
            "COLUMN=VALUE",
            "Keep just these rows; COLUMN!=VALUE leaves them out. May be repeated.",
        ),
    ] = None
    score_column: Annotated[
        str | None, _option("--score-column", "COLUMN", "The column of scores, by name or number.")
    ] = None
    label_column: Annotated[
        str | None,
        _option("--label-column", "COLUMN", "The column that tells genuine from impostor."),
    ] = None
    code_column: Annotated[
        str | None,
        _option(
            "--code-column", "COLUMN", "The column of return codes. Any code but 0 is a failure."
        ),
    ] = None
    histogram: Annotated[
        HistogramChoice | None,
        _option("--histogram", None, "Which lists are counts: line k counts the score k, from 0."),
    ] = None
    part: Annotated[
        list[str] | None, _option("--part", "NAME", "The sheet or the array that has the scores.")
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
        """Also says, on standard error, how each input was read."""
        from irex.formats import read_scores
        from irex.formats.scores.choices import Unclear

        given: dict[str, Any] = {
            name: value.value if isinstance(value, StrEnum) else value
            for name, value in vars(self).items()
            if value is not None
        }
        try:
            sets = read_scores(**given)
        except Unclear as refusal:
            raise InputError(refusal.advice(_this_command_with)) from None
        for each in sets:
            _tell_how_read(each.how_read())
        return sets

    @property
    def paths(self) -> list[Path]:
        lists = self.files, self.genuine, self.impostor, self.mask, self.target, self.query
        return [path for paths in (*lists, self.trials) for path in paths or ()]


def _this_command_with(options: list[str]) -> str:
    words = sys.argv[1:]
    end = words.index("--") if "--" in words else len(words)
    return shlex.join(["irex", *words[:end], *options, *words[end:]])


def _tell_how_read(read: dict[str, Any]) -> None:
    for each in read["files"]:
        columns = "; ".join(f"{role}: {column}" for role, column in each["columns"].items())
        tell(f"Read {each['file']} as {each['layout']}\n  {columns}")
    counts = f"  {read['genuine']:,} genuine and {read['impostor']:,} impostor comparisons"
    if failed := read["failed_by_return_code"]:
        counts += f", of which {failed:,} failed by their return code"
    left_out = [f"{each['rows']:,} where {each['reason']}" for each in read["left_out"]]
    tell(f"{counts}; left out: {'; '.join(left_out) or 'none'}")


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

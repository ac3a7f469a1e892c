"""One run of a participant: a private copy of its tree, the call, and checking its matrix."""

import os
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from irex.errors import InputError, IrexError
from irex.files import write_error
from irex.formats.ice.matrix import FLT_MAX, Sense, read_matrix
from irex.sandbox.limits import Failure
from irex.sandbox.program import PROGRAM_FOLDERS, Ending, Program, run_program
from irex.sdk import Limits
from irex.sdk.ice import staging
from irex.sdk.ice.installation import installation_environment
from irex.sdk.ice.participant import Participant
from irex.sdk.ice.staging import Exhibit
from irex.sdk.ice.tree import WRITABLE, content_digest

BAD_MATRIX = "bad matrix"


@dataclass(frozen=True, slots=True, eq=False)
class Answer:
    """A checked matrix: a row a query and a column a target, in the order that they were given."""

    cells: NDArray[np.float32]
    sense: Sense
    wall_ns: int

    def dissimilarities(self) -> NDArray[np.float64]:
        """NaN is a failure. Widening and negating are exact, so ties and order are kept."""
        with np.errstate(invalid="ignore"):
            cells = self.cells.astype(np.float64)
        usable = np.abs(cells) < FLT_MAX
        if self.sense == "similarity":
            return np.where(usable, 0.0 - cells, np.nan)
        return np.where(usable & (cells >= 0), cells, np.nan)

    def why_failed(self, row: int, column: int) -> Failure:
        value = float(self.cells[row, column])
        if abs(value) == FLT_MAX:
            return Failure("no score", "FLT_MAX" if value > 0 else "-FLT_MAX")
        return Failure("invalid score", repr(value))


def time_limit(limits: Limits, targets: int, queries: int) -> float:
    """By default 25 s, and the means of IREX 7.4.1: 2.5 s an image and 20 ms a comparison."""
    images, cells = targets + queries, targets * queries
    return limits.call_seconds * (1 + images / 10) + limits.match_seconds * cells / 250


def invoke(
    participant: Participant,
    targets: Sequence[Exhibit],
    queries: Sequence[Exhibit],
    limits: Limits,
    scratch: Path,
    sense: Sense | None = None,
) -> Answer | Failure:
    """Run it in a new folder within `scratch`. `sense` is that of its earlier matrices."""
    seconds = participant.seconds or time_limit(limits, len(targets), len(queries))
    may_repeat = True
    while True:
        scratch.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True) as folder:
            tree = Path(folder, _tree_name(participant)).resolve()
            try:
                _copy(participant, tree)
                rows, columns = staging.stage(tree, targets, queries)
            except OSError as error:
                raise write_error(Path(error.filename or folder), error) from None
            ending = run_program(_program(participant, tree), limits, seconds)
            if ending.killed and may_repeat:
                may_repeat = False
                continue
            found = ending.failure or _read(tree, (len(queries), len(targets)), sense)
            if isinstance(found, Failure):
                return Failure(found.outcome, found.detail + _last_words(ending, tree))
            return Answer(found[0][np.ix_(rows, columns)], found[1], ending.wall_ns)


def _tree_name(participant: Participant) -> str:
    """ICE 2006 names the tree after the executable. Two names are taken by what lies beside it."""
    name = participant.tree.executable
    return f"{name}_" if name in ("inputs", "output") else name


def _copy(participant: Participant, folder: Path) -> None:
    tree = participant.tree
    tree.copy_to(folder)
    if content_digest(tree.files()) != participant.tree_digest:
        raise IrexError(f"{participant.name}: {tree.root} changed during the run; run it again")


def _program(participant: Participant, tree: Path) -> Program:
    environment = {
        "PATH": ":".join([str(tree / "bin"), *PROGRAM_FOLDERS]),
        "LD_LIBRARY_PATH": str(tree / "lib"),
        "HOME": str(tree / "temp"),
        "TMPDIR": str(tree / "temp"),
        "LC_ALL": "C",
        **(installation_environment() if participant.packaged else {}),
    }
    command = [
        f"bin/{participant.tree.executable}", staging.PARAMETERS, staging.IMAGES,
        staging.TARGET, staging.QUERY, staging.MATRIX, *staging.QUALITIES,
    ]  # fmt: skip
    readable = [tree, tree / staging.INPUTS, *participant.readable]
    return Program(command, tree, environment, readable, [tree / name for name in WRITABLE])


def _is_plain_file(path: Path) -> bool:
    """The driver is not confined, so it follows no link of the participant's and opens no pipe."""
    return not os.path.islink(path) and os.path.isfile(path)


def _read(
    tree: Path, shape: tuple[int, int], sense: Sense | None
) -> tuple[NDArray[np.float32], Sense] | Failure:
    path = tree / staging.MATRIX
    if not _is_plain_file(path):
        return Failure(BAD_MATRIX, f"it wrote no file {staging.MATRIX}")
    try:
        matrix = read_matrix(path)
    except InputError as error:
        return Failure(BAD_MATRIX, str(error).replace(str(path), path.name))
    names, expected = (matrix.target, matrix.query), (staging.TARGET, staging.QUERY)
    if matrix.shape != shape:
        cause = "it is {} × {}; expected {} queries × {} targets".format(*matrix.shape, *shape)
    elif [Path(name.strip()).name for name in names] != [Path(name).name for name in expected]:
        cause = "it names {!r:.80} and {!r:.80}; expected {} and {}".format(*names, *expected)
    elif sense and matrix.sense != sense:
        cause = f"it is a {matrix.sense} matrix, but an earlier one was a {sense} matrix"
    else:
        assert matrix.sense
        return matrix.cells(), matrix.sense
    return Failure(BAD_MATRIX, cause)


def _last_words(ending: Ending, tree: Path) -> str:
    """The last line that it printed, or else that it logged."""
    text, log = ending.output, tree / "output" / Path(staging.LOG).name
    if not text.strip() and _is_plain_file(log) and os.access(log, os.R_OK):
        with open(log, "rb") as file:
            file.seek(max(0, log.stat().st_size - 2000))
            text = file.read()
    lines = text.decode(errors="replace").replace(f"{tree}/", "").strip().splitlines()
    return f"; last said: {lines[-1][:200]}" if lines else ""

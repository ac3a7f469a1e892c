"""One run of a participant: a private copy of its tree, the call, and checking its matrix."""

import contextlib
import os
import tempfile
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from irex.errors import InputError
from irex.formats.ice.matrix import FLT_MAX, Sense, read_matrix
from irex.imaging.capture import SourceImage
from irex.sandbox.bundle.watch import Watch
from irex.sandbox.limits import MEMORY, TIMEOUT, Failure, Limits
from irex.sandbox.machine import MachineFault, faults_named
from irex.sandbox.processes import killed_again
from irex.sandbox.program import PROGRAM_FOLDERS, Ending, Program, run_program
from irex.sandbox.temporary import is_plain, temporary_folder
from irex.sdk.ice import staging
from irex.sdk.ice.installation import installation_environment
from irex.sdk.ice.outputs import complaint, is_plain_file
from irex.sdk.ice.participant import Participant
from irex.sdk.ice.qualities import Qualities, read_qualities
from irex.sdk.ice.tree import WRITABLE

BAD_MATRIX = "bad matrix"
# A disk that was full for a moment leaves no trace but the failure. So a failure is the
# executable's own only when this many runs have ended in it. Being killed never is.
_FAILED_RUNS = 3
_KILLED = "killed"


@dataclass(frozen=True, slots=True, eq=False)
class Answer:
    """A checked matrix: a row a query and a column a target, in the order that they were given."""

    cells: NDArray[np.float32]
    sense: Sense
    wall_ns: int
    target_qualities: Qualities
    query_qualities: Qualities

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
    targets: Sequence[SourceImage],
    queries: Sequence[SourceImage],
    limits: Limits,
    scratch: Path,
    sense: Sense | None = None,
) -> Answer | Failure:
    """Run it in a new folder within `scratch`. `sense` is that of its earlier matrices.

    What the machine may have caused is never a `Failure`, but raises an IrexError.
    """
    watch = Watch(participant.name, participant.bundle)
    for part in participant.bundle.parts:
        if not part.copied:
            watch.opened(str(part.path))

    def run() -> Answer | Failure:
        seen: Counter[str] = Counter()
        while True:
            ending, result = _run_once(participant, watch, targets, queries, limits, scratch, sense)
            if isinstance(result, Answer) or result.outcome in (TIMEOUT, MEMORY):
                return result
            seen[how := _KILLED if ending.killed_by else result.outcome] += 1
            if seen[_KILLED] == 2:
                raise killed_again(participant.name, ending.failure)
            if seen[how] == _FAILED_RUNS:
                return result

    with faults_named(scratch):
        return watch.undisturbed(run)


def _run_once(
    participant: Participant,
    watch: Watch,
    targets: Sequence[SourceImage],
    queries: Sequence[SourceImage],
    limits: Limits,
    scratch: Path,
    sense: Sense | None,
) -> tuple[Ending, Answer | Failure]:
    seconds = participant.seconds or time_limit(limits, len(targets), len(queries))
    with _laid_out(participant, watch, limits, scratch) as (tree, program):
        rows, columns = staging.stage(tree, targets, queries)
        ending = run_program(program, limits, seconds)
        if ending.failure and ending.killed_by:
            return ending, ending.failure
        found = ending.failure or _read(tree, (len(queries), len(targets)), sense)
        log, room = _end_of_log(tree), 4 * len(queries) * len(targets)
        if isinstance(found, Failure):
            ending.check_machine(log, room)
            said = _last_words(ending.output.strip() or log, program)
            return ending, Failure(found.outcome, found.detail + said)
        qualities = _qualities(tree, rows, columns)
        answer = Answer(found[0][np.ix_(rows, columns)], found[1], ending.wall_ns, *qualities)
        if _is_wanting(answer, tree):  # It may have carried on without what it needed.
            ending.check_machine(log, room)
        return ending, answer


@contextlib.contextmanager
def _laid_out(
    participant: Participant, watch: Watch, limits: Limits, scratch: Path
) -> Iterator[tuple[Path, Program]]:
    scratch.mkdir(parents=True, exist_ok=True)
    if os.statvfs(scratch).f_flag & os.ST_NOEXEC:
        raise MachineFault(scratch, "this disk is mounted noexec, so no program can run from it")
    watch.mark_used()
    with contextlib.ExitStack() as stack:
        folder = tempfile.TemporaryDirectory(dir=scratch, ignore_cleanup_errors=True)
        tree = alias = Path(stack.enter_context(folder), _tree_name(participant)).resolve()
        copy = watch.place(participant.tree.root)
        # Unconfined it could write to a shared file, and a packaged SDK refuses links out.
        participant.tree.lay_out(copy, tree, limits.confine, not participant.packaged)
        if not is_plain(tree):  # A colon would split a search path, and a space a script's word.
            (alias := stack.enter_context(temporary_folder()) / "tree").symlink_to(tree)
        yield tree, _program(participant, tree, alias, copy)


def _qualities(tree: Path, rows: NDArray[np.intp], columns: NDArray[np.intp]) -> list[Qualities]:
    sides = zip(staging.QUALITIES, (staging.TARGET, staging.QUERY), (columns, rows), strict=True)
    return [
        read_qualities(tree / file, [staging.signature_name(sigset, at) for at in places.tolist()])
        for file, sigset, places in sides
    ]


def _is_wanting(answer: Answer, tree: Path) -> bool:
    sides = zip(staging.QUALITIES, (answer.target_qualities, answer.query_qualities), strict=True)
    spoilt = any(found.scores is None and os.path.lexists(tree / file) for file, found in sides)
    return spoilt or bool(np.isnan(answer.dissimilarities()).any())


def _tree_name(participant: Participant) -> str:
    """ICE 2006 names the tree after the executable. Two names are taken by what lies beside it."""
    name = participant.tree.executable
    return f"{name}_" if name in ("inputs", "output") else name


def _program(participant: Participant, tree: Path, alias: Path, copy: Path) -> Program:
    environment = {
        "PATH": ":".join([str(alias / "bin"), *PROGRAM_FOLDERS]),
        "LD_LIBRARY_PATH": str(alias / "lib"),
        "HOME": str(alias / "temp"),
        "TMPDIR": str(alias / "temp"),
        **(installation_environment() if participant.packaged else {}),
    }
    command = [
        f"bin/{participant.tree.executable}", staging.PARAMETERS, staging.IMAGES,
        staging.TARGET, staging.QUERY, staging.MATRIX, *staging.QUALITIES,
    ]  # fmt: skip
    readable = [tree, copy, tree / staging.INPUTS, *participant.readable]
    writable = [tree / name for name in WRITABLE]
    return Program(command, tree, environment, readable, writable, participant.name)


def _read(
    tree: Path, shape: tuple[int, int], sense: Sense | None
) -> tuple[NDArray[np.float32], Sense] | Failure:
    path = tree / staging.MATRIX
    if not is_plain_file(path):
        return Failure(BAD_MATRIX, f"it wrote no file {staging.MATRIX}")
    try:
        matrix = read_matrix(path)
    except InputError as error:
        return Failure(BAD_MATRIX, complaint(path, error))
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


def _end_of_log(tree: Path) -> bytes:
    log = tree / "output" / Path(staging.LOG).name
    if not (is_plain_file(log) and os.access(log, os.R_OK)):
        return b""
    with open(log, "rb") as file:
        file.seek(max(0, log.stat().st_size - 2000))
        return file.read()


def _last_words(text: bytes, program: Program) -> str:
    """The last line, without the folder that differs from run to run."""
    for tree in (program.folder, Path(program.environment["HOME"]).parent):
        text = text.replace(os.fsencode(f"{tree}/"), b"")
    lines = text.decode(errors="replace").strip().splitlines()
    return f"; last said: {lines[-1][:200]}" if lines else ""

"""One pass through NIST's three stages, with a note of every call."""

import contextlib
import os
import shutil
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from irex.sandbox.confinement import Conduct
from irex.sandbox.limits import FAULTS, TIMEOUT, Failure, Limits
from irex.sandbox.supervisor import LoadFailed
from irex.sandbox.temporary import temporary_folder
from irex.sdk.interface import Role
from irex.sdk.irex10 import calls, gallery
from irex.sdk.irex10.allowance import Allowance
from irex.sdk.irex10.calls import Listed, Reply
from irex.sdk.irex10.stages import Finalizing, Searching, Stage
from irex.sdk.irex10.submission import Submission
from irex.validation.irex10.samples import Sample

# NIST's validation asks for this many candidates. A gallery is a little larger.
CANDIDATES, ENTRIES = 20, 24
STARTING, UNLOADING = "starting", "unloading"
_MOST_HANGS = 2


@dataclass(frozen=True, slots=True)
class Call:
    """Starting a host and unloading it are noted as calls too. `what` tells calls apart."""

    function: str
    what: str
    reply: Reply
    conduct: Conduct
    sample: Sample | None = None

    @property
    def place(self) -> str:
        return f"{self.function} {self.what}"

    @property
    def eyes(self) -> frozenset[object]:
        return self.sample.eyes if self.sample else frozenset()

    @property
    def died(self) -> bool:
        return bool(self.reply.fault and self.reply.fault.outcome in FAULTS)

    @property
    def assigned(self) -> list[Listed]:
        return [each for each in self.reply.listed if each.assigned]


def succeeded(made: Sequence[Call]) -> list[Call]:
    return [call for call in made if not call.reply.failure]


def repeated(made: Sequence[Call], count: int = ENTRIES) -> list[Call]:
    """Templates are slow to make, so a gallery has each of them several times."""
    return [made[at % len(made)] for at in range(max(count, len(made)))] if made else []


@dataclass
class Run:
    """`entries` are the calls that made the gallery's templates, in the order of their ids.

    `threads` is the most that a host had, and `files` are those that any had mapped.
    """

    submission: Submission
    limits: Limits
    forks: bool = False
    log: list[Call] = field(default_factory=list)
    entries: list[Call] = field(default_factory=list)
    threads: int = 1
    files: set[Path] = field(default_factory=set)

    def of(self, function: str) -> list[Call]:
        return [call for call in self.log if call.function == function]

    def templates(self, role: Role) -> list[Call]:
        return [call for call in self.of(calls.TEMPLATE) if calls.ROLE_NAMES[role] in call.what]

    def entry(self, listed: Listed) -> Call | None:
        index = gallery.index_of(listed.id)
        return self.entries[index] if 0 <= index < len(self.entries) else None

    def make_templates(self, role: Role, samples: Sequence[Sample]) -> list[Call]:
        """In a host that has no gallery. Gives the calls that succeeded."""
        stage = Stage(self.submission, Allowance(self.limits), role, self.forks)
        with self._started(stage, f"to make {calls.ROLE_NAMES[role]} templates"):
            self._make(stage, role, samples)
        return succeeded(self.templates(role))

    @contextlib.contextmanager
    def finalized(self, entries: Sequence[Call], moved: bool = False) -> Iterator[Searching | None]:
        """A host with the gallery loaded, if it came to that.

        The inputs stay readable and the gallery stays where it was made, unless it is `moved`.
        """
        with temporary_folder() as folder:
            (given := folder / "inputs").mkdir()
            (built := folder / "gallery").mkdir()
            inputs = gallery.write_inputs((call.reply.output for call in entries), given)
            self.entries = [entries[place] for place in inputs.order.places]
            if not entries or self._finalize(inputs, built, moved):
                yield None
                return
            if moved:
                shutil.rmtree(given)
                built = built.rename(folder / "moved")
            readable = [] if moved else [given]
            stage = Searching(self.submission, self.limits, built, self.forks, readable)
            with self._started(stage, "to search"):
                yield None if self.log[-1].reply.failure else stage

    def _finalize(self, inputs: gallery.Inputs, folder: Path, plain: bool) -> Failure | None:
        enrollment = folder / gallery.ENROLLMENT
        with Finalizing(self.submission, self.limits, inputs, enrollment) as stage:
            reply = stage.finalize()
        if plain and not reply.failure and (failure := gallery.make_plain(enrollment)):
            reply = Reply(failure)
        inputs.order.write(folder)
        self.log.append(Call(calls.FINALIZE, "on the gallery", reply, stage.take_conduct()))
        return reply.failure

    def search(self, stage: Searching | None, samples: Sequence[Sample]) -> None:
        """Make each template in the searching host, as NIST does, and search with it."""
        if stage:
            self.search_with(stage, self._make(stage, "verification", samples))

    def search_with(self, stage: Searching | None, made: Sequence[Call]) -> None:
        for call in succeeded(made):
            if stage and call.sample and self._goes_on():
                (reply,) = stage.search([call.reply.output], CANDIDATES)
                what = f"on {call.sample.name}"
                self.log.append(Call(calls.SEARCH, what, reply, stage.take_conduct(), call.sample))

    def _make(self, stage: Stage, role: Role, samples: Sequence[Sample]) -> list[Call]:
        first = len(self.log)
        for sample in samples:
            if self._goes_on():
                (reply,) = stage.make_templates([sample.images])
                what = f"({calls.ROLE_NAMES[role]}) on {sample.name}"
                self.log.append(Call(calls.TEMPLATE, what, reply, stage.take_conduct(), sample))
        return self.log[first:]

    def _goes_on(self) -> bool:
        """Not once a host could not start, nor after a few hangs, as each takes long."""
        hangs = sum(c.reply.fault.outcome == TIMEOUT for c in self.log if c.reply.fault)
        return hangs < _MOST_HANGS and not any(c.reply.failure for c in self.of(STARTING))

    @contextlib.contextmanager
    def _started(self, stage: Stage, what: str) -> Iterator[None]:
        with stage:
            try:
                self.log.append(Call(STARTING, what, Reply(), stage.load()))
            except LoadFailed as error:
                self._note_refusal(stage, what, error)
            try:
                yield
                if self._goes_on():
                    self._unload(stage, what)
            except LoadFailed as error:  # After a crash.
                self._note_refusal(stage, what, error)

    def _note_refusal(self, stage: Stage, what: str, error: LoadFailed) -> None:
        cause = error.cause if isinstance(error.cause, Failure) else Failure(str(error.cause))
        self.log.append(Call(STARTING, f"{what}, in {stage.step}", Reply(cause), error.conduct))

    def _unload(self, stage: Stage, what: str) -> None:
        host = stage.live_host()
        self.threads = max(self.threads, len(os.listdir(f"/proc/{host.pid}/task")))
        self.files |= host.mapped_files()
        failure, conduct = stage.end(b"E")
        self.log.append(
            Call(UNLOADING, f"the host that was started {what}", Reply(failure), conduct)
        )

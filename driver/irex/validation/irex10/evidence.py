"""The runs that the checks look at.

The first is as easy on a library as can be. Each of the others changes one thing, so that a fault
shows in one check alone. They are made only if the first went through.
"""

import shutil
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from irex.sandbox.confinement import Conduct
from irex.sandbox.temporary import temporary_folder
from irex.sdk.irex10 import calls
from irex.sdk.irex10.adapter import Irex10Library
from irex.sdk.irex10.calls import Reply
from irex.sdk.irex10.submission import gather_submission
from irex.validation.irex10 import samples
from irex.validation.irex10.runs import ENTRIES, Call, Run, repeated, succeeded
from irex.validation.irex10.samples import Samples
from irex.validation.specimens import Specimen

ODD, FAILED, RENAMED, MOVED, FORKED, AGAIN = "odd", "failed", "renamed", "moved", "forked", "again"
OTHER_NAME = "settings-042"


@dataclass(frozen=True, slots=True)
class Evidence:
    """`ordinary` are the first run, and one on the user's images if there are any."""

    library: Irex10Library
    ordinary: list[Run]
    varied: dict[str, Run] = field(default_factory=dict)

    @property
    def first(self) -> Run:
        return self.ordinary[0]

    @property
    def went_through(self) -> bool:
        log = self.first.log
        return bool(succeeded(self.first.of(calls.SEARCH))) and not any(c.died for c in log)

    def runs(self, *varied: str) -> list[Run]:
        return [*self.ordinary, *(self.varied[name] for name in varied if name in self.varied)]

    def new_run(self, forks: bool = False) -> Run:
        return Run(self.library.submission, self.library.limits, forks)


def gather(library: Irex10Library, real: Sequence[Specimen]) -> Evidence:
    evidence = Evidence(library, [])
    ordinary, new, varied = samples.ordinary(), evidence.new_run, evidence.varied
    evidence.ordinary.append(_whole(new(), ordinary))
    if not evidence.went_through:
        return evidence
    if real:
        evidence.ordinary.append(_whole(new(), samples.real(real)))
    enrolled = succeeded(evidence.first.templates("enrollment"))
    searched = evidence.first.templates("verification")
    varied[ODD] = _whole(new(), samples.odd(), enrolled)
    varied[FAILED] = _given(new(), [*enrolled, *_failed(varied[ODD], len(enrolled))], searched)
    varied[MOVED] = _given(new(), repeated(enrolled), searched, moved=True)
    varied[FORKED] = _whole(new(forks=True), ordinary)
    varied[AGAIN] = again = new()
    entries = repeated(again.make_templates("enrollment", ordinary.enrolled))
    _given(again, entries, again.make_templates("verification", ordinary.searched))
    if config := library.submission.config:
        varied[RENAMED] = _with_copy_of(config, library, ordinary)
    return evidence


def _whole(run: Run, given: Samples, also_enrolled: Sequence[Call] = ()) -> Run:
    enrolled = [*run.make_templates("enrollment", given.enrolled), *also_enrolled]
    with run.finalized(repeated(enrolled)) as stage:
        run.search(stage, given.searched)
    return run


def _given(run: Run, entries: Sequence[Call], searched: Sequence[Call], moved: bool = False) -> Run:
    with run.finalized(entries, moved) as stage:
        run.search_with(stage, searched)
    return run


def _failed(odd: Run, good: int) -> list[Call]:
    """Of 0 bytes, as irex enrolls them, and as the library left them, as NIST does."""
    empty = Call(calls.TEMPLATE, "that failed", Reply(code=1), Conduct())
    left = [call for call in odd.templates("enrollment") if call.reply.code]
    return repeated([empty, *left], ENTRIES - good)


def _with_copy_of(config: Path, library: Irex10Library, given: Samples) -> Run:
    """The library's private copy then has no folder named config."""
    own, limits = library.submission, library.limits
    with temporary_folder() as folder:
        renamed = shutil.copytree(config, folder / OTHER_NAME, ignore_dangling_symlinks=True)
        read = [path for path in own.bundle.read if not path.is_relative_to(config)]
        other = gather_submission(own.name, own.library, read, {}, limits.confine, renamed)
        return _whole(Run(replace(other, own_runtime=own.own_runtime), limits), given)

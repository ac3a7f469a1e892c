"""Every check of an IREX 10 library, and its starter."""

from collections.abc import Callable
from importlib import resources

from irex.binding import native_file
from irex.sdk.interface import Entry
from irex.sdk.irex10.adapter import load_submission
from irex.sdk.irex10.candidates import CLAUSE
from irex.sdk.irex10.submission import is_submission
from irex.validation import conduct
from irex.validation.irex10 import behaviour, lists, speed, variations
from irex.validation.irex10.evidence import Evidence, gather
from irex.validation.kind import SdkKind, Submission
from irex.validation.verdicts import Verdict

_CHECKS: dict[str, Callable[[Evidence], Verdict]] = {
    "stages": lists.stages,
    "dependencies": behaviour.dependencies,
    "list-length": lists.list_length,
    "list-order": lists.list_order,
    "candidate-ids": lists.candidate_ids,
    "score-range": lists.score_range,
    "failed-templates": variations.failed_templates,
    "odd-images": variations.odd_images,
    "renamed-config": variations.renamed_config,
    "inputs-gone": variations.inputs_gone,
    "fork": variations.fork,
    "repeatable": variations.repeatable,
    "threads": behaviour.threads,
    "quiet": behaviour.quiet,
    "no-external-io": behaviour.no_external_io,
    "no-crash": behaviour.no_crash,
    "leaks": behaviour.leaks,
    "speed": speed.speed,
}


def _examine(given: Submission) -> dict[str, tuple[str, Verdict]]:
    entry = Entry(
        given.spec, given.spec, limits=given.limits, read=given.read, private=given.private
    )
    library = load_submission(entry)
    conduct.warn_of_gaps(library.description.confinement)
    evidence = gather(library, given.real)
    return {name: (CLAUSE, check(evidence)) for name, check in _CHECKS.items()}


def _starter() -> dict[str, bytes]:
    folder = resources.files(__package__) / "starter"
    headers = {name: native_file(name).read_bytes() for name in ("frvt1N.h", "frvt_structs.h")}
    return headers | {name: (folder / name).read_bytes() for name in ("sdk.cpp", "Makefile")}


IREX10 = SdkKind(is_submission, _examine, _starter)

"""Every check of an IREX 08 library, and its starter."""

from collections.abc import Callable
from importlib import resources

from irex.binding import native_file
from irex.errors import warn
from irex.sdk import load_sdk
from irex.sdk.irex08.session import Session
from irex.validation import conduct
from irex.validation.irex08.bench import Bench
from irex.validation.irex08.checks import (
    boundaries,
    buffers,
    crops,
    endurance,
    exports,
    polar,
    scores,
    state,
    structure,
)
from irex.validation.irex08.evidence import Evidence, gather
from irex.validation.irex08.repeating import save_calls
from irex.validation.kind import SdkKind, Submission
from irex.validation.verdicts import Verdict


def _quiet(evidence: Evidence) -> Verdict:
    return conduct.quiet(evidence.bench.steps())


def _no_external_io(evidence: Evidence) -> Verdict:
    sdk = evidence.bench.sdk
    return conduct.no_external_io(evidence.bench.steps(), sdk.confinement, sdk.readable)


_CHECKS: dict[str, tuple[str, Callable[[Evidence], Verdict]]] = {
    "exports": ("Table 4", exports.exports),
    "dependencies": ("7.3.2", exports.dependencies),
    "record-structure": ("Table 6", structure.record_structure),
    "crop-geometry": ("6.3", crops.crop_geometry),
    "mask-rules": ("6.4", crops.mask_rules),
    "polar-geometry": ("6.5 and 6.6", polar.polar_geometry),
    "boundaries": ("6.7", boundaries.boundaries),
    "pixel-fidelity": ("7.2.3 and 7.3.6", crops.pixel_fidelity),
    "buffer-bounds": ("7.2", buffers.buffer_bounds),
    "input-unchanged": ("7.2", buffers.input_unchanged),
    "failed-template": ("Tables 11 and 12", scores.failed_template),
    "score-range": ("7.2.8 and 7.2.9", scores.score_range),
    "stateless": ("7.4.6", state.stateless),
    "quiet": ("7.4.2 and 7.4.3", _quiet),
    "no-external-io": ("7.4.5", _no_external_io),
    "no-crash": ("7.4.4", endurance.no_crash),
    "speed": ("7.4.1", endurance.speed),
}


def _examine(submission: Submission) -> dict[str, tuple[str, Verdict]]:
    limits = submission.limits
    sdk = load_sdk(submission.spec, limits=limits, read=submission.read, private=submission.private)
    conduct.warn_of_gaps(sdk.confinement)
    with Session(sdk, limits) as session:
        bench = Bench(session)
        evidence = gather(bench, submission.real)
        verdicts = {name: (clause, check(evidence)) for name, (clause, check) in _CHECKS.items()}
    crops.crop_of.cache_clear()
    for (function, reason), count in bench.left_out.items():
        warn(f"{count} calls of {function} were left out, as it {reason}")
    return verdicts


def _starter() -> dict[str, bytes]:
    folder = resources.files(__package__) / "starter"
    own = {name: (folder / name).read_bytes() for name in ("sdk.c", "Makefile")}
    return {"irex.h": native_file("irex.h").read_bytes(), **own}


IREX08 = SdkKind(lambda _: True, _examine, _starter, save_calls)

"""Run every check on an SDK."""

import re
import shlex
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from irex.errors import warn
from irex.sdk import Limits, load_sdk
from irex.sdk.irex08.session import Session
from irex.validation.bench import Bench, Problem, Verdict
from irex.validation.checks import (
    boundaries,
    buffers,
    conduct,
    crops,
    endurance,
    exports,
    polar,
    scores,
    state,
    structure,
)
from irex.validation.evidence import Evidence, gather
from irex.validation.repeating import save_calls
from irex.validation.specimens import real_images

# Four times the mean that 7.4.1 allows for a record or a template.
LIMITS = Limits(call_seconds=10)
_FAULTS_SHOWN = 5

_CHECKS: dict[str, tuple[str, Callable[[Evidence], Verdict]]] = {
    "exports": ("Table 4", exports.exports),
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
    "quiet": ("7.4.2 and 7.4.3", conduct.quiet),
    "no-external-io": ("7.4.5", conduct.no_external_io),
    "no-crash": ("7.4.4", endurance.no_crash),
    "speed": ("7.4.1", endurance.speed),
}


@dataclass(frozen=True, slots=True)
class Check:
    """`message` is what was seen. `repeat` is a command that makes the first faulty call again."""

    id: str
    status: Literal["pass", "warn", "fail", "skip"]
    clause: str
    message: str
    mend: str = ""
    repeat: str = ""


def validate_sdk(
    sdk: str | Path,
    *,
    images: Path | str | None = None,
    save_to: Path | str | None = None,
    limits: Limits = LIMITS,
) -> list[Check]:
    """Check an SDK on synthetic eyes and nonsense, and on the first images of a manifest.

    A broken "shall" fails and a broken "should" warns. The inputs of faulty calls are written
    into the folder `save_to`, which is made only then.
    """
    real = real_images(Path(images)) if images else []
    loaded = load_sdk(sdk, limits=limits)
    for gap in loaded.confinement.gaps:
        warn(f"the SDK is not fully confined: {gap}")
    with Session(loaded, limits) as session:
        bench = Bench(session)
        evidence = gather(bench, real)
        verdicts = {name: check(evidence) for name, (_, check) in _CHECKS.items()}
    crops.crop_of.cache_clear()
    for function, count in bench.left_out.items():
        warn(f"{count} calls of {function} were left out, as it is slow or hangs")
    command = ["irex", "sdk", "call", str(sdk)] + ([] if limits.confine else ["--no-confine"])
    folder = None if save_to is None else Path(save_to)
    return [_conclude(name, verdict, command, folder) for name, verdict in verdicts.items()]


def _conclude(name: str, verdict: Verdict, command: list[str], folder: Path | None) -> Check:
    if not verdict.problems:
        return Check(name, "skip" if verdict.skipped else "pass", _CHECKS[name][0], verdict.summary)
    # One line for each sort of fault, however many inputs showed it.
    sorts: dict[tuple[str, str], list[Problem]] = {}
    for each in sorted(verdict.problems, key=lambda each: not each.shall):
        wording = re.sub(r"[-\d.,]+", "", each.seen.split(": ", 1)[-1])
        sorts.setdefault((each.clause, wording), []).append(each)
    lines = [
        f"{first.seen} ({first.clause}{f'; {len(more)} more like it' if more else ''})"
        for first, *more in list(sorts.values())[:_FAULTS_SHOWN]
    ]
    if len(sorts) > _FAULTS_SHOWN:
        lines.append(f"and {len(sorts) - _FAULTS_SHOWN} other faults")
    shown = [group[0] for group in sorts.values()][:_FAULTS_SHOWN]
    repeat = ""
    if folder and (calls := next((each.calls for each in shown if each.calls), None)):
        save_calls(folder / f"{name}.json", calls)
        repeat = shlex.join([*command, str(folder / f"{name}.json")])
    mend = "\n".join(dict.fromkeys(each.mend for each in shown))
    status: Literal["fail", "warn"] = "fail" if shown[0].shall else "warn"
    return Check(name, status, shown[0].clause, "\n".join(lines), mend, repeat)

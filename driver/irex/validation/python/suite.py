"""Every check of a Python matcher, and its starter."""

import os
import re
from collections.abc import Callable
from importlib import resources

from irex.sdk.interface import Entry
from irex.sdk.python.adapter import load_matcher
from irex.validation import conduct
from irex.validation.kind import SdkKind, Submission
from irex.validation.python import checks
from irex.validation.python.evidence import Evidence, gather
from irex.validation.verdicts import Verdict

_CHECKS: dict[str, tuple[str, Callable[[Evidence], Verdict]]] = {
    "templates": (checks.CLASS, checks.templates),
    "score-range": ("7.2.9", checks.score_range),
    "compare-many": (checks.CLASS, checks.compare_many),
    "input-unchanged": ("7.2", checks.input_unchanged),
    "stateless": ("7.4.6", checks.stateless),
    "quiet": ("7.4.3", checks.quiet),
    "no-external-io": ("7.4.5", checks.no_external_io),
    "no-crash": ("7.4.4", checks.no_crash),
    "speed": ("7.4.1", checks.speed),
}


def _recognises(spec: str) -> bool:
    names_a_class = re.fullmatch(r"(?!stub:)([\w.]+|.*\.py):[\w.]*", spec)
    return spec.endswith(".py") or bool(names_a_class and not os.path.exists(spec))


def _examine(given: Submission) -> dict[str, tuple[str, Verdict]]:
    entry = Entry(
        given.spec,
        limits=given.limits,
        read=given.read,
        private=given.private,
        python=given.spec,
        interpreter=given.interpreter,
        options=given.options,
    )
    matcher = load_matcher(entry)
    conduct.warn_of_gaps(matcher.description.confinement)
    evidence = gather(matcher, given.real)
    return {name: (clause, check(evidence)) for name, (clause, check) in _CHECKS.items()}


def _starter() -> dict[str, bytes]:
    folder = resources.files(__package__) / "starter"
    return {name: (folder / name).read_bytes() for name in ("matcher.py", "experiment.toml")}


PYTHON = SdkKind(_recognises, _examine, _starter)

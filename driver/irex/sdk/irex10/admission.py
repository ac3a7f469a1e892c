"""Trying a submission in a host, and refusing plainly what cannot be evaluated."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from irex.errors import InputError
from irex.sandbox.confinement import Confinement
from irex.sandbox.limits import Failure, Limits
from irex.sandbox.supervisor import LoadFailed
from irex.sdk.interface import Role
from irex.sdk.irex10 import calls
from irex.sdk.irex10.allowance import Allowance
from irex.sdk.irex10.stages import Stage
from irex.sdk.irex10.submission import Submission

_NEWER_RUNTIME = re.compile(r"version `(GLIBCXX|CXXABI|GCC)_[\d.]+' not found")


class Admitted(NamedTuple):
    """`version` is that of frvt1N.h."""

    submission: Submission
    confinement: Confinement
    version: str


def admit(submission: Submission, limits: Limits) -> Admitted:
    """Raises an InputError unless it loads, is of our version and ABI, and knows irises."""
    try:
        admitted = _load(submission, limits)
    except InputError as error:
        brings_one = any(submission.library.parent.glob("libstdc++.so*"))
        if not (brings_one and _NEWER_RUNTIME.search(str(error))):
            raise
        admitted = _load(replace(submission, own_runtime=True), limits)
    with _started(admitted.submission, limits, "enrollment") as stage:
        (reply,) = stage.make_templates([[calls.Image(np.full((480, 640), 128, np.uint8))]])
    if reply.code == calls.NOT_IMPLEMENTED:
        raise InputError(
            f"{submission.library} is for faces only: its {calls.TEMPLATE} returns NotImplemented"
        )
    with _started(admitted.submission, limits, "verification"):
        return admitted


def _load(submission: Submission, limits: Limits) -> Admitted:
    with _started(submission, limits, None) as stage:
        confinement = stage.live_host().confinement
        _check_versions(submission, stage.versions)
        same = stage.has_our_strings()
        # If it would not take that call, the names of its symbols are the only evidence.
        if isinstance(same, Failure):
            content = submission.library.read_bytes()
            same = b"__cxx11" in content or b"_ZNSs" not in content
    if not same:
        raise InputError(
            f"{submission.library} was built with the old string ABI, _GLIBCXX_USE_CXX11_ABI=0, "
            "as on CentOS 7; ask for a build with the default of g++ 5 or later"
        )
    return Admitted(submission, confinement, "{}.{}".format(*stage.versions))


def _check_versions(submission: Submission, versions: tuple[int, ...]) -> None:
    for header, (major, minor) in (("frvt1N.h", versions[:2]), ("frvt_structs.h", versions[2:])):
        if major < 0:
            raise InputError(
                f"{submission.library} exports no version of {header}, so it is an older library "
                "for faces, or hides the version's variables; irex needs version "
                f"{calls.MAJOR_VERSION}"
            )
        if major != calls.MAJOR_VERSION:
            raise InputError(
                f"{submission.library} was built for version {major}.{minor} of {header}, whose "
                f"types differ; ask for a build for version {calls.MAJOR_VERSION}"
            )


@contextmanager
def _started(submission: Submission, limits: Limits, role: Role | None) -> Iterator[Stage]:
    with Stage(submission, Allowance(limits), role) as stage:
        try:
            stage.live_host()
        except LoadFailed as error:
            step = f"in {stage.step}" if stage.step != "loading" else "while loading"
            died = f"{submission.library} failed {step}: "
            raise InputError(error.explained(died)) from None
        yield stage

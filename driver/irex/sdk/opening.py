"""From an entry of an experiment to the adapter that knows its kind."""

from collections.abc import Callable

from irex.errors import InputError
from irex.sdk.ice.adapter import open_executable
from irex.sdk.interface import Entry, SdkAdapter
from irex.sdk.irex08.adapter import open_library
from irex.sdk.irex10.adapter import open_submission
from irex.sdk.python.adapter import open_matcher

# Each is asked in turn, and answers None for an entry that is not of its kind.
WAYS_IN: list[Callable[[Entry], SdkAdapter | None]] = [
    open_executable,
    open_matcher,
    open_submission,
    open_library,
]


def open_sdk(entry: Entry) -> SdkAdapter:
    for way_in in WAYS_IN:
        if sdk := way_in(entry):
            return sdk
    raise InputError(f"{entry.name}: irex knows no such kind of SDK")

"""Progress and warnings on standard error; results on standard output."""

import contextlib
import json
import math
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from irex.metrics import Rate

_LINE_EVERY_SECONDS = 30
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Text from a file or an SDK must not steer the terminal."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)


def tell(message: str) -> None:
    print(printable(message), file=sys.stderr, flush=True)


def show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    tell(f"warning: {message}")


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """Plain columns that are never wrapped or cut, whatever the width of the terminal."""
    lines = [[printable(str(cell)) for cell in row] for row in (header, *rows) if row]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(map(str.ljust, line, widths)).rstrip())


def print_json(value: Any) -> None:
    """Strict JSON: NaN becomes null, and an infinity the string "inf" or "-inf"."""
    print(json.dumps(_strict(value), indent=2))


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    if isinstance(value, float) and not math.isfinite(value):
        return None if math.isnan(value) else str(value)
    return value


@contextlib.contextmanager
def progress_display() -> Iterator[Callable[[str, int, int], None]]:
    """Bars on a terminal; in a log, a line now and then."""
    if not sys.stderr.isatty():
        yield _ProgressLines()
        return
    from rich import progress
    from rich.console import Console

    bars = progress.Progress(
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TextColumn("{task.completed:,}/{task.total:,}"),
        progress.TimeRemainingColumn(elapsed_when_finished=True),
        console=Console(stderr=True),
        speed_estimate_period=3600,
        redirect_stdout=False,
    )
    stages: dict[str, progress.TaskID] = {}

    def update(stage: str, done: int, total: int) -> None:
        if stage not in stages:
            stages[stage] = bars.add_task(stage, total=total)
        bars.update(stages[stage], completed=done, total=total)

    with bars:
        yield update


class _ProgressLines:
    def __init__(self) -> None:
        self._stage, self._started, self._told = "", 0.0, 0.0

    def __call__(self, stage: str, done: int, total: int) -> None:
        now = time.monotonic()
        if stage != self._stage:
            self._stage, self._started, self._told = stage, now, now
            tell(f"{stage}: {total:,} to do")
        elif done and now - self._told > _LINE_EVERY_SECONDS:
            self._told = now
            left = timedelta(seconds=round((now - self._started) * (total - done) / done))
            tell(f"{stage}: {done:,} of {total:,}, {left} remaining")


def percent(fraction: float) -> str:
    """Three decimals, or as many as keep a small rate from looking like zero."""
    if math.isnan(fraction):
        return "undefined"
    decimals = max(3, -1 - math.floor(math.log10(fraction))) if fraction else 3
    return f"{fraction:.{decimals}%}"


def rate(counts: "Rate") -> str:
    return f"{percent(counts.value)} ({counts.errors:,}/{counts.trials:,})"

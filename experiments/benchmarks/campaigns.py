"""A whole campaign's wall time, and the start of the command."""

import subprocess
import sys
from collections.abc import Iterator

from irex.campaign import load_table
from workbench import Result, best_of, experiment, eyes, run, seconds

SDKS: dict[str, object] = {name: f"stub:{name}" for name in ("gabor", "ordinal", "crop-only")}
BUDGETS = "[[compression]]\ncodec = 'jpeg2000'\nbytes = [2000, 4000, 8000]"


def _timed(jobs: int) -> tuple[float, float]:
    """The wall time, and the time that the tables give for SDKs and codecs."""
    path = experiment("study", eyes(128), SDKS, "", BUDGETS)
    wall = seconds(lambda: run(path, jobs))
    timing, sizes = (load_table(path.with_suffix(""), name) for name in ("timing", "compression"))
    coding = (sizes.mean_encode_ms + sizes.mean_decode_ms) * sizes.records
    return wall, ((timing.calls * timing.mean_ms).sum() + coding.sum()) / 1000


def workers() -> Iterator[Result]:
    rounds = [(_timed(1), _timed(2)) for _ in range(2)]
    (one, inside), (two, _) = map(min, zip(*rounds, strict=True))
    detail = f"{one:.1f} s against {inside:.1f} s"
    yield Result(
        "Wall time / time in SDKs and codecs", one / inside, "<= 1.15", one <= 1.15 * inside, detail
    )
    detail = f"{one:.1f} s against {two:.1f} s"
    yield Result("One worker / two", one / two, ">= 1.8", one >= 1.8 * two, detail)


def start() -> Iterator[Result]:
    def python(*arguments: str) -> float:
        command = [sys.executable, *arguments]
        return seconds(lambda: subprocess.run(command, check=True, capture_output=True))

    ours, imports = best_of(
        lambda: python("-m", "irex", "--help"),
        lambda: python("-c", "import pandas, matplotlib.pyplot"),
        rounds=7,
    )
    detail = f"{ours * 1000:.0f} ms against {imports * 1000:.0f} ms"
    yield Result(
        "irex --help / importing pandas and matplotlib",
        ours / imports,
        "< 0.333",
        3 * ours < imports,
        detail,
    )

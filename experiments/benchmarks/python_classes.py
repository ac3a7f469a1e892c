"""What the driver adds to a matcher that is written in Python."""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from comparisons import BASELINE_ONLY, campaign_ns
from workbench import HERE, Result, best_of, experiment, run, specks

MATCHERS = HERE / "bare_python.py"


def _campaign(name: str, images: int) -> Path:
    entry = f"mine = {{ python = '{MATCHERS}:{name}' }}"
    run(path := experiment(name.lower(), specks(images), {}, BASELINE_ONLY, entry))
    return path


def _whole_ns(path: Path) -> float:
    """A few templates are made again, so that the host has started, as in a run from nothing."""
    next(path.with_suffix("").glob("store/templates/*/*")).unlink()
    return campaign_ns(path)


def _bare_ns(name: str, images: int) -> float:
    """On one thread, as a host has."""
    one = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    return float(subprocess.check_output([sys.executable, MATCHERS, name, str(images)], env=one))


def compare() -> Iterator[Result]:
    for name, what, images in (
        ("IrisCode", "Python compare a second / a bare Python loop", 1600),
        ("Embedding", "The same, for one dot product", 3000),
    ):
        path = _campaign(name, images)
        ours, bare = best_of(
            lambda path=path: _whole_ns(path),
            lambda name=name, images=images: _bare_ns(name, images),
            rounds=5,
        )
        target = (">= 0.90", bare / ours >= 0.9) if name == "IrisCode" else ("", None)
        yield Result(what, bare / ours, *target, f"{ours:.0f} ns against {bare:.0f} ns")


def compare_many() -> Iterator[Result]:
    images = 14_152  # 10⁸ pairs.
    path = _campaign("Embeddings", images)
    ours, bare = best_of(lambda: _whole_ns(path), lambda: _bare_ns("Embeddings", 10_000))
    detail = f"{ours:.1f} ns against {bare:.1f} ns"
    yield Result(
        "compare_many / the bare matrix product", ours / bare, "<= 3", ours <= 3 * bare, detail
    )

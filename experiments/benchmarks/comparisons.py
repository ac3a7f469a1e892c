"""What the driver adds to a comparison, and how fast the reference matcher is."""

import shutil
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from irex.binding import ffi
from irex.campaign import load_table
from irex.results.store import Store
from irex.sdk import load_sdk
from workbench import (
    ROOT,
    SCRATCH,
    Result,
    best_of,
    compiled,
    experiment,
    eyes,
    idle_sdk,
    run,
    specks,
)

BASELINE_ONLY = "kinds = [1]"


def campaign_ns(path: Path) -> float:
    """From the first comparison to the finished error rates: confined, stored and counted."""
    folder = path.with_suffix("")
    for stage in ("scores", "accuracy"):
        shutil.rmtree(folder / "store" / stage, ignore_errors=True)
    stages = run(path)
    row = load_table(folder, "accuracy").iloc[0]
    elapsed = stages["Baselines"][1] - stages["Comparisons"][0]
    return float(1e9 * elapsed / (row.genuine_comparisons + row.impostor_comparisons))


def _bare(library: Path, templates: list[bytes]) -> tuple[float, float]:
    """Nanoseconds for each comparison, and the sum of the scores."""
    (SCRATCH / "templates").write_bytes(b"".join(templates))
    command = [compiled("bare_loop.c", "bare_loop", "-ldl"), library, SCRATCH / "templates"]
    sizes = [str(len(templates)), str(len(templates[0]))]
    elapsed, pairs, total = map(float, subprocess.check_output([*command, *sizes]).split())
    return 1e9 * elapsed / pairs, total


def gabor() -> Iterator[Result]:
    path = experiment("gabor", eyes(2000), {"gabor": "stub:gabor"}, BASELINE_ONLY)
    run(path)
    store = Store(path.with_suffix("") / "store")
    keys = [str(unit.relative_to(store.folder)) for unit in store.folder.glob("templates/*/*")]
    templates = [each for key in sorted(keys) for each in store.load(key).blobs() if each]
    library = load_sdk("stub:gabor").path
    ours, bare = best_of(lambda: campaign_ns(path), lambda: _bare(library, templates)[0], rounds=5)
    detail = f"{ours:.0f} ns against {bare:.0f} ns"
    yield Result(
        "Comparisons a second / a bare C loop", bare / ours, ">= 0.90", bare / ours >= 0.9, detail
    )

    portable = SCRATCH / "portable" / "gabor" / "libIREX.so"
    make = ["make", "-s", "-C", ROOT / "sdk_stub", "CPPFLAGS=-DIREX_PORTABLE"]
    subprocess.run([*make, f"BUILD={portable.parents[1]}", portable], check=True)
    few = templates[:300]
    vector, scalar = best_of(lambda: _bare(library, few)[0], lambda: _bare(portable, few)[0])
    same = _bare(library, few)[1] == _bare(portable, few)[1]
    detail = f"{scalar:.0f} ns against {vector:.0f} ns; {'same' if same else 'OTHER'} scores"
    yield Result(
        "Scalar / vector popcount", scalar / vector, ">= 2", same and scalar >= 2 * vector, detail
    )


def idle() -> Iterator[Result]:
    library = idle_sdk()
    path = experiment("idle", specks(10_000), {"idle": library}, BASELINE_ONLY)
    match, score = ffi().dlopen(str(library)).match_templates, ffi().new("double *")
    template, calls = ffi().new("BYTE[8]"), 2_000_000

    def one_call_ns() -> float:
        start = time.perf_counter_ns()
        for _ in range(calls):
            match(template, 8, template, 8, score)
        return (time.perf_counter_ns() - start) / calls

    ours, python = best_of(lambda: campaign_ns(path), one_call_ns)
    detail = f"{python:.0f} ns against {ours:.1f} ns"
    yield Result(
        "A cffi call / the driver's cost of a comparison",
        python / ours,
        ">= 10",
        python >= 10 * ours,
        detail,
    )


def spin() -> Iterator[Result]:
    path = experiment(
        "spin", specks(200), {"spin": idle_sdk("spin", "-DSPIN_NS=50000")}, BASELINE_ONLY
    )
    run(path)
    timing = load_table(path.with_suffix(""), "timing").set_index("function")
    mean, median = timing.loc["match_templates", ["mean_ms", "median_ms"]] * 1000
    met = bool(np.allclose([mean, median], 50, rtol=0.05, atol=0))
    detail = f"mean {mean:.2f} µs, median {median:.2f} µs"
    yield Result("Time reported / a spin of 50 µs", mean / 50, "within 5%", met, detail)

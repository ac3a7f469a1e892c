"""`irex scores` as a whole process on 3 × 10^7 lines, against pyarrow merely reading them."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from workbench import SCRATCH, Result, best_of

GENUINE, IMPOSTOR = 100_000, 30_000_000
BARE_READ = """
import sys
from pyarrow import csv
for path in sys.argv[1:]:
    csv.read_csv(path, csv.ReadOptions(autogenerate_column_names=True))
"""


def _written(name: str, *parts: tuple[int, int], labelled: bool = False) -> Path:
    """Each part is a label and a number of lines. Distances have six decimals."""
    path = SCRATCH / f"{name}.csv"
    if not path.exists():
        SCRATCH.mkdir(parents=True, exist_ok=True)
        random = np.random.default_rng(0)
        with open(partial := path.with_suffix(".partial"), "wb") as file:
            for label, count in parts:
                mean, spread = (0.25, 0.06) if label else (0.45, 0.02)
                for _ in range(count // GENUINE):
                    columns = {"label": np.full(GENUINE, label)} if labelled else {}
                    columns["score"] = random.normal(mean, spread, GENUINE).round(6)
                    csv.write_csv(pa.table(columns), file, csv.WriteOptions(include_header=False))
        partial.rename(path)
    return path


def _process(*arguments: object) -> tuple[float, int, str]:
    """Its seconds, its peak memory in MiB, and what it printed."""
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
        assert child.stdout
        printed = child.stdout.read().decode()
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise RuntimeError(f"{command} failed")
    return time.perf_counter() - start, usage.ru_maxrss // 1024, printed


def _against_pyarrow(what: str, arguments: list[object], peaks: list[int]) -> Result:
    def ours() -> float:
        took, peak, printed = _process("-m", "irex", "scores", "--json", *arguments)
        assert json.loads(printed)[0]["impostor_comparisons"] == IMPOSTOR
        peaks.append(peak)
        return took

    files = [each for each in arguments if isinstance(each, Path)]
    own, bare = best_of(ours, lambda: _process("-c", BARE_READ, *files)[0])
    detail = f"{own:.2f} s against {bare:.2f} s"
    return Result(
        f"irex scores / pyarrow's read, {what}", own / bare, "<= 2.5", own <= 2.5 * bare, detail
    )


def text() -> Iterator[Result]:
    lists = ["--genuine", _written("genuine", (1, GENUINE)), "--impostor"]
    peaks: list[int] = []
    yield _against_pyarrow("lists", [*lists, _written("impostor", (0, IMPOSTOR))], peaks)
    tenth = _process("-m", "irex", "scores", *lists, _written("tenth", (0, IMPOSTOR // 10)))[1]
    growth, detail = max(peaks) / tenth, f"{max(peaks)} MiB against {tenth} MiB"
    yield Result(
        "irex scores' memory, 3 × 10^7 / 3 × 10^6 lines", growth, "<= 1.2", growth <= 1.2, detail
    )
    labelled = _written("labelled", (1, GENUINE), (0, IMPOSTOR), labelled=True)
    yield _against_pyarrow("label and score", [labelled], [])

"""The corpora, libraries and campaigns that the benchmarks share. They are kept under build/."""

import shutil
import subprocess
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from irex.campaign import run_campaign
from irex.corpus.synthetic import write_corpus

HERE = Path(__file__).resolve().parent
ROOT = HERE.parents[1]
SCRATCH = ROOT / "build" / "benchmarks"
ROUNDS = 3


class Result(NamedTuple):
    """`met` is None for a figure that has no target."""

    what: str
    ratio: float
    target: str
    met: bool | None
    detail: str

    def __str__(self) -> str:
        verdict = {True: "met", False: "MISSED", None: ""}[self.met]
        return f"{self.what:<52} {self.ratio:>7.3f}  {self.target:<10} {verdict:<7} {self.detail}"


def seconds(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def best_of(*rivals: Callable[[], float], rounds: int = ROUNDS) -> list[float]:
    """The rivals take turns, so that a change in the machine's load falls on all alike."""
    return [
        min(times) for times in zip(*([r() for r in rivals] for _ in range(rounds)), strict=True)
    ]


def compiled(source: str, output: str, *flags: str) -> Path:
    SCRATCH.mkdir(parents=True, exist_ok=True)
    command = ["cc", "-O2", "-Wall", "-Wextra", f"-I{ROOT / 'include'}", "-o", SCRATCH / output]
    subprocess.run([*command, HERE / source, *flags], check=True)
    return SCRATCH / output


def idle_sdk(name: str = "idle", *flags: str) -> Path:
    return compiled("idle_sdk.c", f"{name}.so", "-shared", "-fPIC", *flags)


def eyes(images: int) -> Path:
    manifest = SCRATCH / f"eyes-{images}" / "manifest.csv"
    if not manifest.exists():
        write_corpus(manifest.parent, subjects=images // 8, captures=4, jobs=2)
    return manifest


def specks(images: int) -> Path:
    """Images of eight pixels for the idle SDK, four of each eye."""
    manifest = SCRATCH / f"specks-{images}" / "manifest.csv"
    if not manifest.exists():
        manifest.parent.mkdir(parents=True, exist_ok=True)
        lines = ["path,subject,eye"]
        for number, lot in enumerate(np.random.default_rng(0).integers(2**31, size=images)):
            pixels = np.array([number // 4, 2 * lot + 1], "<u4").tobytes()
            (manifest.parent / f"{number}.pgm").write_bytes(b"P5 8 1 255\n" + pixels)
            lines.append(f"{number}.pgm,{number // 8},{'LR'[number // 4 % 2]}")
        manifest.write_text("\n".join(lines) + "\n")
    return manifest


def experiment(
    name: str, corpus: Path, sdks: dict[str, object], top: str, tables: str = ""
) -> Path:
    """Writes the file, and clears its results folder, which has the same name."""
    path = SCRATCH / f"{name}.toml"
    listed = "\n".join(f"{key} = '{value}'" for key, value in sdks.items())
    path.write_text(f"corpus = '{corpus}'\n{top}\n[sdks]\n{listed}\n{tables}")
    shutil.rmtree(path.with_suffix(""), ignore_errors=True)
    return path


def run(path: Path, jobs: int = 1) -> dict[str, tuple[float, float]]:
    """When each stage started and ended."""
    stages: dict[str, tuple[float, float]] = {}

    def note(stage: str, done: int, total: int) -> None:
        now = time.perf_counter()
        stages[stage] = stages.get(stage, (now,))[0], now

    with warnings.catch_warnings(action="ignore"):
        run_campaign(path, path.with_suffix(""), jobs=jobs, progress=note)
    return stages

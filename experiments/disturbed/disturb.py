"""Disturb a small campaign at random moments, run it again, and compare its tables.

    python experiments/disturbed/disturb.py [--trials 40] [--seed 1]

gives the figure in docs/sdks.md, and exits with 1 if any table differs from an undisturbed run's.
The seed fixes the choices; where a moment falls still depends on the machine. The disk that is
filled is a small one in a mount namespace of its own. Without `unshare` that is left out.
"""

import argparse
import importlib
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from random import Random

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # A process with threads cannot safely be forked.
sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests"))

import disturbances
from disturbances import Scene, units_in
from small_campaign import Run, Tables, lay_out, tables_of

_UNSHARE = ["unshare", "--map-root-user", "--mount"]
_MOUNT = ["mount", "-t", "tmpfs", "-o", "size=16m", "small"]
_LONGEST_SECONDS = 600


class Trials:
    """`done` counts the disturbances that took place, and `faults` says what went wrong."""

    def __init__(self, folder: Path) -> None:
        self.done: Counter[str] = Counter()
        self.faults: list[str] = []
        self.compared = 0
        self._folder, self._disk = folder, folder / "disk"
        self._experiment = folder / "experiment.toml"
        self._contents = lay_out(folder)
        self._chosen = dict.fromkeys(self._contents, 0)
        self._expected: dict[tuple[int, ...], Tables] = {}
        self._units = 0
        self._undisturbed()

    def _undisturbed(self) -> Tables:
        """The tables of the files as they are now, from an empty folder and an empty cache."""
        if (key := tuple(self._chosen.values())) not in self._expected:
            run = self._finish(Run(self._experiment, self._folder / "quiet", jobs=1))
            tables = tables_of(run.results)
            if not run.wrote_tables or tables in self._expected.values():
                sys.exit(f"an undisturbed run failed, or a changed file did not show:\n{run.said}")
            self._expected[key], self._units = tables, len(units_in(run.results))
            shutil.rmtree(run.disk)
        return self._expected[key]

    def _finish(self, run: Run) -> Run:
        deadline = time.monotonic() + _LONGEST_SECONDS
        while run.is_working() and time.monotonic() < deadline:
            time.sleep(0.02)
        if run.is_working():
            self._fault(f"the run hangs:\n{run.said}")
        run.end()
        (run.disk / disturbances.BALLAST).unlink(missing_ok=True)
        return run

    def _fault(self, words: str) -> None:
        self.faults.append(words)
        print(f"  FAULT: {words}")

    def trial(self, random: Random, jobs: int) -> None:
        """From nothing: two disturbed runs, and then one that is left alone."""
        for each in self._disk.glob("*"):
            shutil.rmtree(each)
        for _ in range(2):
            self._disturbed_run(random, jobs)
        self._rerun(random.choice([1, jobs]))
        if any(self._chosen.values()):
            # Work that was stored under the first files' hashes shows only when they are back.
            for path in self._chosen:
                path.write_bytes(self._contents[path][0])
                self._chosen[path] = 0
            self._rerun(1)

    def _disturbed_run(self, random: Random, jobs: int) -> None:
        run, same_files = Run(self._experiment, self._disk, jobs), True
        scene = Scene(run, random, self._contents, self._chosen)
        fatal = [
            each for each in disturbances.FATAL if jobs > 1 or each != disturbances.kill_worker
        ]
        planned = random.choices(disturbances.SURVIVABLE, k=2)
        planned += random.choices(fatal, k=random.random() < 0.8)
        # A moment is a number of stored units and a short wait, so it does not depend on speed.
        stored = min(len(units_in(run.results)), self._units)
        moments = sorted(random.uniform(-0.1, 1) * (self._units - stored) for _ in planned)
        for disturb, moment in zip(planned, moments, strict=True):
            while run.is_working() and len(units_in(run.results)) < stored + moment:
                time.sleep(0.02)
            time.sleep(random.uniform(0, 0.05))
            if run.is_working():
                # Until its first stage, a run may rightly hash and use a half-written file.
                is_early = disturb == disturbances.rewrite_same and "to do" not in run.said
                same_files &= not (is_early or disturb == disturbances.rewrite_other)
                self._apply(disturb, scene)
        self._finish(run)
        lines = ["", *run.said.splitlines()]
        print(f"  ended: {next((e for e in lines if e.startswith('error')), lines[-1])}")
        if "Traceback" in run.said:
            self._fault(f"a traceback was shown:\n{run.said}")
        if run.wrote_tables and same_files:
            self._compare(run)
        for disturb in disturbances.AFTERWARDS:
            if random.random() < 0.4:
                self._apply(disturb, scene)

    def _apply(self, disturb: Callable[[Scene], str | None], scene: Scene) -> None:
        if words := disturb(scene):
            self.done[disturb.__name__] += 1
            print(f"  {disturb.__name__}: {words}")

    def _rerun(self, jobs: int) -> None:
        run = self._finish(Run(self._experiment, self._disk, jobs))
        if run.wrote_tables:
            self._compare(run)
        else:
            self._fault(f"the rerun failed:\n{run.said}")

    def _compare(self, run: Run) -> None:
        found, expected = tables_of(run.results), self._undisturbed()
        self.compared += 1
        if names := sorted(n for n in {*found, *expected} if found.get(n) != expected.get(n)):
            odd = [
                row for row in found.get("failures.csv", []) if row not in expected["failures.csv"]
            ]
            self._fault(f"{', '.join(names)} differ; unexpected failures: {odd[:3]}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--trials", type=int, default=40, help="each has about five disturbances")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--own-mounts", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if not options.own_mounts and shutil.which(_UNSHARE[0]):
        trying = [*_UNSHARE, *_MOUNT, tempfile.gettempdir()]
        if not subprocess.run(trying, capture_output=True).returncode:
            os.execvp(_UNSHARE[0], [*_UNSHARE, sys.executable, *sys.argv, "--own-mounts"])
    for name in ("irex.campaign", "irex.report"):  # Once for all the runs.
        importlib.import_module(name)
    with tempfile.TemporaryDirectory() as scratch:
        (disk := Path(scratch, "disk")).mkdir()
        if options.own_mounts:
            subprocess.run([*_MOUNT, disk], check=True)
        try:
            trials = Trials(Path(scratch).resolve())
            for number in range(1, options.trials + 1):
                print(f"trial {number}, {(jobs := 2 - number % 2)} jobs")
                trials.trial(Random(f"{options.seed} {number}"), jobs)
        finally:
            if options.own_mounts:
                subprocess.run(["umount", "--lazy", disk], check=True)
    print(*(f"{count:4} {name}" for name, count in sorted(trials.done.items())), sep="\n")
    print(f"{trials.done.total()} disturbances in {options.trials} trials; ", end="")
    print(f"{trials.compared} runs compared, {len(trials.faults)} faults")
    sys.exit(bool(trials.faults))


if __name__ == "__main__":
    main()

"""A campaign that takes a second or two, whose SDKs' files each have two contents."""

import contextlib
import csv
import os
import signal
import sys
import traceback
from pathlib import Path

import psutil

import formula_sdk
import small_sdk
from irex.cli import main

_EXPERIMENT = """\
corpus = "manifest.csv"
fmr = [0.1, 0.01]
kinds = [1, 3]

[sdks]
deep = {{ path = "deep", read = ["{weights}"] }}
plain = "plain/libIREX.so"

[ice]
acme = "acme"

[[compression]]
codec = "png"
"""
# One model is in its private copy. The other is used where it lies, and is read again and again.
_SALT = """static int calls, sum;
    if (calls++ % 40 == 0)
        sum = number_in(beside("config/model")) + number_in("{weights}");
    return sum + {own};"""
EXECUTABLE_SECONDS = 0.06  # It waits this long before it writes, so that it can be hit.
_FAULTS = {4: formula_sdk.CRASH, 9: formula_sdk.REFUSE, 14: formula_sdk.NO_RECORD}
_TABLES_WRITTEN = "Writing the report"

Tables = dict[str, list[dict[str, str]]]


def lay_out(folder: Path) -> dict[Path, list[bytes]]:
    """Write the experiment. Gives the two contents of each file, which give different scores."""
    weights, model = folder / "models/weights", folder / "deep/config/model"
    formula_sdk.write_corpus(folder, formula_sdk.people(18, _FAULTS))
    (folder / "experiment.toml").write_text(_EXPERIMENT.format(weights=weights))
    participant = [formula_sdk.ROOT / "tests/ice/participant.c"]
    contents: dict[Path, list[bytes]] = {}
    for other in (1, 0):
        salt = _SALT.format(weights=weights, own=4 * other)
        flags = [
            "-DAFTER=0",
            f"-DFAULT=usleep({EXECUTABLE_SECONDS * 1e6:.0f})",
            *["-DBAD_SCORES"] * other,
        ]
        for path in (
            small_sdk.write(model, other),
            small_sdk.write(weights, 2 * other),
            small_sdk.build(folder / "deep/libIREX.so", salt),
            formula_sdk.build(folder / "plain", "NO_CROP", f"SALT={9 + other}", name="libIREX"),
            formula_sdk.compile_c(folder / "acme/bin/acme", participant, *flags),
        ):
            contents.setdefault(path, []).insert(0, path.read_bytes())
    return contents


def tables_of(results: Path) -> Tables:
    """Every cell of every table, but the times."""
    found = {}
    for path in sorted(results.glob("tables/*.csv")):
        with open(path, newline="", encoding="utf-8") as file:
            found[path.name] = [
                {name: cell for name, cell in row.items() if name.split("_")[-1] != "ms"}
                for row in csv.DictReader(file)
            ]
    return found


class Run:
    """`irex run`, forked from this process to save the imports. All that it writes is in `disk`."""

    def __init__(self, experiment: Path, disk: Path, jobs: int) -> None:
        self.disk, self.results, self.said = disk, disk / "results", ""
        (disk / "tmp").mkdir(parents=True, exist_ok=True)
        self._output, far_end = os.pipe()
        sys.stdout.flush()
        if not (pid := os.fork()):
            os.setsid()
            for stream in (1, 2):
                os.dup2(far_end, stream)
            os.environ.update(XDG_CACHE_HOME=str(disk / "cache"), TMPDIR=str(disk / "tmp"))
            _be_the_command("run", str(experiment), "-o", str(self.results), "-j", str(jobs))
        os.close(far_end)
        os.set_blocking(self._output, False)
        self.driver = psutil.Process(pid)

    @property
    def wrote_tables(self) -> bool:
        return _TABLES_WRITTEN in self.said

    def is_working(self) -> bool:
        ended = self.driver.status() == psutil.STATUS_ZOMBIE
        with contextlib.suppress(BlockingIOError):
            self.said += os.read(self._output, 1 << 20).decode(errors="replace")
        return not (ended or self.wrote_tables)

    def end(self) -> None:
        """The report is not waited for: it takes longer than the campaign."""
        self.driver.kill()
        self.driver.wait()
        os.close(self._output)


def _be_the_command(*arguments: str) -> None:
    sys.argv = ["irex", *arguments]
    sys.stdout, sys.stderr = (os.fdopen(stream, "w", 1, closefd=False) for stream in (1, 2))
    signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        main()
    except Exception:
        traceback.print_exc()
    finally:
        sys.stderr.flush()
        os._exit(0)

"""Large campaigns through the command: time, peak memory, disk and files."""

import contextlib
import shutil
import subprocess
import sys
import time
from pathlib import Path

import psutil

from irex.campaign import load_table
from workbench import experiment, eyes, idle_sdk, specks


def _command(path: Path, *flags: str) -> str:
    """Memory is the sum over the driver, its workers and their hosts, with shared pages once."""
    command = [sys.executable, "-m", "irex", "run", path, "-o", path.with_suffix(""), *flags]
    start, peak = time.perf_counter(), 0
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as driver:
        while driver.poll() is None:
            with contextlib.suppress(psutil.Error):
                family = [driver, *driver.children(recursive=True)]
                peak = max(peak, sum(each.memory_full_info().pss for each in family))
            time.sleep(0.2)
    if driver.returncode:
        raise SystemExit(f"{path}: irex run ended with status {driver.returncode}")
    return f"{time.perf_counter() - start:.1f} s, {peak / 1e6:.0f} MB"


def _measure(name: str, path: Path) -> None:
    folder = path.with_suffix("")
    print(f"{name}\n  dry run: {_command(path, '--dry-run')}\n  run: {_command(path)}", flush=True)
    print(f"  run again: {_command(path)}")
    for stage in ("accuracy", "fusion"):
        shutil.rmtree(folder / "store" / stage)
    print(f"  analysis alone, on one worker: {_command(path, '-j', '1')}")
    files = [each.stat().st_size for each in folder.rglob("*") if each.is_file()]
    row = load_table(folder, "accuracy").iloc[0]
    pairs = row.genuine_comparisons + row.impostor_comparisons
    print(
        f"  {pairs:,} comparisons; {sum(files) / 1e6:,.0f} MB in {len(files):,} files", flush=True
    )
    shutil.rmtree(folder)


def main() -> None:
    for images in (1008, 10_080):
        path = experiment("scale", eyes(images), {"gabor": "stub:gabor"}, "kinds = [1]")
        _measure(f"{images:,} synthetic eyes, stub:gabor", path)
    path = experiment("scale", specks(44_800), {"idle": idle_sdk()}, "kinds = [1]")
    _measure("44,800 specks, the idle SDK", path)


if __name__ == "__main__":
    main()

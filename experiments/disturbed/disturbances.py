"""What can befall a campaign. Each gives a few words on what it did, or None if it could not."""

import contextlib
import os
import resource
import shutil
import signal
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from random import Random

import psutil
from small_campaign import EXECUTABLE_SECONDS, Run

BALLAST = "ballast"


@dataclass
class Scene:
    """`contents` are those that each SDK's file may have, and `chosen` says which it has."""

    run: Run
    random: Random
    contents: dict[Path, list[bytes]]
    chosen: dict[Path, int]


def units_in(results: Path) -> list[Path]:
    with contextlib.suppress(FileNotFoundError):  # An executable's scratch folder comes and goes.
        return sorted(results.glob("store/*/??/[0-9a-f]*"))
    return []


def kill_driver(scene: Scene) -> str | None:
    sent = scene.random.choice([signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
    scene.run.driver.send_signal(sent)
    return sent.name


def _await_process(scene: Scene, is_wanted: Callable[[str], bool]) -> psutil.Process | None:
    """One of the driver's own descendants, by its command, as soon as there is one."""
    place = scene.random.random()
    while scene.run.is_working():
        with contextlib.suppress(psutil.Error):
            family = scene.run.driver.children(recursive=True)
            if found := [each for each in family if is_wanted(" ".join(each.cmdline()))]:
                return found[int(place * len(found))]
        time.sleep(0.01)
    return None


def _is_executable(command: str) -> bool:
    return command.startswith("bin/acme")


def _kill(scene: Scene, is_wanted: Callable[[str], bool]) -> str | None:
    """Now and then twice, which hits the process that took the first one's place."""
    sent, hits = scene.random.choice([signal.SIGKILL, signal.SIGTERM]), []
    for _ in range(scene.random.choice([1, 1, 2])):
        if victim := _await_process(scene, is_wanted):
            with contextlib.suppress(psutil.Error):
                victim.send_signal(sent)
                hits.append(sent.name)
                victim.wait(5)
    return ", ".join(hits) or None


def kill_worker(scene: Scene) -> str | None:
    return _kill(scene, lambda command: "popen_loky" in command)


def kill_host(scene: Scene) -> str | None:
    return _kill(scene, lambda command: command.endswith("irex08-host"))


def kill_executable(scene: Scene) -> str | None:
    return _kill(scene, _is_executable)


def kill_keeper(scene: Scene) -> str | None:
    """The process that watches the executable."""
    return _kill(scene, lambda command: command.endswith("program_main.py"))


def _fill(disk: Path, left: int) -> None:
    """Only ever the small disk that was made for this."""
    with open(disk / BALLAST, "ab", 0) as file:
        with contextlib.suppress(OSError):
            os.posix_fallocate(file.fileno(), 0, max(1, shutil.disk_usage(disk).free))
        with contextlib.suppress(OSError):
            while file.write(bytes(4096)):
                pass
        file.truncate(max(0, os.fstat(file.fileno()).st_size - left))


def fill_disk(scene: Scene) -> str | None:
    """For the rest of the run, or for a moment."""
    if not scene.run.disk.is_mount():
        return None
    left, briefly = scene.random.choice([0, 0, 8192, 300_000]), scene.random.random() < 0.5
    _fill(scene.run.disk, left)
    if briefly:
        time.sleep(scene.random.uniform(0.01, 0.1))
        (scene.run.disk / BALLAST).unlink()
    return f"{left} bytes left{', briefly' * briefly}"


def fill_disk_under_executable(scene: Scene) -> str | None:
    """Only while it writes its matrix, so that there is room again when anyone looks."""
    if not (scene.run.disk.is_mount() and (victim := _await_process(scene, _is_executable))):
        return None
    time.sleep(scene.random.uniform(0.02, EXECUTABLE_SECONDS))
    _fill(scene.run.disk, 0)
    with contextlib.suppress(psutil.Error):
        while victim.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.001)
    (scene.run.disk / BALLAST).unlink()
    return "until it ended"


def limit_file_size(scene: Scene) -> str | None:
    most, driver = scene.random.choice([0, 200, 1000, 5000, 20_000]), scene.run.driver
    driver.rlimit(resource.RLIMIT_FSIZE, (most, most))
    for process in driver.children(recursive=True):
        with contextlib.suppress(psutil.Error):
            process.rlimit(resource.RLIMIT_FSIZE, (most, most))
    return f"{most} bytes"


def _rewrite(scene: Scene, change: int) -> str:
    """In place as `cp` does, which leaves it empty for a moment, or by a rename."""
    path = scene.random.choice(sorted(scene.contents))
    scene.chosen[path] ^= change
    written = scene.random.choice([path, path, path.with_name("new")])
    with open(written, "wb") as file:
        time.sleep(scene.random.uniform(0, 0.05))
        file.write(scene.contents[path][scene.chosen[path]])
    written.chmod(path.stat().st_mode)
    written.replace(path)
    return f"{path.parent.name}/{path.name}, {'in place' if written == path else 'by a rename'}"


def rewrite_same(scene: Scene) -> str | None:
    return _rewrite(scene, 0)


def rewrite_other(scene: Scene) -> str | None:
    return _rewrite(scene, 1)


def _truncate(scene: Scene, paths: Iterable[Path]) -> str | None:
    done = []
    for path in paths:
        with contextlib.suppress(FileNotFoundError):
            size = int(path.stat().st_size * scene.random.choice([0, scene.random.random()]))
            os.truncate(path, size)
            done.append(f"{path.relative_to(scene.run.results).as_posix()[:24]} to {size}")
    return ", ".join(done) or None


def truncate_units(scene: Scene) -> str | None:
    units = units_in(scene.run.results)
    return _truncate(scene, scene.random.sample(units, min(len(units), scene.random.randint(1, 4))))


def truncate_index(scene: Scene) -> str | None:
    return _truncate(scene, [scene.run.results / "store/index.json"])


def truncate_summary(scene: Scene) -> str | None:
    return _truncate(scene, [scene.run.results / "campaign.json"])


# A run should outlast the first sort, and may be ended by the second. The third follows it.
SURVIVABLE = (
    kill_host,
    kill_executable,
    rewrite_same,
    rewrite_other,
    truncate_units,
    fill_disk_under_executable,
)
FATAL = (kill_driver, kill_worker, kill_keeper, fill_disk, fill_disk, limit_file_size)
AFTERWARDS = (truncate_units, truncate_index, truncate_summary)

"""What the driver adds to an IREX 10 library's searches, and how a gallery's cost grows.

Both drive a session directly, as a campaign's worker does, so storing is not counted.
"""

import contextlib
import itertools
import multiprocessing
import re
import shutil
import subprocess
from collections.abc import Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

from irex.corpus import read_manifest
from irex.formats import Record
from irex.imaging.rasters import read_raster
from irex.sdk.interface import Entry, SdkSession
from irex.sdk.irex10.gallery import ENROLLMENT
from irex.sdk.irex10.submission import find_library
from irex.sdk.opening import open_sdk
from workbench import HERE, ROOT, SCRATCH, Result, best_of, eyes, seconds

STUB, CANDIDATES = "stub:gabor-1n", 50
GALLERY = SCRATCH / "gallery"
TEMPLATE_BYTES = 1024


def _compiled(source: str, output: Path, *flags: object) -> Path:
    output.parent.mkdir(parents=True, exist_ok=True)
    command = ["c++", "-std=c++17", "-O2", "-Wall", "-Wextra", f"-I{ROOT / 'include'}"]
    subprocess.run([*command, "-o", output, HERE / source, *map(str, flags)], check=True)
    return output


@contextlib.contextmanager
def _session(spec: str) -> Iterator[SdkSession]:
    shutil.rmtree(GALLERY, ignore_errors=True)
    GALLERY.mkdir(parents=True)
    with contextlib.closing(open_sdk(Entry("bench", spec)).start(SCRATCH)) as session:
        yield session
    shutil.rmtree(GALLERY)


def _build(session: SdkSession, templates: Iterable[bytes]) -> None:
    (failure,) = session.build_gallery(templates, GALLERY).results
    assert failure is None, failure


def searches() -> Iterator[Result]:
    entries = read_manifest(eyes(128)).included
    samples = [(Record.from_pixels(read_raster(each.file)),) for each in entries]
    library = find_library(STUB)
    linked = library, f"-Wl,-rpath,{library.parent}"
    loop = _compiled("bare_searches.cpp", SCRATCH / "bare_searches", *linked)
    for size, target in ((10_000, 0.95), (1_000, None)):
        with _session(STUB) as session:
            made = session.make_templates("enrollment", samples).results
            made = [each for each in made if isinstance(each, bytes)]
            _build(session, itertools.islice(itertools.cycle(made[::2]), size))
            ours, bare = _in_turns(session, loop, size, made[1::2] * (10_000 // size))
        yield Result(
            f"Searches a second among {size:,} / a bare C++ loop",
            bare / ours,
            f">= {target}" if target else "",
            target and bare / ours >= target,
            f"{1e3 * ours:.2f} ms against {1e3 * bare:.2f} ms",
        )


def _in_turns(session: SdkSession, loop: Path, size: int, searched: list[bytes]) -> list[float]:
    """Seconds for each search, by the driver and by the loop. Neither counts loading."""
    (SCRATCH / "searched").write_bytes(b"".join(searched))
    command = [loop, GALLERY / ENROLLMENT, SCRATCH / "searched", len(searched[0]), CANDIDATES]

    def bare() -> list[float]:
        return list(map(float, subprocess.check_output(list(map(str, command))).split()))

    def ours() -> float:
        lists = session.search(GALLERY, size, searched, CANDIDATES).results
        return sum(each.scores[0] for each in lists)

    assert np.isclose(ours(), bare()[1], rtol=1e-12, atol=0)
    times = best_of(lambda: seconds(ours), lambda: bare()[0], rounds=7)
    return [each / len(searched) for each in times]


def gallery() -> Iterator[Result]:
    folder = SCRATCH / "trivial"
    _compiled("trivial_1n.cpp", folder / "lib/libfrvt_1N_trivial_000.so", "-shared", "-fPIC")
    peaks = []

    def timed(size: int, times: int) -> float:
        # In a process of its own, whose peak memory is that of this work alone.
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            done = list(pool.map(_build_and_search, [folder] * times, [size] * times))
        peaks.append(done[-1][1])
        return sum(elapsed for elapsed, _ in done) / times

    # Both turns are equally long, since a short one would more often fall in a quiet moment.
    small, large = best_of(lambda: timed(100_000, 10), lambda: timed(1_000_000, 1))
    detail = f"{large:.2f} s against {small:.2f} s"
    what = "Finalizing and searching 1,000,000 / 100,000"
    yield Result(what, large / small, "<= 12", large <= 12 * small, detail)
    what, peak = "The driver's memory for 1,000,000 entries / 1 GB", max(peaks)
    yield Result(what, peak / 1e9, "< 1", peak < 1e9, f"{peak / 1e6:.0f} MB")


def _build_and_search(folder: Path, size: int) -> tuple[float, int]:
    """The seconds, and this process's peak memory. Each search must find its own entry."""

    def template(number: int) -> bytes:
        return number.to_bytes(8, "little").ljust(TEMPLATE_BYTES, b"\xaa")

    wanted = list(range(0, size, size // 100))

    def work() -> None:
        _build(session, map(template, range(size)))
        lists = session.search(GALLERY, size, list(map(template, wanted)), CANDIDATES).results
        assert [each.entries[0] for each in lists] == wanted

    with _session(str(folder)) as session:
        elapsed = seconds(work)
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    assert peak
    return elapsed, 1024 * int(peak[1])

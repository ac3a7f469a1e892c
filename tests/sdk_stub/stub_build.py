"""Builds the reference SDKs from source, so that these tests need nothing of the driver."""

import atexit
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

REPO = Path(__file__).resolve().parents[2]
SOURCES = REPO / "sdk_stub"
SDKS = ("gabor", "ordinal", "crop-only")
MATCHERS = ("gabor", "ordinal")


def run(*command: str | Path) -> str:
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False)
    assert done.returncode == 0, f"{command}\n{done.stdout}{done.stderr}"
    return done.stdout + done.stderr


@cache
def build(flags: str = "-O2") -> Path:
    """Give a folder that holds `<sdk>/libIREX.so`. Any compiler warning fails the build."""
    folder = Path(tempfile.mkdtemp(prefix="irex-stub-"))
    atexit.register(shutil.rmtree, folder)
    run("make", "-j2", "-C", SOURCES, f"BUILD={folder}", f"CFLAGS={flags} -Werror")
    return folder

"""A project for a vendor to start from."""

from importlib import resources
from pathlib import Path

from irex.binding import native_file
from irex.errors import InputError
from irex.files import write_bytes


def write_starter(folder: Path | str) -> list[Path]:
    """Write irex.h, a skeleton that compiles and a Makefile. No file is overwritten."""
    files = {Path(folder, "irex.h"): native_file("irex.h").read_bytes()}
    for name in ("sdk.c", "Makefile"):
        files[Path(folder, name)] = resources.files(__name__).joinpath(name).read_bytes()
    for path in files:
        if path.exists():
            raise InputError(f"{path} exists already; choose another folder")
    for path, content in files.items():
        write_bytes(path, content)
    return list(files)

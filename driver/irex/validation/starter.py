"""A project for a vendor to start from."""

from pathlib import Path

from irex.errors import InputError
from irex.files import write_bytes
from irex.validation.kinds import kind_named


def write_starter(folder: Path | str, *, kind: str = "irex08") -> list[Path]:
    """Write the source files of a new SDK that already works, and return their paths.

    `kind` is "irex08", "irex10" or "python". No file is overwritten.
    """
    files = {Path(folder, name): content for name, content in kind_named(kind).starter().items()}
    for path in files:
        if path.exists():
            raise InputError(f"{path} exists already; choose another folder")
    for path, content in files.items():
        write_bytes(path, content)
    return list(files)

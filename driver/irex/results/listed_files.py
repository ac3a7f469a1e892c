"""A set of files that is replaced as a whole, in folders where users may keep files too."""

import contextlib
import re
from collections.abc import Mapping
from pathlib import Path

from irex.files import write_bytes, write_error

_OURS = re.compile(r"(?:[a-z]+/){0,2}[a-z0-9_-]+\.[a-z]+")


def replace_listed(listing: Path, files: Mapping[str, bytes]) -> None:
    """Write `files` beside `listing`, and remove those that it lists from the time before."""
    try:
        before = listing.read_text("ascii", "replace").split() if listing.exists() else []
        stale = [name for name in before if name not in files and _OURS.fullmatch(name)]
        for name in stale:
            (listing.parent / name).unlink(missing_ok=True)
        listing.unlink(missing_ok=True)
    except OSError as error:
        raise write_error(Path(error.filename or listing), error) from None
    if files:
        write_bytes(listing, "".join(f"{name}\n" for name in files).encode())
    for name, content in files.items():
        write_bytes(listing.parent / name, content)
    for name in stale:
        with contextlib.suppress(OSError):  # Only an empty folder goes.
            (listing.parent / name).parent.rmdir()

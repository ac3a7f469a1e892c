"""Whether a folder's report is the very one that drawing it again would give."""

import hashlib
import json
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

from irex.files import write_bytes
from irex.results.keys import digest, own_code

_MARK = ".report-drawn"
_LIBRARIES = ("matplotlib", "pandas", "reportlab", "pypdf", "jinja2")


def _of_file(path: Path) -> str:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def of_sources(folder: Path, summary: Mapping[str, Any], options: object) -> str:
    """A hash of all that a report is made from, but for the time at which the last run ended."""
    files = [
        *sorted(folder.glob("tables/*.csv")),
        *sorted(folder.glob("gallery/*")),
        *sorted(Path(__file__).parent.glob("page/*")),
    ]
    return digest(
        {name: value for name, value in summary.items() if name != "finished"},
        options,
        [(path.name, _of_file(path)) for path in files],
        own_code(),
        list(map(metadata.version, _LIBRARIES)),
    )


def mark_drawn(folder: Path, sources: str, files: Mapping[str, bytes]) -> None:
    hashes = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
    write_bytes(folder / _MARK, json.dumps({sources: hashes}).encode())


def is_drawn(folder: Path, sources: str) -> bool:
    """From these sources, and with none of its files lost or changed since."""
    try:
        hashes = json.loads((folder / _MARK).read_bytes())[sources]
        return bool(hashes) and all(_of_file(folder / name) == its for name, its in hashes.items())
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return False

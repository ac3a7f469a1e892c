"""The results folder: claiming it for one run, and its campaign.json."""

import contextlib
import fcntl
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from irex.errors import InputError
from irex.files import flush, read_bytes, write_bytes, write_error

FORMAT_VERSION = 1
SUMMARY = "campaign.json"
COMPLETE = "complete"
_UNFINISHED = {"format_version": FORMAT_VERSION, "status": "running"}
_WRITTEN = ("store", "tables", "figures", "report.html", "report.pdf")


def read_summary(folder: Path | str, *, complete: bool = True) -> dict[str, Any]:
    """The content of campaign.json. A folder whose run has not finished is refused."""
    path = Path(folder, SUMMARY)
    if not path.exists():
        raise InputError(f"{folder} is not a results folder: it has no {SUMMARY}")
    content = read_bytes(path, 2**26)
    try:
        summary: dict[str, Any] = (
            _UNFINISHED if _is_cut_short(folder, content) else json.loads(content)
        )
        version, status = summary["format_version"], summary["status"]
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path}: not a campaign's summary ({error})") from None
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path}: format {version}; this irex reads {FORMAT_VERSION}. Upgrade irex"
        )
    if complete and status != COMPLETE:
        raise InputError(f"{folder}: its run has not finished; `irex run` carries it on")
    return summary


def _is_cut_short(folder: Path | str, content: bytes) -> bool:
    """A power cut can leave the file empty, full of zeros, or without its end."""
    start, written = b'{\n  "format_version": 1,', content.rstrip(b"\0")
    if not written:
        return Path(folder, ".lock").exists() or Path(folder, "store").is_dir()
    return start.startswith(written[: len(start)]) and not written.rstrip().endswith(b"\n}")


def write_summary(folder: Path, status: str, provenance: dict[str, Any] | None = None) -> None:
    summary = {"format_version": FORMAT_VERSION, "status": status, **(provenance or {})}
    write_bytes(folder / SUMMARY, json.dumps(summary, indent=2).encode() + b"\n")
    flush(folder / SUMMARY)


def finish(folder: Path, provenance: dict[str, Any]) -> None:
    """The folder says that it is complete only when all that it promises is on the disk."""
    flush(*(folder / "tables").glob("*.csv"), folder / "store" / "index.json")
    write_summary(folder, COMPLETE, provenance)


def check_folder(folder: Path) -> dict[str, Any] | None:
    """Refuse a folder in which a run would overwrite files that are not its own.

    Returns the summary of the finished run that it holds, if any.
    """
    if (folder / SUMMARY).exists():
        summary = read_summary(folder, complete=False)
        return summary if summary["status"] == COMPLETE else None
    if foreign := [name for name in _WRITTEN if (folder / name).exists()]:
        raise InputError(f"{folder} holds {foreign[0]} but no {SUMMARY}; choose another folder")
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; expected a folder for the results")
    return None


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """The kernel drops the lock when its holder dies, so it cannot go stale."""
    with contextlib.ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context(open(folder / ".lock", "ab"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(
                f"{folder} is in use by another run; wait for it, or choose another folder"
            ) from None
        except OSError as error:
            raise write_error(folder, error) from None
        yield

"""The results folder: claiming it for one run, and its campaign.json."""

import contextlib
import fcntl
import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from irex.errors import InputError
from irex.files import read_bytes, write_bytes, write_error

FORMAT_VERSION = 1
SUMMARY = "campaign.json"
COMPLETE = "complete"
_WRITTEN = ("store", "tables", "figures", "report.html", "report.pdf")


def read_summary(folder: Path | str, *, complete: bool = True) -> dict[str, Any]:
    """The content of campaign.json. A folder whose run has not finished is refused."""
    path = Path(folder, SUMMARY)
    if not path.exists():
        raise InputError(f"{folder} is not a results folder: it has no {SUMMARY}")
    try:
        summary: dict[str, Any] = json.loads(read_bytes(path, 2**26))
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


def write_summary(folder: Path, status: str, facts: dict[str, Any] | None = None) -> None:
    summary = {"format_version": FORMAT_VERSION, "status": status, **(facts or {})}
    write_bytes(folder / SUMMARY, json.dumps(summary, indent=2).encode() + b"\n")


def check_folder(folder: Path) -> None:
    """Refuse a folder in which a run would overwrite files that are not its own."""
    if (folder / SUMMARY).exists():
        read_summary(folder, complete=False)
    elif foreign := [name for name in _WRITTEN if (folder / name).exists()]:
        raise InputError(f"{folder} holds {foreign[0]} but no {SUMMARY}; choose another folder")
    elif folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; expected a folder for the results")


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

"""Reading and writing whole files, with errors that name the file."""

import contextlib
import errno
import os
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from irex.errors import InputError, IrexError

PARTIAL_SUFFIX = ".partial"
# What is read when a results folder is the input.
_READ_FROM_RESULTS = ("campaign.json", "store", "tables")


def fill_standard_descriptors() -> None:
    """Put /dev/null where standard input, output or error is closed, as in a daemon.

    Else the next file opened takes that number, and is lost to a child that has its own streams.
    """
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)


def read_bytes(path: Path, limit: int) -> bytes:
    """The content of a file of at most `limit` bytes; a larger one is refused unread."""
    too_large = InputError(f"{path}: larger than the limit of {limit:,} bytes")
    try:
        with open(path, "rb") as file:
            size = os.fstat(file.fileno()).st_size
            if size > limit:
                raise too_large
            # A pipe or a device states no size.
            content = file.read() if size else file.read(limit + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    if len(content) > limit:
        raise too_large
    return content


def refuse_to_replace(output: Path | str, *inputs: Path | str | None) -> None:
    """Refuse an output that is an input under any name, or is part of a results folder that is."""
    if not os.path.exists(output):
        return
    real = Path(output).resolve()
    for given in map(Path, filter(None, inputs)):
        if given.exists() and real.samefile(given):
            raise InputError(f"{output} is one of the inputs; choose another name")
        if any(real.is_relative_to((given / name).resolve()) for name in _READ_FROM_RESULTS):
            raise InputError(f"{output} is one of the campaign's results; choose another name")


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """Write a file that appears whole or not at all, making its folder if need be."""
    partial = path.with_name(f".{os.urandom(8).hex()}{PARTIAL_SUFFIX}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with open(partial, "wb") as file:
            yield file
        os.replace(partial, path)
    except OSError as error:
        raise write_error(path, error) from None
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as file:
        file.write(content)


def flush(*paths: Path) -> None:
    """Have these files and their names on the disk, so that a power cut cannot undo them."""
    for path in dict.fromkeys([*paths, *(each.parent for each in paths)]):
        try:
            descriptor = os.open(path, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
        except OSError as error:
            if error.errno != errno.EINVAL:  # Some file systems cannot flush a folder.
                raise write_error(path, error) from None


def write_error(path: Path, error: OSError) -> IrexError:
    if error.errno == errno.EFBIG:
        return IrexError(
            f"{path}: cannot be written: it has reached the limit on a file's size (ulimit -f). "
            "Finished work is kept: raise the limit and run the same command again"
        )
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return IrexError(
            f"{path}: cannot be written: the disk is full ({error.strerror}). "
            "Finished work is kept: free some space and run the same command again"
        )
    return InputError(f"{path}: cannot be written: {error.strerror or error}")

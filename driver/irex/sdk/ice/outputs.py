"""Reading what an executable wrote."""

import os
from pathlib import Path

from irex.errors import InputError
from irex.sandbox.machine import fault, is_shortage


def is_plain_file(path: Path) -> bool:
    """The driver is not confined, so it follows no link of the participant's and opens no pipe."""
    return not os.path.islink(path) and os.path.isfile(path)


def complaint(path: Path, error: InputError) -> str:
    """What is wrong with a file, unless it was the driver that could not read it."""
    if isinstance(cause := error.__context__, OSError) and is_shortage(cause.errno):
        raise fault(path, cause.errno) from None
    return str(error).replace(str(path), path.name)

"""The C declarations, read from the installed headers, and the installed native files."""

import functools
import os
import re
from pathlib import Path
from typing import Any

import cffi
import numpy as np
from numpy.typing import NDArray

import irex
from irex.errors import IrexError


def native_file(name: str) -> Path:
    # An editable install keeps built files apart from the sources; both are on the package's path.
    for folder in irex.__path__:
        if (path := Path(folder, "_native", name)).exists():
            return path
    raise IrexError(f"this installation of irex lacks its compiled part {name}; install it again")


def native_program(name: str) -> Path:
    """Some ways of unpacking a wheel lose the permission to execute, so that is given back."""
    if not os.access(path := native_file(name), os.X_OK):
        try:
            path.chmod(path.stat().st_mode | 0o111)
        except OSError:
            raise IrexError(f"{path} may not be run; install irex again with pip") from None
    return path


def _declarations(header: str) -> str:
    """A header without what cffi cannot read: it has no preprocessor."""
    text = re.sub(r"/\*.*?\*/", " ", native_file(header).read_text("utf-8"), flags=re.S)
    text = re.sub(r"^#ifdef __cplusplus.*?^#endif", "", text, flags=re.S | re.M)
    return re.sub(r"^#(?!define +\w+ +\S).*$", "", text, flags=re.M)


@functools.cache
def ffi() -> Any:
    declared = cffi.FFI()
    declared.cdef("".join(map(_declarations, ("irex.h", "host.h", "sandbox.h", "numeric.h"))))
    return declared


@functools.cache
def native() -> Any:
    """Our own native helper."""
    return ffi().dlopen(str(native_file("libirex_host.so")))


def pointer(array: NDArray[Any]) -> Any:
    """An array as an argument of the native helper. One that is not contiguous is copied."""
    element = "double" if array.dtype == np.float64 else f"{array.dtype.name}_t"
    return ffi().from_buffer(f"{element}[]", np.require(array, requirements=["C", "A"]))

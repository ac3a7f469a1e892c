"""A template as the bytes that are stored. Only the host reads them, and nothing is pickled.

Bytes are stored as they are. An array has a header: `_MARK`, the header's length in one byte, and
its type and shape as text. Bytes that happen to start with the mark get a header with no text.
"""

from __future__ import annotations

from typing import Any

import numpy as np

_MARK = b"\x93IRX"
MOST_BYTES = 64 * 2**20


class WrongType(Exception):
    """What a method returned is of no use."""


def described(value: Any) -> str:
    if type(value) is np.ndarray:
        return f"an array of {value.dtype} with shape {value.shape}"
    return "None" if value is None else f"a value of type {type(value).__name__}"


def encode(template: Any) -> bytes:
    # A subclass of arrays, such as a masked one, would lose what it adds.
    if type(template) is np.ndarray and template.dtype.kind in "biufc":
        text = " ".join([template.dtype.str, *map(str, template.shape)]).encode()
        return _header(text) + template.tobytes()
    if not isinstance(template, (bytes, bytearray, memoryview)):
        raise WrongType(f"{described(template)}; expected bytes or a numpy array of numbers")
    content = bytes(template)
    return _header(b"") + content if content.startswith(_MARK) else content


def _header(text: bytes) -> bytes:
    return _MARK + bytes([len(_MARK) + 1 + len(text)]) + text


def _layout(stored: memoryview) -> tuple[int, str, list[int]]:
    """Where the content starts, and an array's type and shape."""
    if stored[: len(_MARK)] != _MARK:
        return 0, "", []
    start = stored[len(_MARK)]
    dtype, *shape = bytes(stored[len(_MARK) + 1 : start]).decode().split(" ")
    return start, dtype, list(map(int, shape))


def decode(stored: memoryview) -> Any:
    start, dtype, shape = _layout(stored)
    if not dtype:
        return bytes(stored[start:])
    return np.frombuffer(bytearray(stored[start:]), dtype).reshape(shape)


def decode_all(joined: memoryview, sizes: Any) -> list[Any]:
    """Arrays that are all alike are copied at once, and are then the rows of one."""
    start, dtype, shape = _layout(joined[: sizes[0]])
    if shape and sizes[0] > start and (sizes == sizes[0]).all():
        table = np.frombuffer(joined, np.uint8).reshape(len(sizes), -1)
        if (table[:, :start] == table[0, :start]).all():
            return list(table[:, start:].copy().view(dtype).reshape(len(sizes), *shape))
    ends = np.cumsum(sizes).tolist()
    return [decode(joined[begin:end]) for begin, end in zip([0, *ends], ends)]

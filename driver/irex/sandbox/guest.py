"""A Python host's end of its channel to the driver. host.py has the protocol.

    python -I guest.py SCRIPT [ARGUMENT...]

runs `serve(channel)` of SCRIPT. This needs Python 3.9 and nothing of irex, so that it can run in
another environment.
"""

from __future__ import annotations

import contextlib
import errno
import mmap
import os
import runpy
import struct
import sys
from typing import NoReturn

# Far from the descriptors that an SDK prints to.
CHANNEL, ARENA = 200, 201
TOKEN_BYTES = 16
# The sizes of the request and of the arena.
REQUEST = struct.Struct("=QQ")
# The token, and the size of the answer or a negated errno.
ANSWER = struct.Struct(f"={TOKEN_BYTES}sq")


class Channel:
    """`arena` is the shared memory. It may be another object after each request."""

    def __init__(self) -> None:
        self._token = bytes(_read(TOKEN_BYTES))
        self.arena = mmap.mmap(ARENA, 0)
        self.answer(b"")

    def receive(self) -> bytearray:
        size, arena_size = REQUEST.unpack(_read(REQUEST.size))
        try:
            if arena_size != len(self.arena):
                self.arena = mmap.mmap(ARENA, arena_size)
            return _read(size)
        except (OSError, MemoryError) as error:
            self.give_up(getattr(error, "errno", errno.ENOMEM))

    def answer(self, payload: bytes) -> None:
        for stream in (sys.stdout, sys.stderr):  # What was printed belongs to this call.
            with contextlib.suppress(Exception):
                stream.flush()
        _write(ANSWER.pack(self._token, len(payload)) + payload)

    def give_up(self, number: int) -> NoReturn:
        """The machine denied something, as this errno says. The run stops, and blames no SDK."""
        _write(ANSWER.pack(self._token, -number))
        os._exit(1)


def _read(size: int) -> bytearray:
    content = bytearray(size)
    pending = memoryview(content)
    while pending:
        count = os.readv(CHANNEL, [pending])
        if not count:
            os._exit(0)
        pending = pending[count:]
    return content


def _write(content: bytes) -> None:
    pending = memoryview(content)
    while pending:
        pending = pending[os.write(CHANNEL, pending) :]


if __name__ == "__main__":
    del sys.argv[0]
    runpy.run_path(sys.argv[0])["serve"](Channel())

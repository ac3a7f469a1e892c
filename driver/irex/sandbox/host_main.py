"""The program of a host process: confine itself, load one SDK, and serve calls.

It runs as a script in a bare interpreter and imports nothing of the package. Every import comes
before the confinement, which allows none afterwards.
"""

from __future__ import annotations

import marshal
import mmap
import os
import struct
import sys

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# Far from the descriptors that an SDK prints to.
CHANNEL, ARENA = 200, 201
LENGTH = struct.Struct("=Q")
# The driver's token and the length of what follows.
FRAME = struct.Struct("=16sQ")
# code, corner x and y, pid, score, wall ns, CPU ns, input changed, bytes written
REPLY = struct.Struct("=ihhIdqq?q")
RECORD_HEADER_BYTES = 46
# Unused memory around a buffer, in which a small overrun harms nothing.
SLACK = 1 << 20


class Buffer:
    """Memory between two guard pages. It touches one only if `guard` is "start" or "end"."""

    def __init__(self, server: Server, size: int) -> None:
        self.ffi, self.native = server.ffi, server.native
        self.mapped = -(-size // mmap.PAGESIZE) * mmap.PAGESIZE + 2 * SLACK
        self.pages = self.native.host_guarded_map(self.mapped)
        if not self.pages:
            raise MemoryError

    def place(self, size: int, guard: str) -> Buffer:
        self.size = size
        self.start = self.pages + {"start": 0, "end": self.mapped - size}.get(guard, SLACK)
        return self

    def fill(self, content: Any) -> Any:
        """Copy in bytes, or a cffi buffer."""
        self.ffi.memmove(self.start, content, self.size)
        return self.start

    def read(self, size: int) -> bytes:
        return bytes(self.ffi.buffer(self.start, min(size, self.size)))

    def __del__(self) -> None:
        self.native.host_guarded_unmap(self.pages, self.mapped)


class Server:
    def __init__(self) -> None:
        self.setup = receive()
        sys.path.append(self.setup["backend_folder"])
        declared: dict[str, Any] = {}
        exec(self.setup["declarations"], declared)
        self.ffi = declared["ffi"]
        self.native = self.ffi.dlopen(self.setup["native"])
        self.native.host_tie_to(self.setup["parent"])
        self.buffers: dict[str, Buffer] = {}
        self.arena: Any = b""

    def send(self, payload: bytes) -> None:
        pending = memoryview(FRAME.pack(self.setup["token"], len(payload)) + payload)
        while pending:
            pending = pending[os.write(CHANNEL, pending) :]

    def confine(self) -> None:
        readable = [self.ffi.new("char[]", path) for path in self.setup["readable"]]
        files = self.native.host_restrict_files(readable, len(readable))
        calls = self.native.host_restrict_calls(CHANNEL, self.setup["may_listen"])
        self.send(struct.pack("=ii", files, calls))

    def load(self) -> None:
        # "." is on the loader's path. Only from here on does it name the vendor's folder.
        os.chdir(self.setup["folder"])
        if self.setup["readable"] is None:
            os.write(CHANNEL, b"\0")  # In place of the byte that carries the filter's listener.
            self.send(b"")
        else:
            self.confine()
        receive()
        try:
            self.library = self.ffi.dlopen(self.setup["library"], self.ffi.RTLD_NOW)
        except OSError as error:
            self.send(b"!" + os.fsencode(str(error)))
            os._exit(0)
        self.send(b"=" + " ".join(filter(self.exports, self.setup["functions"])).encode())

    def exports(self, name: str) -> bool:
        try:
            return bool(getattr(self.library, name))
        except self.ffi.error:
            return False

    def buffer(self, use: str, size: int, guard: str) -> Buffer:
        held = self.buffers.get(use)
        # Fresh pages are slow to touch, so a buffer serves until one of another order is needed.
        if held is None or not 0 <= held.mapped - 2 * SLACK - size <= 2 * SLACK:
            held = self.buffers[use] = Buffer(self, size)
        return held.place(size, guard)

    def invoke(self, request: dict[str, Any]) -> None:
        call = self.ffi.new("host_call *", request["arguments"])
        call.function = getattr(self.library, request["function"])
        inputs = {
            use: (self.buffer(use, size, request["guard"]), self.ffi.buffer(self.arena + at, size))
            for use, (at, size) in zip(("input", "second_input"), request["inputs"], strict=False)
        }
        for use, (buffer, content) in inputs.items():
            setattr(call, use, buffer.fill(content))
        output = self.buffer("output", call.allocated, request["guard"])
        fill = bytes([request["fill"]])
        call.output = output.fill(fill * output.size)

        self.native.host_invoke(call)

        changed, written = False, -1
        if request["inspect"]:
            changed = any(held.read(held.size) != given[:] for held, given in inputs.values())
            written = length_before_fill(output.read(output.size), fill)
        head = REPLY.pack(
            call.code, call.corner_x, call.corner_y, call.pid, call.score,
            call.wall_ns, call.cpu_ns, changed, written,
        )  # fmt: skip
        self.send(head + output.read(self.output_size(call, output, written)))

    def output_size(self, call: Any, output: Buffer, written: int) -> int:
        if call.shape == self.native.HOST_TEMPLATE:
            return int(call.template_size)
        if call.shape in (self.native.HOST_MATCH, self.native.HOST_PID):
            return output.size
        length = int.from_bytes(output.read(13)[9:])
        return max(length if length <= output.size else 0, RECORD_HEADER_BYTES, written)

    def match_block(self) -> None:
        block = self.ffi.cast("host_block *", self.arena)
        self.native.host_match_block(self.library.match_templates, block)
        self.send(b"")

    def serve(self) -> None:
        while True:
            size, requests = receive()
            if len(self.arena) != size:
                self.arena = self.ffi.from_buffer(mmap.mmap(ARENA, size))
            if requests is None:
                self.match_block()
            else:
                for request in requests:
                    self.invoke(request)


def length_before_fill(content: bytes, fill: bytes) -> int:
    """`rstrip` alone goes byte by byte, which on a large buffer outlasts the SDK's call."""
    end, page = len(content), fill * mmap.PAGESIZE
    while content.endswith(page, 0, end):
        end -= len(page)
    return len(content[:end].rstrip(fill))


def read_exactly(size: int) -> bytearray:
    content = bytearray(size)
    pending = memoryview(content)
    while pending:
        count = os.readv(CHANNEL, [pending])
        if not count:
            os._exit(0)
        pending = pending[count:]
    return content


def receive() -> Any:
    return marshal.loads(read_exactly(*LENGTH.unpack(read_exactly(LENGTH.size))))


def main() -> None:
    given = [int(argument) for argument in sys.argv[1:]]
    for descriptor, place in zip([os.dup(each) for each in given], (CHANNEL, ARENA), strict=True):
        os.dup2(descriptor, place)
    os.closerange(3, CHANNEL)
    os.closerange(ARENA + 1, max(given) + 1)
    server = Server()
    server.load()
    server.serve()


if __name__ == "__main__":
    main()

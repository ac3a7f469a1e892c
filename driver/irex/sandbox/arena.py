"""Memory that the driver shares with a host. It outlasts the host, and only grows."""

import fcntl
import mmap
import os
import sys
from collections.abc import Sequence

from irex.files import fill_standard_descriptors
from irex.sandbox.machine import faults_named

ALIGNMENT = 64
_NAME = "the memory shared with a host"


def aligned(size: int) -> int:
    return -(-size // ALIGNMENT) * ALIGNMENT


class Arena:
    """`memory` is another object after it has grown, with the same content."""

    def __init__(self) -> None:
        with faults_named(_NAME):
            fill_standard_descriptors()
            self.descriptor = os.memfd_create("arena", os.MFD_CLOEXEC | os.MFD_ALLOW_SEALING)
        # If the host could shrink it, reading it would kill the driver.
        fcntl.fcntl(self.descriptor, fcntl.F_ADD_SEALS, fcntl.F_SEAL_SHRINK)
        # The host shares this position, so what an SDK prints to the descriptor lands nowhere.
        os.lseek(self.descriptor, sys.maxsize, os.SEEK_SET)
        self.size = 0
        self.reserve(mmap.PAGESIZE)

    def reserve(self, size: int) -> None:
        if size > self.size:
            size = max(size + size // 4, os.fstat(self.descriptor).st_size)
            with faults_named(_NAME):
                os.ftruncate(self.descriptor, size)
                self.memory = mmap.mmap(self.descriptor, size)
            self.size = size

    def hold(self, contents: Sequence[bytes | memoryview], spare: int = 0) -> list[tuple[int, int]]:
        """Put these after `spare` bytes that are left for results. Gives each offset and size."""
        places, end = [], spare
        for content in contents:
            places.append((aligned(end), memoryview(content).nbytes))
            end = sum(places[-1])
        self.reserve(end)
        for (offset, size), content in zip(places, contents, strict=True):
            self.memory[offset : offset + size] = content
        return places

    def close(self) -> None:
        os.close(self.descriptor)

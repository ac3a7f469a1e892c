"""The 5-byte quality block and its counted list (ISO/IEC 29794-1 clause 7.1, Table 2)."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

from irex.errors import InputError

SCORE_FAILED = 255
MOST_BLOCKS = 255
_BLOCK = struct.Struct(">BHH")


class QualityBlock(NamedTuple):
    """One algorithm's quality score for an image: 0 to 100, or 255 for a failed attempt.

    `vendor` and `algorithm` are the ids of what gave it (ISO/IEC 29794-1, clause 7.1).
    """

    score: int
    vendor: int
    algorithm: int

    @property
    def failed(self) -> bool:
        """Whether the algorithm tried, and could give no score."""
        return self.score == SCORE_FAILED


def encode_quality_blocks(blocks: Sequence[QualityBlock]) -> bytes:
    """The count, then the blocks. Values need only fit; `quality_block_faults` judges them."""
    if len(blocks) > MOST_BLOCKS:
        raise InputError(f"{len(blocks)} quality blocks; the most is {MOST_BLOCKS}")
    try:
        return bytes([len(blocks)]) + b"".join(_BLOCK.pack(*block) for block in blocks)
    except struct.error:
        raise InputError(
            "a quality block holds a score of one byte, and a vendor and an algorithm of 0 to 65535"
        ) from None


def decode_quality_blocks(content: bytes, offset: int = 0) -> tuple[tuple[QualityBlock, ...], int]:
    """The blocks of the list that starts at `offset`, and the offset of the byte after it."""
    if offset >= len(content):
        raise InputError("the number of quality blocks is missing")
    count, start = content[offset], offset + 1
    end = start + count * _BLOCK.size
    if end > len(content):
        raise InputError(
            f"{count} quality blocks need {end - start} bytes, but {len(content) - start} are left"
        )
    return tuple(map(QualityBlock._make, _BLOCK.iter_unpack(content[start:end]))), end


def quality_block_faults(blocks: Sequence[QualityBlock]) -> list[str]:
    """What clause 7.1 forbids in a list of blocks."""
    faults = []
    first: dict[tuple[int, int], int] = {}
    for number, (score, vendor, algorithm) in enumerate(blocks, 1):
        if not (0 <= score <= 100 or score == SCORE_FAILED):
            faults.append(f"quality block {number} has score {score}; expected 0 to 100, or 255")
        if not algorithm:
            faults.append(f"quality block {number} has algorithm 0; expected 1 to 65535")
        if (earlier := first.setdefault((vendor, algorithm), number)) != number:
            faults.append(f"quality blocks {earlier} and {number} are from the same algorithm")
    return faults

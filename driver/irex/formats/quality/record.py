"""The quality record of ISO/IEC 29794-1 as a file, in binary (7.1) or in XML (7.2)."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from irex.errors import InputError, raise_problems, warn
from irex.files import read_bytes, write_bytes
from irex.formats.quality.block import (
    QualityBlock,
    decode_quality_blocks,
    encode_quality_blocks,
    quality_block_faults,
)
from irex.formats.quality.xml import encode_quality_list, read_quality_list

SC37 = 257
FIRST_OWN_ALGORITHM = 32768
_BLOCK_BYTES = 5
_MOST_BYTES = 2**26  # Far above any record, so that another kind of file gets a useful message.


def is_xml(path: Path) -> bool:
    return path.suffix.lower() == ".xml"


def examine_quality_record(path: Path) -> tuple[tuple[QualityBlock, ...], list[str]]:
    """The blocks that could be read, and every fault with its place and clause."""
    content = read_bytes(path, _MOST_BYTES)
    blocks, faults = read_quality_list(path) if is_xml(path) else _decoded(path, content)
    for block in blocks:
        if block.vendor == SC37 and block.algorithm >= FIRST_OWN_ALGORITHM and not faults:
            warn(
                f"{path}: vendor {SC37} is for SC 37's reference code, but algorithm "
                f"{block.algorithm} is in the range of vendors' own (7.1, Table 2)"
            )
    return blocks, faults


def read_quality_record(path: Path | str) -> tuple[QualityBlock, ...]:
    """Read one image's quality scores from a file of ISO/IEC 29794-1.

    It is XML if the name ends in .xml, else binary. A record that breaks any rule is refused.

    Examples:
        >>> from irex.formats import QualityBlock, write_quality_record
        >>> write_quality_record("eye.xml", [QualityBlock(score=74, vendor=15, algorithm=1)])
        >>> read_quality_record("eye.xml")
        (QualityBlock(score=74, vendor=15, algorithm=1),)
    """
    blocks, faults = examine_quality_record(Path(path))
    raise_problems(faults)
    return blocks


def write_quality_record(path: Path | str, blocks: Sequence[QualityBlock]) -> None:
    """Save one image's quality scores as a file of ISO/IEC 29794-1.

    It is XML if the name ends in .xml, else binary. Blocks that break any rule are refused.
    """
    path = Path(path)
    raise_problems(
        [f"{path}: not written: {fault} (7.1)" for fault in quality_block_faults(blocks)]
    )
    content = encode_quality_blocks(blocks)  # Also checks the count and the ids for XML.
    if is_xml(path) and not blocks:
        raise InputError(
            f"{path}: not written: the record has no quality blocks, "
            "and a QualityList needs at least one (7.2)"
        )
    write_bytes(path, encode_quality_list(blocks) if is_xml(path) else content)


def _decoded(path: Path, content: bytes) -> tuple[tuple[QualityBlock, ...], list[str]]:
    def fault(offset: int, cause: str) -> str:
        return f"{path}, offset {offset}: {cause} (7.1, Table 2)"

    if not content:
        return (), [fault(0, "the file is empty; expected the number of quality blocks")]
    count = content[0]
    if len(content) != (size := 1 + count * _BLOCK_BYTES):
        cause = f"a count of {count} makes a record of {size} bytes, but there are {len(content):,}"
        return (), [fault(min(size, len(content)), cause + _other_file(content))]
    blocks, _ = decode_quality_blocks(content)
    return blocks, [fault(*each) for each in _located_faults(blocks)]


def _other_file(content: bytes) -> str:
    if content.startswith(b"IIR\0"):
        return "; this looks like an iris record, which `irex record show` reads"
    if content[:200].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").startswith(b"<"):
        return "; this looks like XML, whose file name must end in .xml"
    return ""


def _located_faults(blocks: Sequence[QualityBlock]) -> Iterator[tuple[int, str]]:
    first: dict[tuple[int, int], int] = {}
    for number, block in enumerate(blocks, 1):
        start = 1 + (number - 1) * _BLOCK_BYTES
        if block.score > 100 and not block.failed:
            yield start, f"block {number} has score {block.score}; expected 0 to 100, or 255"
        if (earlier := first.setdefault(block[1:], number)) != number:
            yield start + 1, f"block {number} repeats the vendor and algorithm of block {earlier}"
        if not block.algorithm:
            yield start + 3, f"block {number} has algorithm 0; expected 1 to 65535"

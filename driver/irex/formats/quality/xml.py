"""The XML encoding of the quality record (ISO/IEC 29794-1 clause 7.2)."""

import re
from collections.abc import Sequence
from pathlib import Path

from irex.errors import InputError
from irex.formats.quality.block import MOST_BLOCKS, SCORE_FAILED, QualityBlock
from irex.formats.text.safe_xml import Element, read_xml

ROOT = "QualityList"
_FAILED = "QualityCalculationFailed"
_MOST_BYTES = 2**22
_UNSIGNED = re.compile(r"(?:\+|-(?=0+$))?0*([0-9]{1,9})")  # XML Schema allows +5, 005 and -0.


def encode_quality_list(blocks: Sequence[QualityBlock]) -> bytes:
    """Laid out as Annex A.1 is."""
    lines = [f"<{ROOT}>"]
    for block in blocks:
        lines += [
            "  <Quality>",
            "    <Algorithm>",
            f"      <Organization>{block.vendor:d}</Organization>",
            f"      <Identifier>{block.algorithm:d}</Identifier>",
            "    </Algorithm>",
            f"    <{_FAILED} />" if block.failed else f"    <Score>{block.score:d}</Score>",
            "  </Quality>",
        ]
    return "\n".join([*lines, f"</{ROOT}>\n"]).encode()


def read_quality_list(path: Path) -> tuple[tuple[QualityBlock, ...], list[str]]:
    """The blocks that could be read, and every fault with its line and clause."""
    try:
        root = read_xml(path, _MOST_BYTES)
    except InputError as error:
        return (), [f"{error} (7.2)"]
    reader = _Reader(path)
    return reader.blocks(root), reader.faults


class _Reader:
    def __init__(self, path: Path) -> None:
        self._path = path
        self.faults: list[str] = []

    def _fault(self, element: Element, cause: str, clause: str = "7.2") -> None:
        self.faults.append(f"{self._path}, line {element.line}: {cause} ({clause})")

    def blocks(self, root: Element) -> tuple[QualityBlock, ...]:
        if root.tag != ROOT:
            self._fault(root, f"the root element is {root.tag[:80]}; expected {ROOT}")
            return ()
        self._check_content(root)
        if not 1 <= len(root.children) <= MOST_BLOCKS:
            place = root.children[MOST_BLOCKS] if root.children else root
            count = len(root.children)
            self._fault(place, f"{ROOT} holds {count:,} elements; expected 1 to {MOST_BLOCKS}")
        blocks = []
        first: dict[tuple[int, int], Element] = {}
        for element in root.children:
            if block := self._block(element):
                blocks.append(block)
                if (earlier := first.setdefault(block[1:], element)) is not element:
                    cause = f"Quality repeats the vendor and algorithm of line {earlier.line}"
                    self._fault(element, cause, "7.1")
        return tuple(blocks)

    def _block(self, element: Element) -> QualityBlock | None:
        if element.tag != "Quality":
            self._fault(element, f"{ROOT} holds {element.tag[:80]}; expected Quality")
            return None
        if not self._holds(element, ("Algorithm",), ("Score", _FAILED)):
            return None
        source, outcome = element.children
        vendor = algorithm = None
        if self._holds(source, ("Organization",), ("Identifier",)):
            vendor, algorithm = (self._number(child, 0xFFFF) for child in source.children)
            if algorithm == 0:
                cause = "Identifier is 0; expected 1 to 65535"
                self._fault(source.children[1], cause, "7.1, Table 2")
        if outcome.tag == _FAILED:
            score = SCORE_FAILED if self._holds(outcome) else None
        else:
            score = self._number(outcome, 100)
        if score is None or vendor is None or algorithm is None:
            return None
        return QualityBlock(score, vendor, algorithm)

    def _check_content(self, element: Element, *, takes_text: bool = False) -> None:
        for name in element.attributes:
            if not re.fullmatch(r"xmlns(:.*)?|.+:(type|(noNamespaceS|s)chemaLocation)", name):
                self._fault(element, f"{element.tag} has the attribute {name[:80]}; expected none")
        if not takes_text and (text := element.text):
            self._fault(element, f'{element.tag} holds the text "{text[:40]}"; expected none')

    def _holds(self, element: Element, *sequence: tuple[str, ...], text: bool = False) -> bool:
        """Whether the children are these, in this order; each tuple is a choice."""
        self._check_content(element, takes_text=text)
        tags = [child.tag for child in element.children]
        if len(tags) == len(sequence) and all(map(tuple.__contains__, sequence, tags)):
            return True
        found = ", ".join(tags)[:120] or "no element"
        expected = ", then ".join(" or ".join(choice) for choice in sequence) or "no element"
        self._fault(element, f"{element.tag} holds {found}; expected {expected}")
        return False

    def _number(self, element: Element, most: int) -> int | None:
        if not self._holds(element, text=True):
            return None
        text = element.text
        if (found := _UNSIGNED.fullmatch(text)) and int(found[1]) <= most:
            return int(found[1])
        mend = f", or <{_FAILED} /> in its place" if text == str(SCORE_FAILED) else ""
        cause = f'{element.tag} is "{text[:40]}"; expected a whole number from 0 to {most}{mend}'
        self._fault(element, cause)
        return None

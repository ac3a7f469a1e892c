"""What a report says. HTML and PDF are two renderings of it, and all its text is plain text."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from string import ascii_uppercase
from typing import NamedTuple, TypeVar

import matplotlib.figure

Drawing = Callable[[], matplotlib.figure.Figure]
MOST_PARTS = 4
MOST_ROWS = 2000
LIMITS = "Limits of these findings"


@dataclass(frozen=True, slots=True)
class Figure:
    """`name` names its files, so it never holds a user's text."""

    name: str
    caption: str
    draw: Drawing


class Cell(NamedTuple):
    text: str
    order: float | None = None


@dataclass(frozen=True, slots=True)
class Table:
    """`name` names its files. A table that is not `printed` is too large for the PDF."""

    name: str
    caption: str
    headings: Sequence[str]
    numeric: Sequence[bool]
    rows: Sequence[Sequence[Cell]]
    printed: bool
    in_appendix: bool

    @property
    def title(self) -> str:
        """The first sentence of its caption."""
        return self.caption.split(". ")[0].rstrip(".") + "."


@dataclass(frozen=True, slots=True)
class SeeAlso:
    """Tables of a section that are in the appendix."""

    tables: Sequence[Table]


class Picture(NamedTuple):
    caption: str
    png: bytes


@dataclass(frozen=True, slots=True)
class Pictures:
    rows: Sequence[Sequence[Picture | None]]


# A string is a paragraph.
Block = str | Figure | Table | Pictures | SeeAlso
B = TypeVar("B", Figure, Table)


@dataclass(frozen=True, slots=True)
class Section:
    """It opens with its `findings`. A section with neither those nor blocks is left out."""

    title: str
    blocks: Sequence[Block] = ()
    findings: Sequence[str] = ()


@dataclass(frozen=True, slots=True)
class Document:
    """The answer is page one. Then come its limits, the evidence and the appendix."""

    title: str
    subtitle: str
    answer: Section
    cautions: Sequence[str]
    evidence: Sequence[Section]
    appendix: Sequence[Section]

    @property
    def parts(self) -> dict[str, list[tuple[str, Section]]]:
        """Under each part's title, its sections with their numbers or letters."""
        return {
            "The evidence": [(str(n), each) for n, each in enumerate(self.evidence, 1)],
            "Appendix": list(zip(ascii_uppercase, self.appendix, strict=False)),
        }

    def every(self, kind: type[B]) -> Iterator[B]:
        sections = self.answer, *self.evidence, *self.appendix
        return (b for section in sections for b in section.blocks if isinstance(b, kind))

    def label(self, block: Figure | Table) -> str:
        """Such as "Figure 3"."""
        alike = self.every(Figure) if isinstance(block, Figure) else self.every(Table)
        number = [each.name for each in alike].index(block.name) + 1
        return f"{type(block).__name__} {number}"


def figures(name: str, caption: str, parts: Sequence[Drawing]) -> list[Block]:
    """One figure in as many parts as it needs, up to a limit."""
    if len(parts) == 1:
        return [Figure(name, caption, parts[0])]
    blocks: list[Block] = []
    for number, draw in enumerate(parts[:MOST_PARTS], 1):
        text = caption if number == 1 else caption.split(". ")[0].rstrip(".") + "."
        text += f" Part {number} of {len(parts)}."
        if number == MOST_PARTS < len(parts):
            text += " The other parts are not drawn; the tables hold their numbers."
        blocks.append(Figure(f"{name}-{number}", text, draw))
    return blocks

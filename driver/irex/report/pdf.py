"""report.pdf: reportlab sets the text, and each figure's own PDF is placed in it as vectors."""

import functools
import io
from collections.abc import Iterator, Mapping
from itertools import zip_longest
from typing import Any, cast
from xml.sax.saxutils import escape

from pypdf import PageObject, PdfReader, PdfWriter
from pypdf.generic import DictionaryObject, NameObject, StreamObject
from reportlab import platypus, rl_config
from reportlab.lib.pagesizes import A4
from reportlab.lib.styles import ParagraphStyle
from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.platypus.tableofcontents import TableOfContents

from irex.report import wording as w
from irex.report.charts.sheet import WIDTH
from irex.report.charts.style import FONTS, shortened, spelled
from irex.report.document import LIMITS, Block, Document, Figure, Pictures, Section, SeeAlso, Table

_WIDTH = WIDTH * 72
_MARGIN = (A4[0] - _WIDTH) / 2
_HEIGHT, _TALLEST_FIGURE = A4[1] - 96, 640
_FONT, _BOLD = "irex", "irex-bold"
_CELL_POINTS, _ANSWER_CELL_POINTS, _CELL_PADDING, _LONGEST_CELL = 7.0, 7.8, 3, 400
_ACCENT = "#14507a"


def _style(size: float, **settings: Any) -> Any:
    font = {"fontName": _FONT, "bulletFontName": _FONT, "fontSize": size, "leading": 1.38 * size}
    return ParagraphStyle("", **(font | settings))


_TITLE = _style(16, fontName=_BOLD, spaceAfter=3)
_PART = _style(14, fontName=_BOLD, textColor=_ACCENT, spaceBefore=14, spaceAfter=5)
_HEADING = _style(11.5, fontName=_BOLD, textColor=_ACCENT, spaceBefore=14, spaceAfter=5)
_ANSWER = _style(9.6, spaceAfter=4)
_NOTE = _style(7.6, spaceAfter=2, textColor="#555d66")
_FINDING = _style(8.8, spaceBefore=5, spaceAfter=8, backColor="#f1f6fa", borderPadding=3)
_BODY = _style(8.8, spaceAfter=6)
_BULLET = _style(8.8, spaceAfter=4, leftIndent=12)
_CAPTION = _style(7.6, spaceBefore=4, spaceAfter=5, textColor="#333333")


@functools.cache
def _set_up() -> None:
    rl_config.useA85 = 0  # It makes pictures larger, and is slow.
    for name, file in ((_FONT, "DejaVuSans.ttf"), (_BOLD, "DejaVuSans-Bold.ttf")):
        pdfmetrics.registerFont(ttfonts.TTFont(name, str(FONTS / file)))
    pdfmetrics.registerFontFamily(_FONT, normal=_FONT, bold=_BOLD)


def _text(text: str, style: Any, label: str = "", **options: Any) -> Any:
    lead = f"<b>{label}.</b> " if label else ""
    return platypus.Paragraph(lead + escape(spelled(text)), style, **options)


class _Slot(platypus.Flowable):  # type: ignore[misc]
    """Draws a form by name. The form is added to the page afterwards."""

    def __init__(self, name: str, page: PageObject, placed: dict[str, int]) -> None:
        super().__init__()
        self.name, self.placed, self.hAlign = name, placed, "CENTER"
        self.zoom = min(1, _TALLEST_FIGURE / page.mediabox.height)
        self.width, self.height = _WIDTH * self.zoom, page.mediabox.height * self.zoom

    def draw(self) -> None:
        self.canv.scale(self.zoom, self.zoom)
        self.canv.addLiteral(f"/{self.name} Do")
        self.placed[self.name] = self.canv.getPageNumber() - 1


class _Pages(platypus.BaseDocTemplate):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO, title: str) -> None:
        super().__init__(file, pagesize=A4, title=title, author="", creator="irex", invariant=True)
        frame = platypus.Frame(_MARGIN, 50, _WIDTH, _HEIGHT, 0, 0, 0, 0)
        self.addPageTemplates(platypus.PageTemplate(frames=[frame], onPage=self._footer))

    def _footer(self, canvas: Any, _: Any) -> None:
        canvas.setFont(_FONT, 7)
        canvas.drawString(_MARGIN, 30, shortened(self.title, WIDTH - 1))
        canvas.drawRightString(_MARGIN + _WIDTH, 30, str(self.page))

    def afterFlowable(self, flowable: Any) -> None:
        if (style := getattr(flowable, "style", None)) in (_PART, _HEADING):
            top = self.frame._y + flowable.height + 20
            self.list_heading(flowable.getPlainText(), int(style is _HEADING), top)

    def handle_answer(self, title: str) -> None:
        """Its own heading lies within a frame, where `afterFlowable` does not see it."""
        self.list_heading(title, 0, A4[1])

    def list_heading(self, title: str, level: int, top: float) -> None:
        """In the bookmarks and in the contents."""
        self.canv.bookmarkHorizontalAbsolute(title, top)
        self.canv.addOutlineEntry(title, title, level)
        self.canv.showOutline()
        self.notify("TOCEntry", (level, escape(title), self.page, title))


def _column_widths(headings: list[str], rows: list[list[str]], points: float) -> list[float]:
    """Headings wrap between words. If that is not enough, the widest columns wrap too."""
    widths = [
        max(
            *(pdfmetrics.stringWidth(word, _BOLD, points) for word in heading.split()),
            *(pdfmetrics.stringWidth(cell, _FONT, points) for cell in cells),
        )
        + 2 * _CELL_PADDING
        + 1
        for heading, *cells in zip(headings, *rows, strict=True)
    ]
    most = min(max(widths), _WIDTH)
    while sum(min(width, most) for width in widths) > _WIDTH:
        most -= 1
    spare = _WIDTH - sum(min(width, most) for width in widths)
    return [min(width, most) + spare / len(widths) for width in widths]


def _table(table: Table, points: float) -> Any:
    rows = [[spelled(cell.text[:_LONGEST_CELL]) for cell in row] for row in table.rows]
    widths = _column_widths(list(table.headings), rows, points)
    plain = [_style(points, alignment=2 * numeric) for numeric in table.numeric]
    bold = [_style(points, alignment=2 * n, fontName=_BOLD) for n in table.numeric]

    def cell(text: str, width: float, style: Any) -> Any:
        fits = pdfmetrics.stringWidth(text, _FONT, points) <= width - 2 * _CELL_PADDING
        return text if fits else _text(text, style)

    everywhere = (0, 0), (-1, -1)
    look = [
        ("FONT", *everywhere, _FONT, points, 1.38 * points),
        ("VALIGN", *everywhere, "TOP"),
        ("VALIGN", (0, 0), (-1, 0), "BOTTOM"),
        *((f"{side}PADDING", *everywhere, _CELL_PADDING) for side in ("LEFT", "RIGHT")),
        *((f"{side}PADDING", *everywhere, 1.2) for side in ("TOP", "BOTTOM")),
        ("ROWBACKGROUNDS", (0, 1), (-1, -1), ["#ffffff", "#f3f5f7"]),
        ("LINEABOVE", (0, 0), (-1, 0), 0.7, "#333333"),
        ("LINEBELOW", (0, 0), (-1, 0), 0.4, "#333333"),
        ("LINEBELOW", (0, -1), (-1, -1), 0.7, "#333333"),
        *(("ALIGN", (at, 0), (at, -1), "RIGHT") for at, n in enumerate(table.numeric) if n),
    ]
    cells = [
        list(map(_text, table.headings, bold)),
        *([*map(cell, r, widths, plain)] for r in rows),
    ]
    return platypus.Table(cells, widths, style=look, repeatRows=1, spaceAfter=10)


def _pictures(pictures: Pictures) -> Iterator[Any]:
    small = _style(6.2, alignment=1)
    for row in pictures.rows:
        width = min(_WIDTH / len(row), 230)
        size = {"width": width - 8, "height": 0.72 * (width - 8), "kind": "proportional"}
        images = [each and platypus.Image(io.BytesIO(each.png), **size) for each in row]
        captions = [each and [_text(x, small) for x in each.caption.split("\n")] for each in row]
        look = [
            ("FONT", (0, 0), (-1, -1), _FONT),
            ("ALIGN", (0, 0), (-1, -1), "CENTER"),
            ("VALIGN", (0, 0), (-1, 0), "MIDDLE"),
            ("VALIGN", (0, 1), (-1, 1), "TOP"),
            ("TOPPADDING", (0, 0), (-1, -1), 0),
            ("NOSPLIT", (0, 0), (-1, -1)),
        ]
        yield platypus.Table([images, captions], width, style=look)


class _Story:
    def __init__(self, document: Document, figures: Mapping[str, PageObject]) -> None:
        self.document, self.figures = document, figures
        self.placed: dict[str, int] = {}

    def flowables(self) -> Iterator[Any]:
        document = self.document
        yield platypus.ActionFlowable(("answer", document.answer.title))
        # However long the names are, the answer keeps to one page.
        yield platypus.KeepInFrame(_WIDTH, _HEIGHT, list(self._first_page()), mode="shrink")
        yield platypus.PageBreak()
        yield _text(LIMITS, _PART)
        yield from (_text(item, _BULLET, bulletText="•") for item in document.cautions)
        yield _text("Contents", _PART.clone(""))
        levels = [_style(8.8, fontName=_BOLD, spaceBefore=4), _style(8.8, leftIndent=12)]
        yield TableOfContents(levelStyles=levels, dotsMinLevel=0)
        for title, sections in document.parts.items():
            if sections:
                yield from (platypus.PageBreak(), _text(title, _PART))
            for number, section in sections:
                yield from self._section(f"{number}  {section.title}", section)

    def _first_page(self) -> Iterator[Any]:
        document = self.document
        first, *others = document.answer.findings
        yield _text(document.title, _TITLE)
        yield _text(document.subtitle, _style(8.2, textColor="#555d66"))
        yield _text(document.answer.title, _PART)
        yield _text(first, _ANSWER.clone("", fontName=_BOLD))
        yield from (_text(sentence, _ANSWER) for sentence in others)
        yield platypus.Spacer(0, 6)
        for block in document.answer.blocks:
            together, *rest = self._block(block, _ANSWER_CELL_POINTS)
            yield from (*together, *rest)

    def _section(self, title: str, section: Section) -> Iterator[Any]:
        # A heading, or a paragraph before a figure or a table, stays with what follows.
        waiting = [_text(title, _HEADING), *(_text(each, _FINDING) for each in section.findings)]
        unprinted = [b for b in section.blocks if isinstance(b, Table) and not b.printed]
        blocks = [b for b in section.blocks if b not in unprinted]
        for block, following in zip_longest(blocks, blocks[1:]):
            first, *rest = self._block(block, _CELL_POINTS)
            if rest and not first:  # A long table may break, but not within its first rows.
                yield platypus.CondPageBreak(130 + 40 * len(waiting))
            waiting += first
            if not isinstance(block, str) or isinstance(following, str):
                yield from [platypus.KeepTogether(waiting)] * bool(waiting) + rest
                waiting = []
        if unprinted:
            names = w.listed((each.name for each in unprinted), len(unprinted))
            words = f"report.html and the folder tables/latex hold these long tables too: {names}."
            waiting.append(_text(words, _BODY))
        if waiting:
            yield platypus.KeepTogether(waiting)

    def _block(self, block: Block, points: float) -> list[Any]:
        """A list of what has to stay together, then what may flow on."""
        if isinstance(block, str):
            return [[_text(block, _BODY)]]
        if isinstance(block, Pictures):
            first, *rest = _pictures(block)
            return [[first], *rest]
        if isinstance(block, SeeAlso):
            labels = {self.document.label(each): each for each in block.tables if each.printed}
            return [[_text(f"{n}, in the appendix: {t.title}", _NOTE) for n, t in labels.items()]]
        caption = _text(block.caption, _CAPTION, self.document.label(block))
        if isinstance(block, Figure):
            slot = _Slot(block.name, self.figures[block.name], self.placed)
            return [[slot, caption, platypus.Spacer(0, 6)]]
        if len(block.rows) <= 20:
            return [[caption, _table(block, points)]]
        return [[], caption, _table(block, points)]


def pdf(document: Document, figures: Mapping[str, bytes]) -> bytes:
    _set_up()
    pages = {name: PdfReader(io.BytesIO(content)).pages[0] for name, content in figures.items()}
    story = _Story(document, pages)
    _Pages(text := io.BytesIO(), document.title).multiBuild(list(story.flowables()))
    writer = PdfWriter(clone_from=text)
    for name, number in story.placed.items():
        # As a form, a figure's content need not be parsed, and its fonts keep their own names.
        page = pages[name]
        form = cast(StreamObject, page["/Contents"]).clone(writer)
        form[NameObject("/Subtype")] = NameObject("/Form")
        form[NameObject("/BBox")] = page.mediabox
        form[NameObject("/Resources")] = page["/Resources"].clone(writer)
        resources = cast(DictionaryObject, writer.pages[number]["/Resources"])
        forms = resources.setdefault(NameObject("/XObject"), DictionaryObject()).get_object()
        forms[NameObject(f"/{name}")] = form.indirect_reference
    writer.write(whole := io.BytesIO())
    return whole.getvalue()

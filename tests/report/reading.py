"""A report as its readers get it."""

import html
import itertools
import re
from unittest import mock

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.text import Text
from pypdf import PdfReader

from irex.report.charts.style import drawn as in_our_style
from irex.report.charts.style import file_of
from irex.report.document import Figure, Table
from irex.report.privacy import Privacy
from irex.report.results import Results
from irex.report.sections import compose
from irex.results.folder import read_summary


def document_of(folder, axes="normal", anonymize=False, show_paths=False, **more):
    privacy = Privacy(read_summary(folder), anonymize=anonymize, show_paths=show_paths, **more)
    return compose(Results(folder, privacy, axes))


def with_wide_intervals():
    """Draw even what a tiny corpus cannot bound, so that tests can stay quick."""
    return mock.patch("irex.report.results._WIDEST_INTERVAL", 2)


def opening(document):
    return " ".join(
        [
            *document.answer.findings,
            *document.cautions,
            *(f for s in document.evidence for f in s.findings),
        ]
    )


def cells(document, name):
    (table,) = (table for table in document.every(Table) if table.name == name)
    return [dict(zip(table.headings, (c.text for c in row), strict=True)) for row in table.rows]


def drawn(draw):
    """The figure, and each of its labels with its box in pixels."""
    with in_our_style(draw) as figure:
        renderer = FigureCanvasAgg(figure).get_renderer()
        labels, draw_text = [], Text.draw

        def noting(
            text, renderer
        ):  # Ticks that are out of view have labels too, but are not drawn.
            if text.get_visible() and text.get_text():
                labels.append((text.get_text(), text.get_window_extent(renderer)))
            draw_text(text, renderer)

        with mock.patch.object(Text, "draw", noting):
            figure.draw(renderer)
    return figure, labels


def svg_of(draw):
    with in_our_style(draw) as figure:
        return file_of(figure, "svg").decode()


def figure_named(document, name):
    (figure,) = (figure for figure in document.every(Figure) if figure.name == name)
    return drawn(figure.draw)


def layout_faults(document):
    faults = []
    for each in document.every(Figure):
        figure, labels = drawn(each.draw)
        page = figure.bbox.padded(0.5)
        faults += [
            f"{each.name}: {text!r} is clipped"
            for text, box in labels
            if not (page.contains(*box.min) and page.contains(*box.max))
        ]
        boxes = [(text, *box.padded(-0.5).extents) for text, box in labels]
        faults += [
            f"{each.name}: {a[0]!r} overlaps {b[0]!r}"
            for a, b in itertools.combinations(boxes, 2)
            if a[1] < b[3] and b[1] < a[3] and a[2] < b[4] and b[2] < a[4]
        ]
        if figure.get_figheight() > 8.8:
            faults.append(f"{each.name} is taller than a page")
    return faults


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def published(folder):
    """The text of every file that a report consists of, by its name."""
    page = re.sub(r'"data:[^"]*"', "", (folder / "report.html").read_text("utf-8"))
    texts = {"report.html": html.unescape(page), "report.pdf": pdf_text(folder / "report.pdf")}
    for pattern in ("figures/*.svg", "tables/latex/*", "tables/markdown/*"):
        for path in folder.glob(pattern):
            texts[str(path.relative_to(folder))] = html.unescape(path.read_text("utf-8"))
    return texts

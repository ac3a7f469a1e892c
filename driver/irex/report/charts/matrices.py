"""Small matrices of rates, each cell shaded and written out."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from irex.report.charts.sheet import LINE, TALLEST_BODY, WIDTH, Sheet
from irex.report.charts.style import INK, POINTS, inches, shortened

_CELL_HEIGHT, _CELL_WIDTH, _GAP = 0.19, 0.36, 0.2
_SMALL = POINTS - 0.8
_MOST_ROWS, _MOST_COLUMNS = 30, 12


class Cell(NamedTuple):
    rate: float
    boxed: bool = False


class Matrix(NamedTuple):
    title: str
    rows: Sequence[str]
    columns: Sequence[str]
    cells: Mapping[tuple[str, str], Cell]


class _Shape(NamedTuple):
    """In inches. Column names stand on end when they are too wide to lie flat."""

    left: float
    top: float
    cell: float
    width: float
    height: float
    upright: bool


def _label(text: str) -> str:
    return "\n".join(shortened(line, 2.6) for line in text.split("\n"))


def _shape(matrix: Matrix) -> _Shape:
    left = max(inches(_label(row), _SMALL) for row in matrix.rows) + 0.07
    names = [_label(column) for column in matrix.columns]
    widest = max(inches(name, _SMALL) for name in names) + 0.08
    upright = widest > 0.9 or left + widest * len(names) > WIDTH - _GAP
    cell = _CELL_WIDTH if upright else max(widest, _CELL_WIDTH)
    lines = max(name.count("\n") + 1 for name in names)
    top = LINE * (matrix.title.count("\n") + 1) + 0.08 + (widest if upright else LINE * lines)
    width = max(left + cell * len(names), inches(matrix.title) * 1.16)
    return _Shape(left, top, cell, width, top + _CELL_HEIGHT * len(matrix.rows), upright)


def _pieces(matrix: Matrix) -> list[Matrix]:
    return [
        matrix._replace(
            rows=matrix.rows[row : row + _MOST_ROWS],
            columns=matrix.columns[column : column + _MOST_COLUMNS],
        )
        for row in range(0, len(matrix.rows), _MOST_ROWS)
        for column in range(0, len(matrix.columns), _MOST_COLUMNS)
    ]


def matrix_figures(matrices: Sequence[Matrix]) -> list[Callable[[], Figure]]:
    """As many figures as the matrices need, none taller than a page."""
    pieces = [piece for matrix in matrices for piece in _pieces(matrix)]
    if not pieces:
        return []
    shapes = list(map(_shape, pieces))
    across = max(1, min(3, int(WIDTH / (max(s.width for s in shapes) + _GAP))))
    darkest = max(0.05, *(cell.rate for matrix in pieces for cell in matrix.cells.values()))
    each = across * max(1, int((TALLEST_BODY + 1) / (max(s.height for s in shapes) + _GAP)))
    return [
        functools.partial(_draw, pieces[start : start + each], across, darkest)
        for start in range(0, len(pieces), each)
    ]


def _written(rate: float) -> str:
    if 0 < rate < 0.0001:
        return "<.01"
    if 0.9995 <= rate < 1:
        return ">99.9"
    return f"{100 * rate:.{0 if rate in (0, 1) else 1 if rate >= 0.01 else 2}f}"


def _draw(matrices: Sequence[Matrix], across: int, darkest: float) -> Figure:
    shapes = list(map(_shape, matrices))
    across = min(across, len(matrices))
    pitch = min(WIDTH / across, max(shape.width for shape in shapes) + 0.7)
    tops = [0.0]
    for start in range(0, len(shapes), across):
        tops.append(tops[-1] + max(s.height for s in shapes[start : start + across]) + _GAP)
    sheet = Sheet(tops[-1] - _GAP + 0.06)
    boxes, fills, marked = [], [], []
    for number, (matrix, shape) in enumerate(zip(matrices, shapes, strict=True)):
        middle = WIDTH / 2 + pitch * (number % across - (across - 1) / 2)
        left = middle + (shape.left - shape.cell * len(matrix.columns)) / 2
        top = tops[number // across] + shape.top
        lines = matrix.title.count("\n") + 1
        sheet.text(middle, top - shape.top + LINE * lines / 2, matrix.title, size=POINTS + 0.5)
        for j, column in enumerate(matrix.columns):
            at = sheet.at(left + shape.cell * (j + 0.5), top - 0.04)
            turn = 90 * shape.upright
            sheet.figure.text(
                *at, _label(column), size=_SMALL, ha="center", va="bottom", rotation=turn
            )
        for i, row in enumerate(matrix.rows):
            y = top + _CELL_HEIGHT * i
            sheet.text(left - 0.05, y + _CELL_HEIGHT / 2, _label(row), "right", size=_SMALL)
            for j, column in enumerate(matrix.columns):
                x, cell = left + shape.cell * j, matrix.cells.get((row, column))
                shade = cell.rate / darkest if cell else 0
                corners = ((0, 0), (1, 0), (1, 1), (0, 1))
                box = [sheet.at(x + a * shape.cell, y + b * _CELL_HEIGHT) for a, b in corners]
                boxes.append(box)
                fills.append((1 - 0.92 * shade, 1 - 0.66 * shade, 1 - 0.42 * shade))
                if cell and cell.boxed:
                    marked.append(box)
                text, ink = _written(cell.rate) if cell else "–", "white" if shade > 0.7 else INK
                sheet.text(
                    x + shape.cell / 2, y + _CELL_HEIGHT * 0.54, text, size=_SMALL, color=ink
                )
    place = sheet.figure.transFigure
    sheet.figure.add_artist(PolyCollection(boxes, fc=fills, ec="#c0c0c0", lw=0.5, transform=place))
    sheet.figure.add_artist(PolyCollection(marked, fc="none", ec=INK, lw=1.3, transform=place))
    return sheet.figure

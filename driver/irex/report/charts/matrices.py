"""Matrices of rates, each cell shaded and written out."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from irex.report.charts.sheet import LINE, WIDTH, sheet
from irex.report.charts.style import INK, inches

_CELL_HEIGHT, _CELL_WIDTH = 0.26, 0.42
_MOST_SIDE = 12
_SHADES = LinearSegmentedColormap.from_list("", ["#ffffff", "#145794"])


class Cell(NamedTuple):
    rate: float
    boxed: bool = False


class Matrix(NamedTuple):
    title: str
    rows: Sequence[str]
    columns: Sequence[str]
    cells: Mapping[tuple[str, str], Cell]


def _pieces(matrix: Matrix) -> list[Matrix]:
    return [
        matrix._replace(
            rows=matrix.rows[row : row + _MOST_SIDE],
            columns=matrix.columns[column : column + _MOST_SIDE],
        )
        for row in range(0, len(matrix.rows), _MOST_SIDE)
        for column in range(0, len(matrix.columns), _MOST_SIDE)
    ]


def matrix_figures(
    matrices: Sequence[Matrix], rows: str, columns: str
) -> list[Callable[[], Figure]]:
    """Side by side, in as many figures as that takes. `rows` and `columns` label the axes."""
    pieces = [piece for matrix in matrices for piece in _pieces(matrix)]
    if not pieces:
        return []
    names = max(inches(name) for each in pieces for name in each.rows) + 0.4
    across = max(1, int(WIDTH / (names + _CELL_WIDTH * max(len(m.columns) for m in pieces))))
    darkest = max(0.25, *(cell.rate for matrix in pieces for cell in matrix.cells.values()))
    return [
        functools.partial(_draw, pieces[at : at + across], (rows, columns), names, darkest)
        for at in range(0, len(pieces), across)
    ]


def _written(rate: float) -> str:
    if 0 < rate < 0.0001:
        return "<.01"
    if 0.9995 <= rate < 1:
        return ">99.9"
    return f"{100 * rate:.{0 if rate in (0, 1) else 1 if rate >= 0.01 else 2}f}"


def _draw(
    matrices: Sequence[Matrix], labels: tuple[str, str], names: float, darkest: float
) -> Figure:
    """`names` is the room that the rows' names take."""
    cell = (WIDTH / len(matrices) - names) / max(len(each.columns) for each in matrices)
    widest = max(inches(name) for each in matrices for name in each.columns) + 0.08
    upright = widest > cell
    body = max(_CELL_HEIGHT * max(len(each.rows) for each in matrices), 0.6)
    figure = sheet(0.7 + body + (widest if upright else LINE))
    subplots = figure.subplots(1, len(matrices), squeeze=False)[0]
    for matrix, ax in zip(matrices, subplots, strict=True):
        _fill(ax, matrix, darkest)
        ax.set_xticks(range(len(matrix.columns)), matrix.columns, rotation=90 * upright)
        ax.set_yticks(range(len(matrix.rows)), matrix.rows)
        ax.set(title=matrix.title, xlabel=labels[1], ylabel=labels[0] * (ax is subplots[0]))
    return figure


def _fill(ax: Axes, matrix: Matrix, darkest: float) -> None:
    cells = [[matrix.cells.get((row, column)) for column in matrix.columns] for row in matrix.rows]
    shades = np.array([[cell.rate / darkest if cell else 0 for cell in row] for row in cells])
    x, y = (np.arange(len(names) + 1) - 0.5 for names in (matrix.columns, matrix.rows))
    ax.grid(False)
    ax.pcolormesh(x, y, shades, cmap=_SHADES, vmin=0, vmax=1, ec="#c0c0c0", lw=0.5)
    ax.invert_yaxis()
    for (row, column), shade in np.ndenumerate(shades):
        cell, ink = cells[row][column], "white" if shade > 0.6 else INK
        text = _written(cell.rate) if cell else "–"
        ax.text(column, row, text, ha="center", va="center", color=ink, in_layout=False)
        if cell and cell.boxed:
            corner = column - 0.5, row - 0.5
            ax.add_artist(Rectangle(corner, 1, 1, fill=False, ec=INK, lw=1.3, clip_on=False))

"""One look for every figure, and saving a figure in each format."""

import contextlib
import functools
import io
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import matplotlib as mpl
import matplotlib.style
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font
from matplotlib.ft2font import FT2Font

from irex.errors import InputError
from irex.files import write_bytes

FORMATS = ("pdf", "svg", "png")
FONTS = Path(mpl.get_data_path(), "fonts", "ttf")
POINTS = 7.5
INK, GREY, PALE = "#1a1a1a", "#707070", "#e2e2e2"

# From the palettes of Okabe and Ito, and of Tol. Markers and dashes repeat what colour says.
_COLOURS = "#0072b2 #d55e00 #009e73 #cc79a7 #332288 #e69f00 #882255 #56b4e9 #999933 #444444"
_MARKERS = "os^DvPX<>ph"
_DASHES = ((), (4, 1.5), (1, 1.2), (5, 1.2, 1, 1.2), (2.2, 2.2), (8, 2), (3, 1, 1, 1, 1, 1))

_SETTINGS: dict[Any, Any] = {
    "font.size": POINTS,
    "font.sans-serif": ["DejaVu Sans", "Verdana", "Arial"],
    "text.parse_math": False,  # A "$" in a name is a dollar sign.
    "text.color": INK,
    "text.hinting": "none",
    "axes.edgecolor": GREY,
    "axes.linewidth": 0.6,
    "axes.titley": 1.0,  # Else every drawing measures every tick to place the title.
    "axes.titlesize": POINTS + 0.5,
    "axes.titlepad": 4,
    "axes.labelcolor": INK,
    "axes.labelpad": 3,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": PALE,
    "grid.linewidth": 0.5,
    "xtick.bottom": False,
    "ytick.left": False,
    "xtick.major.pad": 1,
    "ytick.major.pad": 0,
    "xtick.labelcolor": INK,
    "ytick.labelcolor": INK,
    "lines.markersize": 4,
    "lines.markeredgewidth": 0.9,
    "lines.scale_dashes": False,
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "irex",
    "pdf.fonttype": 42,  # Publishers refuse Type 3. Each font is slow to embed, so none is bold.
    "savefig.dpi": 170,
}
_UNDATED: dict[str, dict[str, Any]] = {
    "pdf": {"metadata": {"CreationDate": None}},
    "svg": {"metadata": {"Date": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},
}


@dataclass(frozen=True, slots=True)
class Pen:
    colour: str = INK
    marker: str = ""
    dashes: tuple[float, ...] | None = ()
    filled: bool = True
    width: float = 1.2

    def shaded(self, amount: float) -> "Pen":
        """Towards white at −1, and towards black at 1."""
        goal, share = float(amount < 0), abs(amount)
        red, green, blue = (part + share * (goal - part) for part in to_rgb(self.colour))
        return replace(self, colour=to_hex((red, green, blue)))

    def line(self, **changes: Any) -> dict[str, Any]:
        """The arguments of a matplotlib line. Without `dashes` it is markers alone."""
        return {
            "color": self.colour,
            "linewidth": self.width,
            "marker": self.marker,
            "markerfacecolor": self.colour if self.filled else "white",
            "linestyle": "none" if self.dashes is None else (0, self.dashes or None),
            **changes,
        }


def nth_pen(number: int) -> Pen:
    colours = _COLOURS.split()
    return Pen(
        colours[number % len(colours)],
        _MARKERS[number % len(_MARKERS)],
        _DASHES[number % len(_DASHES)],
    )


@functools.cache
def _font() -> FT2Font:
    return get_font(str(FONTS / "DejaVuSans.ttf"))


def drawable(text: str) -> bool:
    return all(_font().get_char_index(ord(character)) for character in text)


def spelled(text: str) -> str:
    """A character that the font lacks becomes its code point, since empty boxes all look alike."""
    if text.isascii() and text.isprintable():
        return text
    return "".join(c if drawable(c) else " " if c.isspace() else f"[U+{ord(c):04X}]" for c in text)


@functools.cache
def _advance(character: str) -> float:
    _font().set_size(100, 72)
    return float(_font().load_char(ord(character)).linearHoriAdvance) / 65536 / 100


def inches(text: str, points: float = POINTS) -> float:
    """The width of the longest line."""
    return max(sum(map(_advance, line)) for line in text.split("\n")) * points / 72


def shortened(text: str, most_inches: float) -> str:
    """Cut from the middle, as names that are alike tend to differ at their ends."""
    whole = text = spelled(text)
    keep = min(len(whole) // 2, 100)
    while inches(text) > most_inches and keep:
        text, keep = f"{whole[:keep]}…{whole[-keep:]}", keep - 1
    return text


@contextlib.contextmanager
def drawn(draw: Callable[[], Figure]) -> Iterator[Figure]:
    """A figure in our style, whatever the user's matplotlibrc says. It is laid out only once."""
    with matplotlib.style.context(["default", _SETTINGS]):
        figure = draw()
        if engine := figure.get_layout_engine():
            engine.execute(figure)
        figure.set_layout_engine(None)
        yield figure


def file_of(figure: Figure, extension: str) -> bytes:
    """The same bytes each time."""
    figure.savefig(buffer := io.BytesIO(), format=extension, **_UNDATED[extension])
    return buffer.getvalue()


def format_of(path: Path) -> str:
    if (extension := path.suffix.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"{path}: a plot's name must end in .pdf, .svg or .png")
    return extension


def save_plot(draw: Callable[[], Figure], path: Path) -> Figure:
    """In the format that the name says."""
    extension = format_of(path)
    with drawn(draw) as figure:
        write_bytes(path, file_of(figure, extension))
    return figure

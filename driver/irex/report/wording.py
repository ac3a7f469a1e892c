"""Numbers and names as the report writes them."""

import math
from collections.abc import Iterable

import numpy as np

from irex.results.names import options_of

MISSING = "–"
_KINDS = {1: "raw", 3: "cropped", 7: "masked", 16: "polar"}
_CODECS = {"jpeg": "JPEG", "jpeg2000": "JPEG 2000", "png": "PNG", "none": "uncompressed"}
_AIMS = {"bpp": "{} bpp", "ratio": "{}:1", "quality": "quality {}", "psnr": "{} dB"}


def number(value: float, digits: int = 3) -> str:
    """At least `digits` significant digits, and never an exponent."""
    if not math.isfinite(value):
        return MISSING if math.isnan(value) else "∞" if value > 0 else "−∞"
    if abs(value) >= 10 ** (digits - 1):
        return f"{value:,.0f}".replace("-", "−")
    if value == 0:
        return "0"
    rounded = float(f"{value:.{digits}g}")
    decimals = digits - 1 - math.floor(math.log10(abs(rounded)))
    return f"{rounded:.{decimals}f}".replace("-", "−")


def chosen(rate: float) -> str:
    """In percent, a rate that the user chose: exact, and without trailing zeros."""
    return np.format_float_positional(100 * rate, 10, fractional=False, trim="-")


def whole(value: float) -> str:
    return MISSING if math.isnan(value) else f"{value:,.0f}"


def percent(rate: float) -> str:
    if 0.9995 <= rate < 1:
        return ">99.9%"
    if 0 < rate < 1e-11:  # A lower end in an older folder can be so small.
        return "0%"
    return MISSING if math.isnan(rate) else f"{number(100 * rate)}%"


def points(difference: float) -> str:
    """A difference of two rates, in percentage points."""
    return "+" * bool(difference > 0) + number(round(100 * difference, 9))


def tenths(difference: float, *, up: bool = False) -> str:
    """`points` as a sentence would give them: to a tenth, or to one digit.

    A bound rounds `up`, from the two decimals that a table shows.
    """
    value = round(100 * difference, 9)
    decimals = max(1, -math.floor(math.log10(abs(value)))) if value else 0
    if up:
        value = math.ceil(round(value * 10**decimals, 1)) / 10**decimals
    return f"{value:+.{decimals}f}".replace("-", "−") if value else "0"


def roughly(count: float) -> str:
    """An estimate, rounded up to two digits."""
    if not math.isfinite(count):
        return number(count)
    step = 10 ** max(len(str(int(count))) - 2, 0)
    return whole(math.ceil(count / step) * step)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * int(count != 1)}"


def listed(items: Iterable[str], most: int = 10) -> str:
    names = list(items)
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def kind_word(kind: int) -> str:
    return _KINDS.get(kind, f"kind {kind}")


def kind_name(kind: int) -> str:
    return f"{_KINDS[kind]} ({kind})" if kind in _KINDS else f"kind {kind}"


def kind_title(kind: int) -> str:
    return f"Kind {kind}, {_KINDS[kind]}" if kind in _KINDS else f"Kind {kind}"


def codec_name(codec: str) -> str:
    return _CODECS.get(codec, codec)


def setting_name(setting: str) -> str:
    aim, _, options = setting.partition(" ")
    target, _, value = aim.partition("=")
    if target == "bytes" and value.isdigit():
        aim = f"{int(value):,} B"
    elif target in _AIMS:
        aim = _AIMS[target].format(value)
    return f"{aim} {options}".strip()


def compression_name(codec: str, setting: str, between: str = ", ") -> str:
    if codec == "none":
        return "uncompressed"
    return f"{codec_name(codec)}{between}{setting_name(setting)}"


def record_size(size: float, codec: str, setting: str, unit: str = "B") -> str:
    """Such as "2,000 B in JPEG 2000". Without a byte budget, `size` is the largest record's."""
    if codec == "none":
        return f"up to {whole(size)} {unit}, uncompressed"
    budget = setting.startswith("bytes=")
    detail = options_of(setting) if budget else setting_name(setting)
    words = f"{'up to ' * (not budget)}{whole(size)} {unit} in {codec_name(codec)}"
    return f"{words} ({detail})" if detail else words

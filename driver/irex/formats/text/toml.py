"""TOML as people type it: Windows paths, and numbers in their own country's way."""

import re
import tomllib
from pathlib import Path
from typing import Any

from irex.errors import InputError, warn

# Comments and strings. One that is never closed runs on, so that no text is scanned twice.
_TEXT = re.compile(
    r"""#[^\n]*|'''.*?(?:'''|\Z)|\"\"\".*?(?:\"\"\"|\Z)|'[^'\n]*'?"""
    r"""|"(?:[^"\\\n]|\\"(?=[^"\n]*")|\\\\?)*+"?""",
    re.S,
)
_MEANT_ESCAPE = re.compile(r'\\(?:[\\"]|u[0-9a-fA-F]{4})')
_HINTS = (
    (r"[“”‘’]", "replace the curly quotes with straight ones"),  # noqa: RUF001
    (r"\d,\d", "write numbers as 0.001 and 2000, with a decimal point and no thousands mark"),
    (r"\d\s*%", "write a rate as a fraction, 0.001 for 0.1%"),
    (r";", "separate values with commas, and start comments with #"),
    (r"=\s*(True|TRUE|False|FALSE|(?i:yes|no))\b", "write true or false"),
    (r"=\s*\[?\s*(?!true|false)[A-Za-z/~]", "put text in double quotes"),
    (r"^[^=\[]*$", "each line is key = value or a [table]; start other lines with #"),
)


def parse_toml(path: Path, text: str) -> dict[str, Any]:
    """A Windows path in double quotes is taken as typed, not as TOML's escapes."""
    pieces: list[str] = []
    outside: list[str] = []  # The same lines, without their strings and comments.
    position = 0
    for found in _TEXT.finditer(text):
        between = text[position : found.start()].replace("\xa0", " ")
        pieces += between, _as_typed(found[0])
        outside += between, ("" if found[0][0] == "#" else '""' + "\n" * found[0].count("\n"))
        position = found.end()
    rest = text[position:].replace("\xa0", " ")
    lines = "".join([*outside, rest]).split("\n")
    try:
        document = tomllib.loads("".join([*pieces, rest]))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}{_hint(str(error), lines)}") from None
    _warn_of_commas(path, lines)
    return document


def _as_typed(token: str) -> str:
    if not token.startswith('"') or token.startswith('"""') or not token.endswith('"'):
        return token
    body = token[1:-1]
    network_path = re.fullmatch(r"\\\\[^\\]+(\\[^\\]+)+", body)
    if _MEANT_ESCAPE.search(body) and not network_path:
        return token
    return token.replace("\\", "\\\\")


def _hint(error: str, lines: list[str]) -> str:
    found = re.search(r"at line (\d+)", error)
    if not found:
        return ""
    line = lines[int(found[1]) - 1][:1000]
    return next((f"; {hint}" for pattern, hint in _HINTS if re.search(pattern, line)), "")


def _warn_of_commas(path: Path, lines: list[str]) -> None:
    """[0,5, 1,5] and [2,500] are valid TOML, but hardly what was meant."""
    for number, line in enumerate(lines, 1):
        tight = re.search(r"(?<![\d.])\d+,\d+(?![\d.])", line)
        thousands = re.search(r"(?<![\d.])\d{1,2},\d{3}(?![\d.])", line)
        if (found := thousands or tight) and (thousands or re.search(r"\d,\s+\d", line)):
            warn(
                f"{path}, line {number}: {found[0][:40]} is read as two numbers; "
                "a number has a decimal point and no thousands mark"
            )

"""Tables as LaTeX and Markdown, in which a user's text stays text."""

import re
import textwrap

from irex.report.document import Table

_LONGEST_LINE = 70  # A column with longer text wraps.
_LATEX = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\textasciigrave{}",
        '"': r"\texttt{\char34}",
        # At the start of a row, these would be read as arguments of the line break before it.
        "[": "{[}",
        "*": "{*}",
        "−": "$-$",
        "–": "--",
        "×": r"$\times$",
        "≤": r"$\le$",
        "∞": r"$\infty$",
        "′": "$'$",
        "†": r"\dag{}",
    }
)
_MARKDOWN = str.maketrans(
    {
        **{character: f"\\{character}" for character in "\\`*_[]|$~"},
        "<": "&lt;",
        ">": "&gt;",
        "&": "&amp;",
    }
)


def _one_line(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text) if not text.isprintable() else text


def latex_text(text: str) -> str:
    return re.sub("-(?=-)", "-\0", _one_line(text)).translate(_LATEX).replace("\0", "{}")


def _stacked(heading: str, letters: int, side: str) -> str:
    """On several lines, if it would otherwise widen its column."""
    lines = textwrap.wrap(heading, max(letters, 8), break_long_words=False, break_on_hyphens=False)
    joined = r"\\".join(map(latex_text, lines))
    return rf"\shortstack[{side}]{{{joined}}}" if len(lines) > 1 else joined


def latex(table: Table) -> str:
    """In small type, so that all but the tables of every condition fit on A4."""
    rows = [[cell.text for cell in row] for row in table.rows]
    letters = [max(map(len, column)) for column in zip(*rows, strict=True)]
    sides = ["r" if numeric else "l" for numeric in table.numeric]
    head = " & ".join(map(_stacked, table.headings, letters, sides)) + r" \\"
    alignment = "".join(
        r"p{0.55\linewidth}" if most > _LONGEST_LINE else side
        for most, side in zip(letters, sides, strict=True)
    )
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs,longtable}.",
            r"\begingroup\footnotesize\setlength{\tabcolsep}{3pt}",
            rf"\begin{{longtable}}{{{alignment}}}",
            rf"\caption{{{latex_text(table.caption)}}}\label{{tab:{table.name}}} \\",
            *(r"\toprule", head, r"\midrule", r"\endfirsthead"),
            *(r"\toprule", head, r"\midrule", r"\endhead"),
            *(" & ".join(map(latex_text, row)) + r" \\" for row in rows),
            r"\bottomrule",
            "\\end{longtable}\n\\endgroup\n",
        ]
    )


def _markdown(text: str) -> str:
    return _one_line(text).translate(_MARKDOWN)


def markdown(table: Table) -> str:
    lines = [
        [*map(_markdown, table.headings)],
        ["---:" if numeric else ":---" for numeric in table.numeric],
        *([_markdown(cell.text) for cell in row] for row in table.rows),
    ]
    return f"{_markdown(table.caption)}\n\n" + "".join(f"| {' | '.join(x)} |\n" for x in lines)

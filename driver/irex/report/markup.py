"""Tables as LaTeX and Markdown, in which a user's text stays text."""

import re

from irex.report.document import Table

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


def latex(table: Table) -> str:
    lines = [[*table.headings], *([cell.text for cell in row] for row in table.rows)]
    head, *body = (" & ".join(map(latex_text, line)) + r" \\" for line in lines)
    alignment = "".join("r" if numeric else "l" for numeric in table.numeric)
    return "\n".join(
        [
            r"% Needs \usepackage{booktabs,longtable}.",
            rf"\begin{{longtable}}{{{alignment}}}",
            rf"\caption{{{latex_text(table.caption)}}}\label{{tab:{table.name}}} \\",
            *(r"\toprule", head, r"\midrule", r"\endfirsthead"),
            *(r"\toprule", head, r"\midrule", r"\endhead"),
            *body,
            r"\bottomrule",
            "\\end{longtable}\n",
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

"""Draw a campaign's figures, and write its report in every format."""

from pathlib import Path
from typing import Literal

from irex.errors import InputError
from irex.report.charts.scales import check_axes
from irex.report.charts.style import render
from irex.report.document import Figure, Table
from irex.report.markup import latex, markdown
from irex.report.pdf import pdf
from irex.report.privacy import Privacy
from irex.report.results import Results
from irex.report.sections import compose
from irex.report.webpage import webpage
from irex.results.folder import SUMMARY, locked, read_summary
from irex.results.listed_files import replace_listed

_LISTING = ".report-files"
_FACTS = ("name", "finished", "experiment", "corpus", "sdks", "notices", "versions", "machine")


def write_report(
    folder: Path | str,
    *,
    axes: Literal["normal", "log"] = "normal",
    anonymize: bool = False,
    show_paths: bool = False,
) -> Path:
    """Write report.html, report.pdf, figures/ and the LaTeX and Markdown tables of a campaign.

    Only tables/, campaign.json and the gallery are read. `axes` are those of the DET plots.
    `anonymize` puts letters for the SDKs' names in all that is written; `show_paths` names images
    by path as well as by manifest line. Returns the path of report.html.
    """
    folder = Path(folder)
    check_axes(axes)
    read_summary(folder, complete=False)  # Make no lock in a folder that is not ours.
    with locked(folder):
        summary = read_summary(folder)
        if missing := [name for name in _FACTS if name not in summary]:
            raise InputError(
                f"{folder / SUMMARY}: {missing[0]} is missing; `irex run` writes it anew"
            )
        privacy = Privacy(summary, anonymize=anonymize, show_paths=show_paths)
        document = compose(Results(folder, privacy, axes))
        drawn = {figure.name: render(figure.draw) for figure in document.every(Figure)}
        files = {
            f"figures/{name}.{extension}": content
            for name, formats in drawn.items()
            for extension, content in formats.items()
        }
        for table in document.every(Table):
            files[f"tables/latex/{table.name}.tex"] = latex(table).encode()
            files[f"tables/markdown/{table.name}.md"] = markdown(table).encode()
        files["report.html"] = webpage(document, {n: each["svg"] for n, each in drawn.items()})
        files["report.pdf"] = pdf(document, {n: each["pdf"] for n, each in drawn.items()})
        replace_listed(folder / _LISTING, files)
    return folder / "report.html"

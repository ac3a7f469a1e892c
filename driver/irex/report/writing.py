"""Draw a campaign's figures, and write its report in every format."""

from pathlib import Path
from typing import Literal

from irex.errors import InputError
from irex.report import freshness
from irex.report.charts.pointer import readings
from irex.report.charts.rate_axis import check_axes
from irex.report.charts.style import FORMATS, drawn, file_of
from irex.report.document import Document, Figure, Table
from irex.report.markup import latex, markdown
from irex.report.pdf import pdf
from irex.report.privacy import Privacy
from irex.report.results import Results
from irex.report.sections import compose
from irex.report.sections.answer_sentences import sentences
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
    show_images: bool = False,
) -> Path:
    """Write a campaign's report, and return the path of report.html.

    That is report.html, report.pdf, figures/, and the tables as LaTeX and Markdown. A report that
    is up to date is left as it is.

    `axes` are those of the DET plots. `anonymize` puts letters for the SDKs' names in all that is
    written, and `show_paths` names images by path as well as by manifest line. `show_images` adds
    the worst pairs as images, which takes store/ and the corpus; otherwise only tables/,
    campaign.json and gallery/ are read.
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
        sources = freshness.of_sources(folder, summary, (axes, anonymize, show_paths, show_images))
        if not freshness.is_drawn(folder, sources):
            privacy = Privacy(
                summary, anonymize=anonymize, show_paths=show_paths, show_images=show_images
            )
            files = _files(compose(Results(folder, privacy, axes)))
            replace_listed(folder / _LISTING, files)
            freshness.mark_drawn(folder, sources, files)
    return folder / "report.html"


def answer_of(folder: Path) -> list[str]:
    """The sentences of page one."""
    privacy = Privacy(read_summary(folder), anonymize=False, show_paths=False)
    return sentences(Results(folder, privacy, "normal"))


def _files(document: Document) -> dict[str, bytes]:
    figures: dict[str, dict[str, bytes]] = {extension: {} for extension in FORMATS}
    curves = {}
    for each in document.every(Figure):
        with drawn(each.draw) as figure:
            curves[each.name] = readings(figure)
            for extension in FORMATS:
                figures[extension][each.name] = file_of(figure, extension)
    files = {
        f"figures/{name}.{extension}": content
        for extension, contents in figures.items()
        for name, content in contents.items()
    }
    for table in document.every(Table):
        files[f"tables/latex/{table.name}.tex"] = latex(table).encode()
        files[f"tables/markdown/{table.name}.md"] = markdown(table).encode()
    files["report.html"] = webpage(document, figures["svg"], curves)
    files["report.pdf"] = pdf(document, figures["pdf"])
    return files

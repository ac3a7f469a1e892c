"""The files of a report, from a real run in which names look like code."""

import os
import re
import shutil
from xml.etree import ElementTree

import pytest
from markdown_it import MarkdownIt
from playwright.sync_api import sync_playwright
from pypdf import PdfReader

import formula_sdk as sdk
from irex.campaign import run_campaign
from irex.errors import InputError
from irex.report import write_report
from irex.report.document import Table
from irex.report.privacy import Privacy
from irex.report.sections import failures, sufficiency
from irex.results.folder import locked, read_summary
from report.fabricated import fabricate
from report.reading import cells, document_of, pdf_text, published, with_wide_intervals

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
NAMES = ["<script>", "=1+1", "a_b$c", "../x"]
SITES = ["<b>|*x*", "$\\frac$", "=2+2", "../y"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    inputs = tmp_path_factory.mktemp("inputs")
    rows = sdk.people(24)
    for row in rows:
        row.site = SITES[int(row.subject)]
    sdks = {name: sdk.build(inputs, f"SALT={n}", name=f"v{n}") for n, name in enumerate(NAMES)}
    top = 'kinds = [1]\nname = "</title> 虹膜"'
    experiment = sdk.write_experiment(inputs, rows, sdks, top, '[analysis]\nsplits = ["site"]')
    out = run_campaign(experiment, tmp_path_factory.mktemp("results") / "out", jobs=1).folder
    shutil.rmtree(inputs)
    shutil.rmtree(out / "store")
    with with_wide_intervals():
        write_report(out)
        yield out


def test_names_stay_text_in_figures_and_the_pdf_and_inside_the_folder(folder):
    shown = "".join(ElementTree.parse(folder / "figures/split1.svg").getroot().itertext())
    printed = pdf_text(folder / "report.pdf")
    for name in (*NAMES, *SITES):
        assert name in shown
        assert name in printed
    assert "</title> [U+8679][U+819C]" in printed
    assert os.listdir(folder.parent) == ["out"]
    assert all(re.fullmatch(r"[\w.-]+", path.name) for path in folder.rglob("*"))


def test_names_stay_text_in_markdown_and_latex(folder):
    source = (folder / "tables/markdown/splits-baseline.md").read_text()
    page = ElementTree.fromstring(f"<a>{MarkdownIt().enable('table').render(source)}</a>")
    assert {*NAMES, *SITES} <= {cell.text for cell in page.iter("td")}
    latex = (folder / "tables/latex/splits-baseline.tex").read_text()
    for escaped in (r"\textless{}script\textgreater{}", r"a\_b\$c", r"\$\textbackslash{}frac\$"):
        assert escaped in latex
    assert {line.count(" & ") for line in latex.splitlines() if " & " in line} == {7}
    assert not re.search(r"(?<!\\)%", latex.partition("\n")[2])


def test_every_figure_is_in_three_formats_and_in_the_pdf(folder):
    names = {path.stem for path in (folder / "figures").iterdir()}
    assert {"det-baseline", "timing", "split1"} <= names
    assert len(os.listdir(folder / "figures")) == 3 * len(names)
    pages = PdfReader(folder / "report.pdf").pages
    assert {name[1:] for page in pages for name in page["/Resources"].get("/XObject", ())} == names


def test_the_contents_and_the_bookmarks_lead_to_each_heading(folder):
    reader = PdfReader(folder / "report.pdf")
    texts = [" ".join(page.extract_text().split()) for page in reader.pages]
    marks = [m for each in reader.outline for m in (each if isinstance(each, list) else [each])]
    pages = {" ".join(m.title.split()): reader.get_destination_page_number(m) for m in marks}
    assert pages["The answer"] == 0 and len(pages) > 8
    assert pages["The evidence"] < pages["Appendix"]
    for title, page in pages.items():
        assert title in texts[page]
        assert re.search(rf"\. {page + 1} ?{title}", texts[1]), title


def test_every_caption_in_the_pdf_has_its_table(tmp_path, monkeypatch):
    monkeypatch.setattr("irex.report.sections.SECTIONS", [sufficiency.section, failures.section])
    write_report(fabricate(tmp_path, kinds=[1]))
    document, printed = document_of(tmp_path), pdf_text(tmp_path / "report.pdf")
    tables = list(document.every(Table))
    assert {each.printed for each in tables} == {True, False}
    for each in tables:
        assert (f"{document.label(each)}. " in printed) == each.printed
        assert each.printed or each.name in printed.partition("long tables too")[2]


def test_images_are_named_by_path_only_on_request(folder):
    assert not [name for name, text in published(folder).items() if ".pgm" in text]
    first = sdk.table(folder, "worst_pairs")[0]
    row = cells(document_of(folder, show_paths=True), "worst_pairs")[0]
    assert row["Enrollment image"] == f"{first['image']} (line {first['line']})"


def point_at_the_curves(page, folder):
    """At a curve's marker, found in the picture's own code, the table's counts show."""
    svg = ElementTree.parse(folder / "figures/det-baseline.svg").getroot()
    width, height = map(float, svg.get("viewBox").split()[2:])
    (axes,) = (each for each in svg.iter() if each.get("id") == "axes_1")
    rows = [row for row in sdk.table(folder, "accuracy") if row["target_fmr"] == "0.1"]
    at = next(n for n, r in enumerate(rows) if [e["fnmr"] for e in rows].count(r["fnmr"]) == 1)
    # Each marker is followed by the two caps of its bar.
    row, marker = rows[at], [each for each in axes.iter() if each.tag.endswith("use")][3 * at]
    page.set_viewport_size({"width": 1400, "height": 900})
    plot = page.locator("#figure-det-baseline .plot")
    box = plot.bounding_box()
    x, y = float(marker.get("x")) / width, float(marker.get("y")) / height
    plot.hover(position={"x": x * box["width"], "y": y * box["height"]})
    name, threshold, fmr, fnmr = plot.locator("output").inner_text().split("\n")
    assert name == f"{NAMES[at]}: baseline"
    assert float(threshold.split()[1]) == pytest.approx(float(row["threshold"]), rel=0.01)
    assert fnmr.endswith(f"({row['false_non_matches']} of {row['genuine_comparisons']})")
    assert fmr.endswith(f" of {int(row['impostor_comparisons']):,})")
    plot.hover(position={"x": 2, "y": 2})
    assert plot.locator("output").is_hidden()


def test_the_page_works_in_a_browser(folder):
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        pytest.skip("chromium is not installed")
    problems, requests = [], []
    with sync_playwright() as playwright:
        options = {"executable_path": chromium, "args": ["--disable-background-networking"]}
        page = playwright.chromium.launch(**options).new_page(offline=True)
        page.on("pageerror", lambda error: problems.append(error))
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(address := (folder / "report.html").as_uri())
        assert page.title() == "Iris recognition evaluation: </title> 虹膜"
        assert page.locator("script").count() == 1
        assert page.locator("#table-sdks td:first-child").all_inner_texts() == NAMES
        widths = page.evaluate("[...document.images].map((image) => image.naturalWidth)")
        assert len(widths) == len(list(folder.glob("figures/*.svg")))
        assert all(widths)
        for width in (1400, 400):
            page.set_viewport_size({"width": width, "height": 900})
            assert page.evaluate("document.documentElement.scrollWidth") <= width

        point_at_the_curves(page, folder)

        table = page.locator("#table-worst_pairs")
        scores = table.locator("tbody tr:visible td:nth-child(4)")
        before = [float(text) for text in scores.all_inner_texts()]
        for descending in (False, True):
            table.get_by_role("button", name="Score").click()
            assert list(map(float, scores.all_inner_texts())) == sorted(before, reverse=descending)
        table.get_by_role("searchbox").fill("IMPOSTOR a_b$c")
        assert table.locator("tbody tr:visible td:first-child").all_inner_texts() == ["a_b$c"] * 5
    assert not problems
    assert [url for url in requests if not url.startswith("data:")] == [address]


def test_anonymize_leaves_no_trace_of_a_vendor_and_no_stale_file(tmp_path, irex):
    notices = [
        "Zenith: gave up on get_pid, which failed nearly every call of its trial "
        "(9 calls; crash: ZCorp licence (v2) expired). The results that need it are left out",
        "acme: libAcmeIris needs /opt/secret/lib, vendors/0/libsecret.so and libsecret2.so.1",
        "/home/lab user/private/manifest.csv, line 4: the source is lossy already",
    ]
    folder = fabricate(tmp_path, ["acme", "Zenith"], [1], (), notices=notices)
    (folder / "figures").mkdir()
    for name in ("mine.svg", "stale.svg"):
        (folder / "figures" / name).write_text("<svg/>")
    (folder / ".report-files").write_text("figures/stale.svg\n../outside.txt\n")
    (outside := folder.parent / "outside.txt").touch()
    irex("report", folder, "--anonymise", "--axes", "log")
    texts = published(folder)
    for name, text in texts.items():
        assert not re.search(
            "acme|zenith|zcorp|secret|private|lab user|5a5a|e1e1", name + text, re.I
        )
    assert "Trial of A" in texts["report.pdf"]
    assert "B: gave up on get_pid" in texts["report.html"]
    assert "The manifest, line 4: the source is lossy" in texts["report.html"]
    assert ("figures/mine.svg" in texts, "figures/stale.svg" in texts) == (True, False)
    assert outside.exists()


def test_a_folder_that_cannot_be_reported_on_is_refused(tmp_path):
    with pytest.raises(InputError, match="not a results folder"):
        write_report(tmp_path)
    assert not os.listdir(tmp_path)
    fabricate(tmp_path, kinds=[1], settings=())
    with locked(tmp_path), pytest.raises(InputError, match="in use"):
        write_report(tmp_path)
    (tmp_path / "tables/det.csv").unlink()
    with pytest.raises(InputError, match=r"det\.csv: cannot be read"):
        write_report(tmp_path)
    assert not (tmp_path / "report.html").exists()


def test_an_older_folders_notices_lose_their_paths_whole(tmp_path):
    notices = [
        "acme: beyond its tree and the system, the executable may read /opt/Big Eyecorp "
        "Runtime/lib",
        "acme: match_templates: an attempt was blocked: file: openat(Big Eyecorp/a b) (7.4.5)",
        "Big Eyecorp/quality q.xml: 3 of its samples are not in the corpus",
    ]
    summary = read_summary(fabricate(tmp_path, kinds=(1,), settings=(), notices=notices))
    shown = Privacy(summary, anonymize=True, show_paths=False).summary()["notices"]
    assert [each.partition("[path]")[2] for each in shown] == [
        "",
        ") (7.4.5)",
        ": 3 of its samples are not in the corpus",
    ]
    assert "Big" not in str(shown)

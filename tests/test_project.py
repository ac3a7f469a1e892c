"""The files that ship with the project, and the order of its layers."""

import ast
import re
import subprocess
import sys

import pytest

from formula_sdk import ROOT
from irex.campaign import read_experiment
from irex.campaign.experiment.settings import Settings
from irex.results.columns import COLUMNS

LAYERS = """formats imaging records metrics corpus sandbox sdk ice results validation campaign
    report cli""".split()  # noqa: SIM905
PACKAGE = ROOT / "driver/irex"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("experiments/*.toml")), ids=lambda path: path.name
)
def test_each_ready_experiment_is_valid(path):
    assert read_experiment(path).settings.sdks


def imports_of(layer):
    """Each file of a layer with each dotted name that it imports from irex, however it does."""
    for path in (PACKAGE / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import | ast.ImportFrom):
                # A Python matcher's host runs where there is no irex.
                assert not getattr(node, "level", 0) or path.match("python/host/*"), path
                start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                names = (f"{start}{each.name}.".split(".") for each in node.names)
                yield from ((path, name[1:]) for name in names if name[0] == "irex")


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_never_point_down(layer):
    forbidden = {*LAYERS[LAYERS.index(layer) + 1 :], *["campaign"] * (layer == "report")}
    found = {(path, name[0]) for path, name in imports_of(layer) if name[0] in forbidden}
    # Three released names of `imaging` are handed out from `records`, when they are asked for.
    assert found <= {(PACKAGE / "imaging/__init__.py", "records")}


@pytest.mark.parametrize("layer", ["results", "campaign", "report"])
def test_only_the_interface_of_sdks_is_known(layer):
    used = {name[1] for _, name in imports_of(layer) if name[0] in ("sdk", "ice")}
    assert "interface" in used
    assert used <= {"interface", "opening", "conduct", "timing", "Limits"}


def test_help_imports_no_heavy_library():
    script = "import sys, irex.cli; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert "irex.cli.run" in loaded and not {"numpy", "pandas", "matplotlib", "cffi"} & set(loaded)


def test_every_link_in_the_docs_leads_somewhere():
    for page in PAGES:
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / target if target else page
            assert linked.exists(), (page, target)
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.M) if anchor else [""]
            assert anchor in [
                re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
            ], (page, anchor)


def test_the_docs_name_every_key_and_table():
    text = "".join(page.read_text() for page in PAGES)
    words = set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))
    assert not {*Settings.model_fields, *COLUMNS} - words

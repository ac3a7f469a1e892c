"""The files that ship with the project, and the order of its layers."""

import ast
import re
import subprocess
import sys

import pytest

from formula_sdk import ROOT
from irex.campaign import read_experiment
from irex.campaign.settings import Settings
from irex.campaign.tables.schema import COLUMNS

LAYERS = [
    "formats",
    "imaging",
    "records",
    "metrics",
    "corpus",
    "sandbox",
    "sdk",
    "ice",
    "campaign",
    "validation",
    "report",
    "cli",
]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize(
    "path", sorted(ROOT.glob("experiments/*.toml")), ids=lambda path: path.name
)
def test_each_ready_experiment_is_valid(path):
    assert read_experiment(path).settings.sdks


def test_imports_never_point_down():
    for rank, layer in enumerate(LAYERS):
        for path in (ROOT / "driver/irex" / layer).rglob("*.py"):
            if path == ROOT / "driver/irex/imaging/__init__.py":
                continue  # It hands out three released names from `records`, when asked.
            nodes = ast.walk(ast.parse(path.read_text()))
            modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
            lower = tuple(f"irex.{name}" for name in LAYERS[rank + 1 :])
            assert not [module for module in modules if module.startswith(lower)], path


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

"""docs/api.md, and the docstrings that `make docs` puts into it."""

import ast
import doctest
import inspect
import io
import pkgutil
import re
from collections import Counter
from importlib import import_module
from pathlib import Path

import pytest

import irex

PAGE = Path(__file__).resolve().parents[1] / "docs/api.md"
LISTED = re.findall(r"\[`([\w.]+)`\]\((\.\./driver/irex/[^)]+)\)", PAGE.read_text())
PACKAGES = [each.name for each in pkgutil.walk_packages(irex.__path__, "irex.") if each.ispkg]
PUBLIC = {
    f"{package.__name__}.{name}".removeprefix("irex."): getattr(package, name)
    for package in map(import_module, ["irex", *PACKAGES])
    for name in getattr(package, "__all__", ())
}
DOCUMENTED = {name: value for name, value in PUBLIC.items() if name != "__version__"}
MAIN = """campaign.estimate_campaign campaign.run_campaign corpus.check_corpus corpus.scan_corpus
    corpus.synthetic.render_eye formats.Record formats.read_scores imaging.compress
    imaging.convert_record metrics.compare metrics.evaluate metrics.evaluate_score_set
    metrics.evaluate_searches metrics.fusion.fit_record metrics.fusion.fuse report.plot_det
    sdk.load_sdk validation.validate_sdk""".split()  # noqa: SIM905
WITH_EXAMPLES = {*MAIN, *(name for name, each in DOCUMENTED.items() if ">>>" in str(each.__doc__))}


def written_docstring(value):
    """From the source, since a dataclass makes one up and an enum inherits one."""
    return ast.get_docstring(ast.parse(inspect.getsource(value)).body[0]) or ""


def run_examples(text, name, names):
    examples = doctest.DocTestParser().get_doctest(text, names, name, None, 0)
    said = io.StringIO()
    failed, attempted = doctest.DocTestRunner(verbose=False).run(examples, out=said.write)
    assert attempted, f"{name} has no example"
    assert not failed, said.getvalue()


def test_the_page_lists_each_public_value_once():
    assert not {name for name, _ in LISTED} - set(PUBLIC)
    times = Counter(id(PUBLIC[name]) for name, _ in LISTED)
    assert not [name for name, value in PUBLIC.items() if times[id(value)] != 1]


def test_each_name_links_to_the_file_that_defines_it():
    for name, target in LISTED:
        source = Path(inspect.getsourcefile(DOCUMENTED.get(name, irex)))
        assert source.match(target.removeprefix("../driver/")), name


@pytest.mark.parametrize("name", DOCUMENTED)
def test_each_public_name_says_what_it_is(name):
    opening = written_docstring(DOCUMENTED[name]).partition("\n\n")[0]
    # One that opens with a field's name, in backticks, skips what the whole is.
    assert re.fullmatch(r"[A-Z].*\.", opening, re.S)
    sentence = re.split(r"\.\s", opening)[0]
    own = re.findall(r"[A-Z]?[a-z]+|\d+", name.rpartition(".")[2])
    new = set(re.findall(r"\w+", sentence.lower())) - {*map(str.lower, own), "a", "an", "the"}
    assert len(new) >= 3, sentence


@pytest.mark.filterwarnings("ignore::irex.IrexWarning")
@pytest.mark.parametrize("name", sorted(WITH_EXAMPLES))
def test_each_example_runs_and_prints_what_it_shows(name, tmp_path, monkeypatch):
    """In an empty folder, with only the name itself imported."""
    monkeypatch.chdir(tmp_path)
    value = DOCUMENTED[name]
    run_examples(written_docstring(value), name, {value.__name__: value})


def test_the_example_on_the_page_runs():
    run_examples(PAGE.read_text(), PAGE.name, {})

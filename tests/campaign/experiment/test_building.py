"""An experiment that is built in Python, with a class from a notebook's cells."""

import linecache
import sys
from pathlib import Path

import numpy as np
import pytest

from irex import InputError
from irex.campaign import read_experiment

SETUP = """
import dataclasses, functools, xml.dom.minidom
import numpy as np
from math import sqrt as root
from pathlib import Path
from typing import NamedTuple

SCALE, WEIGHTS, UNUSED = 2, np.array([1.5, 2.5], "f4"), object()
TABLE = {"a": (1, float("inf")), "b": {3}, "c": Path("x")}

@functools.cache
def twice(x, factor=SCALE):
    return factor * x

class Point(NamedTuple):
    x: int = 4

class Base:
    sense = "distance"
    def compare(self, v: "Unknown", e: np.ndarray = None):
        return twice(v) + WEIGHTS.sum() + root(4) + len(TABLE["a"]) + Point().x
"""
MATCHER = """
@dataclasses.dataclass
class Mine(Base):
    shift: int = 1
    offset = SCALE

    @property
    def name(self):
        return xml.dom.minidom.__name__

    def compare(self, v, e=SCALE):
        return super().compare(v) + self.shift + self.offset + e + SCALE
"""


def notebook(*cells):
    """As IPython runs them: only `linecache` knows their source."""
    scope = {"__name__": "__main__"}
    for cell in cells:
        name = f"<cell-{hash(cell)}>"
        linecache.cache[name] = len(cell), None, cell.splitlines(True), name
        exec(compile(cell, name, "exec"), scope)
    return scope


def experiment(matcher, **keys):
    return read_experiment({"corpus": Path("manifest.csv"), "sdks": {"mine": matcher}, **keys})


def test_a_class_from_cells_is_rebuilt_as_it_stands_now():
    mine = notebook(SETUP, MATCHER, "SCALE = 7\nMine.sense = 'similarity'")["Mine"]
    rebuilt = {"__name__": __name__}
    exec(experiment(mine).sources["mine"], rebuilt)
    again = rebuilt["Mine"](shift=3)
    assert (again.compare(5), again.sense) == (mine(shift=3).compare(5), "similarity")
    assert again.name == "xml.dom.minidom" and "UNUSED" not in rebuilt


def test_a_variant_without_methods_is_found_among_the_cells():
    variants = [f"class Variant(Mine):\n    offset = {n}" for n in (10, 20)]
    scope = notebook(SETUP, MATCHER, variants[0], "first = Variant", variants[1])
    for name, offset in (("first", 10), ("Variant", 20)):
        exec(experiment(scope[name]).sources["mine"], rebuilt := {"__name__": __name__})
        assert rebuilt["Variant"].offset == offset


def test_its_source_changes_only_with_what_it_uses():
    cases = ([], ["# A remark.\nUNUSED = 1"], ["WEIGHTS[0] = 0"], ["def twice(x): return x"])
    same, unrelated, *others = (
        experiment(notebook(SETUP, MATCHER, *more)["Mine"]).sources["mine"] for more in cases
    )
    assert same == unrelated and len({same, *others}) == 3


@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("WEIGHTS = object()", "sdks.mine: Base uses WEIGHTS, a value of type object.*__init__"),
        ("Mine = Mine()", "give the class and not an instance"),
        ("Mine.compare = lambda self, v, e: 0", "Mine.compare was set after the class"),
        ("Mine.model = object()", "Mine.model was set after the class"),
        (
            "exec('class Mine:\\n def f(s): 0')",
            "source of Mine cannot be found; put the class in a",
        ),
    ],
)
def test_what_cannot_reach_a_host_is_refused_with_the_mend(cell, said):
    with pytest.raises(InputError, match=said):
        experiment(notebook(SETUP, MATCHER, cell)["Mine"])


def test_a_class_of_a_module_is_entered_by_its_file(tmp_path, monkeypatch):
    (tmp_path / "own_matcher.py").write_text("class Mine: pass")
    monkeypatch.syspath_prepend(tmp_path)
    found = experiment(__import__("own_matcher").Mine).settings.sdks["mine"].python
    del sys.modules["own_matcher"]
    assert found == f"{tmp_path}/own_matcher.py:Mine"


def test_a_dictionary_is_read_as_its_file_would_be(tmp_path):
    (path := tmp_path / "e.toml").write_text(
        "corpus = 'manifest.csv'\nfmr = [0.1]\ncompression = {codec = 'jpeg', quality = [10, 20]}\n"
        "[sdks]\nmine = { python = 'm.py:M', options = { Size = [1, 2], at = 'x' } }"
    )
    entry = {"python": "m.py:M", "options": {"Size": (np.int8(1), 2), "at": Path("x")}}
    jpeg = {"codec": "jpeg", "quality": range(10, 30, 10)}
    built = experiment(entry, fmr=np.array([0.1]), compression=jpeg)
    assert built.settings == read_experiment(path).settings
    assert built.corpus == Path.cwd() / "manifest.csv"


@pytest.mark.parametrize(
    ("entry", "said"),
    [
        ("m.py:M", r'sdks.mine: a Python matcher is entered as \{ python = "file.py:Class"'),
        ({"path": "x.so", "options": {"a": 1}}, "a Python matcher is entered as"),
        ({"path": "x.so", "python": "m.py:M"}, "not both"),
        ({"python": "m.py:M", "options": {"a": {1}}}, r"options: \{1\} cannot be an option"),
    ],
)
def test_a_wrong_entry_is_named(entry, said):
    with pytest.raises(InputError, match=said):
        experiment(entry)

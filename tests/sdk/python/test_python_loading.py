"""Finding a Python matcher's code, what it may read, and what its hash covers."""

import contextlib
import json
import os
import shutil
import sysconfig
import venv
from pathlib import Path

import numpy as np
import pytest

from irex import InputError, IrexError
from irex.sandbox.limits import Limits
from python_matchers import opened, samples, write_matcher


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_text(text)


def templates(sdk, count=1):
    with contextlib.closing(sdk.start(Path())) as session:
        return session.make_templates("enrollment", samples(count))


@pytest.fixture
def site(tmp_path):
    """The packages of the environment `env`: numpy alone."""
    venv.create(tmp_path / "env", symlinks=True)
    site = Path(sysconfig.get_path("purelib", vars={"base": tmp_path / "env"}))
    for each in Path(np.__file__).parents[1].glob("numpy*"):
        for file in (path for path in each.rglob("*") if path.is_file()):
            place = site / file.relative_to(each.parent)
            if "tests" not in place.parts[len(site.parts) :]:
                place.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy2(file, place)  # With its date, so that the bytecode holds.
    return site


@pytest.mark.parametrize(
    ("top", "body", "said"),
    [
        ("import absent", "pass", r'matcher.py", line 21, in <module>\n    import absent\nModuleN'),
        ("", "def __init__(self):\n    1 / 0", r"line 24, in __init__\n    1 / 0\n.*\nZeroDivis"),
        ("def (", "pass", r"line 21\n    def \(\n.*\nSyntaxError"),
        ("os.abort()", "pass", "SIGABRT"),
        ("", "sense = None", 'Matcher has no sense; give it sense = "distance"'),
        ("", "def compare(self, one): pass", r"cannot be called as compare\(self, verification, e"),
        (
            "open('weights')",
            "pass",
            r'(?s)PermissionError.*read = \["[^"]*/weights"\] in its entry',
        ),
    ],
)
def test_a_fault_in_loading_is_told_in_the_users_terms(tmp_path, top, body, said):
    write(tmp_path, {"weights": "1"})
    write_matcher(tmp_path, body, top)
    with pytest.raises(InputError, match=said) as raised:
        opened(tmp_path)
    assert "irex" not in str(raised.value).replace(str(tmp_path), "")


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"python": "matcher.py"}, 'expected "file.py:Class"'),
        ({"python": "other.py:Matcher"}, "there is no file .*other.py"),
        ({"interpreter": "env/bin/python"}, "env/bin/python is not a program"),
        ({"interpreter": "/bin/false"}, "does not run as Python"),
        ({"python": "matcher:Mine"}, "no class Mine; its classes are: Formula, Matcher"),
    ],
)
def test_a_wrong_entry_is_named(tmp_path, keys, said):
    write_matcher(tmp_path)
    with pytest.raises(InputError, match=f"(?s)mine: .*{said}"):
        opened(tmp_path, **keys)


def test_modules_beside_it_work_and_nothing_else_there_can_be_read(tmp_path):
    top = """
    import pkgutil, sys, tempfile, parts
    from loose.a import A
    sys.path.insert(0, os.path.join(os.path.dirname(__file__), "src"))
    import deep
    FOUND = [__import__(f"parts.{each.name}") and each.name for each in pkgutil.iter_modules(parts.__path__)]
    """  # noqa: E501
    body = f"""
    def template(self, image):
        import lazy
        return [
            lambda: repr([A, deep.B, lazy.C, FOUND, open("weights").read()]).encode(),
            lambda: b"%d" % open(os.path.expanduser("~/cache"), "w").write("kept"),
            lambda: open("{tmp_path}/manifest.csv"), lambda: open("manifest.csv"),
            lambda: os.listdir("{tmp_path}"), lambda: __import__("unseen"),
        ][image[0, 0]]()
    """
    files = {"loose/a.py": "A = 1", "src/deep.py": "from deeper import B", "src/deeper.py": "B = 2"}
    files |= {"parts/__init__.py": "", "parts/one.py": "from . import two", "parts/two.py": ""}
    write(
        tmp_path, files | {"lazy.py": "C = 3", "unseen.py": "", "weights": "w", "manifest.csv": ""}
    )
    write_matcher(tmp_path, body, top)
    sdk = opened(tmp_path, read=[tmp_path / "weights"], private={tmp_path / "manifest.csv": "it"})
    (tmp_path / "lazy.py").write_text("C = 4")  # It runs from its copy.
    seen, cached, *refused, unseen = templates(sdk, 6).results
    assert (seen, cached) == (b"[1, 2, 3, ['one', 'two'], 'w']", b"4")
    assert all(each.detail.startswith("PermissionError") for each in refused)
    assert f'add read = ["{tmp_path}/unseen.py"]' in unseen.detail
    with pytest.raises(InputError, match="it could read the manifest"):
        opened(tmp_path, read=[tmp_path], private={tmp_path / "manifest.csv": "the manifest"})


def test_code_from_elsewhere_needs_its_read_line_even_if_the_import_is_caught(tmp_path):
    top = f"import sys\nsys.path.append('{tmp_path}')\ntry: import far\nexcept ImportError: pass"
    write_matcher(folder := tmp_path / "own", top=top)
    write(tmp_path, {"far/__init__.py": ""})
    with pytest.raises(InputError, match=rf'add read = \["{tmp_path}/far"\]'):
        opened(folder)
    listed = opened(folder, read=[tmp_path / "far"]).digest
    write(tmp_path, {"far/__pycache__/any.pyc": ""})
    assert opened(folder, read=[tmp_path / "far"]).digest == listed
    unconfined = opened(folder, limits=Limits(confine=False)).digest
    write(tmp_path, {"far/__init__.py": "changed = True"})
    assert opened(folder, limits=Limits(confine=False)).digest != unconfined


def test_its_hash_covers_all_that_it_rests_on_and_no_more(tmp_path, site):
    origin = {"url": (tmp_path / "project").as_uri(), "dir_info": {"editable": True}}
    write(site, {"tool-1.dist-info/direct_url.json": json.dumps(origin), "dropped.py": ""})
    write(site, {"tool.pth": str(tmp_path / "project")})
    write(tmp_path, {"project/tool/__init__.py": "", "own/helper.py": "", "own/weights": ""})
    folder = tmp_path / "own"
    body = "def template(self, image): return repr([sys.prefix, find_spec('irex')]).encode()"
    write_matcher(folder, body, "import helper, tool, dropped, sys\nfrom importlib.util import *")

    def load(**keys):
        return opened(folder, interpreter="../env", read=[folder / "weights"], **keys)

    first = load()
    made = templates(first)
    assert made.results == [repr([str(tmp_path / "env"), None]).encode()] and not made.breaches
    write_matcher(folder, name="rival.py")
    os.utime(folder / "helper.py", (0, 0))
    assert load().digest == first.on_this_machine().digest == first.digest
    digests = [first.digest, load(options={"salt": 1}).digest]
    for file in ("own/helper.py", "own/weights", "project/tool/__init__.py", site / "dropped.py"):
        write(tmp_path, {file: "edited = True"})
        digests.append(load().digest)
    (site / "tool-1.dist-info").rename(site / "tool-2.dist-info")
    digests.append(load().digest)
    assert len(set(digests)) == len(digests)
    with pytest.raises(IrexError, match=r"the packages of .* changed during the run"):
        templates(first)

"""Every command that calls an SDK takes `--read` and `--no-confine`, and guards its inputs."""

import json
import shlex
import struct
import subprocess

import pytest

import small_sdk
from formula_sdk import people, score, write_corpus
from irex import InputError, IrexWarning
from irex.cli import app
from irex.formats.ice.sigset import Presentation, Signature, write_sigset
from irex.ice import package_sdk, run_ice
from irex.sdk import load_sdk
from irex.validation import repeat_calls, save_outputs, validate_sdk
from irex.validation.irex08.repeating import save_calls

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")
ROWS, SALT = people(2), 7
ICE = ["p.xml", ".", "t.xml", "q.xml", "m.mtx"]
PARAMETERS = """<Experiment name="e" type="1-1" feature_extraction_mode="Full">
<Target capture_device="{0}"/><Query capture_device="{0}"/></Experiment>"""


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return small_sdk.write(tmp_path_factory.mktemp("models") / "it's a model", SALT)


@pytest.fixture(scope="module")
def library(tmp_path_factory, model):
    """Its scores show whether it could read the model."""
    path = tmp_path_factory.mktemp("acme") / "libIREX.so"
    return small_sdk.build(path, f'return number_in("{model}");')


@pytest.fixture(autouse=True)
def inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_corpus(tmp_path, ROWS)
    (tmp_path / "p.xml").write_text(PARAMETERS.format("PIER"))
    for name, row in zip(("t.xml", "q.xml"), ROWS, strict=True):
        write_sigset(name, [Signature("s", (Presentation(row.path, "", "IRIS-LEFT"),))])
    save_calls(tmp_path / "calls.json", [small_sdk.MATCH])


@pytest.fixture(params=["--read", "--no-confine"])
def allowing(request, model):
    return [request.param, model][: 1 + (request.param == "--read")]


def command(*arguments):
    """Its exit status. In this process, which saves starting Python."""
    return app(list(map(str, arguments)), standalone_mode=False) or 0


def cell(folder):
    return struct.unpack("<f", (folder / "m.mtx").read_bytes()[-4:])[0]


def test_validate_says_how_to_allow_a_file_and_then_allows_it(library, model, capsys):
    def checks(*settings):
        command("validate", library, "--json", *settings)
        return {each["id"]: each for each in json.loads(capsys.readouterr().out)["checks"]}

    blocked = checks()["no-external-io"]
    assert blocked["status"] == "fail"
    allowed = checks(*shlex.split(blocked["mend"].split(" give ")[1]))
    assert allowed["no-external-io"]["status"] == "pass"
    assert str(model) in allowed["no-external-io"]["message"]
    repeats = [shlex.split(each["repeat"]) for each in allowed.values() if each["repeat"]]
    assert repeats and all(words[4:6] == ["--read", str(model)] for words in repeats)


def test_calls_are_repeated_saved_and_compared(library, allowing, tmp_path, capsys):
    command("sdk", "call", library, "calls.json", *allowing)
    assert f"score {SALT / 64} (" in capsys.readouterr().out
    command("sdk", "save", library, "--images", "manifest.csv", "-o", "out.json", *allowing)
    assert f'"{score(*ROWS, SALT)}"' in (tmp_path / "out.json").read_text()
    compare = ("sdk", "compare", library, "out.json", "--images", "manifest.csv")
    assert (command(*compare, *allowing), command(*compare)) == (0, 1)


def test_ice_run_and_a_package_read_the_model(library, allowing, tmp_path):
    command("ice", "run", "--sdk", library, *ICE)
    assert cell(tmp_path) == score(*ROWS, small_sdk.UNREAD)
    command("ice", "run", "--sdk", library, *allowing, *ICE)
    assert cell(tmp_path) == score(*ROWS, SALT)
    (tmp_path / "m.mtx").unlink()
    command("ice", "package", "--sdk", library, "-o", "acme", *allowing)
    subprocess.run(["acme/bin/acme", *ICE], check=True)
    assert cell(tmp_path) == score(*ROWS, SALT)


def test_a_package_says_what_it_does_not_hold(library, model):
    with pytest.warns(IrexWarning, match=f'a campaign must allow it: read = ."{model}"'):
        package_sdk(library, "acme", read=[model])
    with pytest.raises(InputError, match="loaded already"):
        package_sdk(load_sdk(library), "other", read=[model])


def test_the_images_and_their_labels_cannot_be_allowed(library):
    with pytest.raises(InputError, match="could read the manifest"):
        validate_sdk(library, images="manifest.csv", read=["manifest.csv"])
    with pytest.raises(InputError, match="could read the corpus"):
        save_outputs(library, "manifest.csv", "out.json", read=["images"])
    with pytest.raises(InputError, match="could read a sigset"):
        run_ice(library, *ICE, read=["q.xml"])


def test_a_repeated_call_writes_over_no_input(library, model, tmp_path):
    (tmp_path / "alias").symlink_to("calls.json")
    for path in (tmp_path / "alias", next(tmp_path.glob("input-*")), library, model):
        before = path.read_bytes()
        with pytest.raises(InputError, match="is one of the inputs"):
            repeat_calls(library, "calls.json", output=path, read=[model.parent])
        assert path.read_bytes() == before


@pytest.mark.parametrize(("device", "count"), [("LG2200", 1), ("PIER", 0)])
def test_ice_says_that_it_assumes_an_lg_2200_is_progressive(
    library, tmp_path, recwarn, device, count
):
    (tmp_path / "p.xml").write_text(PARAMETERS.format(device))
    run_ice(library, *ICE)
    assert sum("as progressive" in str(each.message) for each in recwarn) == count

import re
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from irex.campaign.experiment.reading import read_experiment
from irex.errors import InputError, IrexWarning
from irex.formats.text.toml import parse_toml

TEXT = """\
name = "Zürich"  # it's "the card"
corpus = "new/tests/manifest.csv"
kinds = [1, 3]
fmr = [0.001, 0.0001]
cross_producers = false

[sdks]
Acme-2 = "vendors/o'neil/bin/libIREX.so"

[[compression]]
codec = "jpeg2000"
bytes = [2000, 3000]

[[compression]]
codec = "jpeg"
bpp = [0.5, 1.5]
"""
WAYS = {
    "plain": TEXT,
    "BOM": TEXT.encode("utf-8-sig"),
    "UTF-16": TEXT.encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-be"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "tabs and blank lines": TEXT.replace(" = ", "\t=\t").replace("\n", " \n\n\t"),
    "pasted spaces": TEXT.replace(" = ", "\xa0=\xa0"),
    "a title": f"# Card profile\n\n{TEXT}",
    "key case": re.sub(r"(?m)^\[*[a-z_]+", lambda key: key[0].upper(), TEXT),
    "hyphens": TEXT.replace("cross_producers", "cross-producers"),
    "backslashes": TEXT.replace("/", "\\"),
    "doubled backslashes": TEXT.replace("/", "\\\\"),
    "names for codes": TEXT.replace("[1, 3]", '["Raw", "cropped"]').replace("jpeg2000", "JP2"),
    "tight lists": TEXT.replace(", ", ","),
}


@pytest.fixture
def read(tmp_path):
    def save_and_read(content):
        path = tmp_path / "trial.toml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_experiment(path)

    return save_and_read


def assert_is_the_sample(experiment):
    settings = experiment.settings
    assert (experiment.name, settings.kinds, settings.fmr) == ("Zürich", (1, 3), (0.001, 0.0001))
    assert not settings.cross_producers
    assert experiment.corpus == experiment.path.parent / "new" / "tests" / "manifest.csv"
    assert settings.sdks["Acme-2"].replace("\\", "/") == "vendors/o'neil/bin/libIREX.so"
    assert [(each.codec, each.setting) for each in experiment.compressions] == [
        ("jpeg2000", "bytes=2000"),
        ("jpeg2000", "bytes=3000"),
        ("jpeg", "bpp=0.5"),
        ("jpeg", "bpp=1.5"),
    ]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_experiment(read, way):
    assert_is_the_sample(read(WAYS[way]))


def test_a_legacy_code_page_is_read_and_announced(read):
    with pytest.warns(IrexWarning, match="Windows-1252"):
        assert_is_the_sample(read(TEXT.encode("cp1252")))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("kinds", "knids", 'line 3: knids: unknown key; did you mean "kinds"?'),
        ("bpp", "bbp", 'line 16: compression.bbp: unknown key; did you mean "bpp"?'),
        ("[sdks]", "[sdk]", 'line 7: sdk: unknown key; did you mean "sdks"?'),
        ("corpus =", "#", "corpus: this key is required"),
        ("[sdks]", "[sdks]\nseed = 3", "line 8: sdks.seed: this key belongs at the top"),
        ("[sdks]", '[sdks]\nname = "x"', "line 8: sdks.name: this key belongs at the top"),
        ("bpp =", "seed = 1\nbpp =", "line 16: compression.seed: this key belongs at the top"),
        ("[1, 3]", "[1, 5]", "line 3: kinds: 5 is no kind"),
        ("[0.001, 0.0001]", "0,001", "with a decimal point"),
        ("[0.001, 0.0001]", "[0,001; 0,0001]", "with a decimal point"),
        ("[0.001, 0.0001]", "[0.001; 0.0001]", "separate values with commas"),
        ("[0.001, 0.0001]", "0.1%", "as a fraction"),
        ("[0.001, 0.0001]", '"0,001"', "line 4: fmr: '0,001' is wrong"),
        ("[0.5, 1.5]", "[0,5]", "bpp is 0.0; expected a number above 0"),
        ("[2000, 3000]", "[2,000]", "no thousands mark"),
        ("[2000, 3000]", "[2.000]", "line 12: compression.bytes: 2.0 is wrong"),
        ("false", "False", "write true or false"),
        ('"jpeg"', "jpeg", "put text in double quotes"),
        ('"jpeg"', "“jpeg”", "curly quotes"),
        ("name =", "Card profile\nname =", "start other lines with #"),
        ("kinds =", "Kinds = 7\nkinds =", "kinds is given twice"),
        ("kinds =", "format_version = 2\nkinds =", "this irex reads 1"),
        ("new/tests/", "a\\\\b\\tests/", "line 2: corpus: the path holds '\\t'"),
        pytest.param("[1, 3]", "[" * 5000, "not valid TOML", id="deep"),
        pytest.param("[1, 3]", "9" * 5000, "not valid TOML", id="long number"),
        pytest.param("Zürich", "\\" * 2**20, "larger than the limit", id="large"),
    ],
)
def test_mistakes_are_refused_with_the_place_and_the_mend(read, old, new, message):
    with pytest.raises(InputError, match=rf"trial\.toml(?s:.*){re.escape(message)}"):
        read(TEXT.replace(old, new))


@pytest.mark.parametrize(("old", "new"), [("2000, 3000", "2,500"), ("0.5, 1.5", "1,5, 2,5")])
def test_commas_in_numbers_that_happen_to_parse_are_announced(read, old, new):
    with pytest.warns(IrexWarning, match="is read as two numbers"):
        read(TEXT.replace(old, new))


@pytest.mark.parametrize("path", [r"C:\new\users\b.csv", r"\\server\new\a.csv", "acme\\bin\\"])
def test_windows_paths_are_taken_as_typed(path):
    assert parse_toml(Path(), f'a = "{path}"\nb = "x"') == {"a": path, "b": "x"}


@given(st.text("ab\\\"'#\xa0 ", max_size=8))
def test_properly_written_strings_mean_what_toml_says(value):
    escaped = "x" + value.replace("\\", "\\\\").replace('"', '\\"')
    literal = value.replace("'", "")
    text = f"""a = ["{escaped}", '{literal}']  # {value}\nb = '''{literal}\n'''"""
    assert parse_toml(Path(), text) == tomllib.loads(text)

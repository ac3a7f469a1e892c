"""Sigsets against real files and the figures of ICE 2006, and the limits on XML."""

import contextlib
import re
from xml.dom import minidom

import pytest
from hypothesis import given
from hypothesis import strategies as st

from irex.errors import InputError
from irex.formats import Eye
from irex.formats.ice.sigset import Presentation, Signature, read_sigset, write_sigset
from irex.formats.text import safe_xml

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")

FIGURE_F = """<?xml version="1.0" encoding="UTF-8"?>
<biometric-signature-set xmlns="http://www.bee-biometrics.org/schemas/sigset/0.1">
<complex-biometric-signature name="Zoë" quality="72">
 <presentation name="242311" modality="IRIS-LEFT" file-name=" lg2200/1.tif" file-format="tiff"/>
 <presentation name="242321" modality="IRIS-RIGHT" file-name=" lg2200/2.tif" file-format="tiff"/>
</complex-biometric-signature>
</biometric-signature-set>
"""
LEFT = Presentation("lg2200/1.tif", "242311", "IRIS-LEFT", "tiff")
RIGHT = Presentation("lg2200/2.tif", "242321", "IRIS-RIGHT", "tiff")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("sigsets") / "set.xml"


def within_root(text):
    return f"<biometric-signature-set>\n{text}</biometric-signature-set>"


@pytest.mark.parametrize(
    ("name", "count"), [("fc", 194), ("MEDS_frontal_target", 518), ("testSmall", 8)]
)
def test_real_sigsets_hold_the_names_that_a_text_search_finds(data, name, count):
    file = data / "bee" / f"{name}.xml"
    signatures, text = read_sigset(file), file.read_text()
    assert len(signatures) == count
    assert [s.name for s in signatures] == re.findall('signature name="(.*?)"', text)
    files = [p.file_name for s in signatures for p in s.presentations]
    assert files == re.findall('file-name="(.*?)"', text)


@pytest.mark.parametrize(
    "content",
    [
        FIGURE_F.encode(),
        FIGURE_F.encode("utf-8-sig"),
        FIGURE_F.encode("utf-16"),
        FIGURE_F.encode("cp1252"),
        FIGURE_F.replace("UTF-8", "ISO-8859-1").encode("latin-1"),
        ("\n" + FIGURE_F).replace("\n", "\r\n").encode(),
    ],
)
def test_a_complex_sigset_with_quality_reads_the_same_however_it_was_saved(path, content):
    path.write_bytes(content)
    assert read_sigset(path) == [Signature("Zoë", (LEFT, RIGHT), 72, complex=True)]
    assert (LEFT.eye, RIGHT.eye) == (Eye.LEFT, Eye.RIGHT)


def test_mbgc_data_takes_its_name_and_modality_from_the_elements_around_it(path):
    path.write_text(
        within_root(
            '<complex-biometric-signature name="s"><complex-presentation name="p" '
            'modality="iris-left"><presentation-component><data file-name="a.tif"/>'
            "</presentation-component></complex-presentation></complex-biometric-signature>"
        )
    )
    assert read_sigset(path) == [
        Signature("s", (Presentation("a.tif", "p", "iris-left"),), None, True)
    ]


words = st.text("a7é<>&\"' \n\t\\", min_size=1, max_size=6).filter(lambda t: t == t.strip())
presentations = st.builds(Presentation, words, words | st.just(""), words, words | st.just(""))
signatures = st.builds(
    lambda name, shown, quality, complex: Signature(
        name, tuple(shown), quality, complex or len(shown) > 1
    ),
    words,
    st.lists(presentations, min_size=1, max_size=2),
    st.none() | st.integers(0, 100),
    st.booleans(),
)


@given(st.lists(signatures, min_size=1, max_size=4))
def test_sigsets_round_trip_and_another_parser_agrees(path, written):
    write_sigset(path, written)
    assert read_sigset(path) == written
    nodes = minidom.parse(str(path)).getElementsByTagName("presentation")
    files = [each.file_name for signature in written for each in signature.presentations]
    assert [node.getAttribute("file-name") for node in nodes] == files


@given(st.integers(0, len(FIGURE_F)), st.binary(max_size=3), st.integers(0, 400))
def test_altered_bytes_give_signatures_or_a_clear_error(path, at, insert, dropped):
    content = FIGURE_F.encode()
    path.write_bytes(content[:at] + insert + content[at + dropped :])
    with contextlib.suppress(InputError):
        assert all(each.name and each.presentations for each in read_sigset(path))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>', "line 1: entities"),
        ('<!DOCTYPE a SYSTEM "absent.dtd"><a/>', "entities and external references"),
        ("<a>" * 65, "limit of 64 levels"),
        ("\n<a>\n<b></a>", "line 3: not valid XML"),
        ("<Experiment/>", "is not a sigset"),
        (within_root(""), "no signatures"),
        (within_root('<biometric-signature name="a"/>'), "line 2: .* no presentation"),
        (within_root('<signature><presentation file-name="a"/></signature>'), "names an image"),
        (FIGURE_F.replace("72", "high"), 'line 3: quality is "high"'),
        (FIGURE_F.replace('file-name=" lg2200/2.tif"', ""), "has no file-name"),
        (FIGURE_F.replace("UTF-8", "klingon"), "declared encoding"),
    ],
)
def test_a_bad_sigset_is_refused_with_the_cause(path, text, message):
    path.write_text(text)
    with pytest.raises(InputError, match=message):
        read_sigset(path)


def test_xml_over_the_size_limit_is_refused(tmp_path):
    with open(tmp_path / "large.xml", "wb") as file:
        file.truncate(safe_xml.MAX_XML_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit"):
        read_sigset(tmp_path / "large.xml")

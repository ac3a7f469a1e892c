"""ISO/IEC 29794-1: the record in both encodings, and the vendor report."""

import json
import math
import re
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st

from irex import InputError, IrexWarning
from irex.formats import (
    QualityBlock,
    QualityReport,
    QualitySet,
    check_quality_file,
    read_quality_record,
    read_quality_report,
    write_quality_record,
    write_quality_report,
)
from irex.formats.quality.block import encode_quality_blocks, quality_block_faults

# Annex A.2, typed from its table.
A2 = bytes.fromhex("05 ff00d4000a 05012c0001 4a01010009 5901010008 3000150008")

ids = st.tuples(st.integers(0, 65535), st.integers(1, 32767))
records = st.dictionaries(ids, st.integers(0, 100) | st.just(255), min_size=1, max_size=12).map(
    lambda scores: tuple(QualityBlock(score, *pair) for pair, score in scores.items())
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("quality")


@pytest.fixture(scope="module")
def example(data):
    text = (data.parent / "specs" / "iso-29794-1-quality.txt").read_text()
    return lambda clause: re.search(rf"^{clause} .*?```\n(.*?)```", text, re.DOTALL | re.MULTILINE)[
        1
    ]


def quality(vendor="1", algorithm="2", outcome="<Score>3</Score>"):
    ids = f"<Organization>{vendor}</Organization><Identifier>{algorithm}</Identifier>"
    return f"<Quality><Algorithm>{ids}</Algorithm>{outcome}</Quality>"


def listing(*lines):
    return "\n".join(["<QualityList>", *lines, "</QualityList>"])


def report(samples='<sample name="a" quality-value="5"/>', **changes):
    header = {"vendor-id": 1, "algorithm-id": 2, "algorithm-min-value": 0, "algorithm-max-value": 9}
    header |= {name.replace("_", "-"): value for name, value in changes.items()}
    attributes = " ".join(f'quality-{n}="{v}"' for n, v in header.items() if v is not None)
    body = f'<testset name="t">\n{samples}\n</testset>'
    return f"<iso-vendor-quality-report {attributes}>\n{body}\n</iso-vendor-quality-report>"


def test_annex_a_converts_byte_for_byte_in_both_directions(irex, example, tmp_path):
    (tmp_path / "a1.xml").write_text(example(r"A\.1"))
    irex("quality", "convert", "a1.xml", "-o", "a2.bin", cwd=tmp_path)
    assert (tmp_path / "a2.bin").read_bytes() == A2
    irex("quality", "convert", "a2.bin", "-o", "back.XML", cwd=tmp_path)
    assert (tmp_path / "back.XML").read_text() == example(r"A\.1")


@pytest.mark.parametrize("count", [0, 1, 5, 255])
def test_a_record_has_one_byte_and_five_for_each_block(tmp_path, count):
    blocks = tuple(QualityBlock(n % 101, 0, 32768 + n) for n in range(count))
    write_quality_record(tmp_path / "q", blocks)
    assert (tmp_path / "q").stat().st_size == 1 + 5 * count
    assert read_quality_record(tmp_path / "q") == blocks


@given(records, st.sampled_from(["q.bin", "q.xml"]))
def test_a_record_reads_back(folder, blocks, name):
    write_quality_record(folder / name, blocks)
    assert read_quality_record(folder / name) == blocks


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        (b"", "offset 0: the file is empty"),
        (A2[:-2], "offset 24: a count of 5 makes a record of 26 bytes"),
        (A2 + b"\n", "offset 26: a count of 5"),
        (A2[:6] + b"\x65" + A2[7:], "offset 6: block 2 has score 101"),
        (A2[:6] + b"\xfe" + A2[7:], "offset 6: block 2 has score 254"),
        (A2[:4] + b"\0\0" + A2[6:], "offset 4: block 1 has algorithm 0"),
        (A2[:20] + b"\x09" + A2[21:], "offset 17: block 4 repeats .* of block 3"),
        (listing(quality()).encode(), "offset .*must end in .xml"),
    ],
)
def test_a_malformed_binary_record_is_refused_with_offset_and_clause(tmp_path, content, fault):
    (tmp_path / "q.bin").write_bytes(content)
    with pytest.raises(InputError, match=rf"q.bin, {fault}.*\(7.1, Table 2\)$"):
        read_quality_record(tmp_path / "q.bin")


@given(
    st.lists(st.builds(QualityBlock, st.integers(98, 255), st.integers(0, 1), st.integers(0, 2)))
)
def test_files_and_iris_records_are_held_to_the_same_rules(folder, blocks):
    (folder / "q.bin").write_bytes(encode_quality_blocks(blocks))
    assert len(check_quality_file(folder / "q.bin")) == len(quality_block_faults(blocks))


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (listing(), "line 1: QualityList holds 0"),
        (listing(*(quality(algorithm=n + 1) for n in range(256))), "line 257: .* holds 256"),
        (listing(quality(), quality()), "line 3: Quality repeats .* line 2"),
        (listing(quality(algorithm="0")), "line 2: Identifier is 0"),
        (listing(quality(vendor="65536")), "line 2: Organization is .65536"),
        (listing(quality(vendor="-1")), "line 2: Organization is"),
        (listing(quality(vendor="1_0")), "line 2: Organization is"),
        (listing(quality(vendor="9" * 5000)), "line 2: Organization is"),
        (listing(quality(outcome="<Score>255</Score>")), "line 2: .*QualityCalculationFailed"),
        (listing(quality(outcome="<Score>7.5</Score>")), "line 2: Score is"),
        (listing(quality(outcome="<Score>7<b/>5</Score>")), "line 2: Score holds b"),
        (listing(quality(outcome='<Score of="1">7</Score>')), "line 2: .*attribute of"),
        (listing(quality(outcome="")), "line 2: Quality holds Algorithm; expected"),
        (listing(quality(outcome="<Score>1</Score><QualityCalculationFailed/>")), "line 2: Q"),
        (
            listing(quality(outcome="<QualityCalculationFailed>false</QualityCalculationFailed>")),
            'line 2: .*the text "false"',
        ),
        (listing("<Score>1</Score>"), "line 2: QualityList holds Score"),
        (quality(), "line 1: the root element is Quality"),
        (listing(quality())[:-3], "line 3: not valid XML"),
        ('<!DOCTYPE a [<!ENTITY b "1">]>' + listing(quality("&b;")), "line 1: entities"),
    ],
    ids=lambda value: value[-30:],
)
def test_a_malformed_xml_record_is_refused_with_line_and_clause(tmp_path, text, fault):
    (tmp_path / "q.xml").write_text(text)
    with pytest.raises(InputError, match=rf"q.xml, {fault}.*\(7\.[12](, Table 2)?\)$"):
        read_quality_record(tmp_path / "q.xml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_prefixes_comments_and_the_schemas_spellings_of_numbers_are_read(tmp_path, encoding):
    text = listing(quality(" +007\r\n", "<![CDATA[12]]>", "<Score>1<!-- é -->00</Score>"))
    text = re.sub(r"<(/?)(?=[A-Z])", r"<\1cmn:", text).replace(">", ' xmlns:cmn="urn:x">', 1)
    (tmp_path / "q.xml").write_text(text, encoding)
    assert read_quality_record(tmp_path / "q.xml") == ((100, 7, 12),)


@given(st.data())
def test_a_damaged_xml_file_gives_faults_or_values_and_never_a_crash(folder, draws):
    text = draws.draw(st.sampled_from([listing(quality(), quality("5")), report()]))
    at = draws.draw(st.integers(0, len(text) - 1))
    text = text[:at] + draws.draw(st.text('<>/"0-9&x', max_size=3)) + text[at + 1 :]
    (folder / "d.xml").write_text(text)
    if faults := check_quality_file(folder / "d.xml"):
        assert all(re.search(r"d.xml, line \d+: .*\((7|B)\..*\)$", f, re.DOTALL) for f in faults)
    else:
        assert len(ElementTree.fromstring(text))


@pytest.mark.parametrize(
    ("name", "blocks"),
    [
        ("q.xml", []),
        ("q.xml", [QualityBlock(1, 70000, 1)]),
        ("q.bin", [QualityBlock(101, 0, 1)]),
        ("q.xml", [QualityBlock(1, 0, n + 1) for n in range(256)]),
    ],
)
def test_what_an_encoding_forbids_is_not_written(tmp_path, name, blocks):
    with pytest.raises(InputError):
        write_quality_record(tmp_path / name, blocks)
    assert not list(tmp_path.iterdir())


def test_a_vendors_own_algorithm_under_the_id_of_sc_37_is_announced(tmp_path):
    write_quality_record(tmp_path / "q", [QualityBlock(1, 257, 40000)])
    with pytest.warns(IrexWarning, match="SC 37"):
        assert check_quality_file(tmp_path / "q") == []


def test_the_commands_show_check_and_spare_their_input(irex, tmp_path):
    (tmp_path / "good").write_bytes(A2)
    (tmp_path / "bad").write_bytes(A2[:-1])
    shown = json.loads(irex("quality", "show", "good", "--json", cwd=tmp_path).stdout)
    assert shown[0] == {"score": 255, "vendor": 212, "algorithm": 10, "failed": True}
    checked = irex("quality", "check", "good", "bad", status=1, cwd=tmp_path).stdout
    assert checked.startswith("good: no faults\nbad, offset 25")
    irex("quality", "check", "absent.xml", status=2, cwd=tmp_path)
    refused = irex("quality", "convert", "good", "-o", "./good", status=2, cwd=tmp_path)
    assert "is one of the inputs" in refused.stderr


def test_the_report_of_annex_b_is_read(example, tmp_path):
    (tmp_path / "b.xml").write_text(example(r"B\.2"))
    found = read_quality_report(tmp_path / "b.xml")
    assert (found.vendor, found.algorithm, found.lowest, found.highest) == (123, 456, 0, 100)
    assert {each.name: each.scores for each in found.sets} == {
        "FERET-grayscale": {"00001fa010_930831": 73.64, "00002fa010_930831": 48.91},
        "FERET-color": {"00002_931230_fa": 51.26, "00002_931230_fb": 82.17},
    }
    write_quality_report(tmp_path / "again.xml", found)
    theirs, ours = (ElementTree.parse(tmp_path / n).getroot() for n in ("b.xml", "again.xml"))
    del theirs.attrib["{http://www.w3.org/2001/XMLSchema-instance}schemaLocation"]
    assert [(e.tag, e.attrib) for e in ours.iter()] == [(e.tag, e.attrib) for e in theirs.iter()]


names = st.text("ab <>&\"'\n\té虹", min_size=1).filter(str.strip)


@given(names, st.dictionaries(names, st.floats(-1, 1) | st.just(math.nan), min_size=1))
def test_a_report_reads_back_with_its_names_and_failures(folder, name, scores):
    made = QualityReport(0, 32768, -1.0, 1.0, (QualitySet(name, scores, name),))
    write_quality_report(folder / "r.xml", made)
    assert repr(read_quality_report(folder / "r.xml")) == repr(made)


@pytest.mark.parametrize(("highest", "score"), [(100, "nan"), (255, "255.0")])
def test_255_is_a_failure_only_outside_the_range(tmp_path, highest, score):
    text = report('<sample name="a" quality-value="255"/>', algorithm_max_value=highest)
    (tmp_path / "r.xml").write_text(text)
    assert str(read_quality_report(tmp_path / "r.xml").sets[0].scores["a"]) == score


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        (report(vendor_id=None), r"line 1: quality-vendor-id is missing.*7.5 a"),
        (report(algorithm_id=0), r"line 1: quality-algorithm-id is .0.*7.5 b"),
        (report(algorithm_min_value=9), r"line 1: .*expected less than 9 .7.5 c"),
        (report(algorithm_max_value="1e999"), r"line 1: .*7.5 c"),
        (report('<sample name="a" quality-value="9.5"/>'), r"line 3: .*expected 0 to 9"),
        (report('<sample name="a" quality-value="1,5"/>'), r"line 3: .*such as 73.64"),
        (report('<sample quality-value="1"/>'), r"line 3: sample has no name"),
        (report('<sample name="a" quality-value="1"/>\n' * 2), r"line 4: a second sample"),
        (report(""), r"line 2: testset holds no sample .7.5 e"),
    ],
)
def test_a_malformed_report_is_refused_with_line_and_clause(tmp_path, text, fault):
    (tmp_path / "r.xml").write_text(text)
    with pytest.raises(InputError, match=fault):
        read_quality_report(tmp_path / "r.xml")

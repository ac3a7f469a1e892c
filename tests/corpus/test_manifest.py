import pytest

from irex.corpus import read_manifest
from irex.errors import InputError, IrexWarning
from irex.formats import Eye, Scan, Sensor

TEXT = """\
path,subject,eye,sensor,width,height,site
a/1.raw,007,left,LG2200,640,480,Zürich
a/2.raw,7,right,PIER,640,480,Bern
b/é 3.png,NA,unknown,,,,Zürich
b/4.png,Zoë,left,0x2A1E,,,Bern
"""
EXPECTED = [
    ("a/1.raw", "007", Eye.LEFT, Sensor.LG2200, (640, 480), "Zürich"),
    ("a/2.raw", "7", Eye.RIGHT, Sensor.PIER, (640, 480), "Bern"),
    ("b/é 3.png", "NA", Eye.UNKNOWN, Sensor.UNKNOWN, None, "Zürich"),
    ("b/4.png", "Zoë", Eye.LEFT, Sensor.LG3000, None, "Bern"),
]
HEADER, BODY = TEXT.split("\n", 1)
WAYS = {
    "plain": TEXT,
    "BOM": TEXT.encode("utf-8-sig"),
    "UTF-16 with tabs": TEXT.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 without a mark": TEXT.encode("utf-16-le"),
    "semicolons and decimal commas": TEXT.replace(",", ";").replace("640;480", "640,0;480,00"),
    "Excel's sep line": "sep=;\n" + TEXT.replace(",", ";"),
    "decimal points": TEXT.replace("640,480", "640.0,480.0"),
    "tabs": TEXT.replace(",", "\t"),
    "CRLF": TEXT.replace("\n", "\r\n"),
    "CR": TEXT.replace("\n", "\r"),
    "blank rows": "\n" + TEXT.replace("\n", "\n\n,,,,,,\n  \n"),
    "a title": "Iris corpus; path, by subject\n\n" + TEXT,
    "header case and spacing": f" Path , SUBJECT,Eye ,Sensor,Width,Height,Site\n{BODY}",
    "spaces after commas": TEXT.replace(",", ", "),
    "all quoted": "\n".join('"' + line.replace(",", '","') + '"' for line in TEXT.splitlines()),
    "padded columns": TEXT.replace("\n", ",,\n"),
    "an index column": "".join(f"{n or ''},{row}\n" for n, row in enumerate(TEXT.splitlines())),
    "L and R": TEXT.replace("left", "L").replace("right", "r").replace("unknown", "U"),
    "Left and RIGHT": TEXT.replace("left", "Left").replace("right", "RIGHT"),
    "backslashes": TEXT.replace("/", "\\"),
    "sensor spellings": TEXT.replace("LG2200", "lg 2200").replace("0x2A1E", "LG-3000"),
    "decomposed accents": TEXT.replace("Zoë", "Zoe\u0308"),
    "pasted spaces": TEXT.replace("007", "\u200b007\xa0"),
}


@pytest.fixture
def read(tmp_path):
    def save_and_read(content):
        path = tmp_path / "manifest.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_manifest(path)

    return save_and_read


def facts(manifest):
    folder = manifest.path.parent.resolve()
    return [
        (e.file.relative_to(folder).as_posix(), e.subject, e.eye, e.sensor, e.size, e.cells["site"])
        for e in manifest.entries
    ]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_entries(read, way):
    assert facts(read(WAYS[way])) == EXPECTED


def test_a_legacy_code_page_is_read_and_announced(read):
    with pytest.warns(IrexWarning, match="Windows-1252"):
        assert facts(read(TEXT.encode("cp1252"))) == EXPECTED


@pytest.mark.parametrize("encoding", ["cp1251", "shift_jis", "gbk"])
def test_subjects_stay_apart_in_other_code_pages(read, encoding):
    text = "path,subject,eye\n1.png,Иван,L\n2.png,Инна,L\n3.png,Иван,L\n"
    with pytest.warns(IrexWarning, match="not UTF-8"):
        first, second, third = (entry.subject for entry in read(text.encode(encoding)).entries)
    assert first == third != second


def test_roles_scans_and_exclusions(read):
    manifest = read(
        "path,subject,eye,role,scan,exclude\n"
        "1.png,a,OS,Gallery,Interlaced,\n2.png,a,OD,probe,,no\n3.png,a,L,,progressive,TRUE\n"
    )
    assert [(e.eye, e.role, e.scan, e.excluded) for e in manifest.entries] == [
        (Eye.LEFT, "enrollment", Scan.INTERLACED_FRAME, False),
        (Eye.RIGHT, "verification", Scan.PROGRESSIVE, False),
        (Eye.LEFT, "both", Scan.PROGRESSIVE, True),
    ]
    assert len(manifest.included) == 2


def test_every_faulty_row_is_reported_at_once_with_its_line(read):
    with pytest.raises(InputError) as refusal:
        read(
            "Title\npath,subject,eye,sensor,width,height\n"
            "1.png,a,X\n2.png,,L\n3.png,a,1\n4.png,a,L,2200\n5.raw,a,L,,640,\n"
            "6.raw,a,L,,1.280,960\n7.png,a,L\n.\\7.png,a,R\n8.png,a,\n"
        )
    causes = [line.split("manifest.csv, ")[1] for line in str(refusal.value).splitlines()]
    starts = [
        'line 3: eye is "X"; expected left, right or unknown',
        "line 4: subject is empty",
        'line 5: eye is "1"',
        'line 6: sensor is "2200"',
        "line 7: width and height",
        "line 8: width and height",
        "line 10: .\\7.png is on line 9 already",
        'line 11: eye is ""',
    ]
    assert [cause[: len(start)] for cause, start in zip(causes, starts, strict=True)] == starts


def test_a_record_may_be_listed_once_for_each_eye(read, tmp_path):
    (tmp_path / "two.iso").write_bytes(b"IIR\x00010\x00")
    text = "path,subject,eye\ntwo.iso,a,left\ntwo.iso,a,right\n"
    assert [entry.eye for entry in read(text).entries] == [Eye.LEFT, Eye.RIGHT]
    with pytest.raises(InputError, match=r"line 4: two\.iso is on line 3 already"):
        read(text + "two.iso,a,right\n")


@pytest.mark.parametrize(("typed", "meant"), [("excluded", "exclude"), ("roles", "role")])
def test_a_misspelt_column_gets_a_suggestion(read, typed, meant):
    with pytest.warns(IrexWarning, match=f'did you mean "{meant}"'):
        read(f"path,subject,eye,{typed}\n1.png,a,L,x\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("path,subject,eye\n", "no rows"),
        ("file,subject,eye\n1.png,a,L\n", "no column named path"),
        ("path,subject,eye,format_version\n1.png,a,L,2\n", "this irex reads 1"),
    ],
)
def test_what_is_no_manifest_is_refused(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


@pytest.mark.parametrize("text", ["12", "12.0", "12,00", "1.20E+01", "1,2e1", "+12", "012"])
def test_a_whole_number_may_look_as_a_spreadsheet_shows_it(read, text):
    header = "path;subject;eye;width;height;Significant bits"
    [entry] = read(f"{header}\na.raw;a;left;{text};{text};{text}").entries
    assert (entry.size, entry.depth) == ((12, 12), 12)


@pytest.mark.parametrize("text", ["7", "17", "12.5", "1.25E+01", "12,000", "deep", "1e99"])
def test_a_depth_that_is_unclear_or_out_of_range_is_refused(read, text):
    with pytest.raises(InputError, match="line 2: significant_bits is"):
        read(f"path;subject;eye;significant_bits\na.png;a;left;{text}")


def test_a_users_own_column_of_depths_keeps_having_no_effect(read):
    with pytest.warns(IrexWarning, match='stated as "significant_bits"'):
        [entry] = read("path,subject,eye,bit_depth\na.png,a,left,24").entries
    assert entry.depth is None

"""Every form of score file, and every way of saving one, gives the scores that were written."""

import bz2
import csv
import gzip
import io
import math
import warnings

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given
from hypothesis import strategies as st

from irex.errors import InputError, IrexWarning
from irex.formats import read_scores
from irex.formats.scores import score_set
from irex.formats.scores.text import lines

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")

PEOPLE = ["007", "7", "NA", "Zoë", "#4"]
ROWS = [
    (e, v, round((0.1 if e == v else 0.4) + (5 * row + column) / 1000, 3))
    for row, v in enumerate(PEOPLE)
    for column, e in enumerate(PEOPLE)
]
GENUINE, IMPOSTOR = ([s for e, v, s in ROWS if (e == v) == same] for same in (True, False))


def joined(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


FORMS = {
    "subjects": joined(("enrollment_subject", "verification_subject", "distance"), *ROWS),
    "bob csv": joined(
        ("probe_key", "probe_subject_id", "bio_ref_subject_id", "score"),
        *((f"{v}.png", v, e, s) for e, v, s in ROWS),
    ),
    "labels": joined(
        ("score", "label"), *((s, "Mated" if e == v else "non-mated") for e, v, s in ROWS)
    ),
    "two columns": joined(*((1 if e == v else -1, s) for e, v, s in ROWS)),
    "four columns": joined(*((e, v, "x", s) for e, v, s in ROWS)),
    "five columns": joined(*((e, "x", v, "x", s) for e, v, s in ROWS)),
    "matrix": joined(("", *PEOPLE), *((p, *(s for _, v, s in ROWS if v == p)) for p in PEOPLE)),
}


def quoted(text):
    out = io.StringIO()
    csv.writer(out, quoting=csv.QUOTE_ALL).writerows(csv.reader(text.splitlines()))
    return out.getvalue()


def european(text):
    return text.replace(",", ";").replace("0.", "0,")


SAVINGS = {
    "plain": str.encode,
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "decimal commas": lambda text: european(text).encode(),
    "quoted decimal commas": lambda text: quoted(text).replace("0.", "0,").encode(),
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "spaces": lambda text: text.replace("#", "n").replace(",", "  ").encode(),
    "cr": lambda text: text.replace("\n", "\r").rstrip().encode(),
    "blank rows": lambda text: text.replace("\n", "\n\n,,\n").encode(),
    "padding": lambda text: text.replace(",", " , ").replace("\n", ",,\n").encode(),
    "title": lambda text: f"Similarity scores, as of today\n\n{text}".encode(),
    "excel": lambda text: f"sep=;\n{european(text)}".encode(),
    "header case": lambda text: text.upper().replace("_", " ").encode(),
    "quoted": lambda text: quoted(text).encode(),
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("scores")


def read(folder, content, **options):
    (folder / "s").write_bytes(content.encode() if isinstance(content, str) else content)
    return read_scores(folder / "s", **options)[0]


def read_list(folder, content, **options):
    (folder / "g").write_bytes(content.encode() if isinstance(content, str) else content)
    (folder / "i").write_text("-5\n")
    return read_scores(genuine=folder / "g", impostor=folder / "i", **options)[0].scores(True)


def classes(scores):
    return scores.scores(True).tolist(), scores.scores(False).tolist()


@pytest.mark.parametrize("saving", SAVINGS)
def test_each_form_gives_the_same_scores_however_it_was_saved(folder, saving):
    for form, text in FORMS.items():
        scores = read(folder, SAVINGS[saving](text))
        assert (*classes(scores), scores.sense) == (GENUINE, IMPOSTOR, "distance"), form
    for row in ("{2}\n", "{0},{1},{2}\n"):
        text = "".join(row.format(*each) for each in ROWS)
        assert read_list(folder, SAVINGS[saving](text)).tolist() == [s for *_, s in ROWS]


def test_ids_stay_with_their_scores_across_blocks(folder, monkeypatch):
    monkeypatch.setattr(score_set, "BLOCK_ROWS", 3)
    for form in ("subjects", "bob csv", "four columns", "five columns", "matrix"):
        scores = read(folder, FORMS[form])
        found = [
            (scores.names[e], scores.names[v], s)
            for genuine in (True, False)
            for block in scores.comparisons(genuine)
            for (e, v), s in zip(block.subjects, block.scores, strict=True)
        ]
        assert sorted(found) == sorted(ROWS), form


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_chunks_may_end_anywhere_and_lines_keep_their_numbers(folder, monkeypatch, encoding):
    monkeypatch.setattr(lines, "CHUNK_BYTES", 37)
    text = "".join(f"é{n} {n}.5\r\n" for n in range(400))
    assert read_list(folder, text.encode(encoding)).tolist() == [n + 0.5 for n in range(400)]
    with pytest.raises(InputError, match='g, line 402: the score is "oops"'):
        read_list(folder, f"{text}\r\né oops".encode(encoding))


@given(st.lists(st.floats(), min_size=1, max_size=20), st.sampled_from(["{!r}", "{:.17E}"]))
def test_any_double_is_read_back_exactly(folder, values, form):
    text = "".join(f"{form.format(value)}\n" for value in values)
    np.testing.assert_array_equal(read_list(folder, text, sense="similarity"), values)


def parquet(**columns):
    out = io.BytesIO()
    pq.write_table(pa.table(columns), out, row_group_size=7)
    return out.getvalue()


def npy(array):
    out = io.BytesIO()
    np.save(out, array)
    return out.getvalue()


ENROLLED, VERIFIED, VALUES = zip(*ROWS, strict=True)
SAME = [e == v for e, v, _ in ROWS]
BINARY = {
    "parquet ids": parquet(
        subject_1=pa.array(ENROLLED).dictionary_encode(), subject_2=VERIFIED, HD=VALUES
    ),
    "parquet labels": parquet(is_impostor=np.logical_not(SAME), score=VALUES),
    "npy": npy(np.column_stack([SAME, VALUES])),
    "npy swapped": npy(np.array([VALUES, SAME], ">f8").T),
    "npy fields": npy(np.array(ROWS, [("ref_id", "U4"), ("probe_id", "U4"), ("score", "f8")])),
}


@pytest.mark.parametrize("form", BINARY)
def test_binary_tables_give_the_same_scores(folder, form):
    assert classes(read(folder, BINARY[form])) == (GENUINE, IMPOSTOR)


@given(st.lists(st.floats(width=32), min_size=1, max_size=9))
def test_binary_lists_round_trip(folder, values):
    for content in (npy(np.array(values, "f4")), npy(np.array([values])), parquet(x=values)):
        np.testing.assert_array_equal(read_list(folder, content, sense="similarity"), values)


SAMPLES = BINARY | {"gzip": gzip.compress(FORMS["labels"].encode(), mtime=0)}
SAMPLES |= {form: FORMS[form].encode() for form in ("subjects", "matrix", "two columns")}


@pytest.mark.parametrize("form", SAMPLES)
@given(st.integers(0, 10**4), st.binary(max_size=2), st.sampled_from([0, 1, 2, 10**6]))
def test_altered_bytes_give_scores_or_an_error_that_names_the_file(folder, form, at, new, dropped):
    content = SAMPLES[form]
    at %= len(content)
    try:
        scores = read(folder, content[:at] + new + content[at + dropped :])
    except InputError as error:
        assert str(folder / "s") in str(error)
    else:
        assert scores.count(True) and scores.count(False)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "the file is empty"),
        ("1 0.5\n1 0.6\n", "no impostor scores"),
        ("0.5\n0.6\n", "give lists as --genuine"),
        ("1 0.5\n2 0.3\n", 'line 2: the label is "2"'),
        ("1 0.5\n0 0.3\n-1 0.2\n", "line 3: .* both 0 and -1"),
        ("1;1,234\n0;2,345\n", '"1,234" may be a decimal or a number of thousands'),
        ("1;1.234\n0;987\n", '"1.234" may be a decimal'),
        ("1;0,5\n0;0.25\n", "has a comma, but"),
        ("label,score\n1,0,5\n0,0,3\n", "line 2: 3 cells; expected 2"),
        ('label,score\n"1,0.5\n0,0.3\n', "line 2: a quote is opened"),
        ("label,score,distance\n1,2,3\n0,1,4\n", "(?s)2 readings .*--score-column distance"),
        ("label,score,score\n1,2,3\n", "two columns named"),
        ("a,b,score\n1,2,3\n", "nothing tells genuine from impostor"),
        ("id1,id2,score\n,,3\n", "line 2: a subject is missing"),
        ("a a 0.5\na b 0.2\n", "--columns enrollment,verification,score"),
        (".9,.1,.2,.3\n.1,.1,.2,.3\n", "nothing tells genuine from impostor"),
        (",a,b\na,1,2\nb,3,x\n", 'line 3, column 3: the score is "x"'),
        ("1 0.5\n0 0.5\n", "--sense distance"),
        (gzip.compress(FORMS["labels"].encode(), mtime=0)[:-9], "cut short"),
        (npy(np.zeros((3, 3))), r"shape \(3, 3\)"),
        (npy(np.array([None])), "cannot be read as .npy"),
        (
            npy(np.zeros((4, 2))).replace(b"(4, 2), }" + b" " * 9, b"(4000000000, 2), }"),
            "file size",
        ),
        (b"PK\3\4", "damaged or cut short"),
    ],
)
def test_what_is_unclear_is_refused_with_the_cause(folder, content, message):
    with pytest.raises(InputError, match=message):
        read(folder, content)


def test_a_line_over_the_limit_is_refused(folder):
    with pytest.raises(InputError, match="line 2: longer than the limit"):
        read(folder, gzip.compress(b"1 2\n" + b"7" * (lines.MAX_LINE_BYTES + 1), 1))


def test_options_settle_what_is_unclear(folder):
    with pytest.raises(InputError, match="--decimal"):
        read_list(folder, "1,234\n2,345\n")
    assert read_list(folder, "1,234\n2,345\n", decimal="point").tolist() == [1234, 2345]
    assert read_list(folder, "1,234\n2,345\n", decimal="comma").tolist() == [1.234, 2.345]
    assert read_list(folder, "1,57\n2,60\n", decimal="point").tolist() == [57, 60]
    options = {"score_column": "B", "label_column": "c", "genuine_label": "2"}
    assert classes(read(folder, "a,b,c\n1,9,2\n1,5,1\n", **options)) == ([9], [5])


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("1 0.9\n0 0.1\n", {}, "read as similarities, because genuine scores are higher"),
        ("1 0.9\n0 0.1\n", {"sense": "distance"}, "read as distances, but genuine scores"),
        ("label,distance\n1,0.9\n0,0.1\n", {}, "read as distances, but genuine scores"),
        ("label,hd\n1,0.9\n0,0.1\n", {"sense": "similarity"}, "the file says otherwise"),
        ("label,hd\n1,-0.9\n1,-1\n0,0.1\n", {}, r"2 distances are negative \(1 are −1\)"),
        ("label,hd,matcher\n1,0.1,a\n0,0.5,b\n", {}, "more than one matcher"),
        ("id1,id2,label,hd\na,b,1,0.1\na,c,0,0.5\n", {}, "not taken for subjects"),
        ("image1,image2,label,hd\na,a,1,0\na,c,0,0.5\n", {}, "one image on both sides"),
        ("probe,gallery,hd\na,a,0\nb,b,0\na,b,0.5\n", {}, "name images and not subjects"),
        (",a,b\na,0,0.4\nb,0.4,0\n", {}, "the whole diagonal is 0"),
        (",a,b\na,0.1,0.4\nb,0.4,0.2\nTotal,0.5,0.6\n", {}, 'such as "Total"'),
        (
            "Scores of run 3\na a x 0.5\nb b x 0.6\na b x 0.3\n",
            {"sense": "distance"},
            "if it is a title",
        ),
    ],
)
def test_what_is_assumed_is_announced(folder, content, options, message):
    with pytest.warns(IrexWarning, match=message):
        read(folder, content, **options)


def test_a_file_that_says_everything_is_read_in_silence(folder):
    with warnings.catch_warnings(action="error"):
        assert read(folder, FORMS["subjects"].replace("007,", "8,")).sense_source == "file"


def test_minus_one_among_distances_is_a_failure_and_does_not_sway_the_sense(folder):
    with pytest.warns(IrexWarning, match="3 scores are −1 .* failed comparisons"):
        scores = read(folder, "1 0.1\n0 0.4\n0 -1\n0 -1\n0 -1.0\n")
    assert scores.sense == "distance"
    np.testing.assert_equal(scores.scores(False), [0.4, math.nan, math.nan, math.nan])


def test_missing_scores_and_declared_values_are_failures(folder):
    scores = read(folder, "1,\n1,NA\n1,-nan(ind)\n1,999\n1,inf\n0,−2\n", failure_values=[999])
    np.testing.assert_equal(classes(scores), ([math.nan] * 4 + [math.inf], [-2]))


def test_one_subjects_left_against_right_is_neither_class(folder):
    text = "id1,id2,eye1,eye2,hd\na,a,L,left,0.1\na,a,Left,R,0.3\na,b,L,R,0.5\n"
    assert classes(read(folder, text)) == ([0.1], [0.5])

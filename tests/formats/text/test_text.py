import pytest
from hypothesis import given
from hypothesis import strategies as st

from irex.errors import InputError, IrexWarning
from irex.formats.text.decoding import decode_legacy, read_text
from irex.formats.text.delimited import MAX_COLUMNS, MAX_LINE, read_table


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("text") / "table.csv"

    def save(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends_give_the_same_text(saved, encoding, end):
    assert read_text(saved(f"name{end}Zoë 张{end}".encode(encoding))) == "name\nZoë 张\n"


def test_a_legacy_code_page_is_announced(saved):
    with pytest.warns(IrexWarning, match="line 2: not UTF-8"):
        assert read_text(saved("name\nZoë’s €".encode("cp1252"))) == "name\nZoë’s €"  # noqa: RUF001


def test_a_name_is_the_same_in_both_halves_of_a_file_of_two_encodings(saved):
    with pytest.warns(IrexWarning, match="line 2: not UTF-8"):
        assert read_text(saved("Zoë\n".encode() + "Zoë".encode("cp1252"))) == "Zoë\nZoë"


def test_no_two_legacy_bytes_become_one_character():
    assert len(set(decode_legacy(bytes(range(256))))) == 256


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"PK\x03\x04\x14\x00\x06\x00\x08\xff", "not a text file"),
        ("a,b".encode("utf-16")[:-1], "not valid utf-16"),
        ("", "empty"),
        ("a,c\n1,2\n", "line 1: no column named b"),
        ("a,b,B\n1,2,3\n", 'two columns named "b"'),
        ("a,b\n1,2\n1,2,5\n", "line 3: 3 cells under 2 headings"),
        ('a,b\n1,"2\n3,4\n', "line 2: a quoted cell runs on"),
        ('a,b,c\n1,2,"x\n3,4,y"\n', "line 2: a quoted cell runs on"),
        pytest.param("a,b\n1," + "2" * MAX_LINE, "line 2: past the limit", id="long line"),
        pytest.param("a,b" + ",c" * MAX_COLUMNS, "limit of 1,000 columns", id="wide header"),
    ],
)
def test_what_cannot_be_a_table_is_refused_with_the_cause(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read_table(saved(content), ("a", "b"))


def test_rows_keep_their_lines_past_a_title_and_a_cell_of_two_lines(saved):
    _, rows = read_table(saved('Title\n\na,b\n1,"x,\ny"\n\n2\n'), ("a", "b"))
    assert [(row.line, row.cells) for row in rows] == [
        (4, {"a": "1", "b": "x,\ny"}),
        (7, {"a": "2", "b": ""}),
    ]


def test_cells_under_no_heading_are_announced(saved):
    with pytest.warns(IrexWarning, match="line 2: cells after the last heading"):
        read_table(saved("a,b,,\n1,2,5,\n"), ("a", "b"))


CELLS = st.text('ab7é,;\t|" ', min_size=1, max_size=6).filter(lambda cell: cell == cell.strip())


@given(st.lists(st.tuples(CELLS, CELLS), max_size=5), st.sampled_from(",;\t|"))
def test_quoted_cells_come_back_whatever_the_delimiter(saved, rows, delimiter):
    quoted = [['"' + cell.replace('"', '""') + '"' for cell in row] for row in rows]
    text = "\n".join(map(delimiter.join, [("a", "b"), *quoted]))
    assert [tuple(row.cells.values()) for row in read_table(saved(text), ("a", "b"))[1]] == rows

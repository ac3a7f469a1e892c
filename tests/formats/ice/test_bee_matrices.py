"""Matrices and masks against Table C of ICE 2006, and as inputs of `read_scores`."""

import struct

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

from irex.errors import InputError, IrexWarning
from irex.formats import read_scores
from irex.formats.ice import matrix as bee_matrix
from irex.formats.ice.matrix import FLT_MAX, read_mask, read_matrix, write_mask, write_matrix
from irex.formats.ice.sigset import Presentation, Signature, write_sigset

pytestmark = pytest.mark.filterwarnings("ignore::irex.IrexWarning")

shapes = array_shapes(min_dims=2, max_dims=2)
orders = st.sampled_from(["little", "big"])
BIG_ENDIAN = b"D2\nt.xml\nq.xml\nMF 2 3 \x12\x34\x56\x78\n" + struct.pack(">6f", 1, 2, 3, 4, 5, 6)


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("bee") / "m.mtx"


def test_the_bytes_are_those_of_table_c(path):
    write_matrix(path, [[1, 2, 3], [4, 5, 6]], "distance", "t.xml", "q.xml", "big")
    assert path.read_bytes() == BIG_ENDIAN


@pytest.mark.parametrize(("name", "shape"), [("scores", (100, 20)), ("search", (100, 50))])
def test_real_files_are_read_cell_for_cell_and_written_back_the_same(data, path, name, shape):
    file, count = data / "bee" / f"{name}.mtx", shape[0] * shape[1]
    values = struct.unpack(f"<{count}f", file.read_bytes()[-4 * count :])
    classes = file.with_suffix(".mask").read_bytes()[-count:]
    matrix = read_matrix(file)
    assert (matrix.shape, matrix.sense) == (shape, "similarity")
    assert read_mask(file.with_suffix(".mask")).cells().tobytes() == classes
    write_matrix(path, matrix.cells(), matrix.sense, matrix.target, matrix.query)
    assert path.read_bytes() == file.read_bytes()
    (scores,) = read_scores(file, mask=file.with_suffix(".mask"))
    for genuine, code in ((True, 0xFF), (False, 0x7F)):
        expected = [v for v, c in zip(values, classes, strict=True) if c == code]
        assert scores.scores(genuine).tolist() == expected


@given(arrays(np.float32, shapes), st.sampled_from(["distance", "similarity"]), orders)
def test_matrices_round_trip_bit_for_bit(path, cells, sense, order):
    write_matrix(path, cells, sense, "é t.xml", "", order)
    matrix = read_matrix(path)
    assert (matrix.sense, matrix.target, matrix.query) == (sense, "é t.xml", "")
    assert (matrix.shape, matrix.byte_order) == (cells.shape, order)
    assert matrix.cells().tobytes() == cells.tobytes()


@given(arrays(np.uint8, shapes, elements=st.sampled_from([0, 0x7F, 0xFF])), orders)
def test_masks_round_trip(path, cells, order):
    write_mask(path, cells, "t", "q", order)
    assert np.array_equal(read_mask(path).cells(), cells)


def test_every_truncation_is_refused(path):
    for length in range(len(BIG_ENDIAN)):
        path.write_bytes(BIG_ENDIAN[:length])
        with pytest.raises(InputError, match=r"m\.mtx"):
            read_matrix(path)


@given(st.integers(0, len(BIG_ENDIAN)), st.binary(max_size=3), st.integers(0, 3))
def test_altered_bytes_give_a_whole_matrix_or_a_clear_error(path, at, insert, dropped):
    path.write_bytes(BIG_ENDIAN[:at] + insert + BIG_ENDIAN[at + dropped :])
    try:
        matrix = read_matrix(path)
    except InputError as error:
        assert str(path) in str(error)
    else:
        assert matrix.cells().shape == matrix.shape


def test_a_header_that_lies_and_a_stray_mask_value_are_refused(path):
    path.write_bytes(BIG_ENDIAN.replace(b"2 3", b"4000000000 4000000000"))
    with pytest.raises(InputError, match="but 24 follow the header"):
        read_matrix(path)
    path.write_bytes(b"M2\nt\nq\nMB 1 2 xV4\x12\n\xff\x01")
    with pytest.raises(InputError, match="row 1, column 2: the mask holds 0x01"):
        read_mask(path).cells()


@pytest.fixture
def sigset(tmp_path, monkeypatch):
    monkeypatch.setattr(bee_matrix, "_CELLS_AT_ONCE", 4)
    people = [("a", "LEFT"), ("a", "LEFT"), ("a", "RIGHT"), ("b", "LEFT")]
    write_sigset(
        tmp_path / "s.xml",
        [
            Signature(name, (Presentation(f"{number}.tif", modality=f"IRIS-{eye}"),))
            for number, (name, eye) in enumerate(people)
        ],
    )
    return tmp_path / "s.xml"


def test_sigsets_leave_out_an_image_against_itself_and_left_against_right(tmp_path, sigset):
    cells = np.arange(16.0).reshape(4, 4)
    cells[3, 0] = -FLT_MAX
    write_matrix(tmp_path / "m.mtx", cells, "distance", "t", "q")
    with pytest.warns(IrexWarning, match="1 unset cells are counted as failed"):
        (scores,) = read_scores(tmp_path / "m.mtx", target=sigset, query=sigset)
    assert scores.scores(True).tolist() == [1, 4]
    np.testing.assert_equal(scores.scores(False), [3, 7, 11, np.nan, 13, 14])


def test_an_unfilled_triangle_is_not_a_heap_of_failures(tmp_path, sigset):
    cells = np.where(np.tri(4, k=-1), np.arange(16.0).reshape(4, 4), np.nan)
    write_matrix(tmp_path / "m.mtx", cells, "distance", "sets\\s.xml", "sets/s.xml")
    (scores,) = read_scores(tmp_path / "m.mtx")
    assert (scores.scores(True).tolist(), scores.scores(False).tolist()) == ([4], [12, 13, 14])


def test_a_matrix_needs_a_mask_or_sigsets_of_its_own_shape(tmp_path, sigset):
    matrix, mask = tmp_path / "m.mtx", tmp_path / "other.mask"
    matrix.write_bytes(BIG_ENDIAN)
    write_mask(mask, np.zeros((3, 2)), "t", "q")
    for options, message in (
        ({}, "give --mask"),
        ({"mask": mask}, "the mask is 3 × 2"),
        ({"mask": matrix}, "expected a mask"),
        ({"target": sigset, "query": sigset}, "2 queries × 3 targets"),
    ):
        with pytest.raises(InputError, match=message):
            read_scores(matrix, **options)


def test_a_mask_is_enough_when_the_sigsets_beside_it_do_not_fit(tmp_path, sigset):
    write_matrix(tmp_path / "m.mtx", [[1, 2]], "distance", sigset.name, sigset.name)
    write_mask(tmp_path / "m.mask", [[0xFF, 0x7F]], sigset.name, sigset.name)
    with pytest.warns(IrexWarning, match="are not used"):
        (scores,) = read_scores(tmp_path / "m.mtx")
    assert (scores.scores(True).tolist(), scores.has_subjects) == ([1], False)

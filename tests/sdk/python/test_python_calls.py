"""Whatever a Python matcher returns, raises or does costs no more than that call."""

import contextlib

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from irex.formats import Eye, Sensor
from irex.sandbox.limits import Failure, Limits
from irex.sdk.python.host import templates
from python_matchers import expected, opened, samples, write_matcher

SIZE = 6
ALL = np.ones((SIZE, SIZE), bool)


@contextlib.contextmanager
def session_of(folder, body, limits=None):
    write_matcher(folder, body)
    with contextlib.closing(opened(folder, limits=limits).start(folder)) as session:
        yield session, session.make_templates("enrollment", samples(SIZE)).results


NUMBERS = arrays.integer_dtypes() | arrays.floating_dtypes() | arrays.boolean_dtypes()
SHAPES = arrays.array_shapes(min_dims=0, min_side=0, max_side=3)
BYTES = st.binary(max_size=12) | st.binary(max_size=12).map(b"\x93IRX".__add__)


@given(st.lists(arrays.arrays(NUMBERS, SHAPES) | BYTES, min_size=1, max_size=3), st.booleans())
def test_templates_come_back_as_they_were_made(made, alike):
    made = made[:1] * 3 if alike else made
    stored = list(map(templates.encode, made))
    back = templates.decode_all(memoryview(b"".join(stored)), np.array(list(map(len, stored))))
    for before, after in zip(made, back, strict=True):
        assert type(after) is type(before)
        np.testing.assert_array_equal(after, before, strict=True)
        assert isinstance(after, bytes) or (after.flags.writeable and after.flags.aligned)


def test_each_fault_in_a_template_costs_one_call_and_is_named(tmp_path):
    body = """
    def template(self, image, eye, sensor, role):
        image += 0
        return [
            lambda: f"{eye} {sensor} {role}".encode(), lambda: {}["pupil"], os.abort,
            lambda: [1.0], lambda: np.array([None]), lambda: np.ma.array([1]), lambda: b"",
        ][image[0, 0]]()
    """
    with session_of(tmp_path, body) as (session, _):
        told = samples(7, eye=Eye.LEFT, sensor=Sensor.LG2200)
        batch = session.make_templates("verification", told)
    expect = "; expected bytes or a numpy array of numbers"
    assert batch.results == [
        b"left LG2200 verification",
        ("exception", "KeyError: 'pupil' (matcher.py, line 27)"),
        ("crash", "SIGABRT"),
        ("wrong type", f"template returned a value of type list{expect}"),
        ("wrong type", f"template returned an array of object with shape (1,){expect}"),
        ("wrong type", f"template returned a value of type MaskedArray{expect}"),
        b"",
    ]
    assert batch.timing.calls == 6


def test_each_fault_in_a_comparison_costs_one_call_and_a_similarity_is_negated(tmp_path):
    body = """
    sense = "similarity"
    def compare(self, v, e):
        odd = {
            (0, 1): lambda: 1 / 0, (0, 2): os.abort, (1, 0): lambda: time.sleep(60),
            (1, 1): lambda: None, (1, 2): lambda: np.nan, (2, 0): lambda: True,
            (2, 1): lambda: "1", (2, 2): lambda: np.ones(2), (5, 5): lambda: os._exit(3),
            (4, 1): lambda: len(b"x" * 200_000_000), (4, 4): lambda: np.inf,
        }.get((v[0], e[0]))
        return odd() if odd else [float, np.float32, np.array][e[0] % 3](1 - super().compare(v, e))
    """
    limits = Limits(match_seconds=4, memory_mb=150)  # Filling the memory can take seconds.
    with session_of(tmp_path, body, limits) as (session, made):
        block = session.compare([*made[:3], None, *made[4:]], made, ALL)
    assert {cell: each.outcome for cell, each in block.failures.items()} == {
        (0, 1): "exception", (0, 2): "crash", (1, 0): "timeout", (4, 1): "memory", (5, 5): "exit",
        **dict.fromkeys([(1, 1), (2, 0), (2, 1), (2, 2)], "wrong type"),
        **dict.fromkeys([(1, 2), (4, 4)], "invalid score"),
    }  # fmt: skip
    right = expected(SIZE) - 1
    right[3] = right[tuple(zip(*block.failures, strict=True))] = np.nan
    np.testing.assert_array_equal(block.scores, right.ravel())
    assert block.timing.calls == 30 - 4


def test_a_matcher_that_writes_to_its_templates_gets_copies(tmp_path):
    body = """
    def compare(self, v, e):
        score = super().compare(v, e)
        v += 1
        return score
    """
    with session_of(tmp_path, body) as (session, made):
        assert session.compare(made, made, ALL).scores.tolist() == expected(SIZE).ravel().tolist()


def test_a_block_is_one_call_and_compare_decides_where_that_fails(tmp_path):
    body = """
    def compare_many(self, vs, es):
        right = self.matrix(vs, es)
        return {
            1: lambda: right.astype(np.float32) * np.float32(1.000001),
            2: lambda: np.where(right > 0.9, np.nan, right).tolist(),
            3: lambda: right.T, 4: lambda: 1 / 0, 5: os.abort, 6: lambda: right.T,
        }[len(vs)]()
    """
    with session_of(tmp_path, body) as (session, made):
        wanted = ~np.eye(SIZE, dtype=bool)
        blocks = {n: session.compare(made[:n], made, wanted[:n]) for n in range(1, 7)}
    for n, block in blocks.items():
        assert block.scores == pytest.approx(expected(SIZE)[:n][wanted[:n]], rel=1e-5)
        assert block.timing.calls == (n < 3) and not block.failures
    assert blocks[1].single_timing is None
    assert blocks[2].single_timing.calls == np.sum(expected(SIZE)[:2][wanted[:2]] > 0.9) > 0
    assert [blocks[n].single_timing.calls for n in range(3, 7)] == [15, 20, 25, 30]
    shape, raised, crashed, turned = (blocks[n].failed_calls[0] for n in range(3, 7))
    assert "shape (6, 3); expected numbers with shape (3, 6)" in shape.detail
    assert raised.detail.startswith("ZeroDivisionError") and crashed == Failure("crash", "SIGABRT")
    assert turned.outcome == "disagreement" and "where compare gave" in turned.detail

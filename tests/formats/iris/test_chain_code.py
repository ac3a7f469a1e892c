import contextlib

import pytest
from hypothesis import given
from hypothesis import strategies as st

from irex.errors import InputError
from irex.formats import ChainCode
from record_samples import CHAINS, CHANGES, altered

FIGURE_1 = bytes([4, 4, 4, 7, 7, 0, 2, 2])
FIGURE_1_PIXELS = [(5, 1), (4, 1), (3, 1), (2, 1), (3, 2), (4, 3), (5, 3), (5, 2)]


def test_figure_1_round_trips_byte_for_byte():
    block = bytes.fromhex("0005 0001 0008 927E12")
    assert ChainCode.decode(block) == ChainCode(5, 1, FIGURE_1)
    assert ChainCode(5, 1, FIGURE_1).encode() == block


def test_figure_1_is_the_closed_path_of_its_picture():
    chain = ChainCode.through(FIGURE_1_PIXELS)
    assert chain.directions == FIGURE_1
    assert chain.points() == [*FIGURE_1_PIXELS, (5, 1)]
    assert chain.closed
    assert not ChainCode(5, 1, FIGURE_1[:-1]).closed


@given(CHAINS)
def test_steps_are_packed_as_a_string_of_bits_would_be(chain):
    bits = "".join(f"{step:03b}" for step in chain.directions)
    bits += "0" * (-len(bits) % 8)
    assert chain.encode()[6:] == bytes(int(bits[i : i + 8], 2) for i in range(0, len(bits), 8))
    assert ChainCode.decode(chain.encode()) == chain


@given(CHAINS, st.integers(0, 100))
def test_a_truncated_chain_code_is_refused(chain, place):
    block = chain.encode()
    with pytest.raises(InputError):
        ChainCode.decode(block[: place % len(block)])


@given(CHAINS, CHANGES)
def test_altered_bytes_are_refused_or_read_exactly(chain, changes):
    block = altered(chain.encode(), changes)
    with contextlib.suppress(InputError):
        assert ChainCode.decode(block).encode() == block


def test_padding_must_be_zero():
    with pytest.raises(InputError, match="padding"):
        ChainCode.decode(bytes.fromhex("0005 0001 0001 81"))

import mmap

from hypothesis import given
from hypothesis import strategies as st

from irex.sandbox.host_main import length_before_fill

PAGE = mmap.PAGESIZE
RUNS = st.sampled_from([0, 1, PAGE - 1, PAGE, PAGE + 1, 3 * PAGE])


@given(RUNS, st.binary(max_size=4), RUNS, st.binary(min_size=1, max_size=1))
def test_the_last_written_byte_is_found_on_either_side_of_a_page(before, written, after, fill):
    content = fill * before + written + fill * after
    assert length_before_fill(content, fill) == len(content.rstrip(fill))

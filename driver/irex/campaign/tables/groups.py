"""The largest groups of products that work together.

This is a search for largest cliques, except that a cell may join three products. It branches and
bounds, within stated limits, since both the time and the number of answers can be exponential.
"""

import functools
import operator
from collections.abc import Iterable

from irex.errors import warn

MOST_GROUPS = 20
MOST_STEPS = 20_000


def largest_groups(good: set[frozenset[str]], bad: set[frozenset[str]]) -> list[list[str]]:
    """The largest sets of products with no bad cell among them, and a good cell for each member."""
    names = sorted(frozenset().union(*good, *bad))
    # A set of products is a number with a bit for each.
    bits = {name: 1 << place for place, name in enumerate(names)}
    goods, bads = (sorted(sum(map(bits.__getitem__, c)) for c in cells) for cells in (good, bad))
    found: list[int] = []
    # Each is the products that may still be in the group, those that must be, and its bad cells.
    waiting = [(sum(bits.values()), 0, bads)]
    for _ in range(MOST_STEPS):
        if not waiting:
            break
        group, kept, clashes = waiting.pop()
        clashes = [cell for cell in clashes if cell & group == cell]
        choices = sorted((cell & ~kept for cell in clashes), key=int.bit_count)
        # One group more than is listed shows that there are more.
        wanted = found[0].bit_count() + (len(found) > MOST_GROUPS) if found else 1
        if group.bit_count() - _fewest_to_drop(choices) < wanted:
            continue
        if choices:
            for bit in (bit for bit in bits.values() if bit & choices[0]):
                waiting.append((group & ~bit, kept, clashes))
                kept |= bit
        elif (working := _joined(cell for cell in goods if cell & group == cell)) & kept == kept:
            if found and working.bit_count() > found[0].bit_count():
                found.clear()
            found += [working] * (working.bit_count() >= wanted)
    if waiting:
        warn("the search for interoperable groups was cut short, so a larger one may exist")
    if len(found) > MOST_GROUPS:
        warn(f"of many equally large interoperable groups, only the first {MOST_GROUPS} are listed")
    return sorted([name for name in names if bits[name] & each] for each in found[:MOST_GROUPS])


def _fewest_to_drop(choices: list[int]) -> int:
    """Bad cells that share no product each cost one."""
    used = count = 0
    for choice in choices:
        if not choice & used:
            used, count = used | choice, count + 1
    return count


def _joined(cells: Iterable[int]) -> int:
    return functools.reduce(operator.or_, cells, 0)

"""Which images make up the gallery, and which search it."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from irex.campaign.design.pairing import presentations
from irex.campaign.experiment.settings import IdentificationSection
from irex.corpus import Entry
from irex.errors import warn
from irex.results.index import subject_numbers
from irex.results.keys import digest
from irex.results.pairs import Mask, Pairs
from irex.results.searches import Labels, Places, SearchDesign, SearchPairs

_HALVINGS = 4
_FEWEST_SUBJECTS = 2


def search_designs(
    entries: Sequence[Entry], settings: IdentificationSection, seed: int
) -> list[SearchDesign]:
    """One for each number of eyes that the corpus allows."""
    enrolled = _enrolled(entries, settings.non_mated_share, seed)
    searching = ~enrolled & np.array([entry.role != "enrollment" for entry in entries])
    subjects = subject_numbers(entry.subject for entry in entries)
    labels = Labels(subjects, np.array([entry.eye for entry in entries], np.int8))
    designs = []
    for eyes in settings.eyes:
        sides = [np.flatnonzero(each) for each in (enrolled, searching)]
        gallery, searches = (at[:, None] if eyes == "one" else _both(entries, at) for at in sides)
        if not (gallery.size and searches.size):
            lack = "search" if gallery.size else "gallery entry"
            warn(
                f'identification with eyes = "{eyes}" is left out: the corpus gives no such {lack}'
            )
            continue
        if alone := sum(at.size for at in sides) - gallery.size - searches.size:
            warn(f"identification with both eyes leaves out {alone:,} images that have no partner")
        designs.append(SearchDesign.of(eyes, gallery, searches, labels))
    return designs


def _both(entries: Sequence[Entry], images: Places) -> Places:
    return images[presentations([entries[at] for at in images])]


def _shuffled(subjects: Sequence[str], *seed: object) -> list[str]:
    """By their names, so that a change to the corpus moves few of them."""
    return sorted(set(subjects), key=lambda subject: digest(*seed, subject))


def _enrolled(entries: Sequence[Entry], non_mated_share: float, seed: int) -> Mask:
    """The enrollment rows, and of each other eye the first image that may enroll.

    Only a manifest without roles has subjects kept out; with roles, it says who they are.
    """
    subjects = _shuffled([entry.subject for entry in entries], "non-mated", seed)
    count = min(round(non_mated_share * len(subjects)), len(subjects) - 1)
    kept_out = set(subjects[:count] if all(entry.role == "both" for entry in entries) else ())
    enrolled = np.array([entry.role == "enrollment" for entry in entries])
    eyes = {(entry.subject, entry.eye) for entry in entries if entry.role == "enrollment"}
    for at, entry in enumerate(entries):
        eye = entry.subject, entry.eye
        if entry.role == "both" and entry.subject not in kept_out and eye not in eyes:
            enrolled[at] = True
            eyes.add(eye)
    return enrolled


def smaller_galleries(
    design: SearchDesign, entries: Sequence[Entry], seed: int
) -> Iterator[list[SearchDesign]]:
    """The subjects dealt into two galleries, then into four, and so on.

    Each search goes to its own subject's gallery. So every size is judged on the same searches, and
    only the size differs.
    """
    enrolled, searching = (
        [entries[image].subject for image in each[:, 0]]
        for each in (design.gallery, design.searches)
    )
    order = _shuffled(enrolled, "gallery", seed)
    size = len(order)
    order += _shuffled(list(set(searching) - set(order)), "gallery", seed)
    places = {name: place for place, name in enumerate(order)}
    entry, search = (np.array([places[name] for name in each]) for each in (enrolled, searching))
    for count in (2**step for step in range(1, _HALVINGS + 1)):
        if size >= _FEWEST_SUBJECTS * count:
            dealt = np.unique(search % count)
            yield [design.part(entry % count == at, search % count == at) for at in dealt]


def search_blocks(designs: Sequence[SearchDesign], blocks: Sequence[Pairs]) -> list[Pairs]:
    """For a matcher that only compares, every search is made against the whole gallery."""
    if not designs:
        return []
    sides = {side.panel: side for p in blocks for side in (p.enrollment, p.verification)}
    enrolled, searching = (
        {number: np.isin(side.images, images) for number, side in sides.items()}
        for images in (
            np.concatenate([design.gallery.ravel() for design in designs]),
            np.concatenate([design.searches.ravel() for design in designs]),
        )
    )
    verified = {(pairs.enrollment.panel, pairs.verification.panel) for pairs in blocks}
    rules = blocks[0].opposite_eyes_are_impostors, blocks[0].impostor_sample
    return [
        SearchPairs(
            sides[e],
            sides[v],
            *rules,
            enrolled=enrolled[e],
            searching=searching[v],
            verified=(e, v) in verified,
        )
        for e, v in product(sides, repeat=2)
        if enrolled[e].any() and searching[v].any()
    ]

"""Which images are compared, and which are one person's two eyes."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from irex.campaign.design.images import Panel
from irex.campaign.experiment.settings import Settings
from irex.corpus import Entry
from irex.formats import Eye
from irex.results.index import subject_numbers
from irex.results.keys import digest
from irex.results.pairs import Pairs, Side


def pair_up(entries: Sequence[Entry], panels: Sequence[Panel], settings: Settings) -> list[Pairs]:
    subjects = subject_numbers(entry.subject for entry in entries)
    eyes = np.array([entry.eye for entry in entries], np.int8)
    sides = []
    for number, panel in enumerate(panels):
        images = np.array([image.index for image in panel.images])
        seed = settings.seed if settings.impostor_sample < 1 else None
        lots = np.array([int(digest(seed, i.content)[:8], 16) for i in panel.images], np.uint32)
        key = digest(seed, [(entries[index].subject, int(entries[index].eye)) for index in images])
        sides.append(Side(number, images, subjects[images], eyes[images], lots, key))
    return [
        Pairs(sides[e], sides[v], settings.opposite_eyes == "impostor", settings.impostor_sample)
        for e, enrolled in enumerate(panels)
        for v, verified in enumerate(panels)
        if enrolled.role != "verification" and verified.role != "enrollment"
        if e <= v or not enrolled.role == verified.role == "both"
    ]


def presentations(entries: Sequence[Entry]) -> NDArray[np.int64]:
    """A row of two places for each time that a subject shows both eyes: left, then right.

    A subject's n-th left image and n-th right image of one role are taken as one presentation.
    """
    seen: Counter[tuple[str, str, int]] = Counter()
    members: dict[tuple[str, str, int], dict[int, int]] = {}
    for place, entry in enumerate(entries):
        seen[key := (entry.subject, entry.role, entry.eye)] += 1
        members.setdefault((*key[:2], seen[key]), {})[entry.eye] = place
    both = (eyes for eyes in members.values() if Eye.LEFT in eyes and Eye.RIGHT in eyes)
    return np.array([(eyes[Eye.LEFT], eyes[Eye.RIGHT]) for eyes in both], np.int64).reshape(-1, 2)


def left_lots(entries: Sequence[Entry], blocks: Sequence[Pairs]) -> NDArray[np.int64]:
    """For each image, the lot of the left eye that was shown with it; −1 if there is none."""
    own, found = np.full((2, len(entries)), -1)
    for side in (side for pairs in blocks for side in (pairs.enrollment, pairs.verification)):
        own[side.images] = side.lots
    left, right = presentations(entries).T
    found[right] = own[left]
    return np.asarray(found)

"""Independent random streams, so that no capture depends on which others were drawn."""

from enum import IntEnum

import numpy as np


class Topic(IntEnum):
    """What a stream decides. The numbers are part of every image: never reuse or change one."""

    SUBJECT = 0
    TEXTURE = 1
    LASHES = 2
    CAPTURE = 3
    RENDERING = 4
    SKIN = 5


def stream(seed: int, topic: Topic, *indices: int) -> np.random.Generator:
    """Start the one stream that belongs to this seed, topic and subject, eye or capture."""
    sequence = np.random.SeedSequence(seed, spawn_key=(int(topic), *indices))
    return np.random.Generator(np.random.PCG64(sequence))

"""Matchers for the images of `workbench.specks`, and their cost with no driver.

`python bare_python.py CLASS IMAGES` prints the nanoseconds for each pair.
"""

import sys
import time

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.generic]


def _features(image: Array, count: int) -> Array:
    """What is its eye's, and some noise of its own."""
    eye, lot = image.view("<u4").ravel().tolist()
    own, noise = (np.random.default_rng(seed).normal(size=count) for seed in (eye, [eye, lot]))
    return own + noise


class IrisCode:
    """The masked Hamming distance of 2,048 bits, with no search for the rotation."""

    sense = "distance"

    def template(self, image: Array) -> Array:
        features = _features(image, 2048)
        return np.packbits([features > 0, np.abs(features) > 0.3], axis=1).view(np.uint64)

    def compare(self, verification: Array, enrollment: Array) -> float:
        both = verification[1] & enrollment[1]
        differing = (verification[0] ^ enrollment[0]) & both
        return np.bitwise_count(differing).sum() / np.bitwise_count(both).sum()


class Embedding:
    sense = "similarity"

    def template(self, image: Array) -> Array:
        features = _features(image, 512)
        return (features / np.linalg.norm(features)).astype(np.float32)

    def compare(self, verification: Array, enrollment: Array) -> float:
        return verification @ enrollment


class Embeddings(Embedding):
    def compare_many(self, verification: list[Array], enrollment: list[Array]) -> Array:
        return np.array(verification) @ np.array(enrollment).T


if __name__ == "__main__":
    matcher, count = globals()[sys.argv[1]](), int(sys.argv[2])
    images = (np.array([[n // 4, n]], "<u4").view(np.uint8) for n in range(count))
    templates = [matcher.template(image) for image in images]
    if isinstance(matcher, Embeddings):
        rows, columns = np.array(templates), np.array(templates)
        start = time.perf_counter_ns()
        pairs = (rows @ columns.T).size
    else:
        compare, start = matcher.compare, time.perf_counter_ns()
        scores = [[compare(v, e) for e in templates[:n]] for n, v in enumerate(templates)]
        pairs = sum(map(len, scores))
    print((time.perf_counter_ns() - start) / pairs)

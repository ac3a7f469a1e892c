"""Python matchers on the images of formula_sdk, with the same scores."""

import textwrap
from pathlib import Path

import numpy as np

from irex.formats import Record
from irex.sandbox.limits import Limits
from irex.sdk.interface import Entry
from irex.sdk.opening import open_sdk

FORMULA = """
import os, time
import numpy as np

class Formula:
    sense = "distance"

    def __init__(self, salt=0):
        self.salt = salt

    def template(self, image):
        return image[0, :3].astype(np.int16)

    def compare(self, v, e):
        return ((37 * e[0] + 11 * v[0] + self.salt) % 53 + 20 * (e[1] != v[1])) / 64

    def matrix(self, vs, es):
        v, e = np.stack(vs).T[:, :, None], np.stack(es).T[:, None, :]
        return Formula.compare(self, v, e)
"""


def write_matcher(folder, body="pass", top="", name="matcher.py"):
    """`Matcher`, a Formula with this body."""
    body = textwrap.indent(textwrap.dedent(body), "    ")
    path = Path(folder, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"{FORMULA}\n{textwrap.dedent(top)}\nclass Matcher(Formula):\n{body}\n")
    return path


def opened(folder, python="matcher.py:Matcher", limits=None, **keys):
    return open_sdk(Entry("mine", base=folder, python=python, limits=limits or Limits(), **keys))


def samples(count, **facts):
    """Image n has the number n, and shows the eye n // 2."""
    images = (np.array([[n, n // 2, 0]], np.uint8) for n in range(count))
    return [(Record.from_pixels(image, **facts),) for image in images]


def expected(count):
    v, e = np.indices((count, count))
    return ((37 * e + 11 * v) % 53 + 20 * (e // 2 != v // 2)) / 64

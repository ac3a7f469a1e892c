"""An ICE executable in a few lines of shell, run on three targets and one query."""

from types import SimpleNamespace

import numpy as np

from irex.sdk import Limits
from irex.sdk.ice.invocation import invoke
from irex.sdk.ice.participant import load_participant
from small_sdk import write

# `answer` writes a matrix of zeros, and `answer NAN` one whose last cell is no number.
_HEAD = r"""#!/bin/bash
given=("$@")
answer() {
    printf 'D2\n%s\n%s\nMF 1 3 \x78\x56\x34\x12\n\0\0\0\0\0\0\0\0' "${given[2]}" "${given[3]}"
    if [ "$1" ]; then printf '\0\0\xc0\x7f'; else printf '\0\0\0\0'; fi
} > "${given[4]}"
"""


def script(folder, commands, read=()):
    write(folder / "tree/bin/probe", _HEAD + commands + "\n").chmod(0o755)
    (folder / "tree/temp").mkdir(exist_ok=True)
    return load_participant("probe", folder / "tree/bin/probe", read, {}, Limits())


def shown(content, pixels, sensor=0):
    """What an executable's run needs of an image."""
    raster = SimpleNamespace(pixels=pixels)
    return SimpleNamespace(content=content, eye=1, sensor=sensor, raster=lambda: raster)


def answer(participant, folder):
    """The targets are shown in the order of their second, third and first."""
    images = [shown(name, np.zeros((8, 8), np.uint8)) for name in "cabd"]
    return invoke(participant, images[:3], images[3:], Limits(), folder / "scratch")

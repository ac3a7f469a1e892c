"""The inputs of one run of a participant, laid out so that they say nothing of identity."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from irex.formats import Eye, Sensor
from irex.formats.ice.parameters import UNKNOWN_DEVICE, IceParameters, write_ice_parameters
from irex.formats.ice.sigset import MODALITIES, Presentation, Signature, write_sigset
from irex.imaging.capture import SourceImage

# Paths as the executable is given them, from the top of its tree.
INPUTS = "../inputs"
PARAMETERS, IMAGES = f"{INPUTS}/parameters.xml", f"{INPUTS}/images/"
TARGET, QUERY = f"{INPUTS}/target.xml", f"{INPUTS}/query.xml"
MATRIX = "output/similarity.mtx"
QUALITIES = ("output/quality_target.xml", "output/quality_query.xml")
# ICE 2006 says both that this name is within output, and that it includes its folder.
# With a link beside the tree, it leads to the same file either way.
LOG = "../output/ice.log"
_FILE_TIME = 1_149_120_000  # 1 June 2006.


def stage(
    tree: Path, targets: Sequence[SourceImage], queries: Sequence[SourceImage]
) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """Write the inputs beside the tree. Returns the row of each query and column of each target.

    The hash of an image's content alone decides its place in a sigset.
    """
    (tree / IMAGES).mkdir(parents=True)
    (tree.parent / "output").symlink_to(tree / "output")
    columns = _stage_side(tree, TARGET, targets)
    rows = _stage_side(tree, QUERY, queries)
    parameters = IceParameters(
        "irex", target_device=_device(targets), query_device=_device(queries), log_file=LOG
    )
    write_ice_parameters(tree / PARAMETERS, parameters)
    return rows, columns


def signature_name(sigset: str, place: int) -> str:
    return f"{1 if sigset == TARGET else 2}{place:05d}"


def _stage_side(tree: Path, sigset: str, side: Sequence[SourceImage]) -> NDArray[np.intp]:
    order = sorted(range(len(side)), key=lambda at: side[at].content)
    signatures = []
    # Files are made in the order shown, since their inodes and change times keep that order.
    for place, at in enumerate(order):
        name = signature_name(sigset, place)
        file = tree / IMAGES / f"{name}.tif"
        Image.fromarray(side[at].raster().pixels).save(
            file
        )  # Pixels alone: a header may name a subject.
        os.utime(file, (_FILE_TIME, _FILE_TIME))
        modality = MODALITIES[Eye(side[at].eye)]
        signatures.append(Signature(name, (Presentation(file.name, name, modality, "tiff"),)))
    write_sigset(tree / sigset, signatures)
    return np.argsort(order)


def _device(side: Sequence[SourceImage]) -> str:
    names = {sensor.value: sensor.name for sensor in Sensor if sensor != Sensor.UNKNOWN}
    sensors = {image.sensor for image in side}
    return names.get(sensors.pop(), UNKNOWN_DEVICE) if len(sensors) == 1 else UNKNOWN_DEVICE

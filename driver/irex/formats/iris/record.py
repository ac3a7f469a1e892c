"""The IREX record, version '015' (IREX 08 Table 6), as typed values.

Fields hold what the bytes hold, right or wrong, so that any record that can be read is written
back byte for byte.
"""

from dataclasses import dataclass, field
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from irex.errors import InputError
from irex.formats.iris.chain_code import ChainCode
from irex.formats.iris.codes import Eye, ImageFormat, Kind, Orientation, Scan, Sensor

UNDEFINED = 0xFFFF
QUALITY_FAILED = 255
QUALITY_NOT_COMPUTED = 254  # Not in Table 6, but NIST's tools write it.


class MaskValues(NamedTuple):
    """The grey levels painted over the upper lid, the lower lid and the sclera.

    A value of 0 means that the region is not masked (IREX 08, Table 6, lines 30 to 32).
    """

    upper: int = 0
    lower: int = 0
    sclera: int = 0


class PolarGeometry(NamedTuple):
    """The ring that a polar image unwraps, and how many samples it takes across and around.

    The centre and radii are in pixels of the parent image (IREX 08, Table 6, lines 33 to 38).
    """

    radial_samples: int = 0
    circumferential_samples: int = 0
    x: int = 0
    y: int = 0
    inner_radius: int = 0
    outer_radius: int = 0


class Ellipse(NamedTuple):
    """The boundary of a pupil or an iris: its centre, and one end of each axis.

    The coordinates are signed pixels (IREX 08, Table 6, lines 39 to 44 and 45 to 50).
    """

    x: int = -1
    y: int = 0
    major_x: int = 0
    major_y: int = 0
    minor_x: int = 0
    minor_y: int = 0

    @property
    def present(self) -> bool:
        """Whether the record gives this boundary.

        IREX 08 marks "no ellipse" with X = 0xFFFF, and NIST's later tools with 0x7FFF.
        """
        return self.x not in (-1, 0x7FFF)


@dataclass(frozen=True, slots=True, kw_only=True)
class IrisImage:
    """One eye's image in a `Record`, with its quality and boundaries.

    `data` is the pixels, or the codec's stream (IREX 08, Table 6, lines 23 to 55).
    """

    data: bytes = field(repr=False)
    number: int = 1
    quality: int = QUALITY_FAILED
    quality_vendor: int = 0
    quality_algorithm: int = 0
    rotation: int = UNDEFINED
    rotation_uncertainty: int = UNDEFINED
    mask: MaskValues = field(default_factory=MaskValues)
    polar: PolarGeometry = field(default_factory=PolarGeometry)
    pupil: Ellipse = field(default_factory=Ellipse)
    iris: Ellipse = field(default_factory=Ellipse)
    pupil_chain: ChainCode | None = None
    sclera_chain: ChainCode | None = None

    @property
    def rotation_degrees(self) -> float | None:
        """Counter-clockwise, from 0 to under 360."""
        return None if self.rotation == UNDEFINED else self.rotation * 360 / 65536

    @property
    def rotation_uncertainty_degrees(self) -> float | None:
        """How far the rotation may be off; None if the record does not say."""
        coded = self.rotation_uncertainty
        return None if coded == UNDEFINED else coded * 180 / 65536


@dataclass(frozen=True, slots=True, kw_only=True)
class Record:
    """An iris image with the facts of its capture, as IREX 08 stores it (version '015').

    `kind` is a `Kind`. A record that tells of a failure has no `image`. The other fields are the
    header (IREX 08, Table 6, lines 1 to 22).

    Examples:
        >>> from irex.corpus.synthetic import render_eye
        >>> from irex.formats import Eye, decode_record, encode_record
        >>> record = Record.from_pixels(render_eye(0, 7, "left", 0).pixels, eye=Eye.LEFT)
        >>> again = decode_record(encode_record(record))
        >>> again == record, again.pixels().shape
        (True, (480, 640))
    """

    kind: int
    width: int
    height: int
    image: IrisImage | None
    eye: int = Eye.UNKNOWN
    sensor: int = Sensor.UNKNOWN
    horizontal: int = Orientation.BASE
    vertical: int = Orientation.BASE
    scan: int = Scan.PROGRESSIVE
    occlusions: bool = False
    occlusion_filling: bool = False
    reserved: int = 0
    iris_diameter: int = 0
    image_format: int = ImageFormat.RAW
    depth: int = 8
    transformation: int = 0
    device_unique_id: bytes = b"0" * 16

    @classmethod
    def from_pixels(
        cls,
        pixels: NDArray[np.uint8],
        *,
        eye: int = Eye.UNKNOWN,
        sensor: int = Sensor.UNKNOWN,
        scan: int = Scan.PROGRESSIVE,
    ) -> Self:
        """A kind 1 record of a grey raster."""
        if pixels.ndim != 2 or pixels.dtype != np.uint8:
            raise InputError(f"expected rows of uint8 pixels, not {pixels.dtype} {pixels.shape}")
        height, width = pixels.shape
        image = IrisImage(data=pixels.tobytes())
        return cls(
            kind=Kind.RAW,
            width=width,
            height=height,
            image=image,
            eye=eye,
            sensor=sensor,
            scan=scan,
        )

    @property
    def shape(self) -> tuple[int, int]:
        """Rows and columns of the image data. In kind 16, width and height are the parent's."""
        if self.kind == Kind.POLAR and self.image:
            return self.image.polar.radial_samples, self.image.polar.circumferential_samples
        return self.height, self.width

    def pixels(self) -> NDArray[np.uint8]:
        """The image of an uncompressed 8-bit record, read-only."""
        if self.image is None:
            raise InputError("a failure record holds no image")
        if self.image_format != ImageFormat.RAW or self.depth != 8:
            raise InputError(
                f"image format {self.image_format} at depth {self.depth}; "
                "expected uncompressed grey, format 2 at depth 8 (Table 6, lines 15 and 18)"
            )
        rows, columns = self.shape
        if rows * columns != len(self.image.data) or not self.image.data:
            raise InputError(
                f"{len(self.image.data):,} bytes of image for {columns} × {rows} pixels "
                "(Table 6, line 23)"
            )
        return np.frombuffer(self.image.data, np.uint8).reshape(rows, columns)

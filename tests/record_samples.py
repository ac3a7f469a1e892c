"""Records for tests: any value that the fields can hold, and damage to their bytes."""

import io
import struct

import numpy as np
from hypothesis import strategies as st
from PIL import Image

from irex.formats import ChainCode, Ellipse, IrisImage, MaskValues, PolarGeometry, Record
from irex.formats.iris.iso2005 import Eye2005, Image2005, Record2005
from irex.formats.iris.iso2011 import CaptureTime, IrisBounds, Record2011, Representation
from irex.formats.quality.block import QualityBlock

BYTE, WORD, SIGNED = st.integers(0, 255), st.integers(0, 0xFFFF), st.integers(-0x8000, 0x7FFF)
DATA = st.binary(max_size=40)
UNIQUE_ID = st.binary(min_size=16, max_size=16)


def several(items, most):
    return st.lists(items, max_size=most).map(tuple)


def fields(strategy, names):
    return dict.fromkeys(names.split(), strategy)


CHAINS = st.builds(ChainCode, WORD, WORD, st.lists(st.integers(0, 7), max_size=50).map(bytes))
QUALITY_BLOCKS = several(st.builds(QualityBlock, BYTE, WORD, WORD), 3)

RECORDS_015 = st.builds(
    Record,
    image=st.builds(
        IrisImage,
        data=DATA,
        quality=BYTE,
        mask=st.builds(MaskValues, *[BYTE] * 3),
        polar=st.builds(PolarGeometry, *[WORD] * 6),
        **fields(WORD, "number quality_vendor quality_algorithm rotation rotation_uncertainty"),
        **fields(st.builds(Ellipse, *[SIGNED] * 6), "pupil iris"),
        **fields(st.none() | CHAINS, "pupil_chain sclera_chain"),
    ),
    device_unique_id=UNIQUE_ID,
    **fields(BYTE, "kind eye reserved depth transformation"),
    **fields(WORD, "width height sensor iris_diameter image_format"),
    **fields(st.integers(0, 3), "horizontal vertical scan"),
    **fields(st.booleans(), "occlusions occlusion_filling"),
)
_IMAGES_2005 = st.builds(
    Image2005, data=DATA, quality=BYTE, **fields(WORD, "number rotation rotation_uncertainty")
)
RECORDS_2005 = st.builds(
    Record2005,
    eyes=several(st.builds(Eye2005, BYTE, several(_IMAGES_2005, 3)), 2),
    version=st.sampled_from(["010", "013"]),
    device_unique_id=UNIQUE_ID,
    **fields(BYTE, "depth transformation"),
    **fields(WORD, "width height image_format sensor properties iris_diameter"),
)
_REPRESENTATIONS = st.builds(
    Representation,
    data=DATA,
    captured=st.builds(CaptureTime, WORD, *[BYTE] * 5, WORD),
    quality=QUALITY_BLOCKS,
    bounds=st.builds(IrisBounds, *[WORD] * 6),
    **fields(BYTE, "image_format image_type eye device_technology properties depth"),
    **fields(WORD, "width height number device_vendor device_type range rotation"),
    rotation_uncertainty=WORD,
)
RECORDS_2011 = st.builds(
    Record2011,
    representations=several(_REPRESENTATIONS, 3),
    **fields(BYTE, "eyes_represented certification"),
)

CHANGES = st.lists(st.tuples(st.integers(0, 10_000), BYTE), min_size=1, max_size=4)


def altered(content, changes):
    result = bytearray(content)
    for place, value in changes:
        result[place % len(result)] = value
    return bytes(result)


def texture(seed=0, shape=(48, 64)):
    """A ramp with noise on it, so that flips and losses show."""
    noise = np.random.default_rng(seed).integers(0, 60, shape)
    return (noise + np.linspace(0, 190, shape[1]).astype(int)).astype(np.uint8)


def coded(pixels, file_format, **options):
    buffer = io.BytesIO()
    image = pixels if isinstance(pixels, Image.Image) else Image.fromarray(pixels)
    image.save(buffer, file_format, **options)
    return buffer.getvalue()


def tagged(pixels, file_format, orientation):
    exif = Image.Exif()
    exif[0x0112] = orientation
    return coded(pixels, file_format, exif=exif)


def record_2005(*eyes, **changes):
    """Each argument is an eye's code, then the pixels of its images."""
    height, width = eyes[0][1].shape
    headers = tuple(
        Eye2005(eye, tuple(Image2005(data=p.tobytes(), number=n) for n, p in enumerate(images, 1)))
        for eye, *images in eyes
    )
    return Record2005(
        eyes=headers, **{"width": width, "height": height, "image_format": 2} | changes
    )


def encode_2005(record):
    body = b""
    for eye in record.eyes:
        body += struct.pack(">BH", eye.eye, len(eye.images))
        for image in eye.images:
            head = image.number, image.quality, image.rotation, image.rotation_uncertainty
            body += struct.pack(">HBHHI", *head, len(image.data)) + image.data
    header = struct.pack(
        ">4s4sIHBHHHHHHBB16s", b"IIR", record.version.encode(), 45 + len(body), record.sensor,
        len(record.eyes), 45, record.properties, record.iris_diameter, record.image_format,
        record.width, record.height, record.depth, record.transformation, record.device_unique_id,
    )  # fmt: skip
    return header + body


def tagged_record(record_type, fields):
    """An ANSI/NIST-ITL record. Its length is padded with zeros, so that it can count itself."""
    rest = b"".join(
        b"\x1d%d.%03d:" % (record_type, number) + (v if isinstance(v, bytes) else str(v).encode())
        for number, v in sorted(fields.items())
    )
    start = b"%d.001:" % record_type
    return start + b"%08d" % (len(start) + 8 + len(rest) + 1) + rest + b"\x1c"


def type_17(pixels, eye=2, changes=None):
    height, width = pixels.shape[:2]
    fields = {2: 1, 3: eye, 5: 20240229, 6: width, 7: height, 11: "NONE", 12: 8, 13: "GRAY"}
    fields = fields | {999: pixels.tobytes()} | (changes or {})
    return 17, tagged_record(17, {n: v for n, v in fields.items() if v is not None})


def ansi_nist(*records):
    """Each argument is a record's type and its bytes."""
    listed = "".join(f"\x1e{record_type}\x1f{n}" for n, (record_type, _) in enumerate(records))
    header = tagged_record(1, {2: "0500", 3: f"1\x1f{len(records)}{listed}"})
    return header + b"".join(content for _, content in records)

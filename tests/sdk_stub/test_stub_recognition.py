"""Templates and scores, from records that the SDKs did not write themselves."""

import io

import numpy as np
import pytest
from PIL import Image

from sdk_stub.stub_build import MATCHERS, REPO
from sdk_stub.stub_calls import distance, match, template, wrap
from sdk_stub.stub_eye import Eye

GENUINE_BELOW, IMPOSTOR_ABOVE = 0.25, 0.33
EYE = Eye()


def masked(upper, lower, sclera):
    dx, dy = EYE.offsets()
    pixels = np.where(np.hypot(dx, dy) > EYE.iris, sclera, EYE.draw())
    pixels[dy < -60], pixels[dy > 80] = upper, lower
    return wrap(pixels[50:411, 130:491].astype(np.uint8), 7, masks=(upper, lower, sclera))


def reconstructed():
    radius = np.hypot(*EYE.offsets())
    pixels = EYE.draw() * ((radius >= 33) & (radius < 124))
    return wrap(pixels, 48, polar=(94, 512, EYE.x, EYE.y, 32, 126))


def combed():
    pixels = EYE.draw()
    pixels[1::2] = Eye(x=EYE.x + 8).draw()[1::2]
    return wrap(pixels, properties=0x25)


def ring_of_highlights():
    pixels, (dx, dy) = EYE.draw(), EYE.offsets()
    for angle in np.arange(8) * np.pi / 4:
        pixels[np.hypot(dx - 22 * np.cos(angle), dy - 22 * np.sin(angle)) < 6] = 255
    return wrap(pixels)


CAPTURES = {
    "moved-and-dilated": lambda: wrap(Eye(x=200, iris=140, pupil=70, rotation=-12).draw()),
    "stated-rotation": lambda: wrap(Eye(rotation=60).draw(), rotation=round(65536 * 60 / 360)),
    "flipped-horizontally": lambda: wrap(EYE.draw()[:, ::-1], properties=0x16),
    "flipped-vertically": lambda: wrap(EYE.draw()[::-1], properties=0x19),
    "zero-padded": lambda: wrap(np.pad(EYE.draw()[50:411, 235:491], ((0, 0), (105, 0))), 3),
    "eyelid-masks-as-grey-as-iris": lambda: masked(101, 99, 30),
    "black-masks": lambda: masked(2, 1, 3),
    "reconstructed": reconstructed,
    "combed": combed,
    "ring-of-highlights": ring_of_highlights,
}


@pytest.mark.parametrize("sdk", MATCHERS)
@pytest.mark.parametrize("capture", CAPTURES)
def test_another_capture_matches_its_own_eye_only(sdk, capture):
    record = CAPTURES[capture]()
    assert distance(sdk, record, wrap(EYE.draw())) < GENUINE_BELOW
    assert distance(sdk, record, wrap(Eye(identity=1).draw())) > IMPOSTOR_ABOVE


def test_agreement_on_a_few_bits_is_no_match():
    whole = template("gabor", wrap(EYE.draw()), "enrollment")
    few = bytearray(whole)
    mask = 8 + (len(whole) - 8) // 2
    few[mask + 8 * 20 :] = bytes(len(whole) - mask - 8 * 20)  # four columns after the wrapped 16
    assert match("gabor", whole, whole) == (0, 0)
    assert IMPOSTOR_ABOVE < match("gabor", bytes(few), whole)[1] < 0.5


def test_ordinal_refuses_templates_in_the_wrong_roles():
    record = wrap(EYE.draw())
    enrollment = template("ordinal", record, "enrollment")
    verification = template("ordinal", record, "verification")
    assert match("ordinal", verification, enrollment)[0] == 0
    for pair in [(enrollment, verification), (enrollment,) * 2, (verification,) * 2]:
        assert match("ordinal", *pair) == (100, -1)


def compress(image, codec, **options):
    stream = io.BytesIO()
    image.save(stream, codec, **options)
    return Image.open(stream)


DAMAGE = {
    "half-size": lambda image: image.reduce(2),
    "enlarged": lambda image: image.resize((1120, 840)),
    "rotated": lambda image: image.rotate(12, Image.Resampling.BILINEAR, fillcolor=200),
    "hazy": lambda image: image.point(lambda value: 70 + value // 4),
    "jpeg": lambda image: compress(image, "JPEG", quality=15),
    "jpeg2000": lambda image: compress(image, "JPEG2000", irreversible=True, quality_layers=[80]),
}


@pytest.mark.parametrize("sdk", MATCHERS)
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_real_image_matches_another_of_the_same_eye(sdk, damage):
    folder = REPO.parent / "shared" / "data" / "nist-validation"
    if not folder.is_dir():
        pytest.skip(f"{folder} is absent")
    first, second, other = (Image.open(folder / f"{name}.pgm") for name in ("00", "03", "10"))
    damaged = wrap(np.asarray(DAMAGE[damage](first)))
    assert distance(sdk, damaged, wrap(np.asarray(second))) < GENUINE_BELOW
    assert distance(sdk, damaged, wrap(np.asarray(other))) > IMPOSTOR_ABOVE

"""JPEG 2000 to a budget, and the reference SDK's template, against a plain encode."""

import io
from collections.abc import Iterator
from itertools import product
from statistics import fmean

from PIL import Image

from irex.corpus.synthetic import render_eye
from irex.formats import Record, encode_record
from irex.imaging import Compression, compress, decompress
from irex.imaging.rasters import Pixels
from irex.sdk import load_sdk
from irex.sdk.irex08 import calls
from irex.sdk.irex08.session import Session
from workbench import Result, best_of, seconds

BUDGETS = (2000, 3000, 4000, 8000)
HEADER = 107


def _plain(pixels: Pixels, size: int) -> bytes:
    buffer, ratio = io.BytesIO(), pixels.size / size
    Image.fromarray(pixels).save(buffer, "JPEG2000", irreversible=True, quality_layers=[ratio])
    return buffer.getvalue()


def jpeg2000() -> Iterator[Result]:
    images = [render_eye(1, subject, "left", 0).pixels for subject in range(8)]
    cases = list(product([*images, *(each[60:420, 120:520].copy() for each in images)], BUDGETS))

    def used() -> list[float]:
        streams = (compress(p, Compression("jpeg2000", "bytes", b), HEADER) for p, b in cases)
        return [(len(s or b"") + HEADER) / b for s, (_, b) in zip(streams, cases, strict=True)]

    ours, plain = best_of(
        lambda: seconds(used), lambda: seconds(lambda: [_plain(*c) for c in cases])
    )
    shares = used()
    met = ours <= 1.3 * plain and fmean(shares) >= 0.95 and max(shares) <= 1
    detail = f"using {fmean(shares):.1%} of the budget, and at most {max(shares):.1%}"
    yield Result("JPEG 2000 to a budget / one plain encode", ours / plain, "<= 1.3", met, detail)

    batch = [
        calls.template_call(calls.TEMPLATE, encode_record(Record.from_pixels(p))) for p in images
    ]
    with Session(load_sdk("stub:gabor")) as session:
        template, codec = best_of(
            lambda: sum(reply.wall_ns for reply in session.run(batch)) / 1e9,
            lambda: seconds(lambda: [decompress(_plain(pixels, 8000)) for pixels in images]),
        )
    detail = f"{1000 * template / len(images):.1f} ms against {1000 * codec / len(images):.1f} ms"
    yield Result(
        "A gabor template / JPEG 2000 and back",
        template / codec,
        "<= 0.5",
        2 * template <= codec,
        detail,
    )

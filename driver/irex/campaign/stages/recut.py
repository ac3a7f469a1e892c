"""The surveys of 6.3 and 6.5: cut a record anew from the original, on the SDK's geometry."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import fmean

from irex.campaign.design.conditions import Survey
from irex.formats import ChainCode, Ellipse, IrisImage, Record, encode_record
from irex.formats.iris.record_rules import semi_axes
from irex.imaging import forward_polar
from irex.imaging.capture import Capture
from irex.imaging.geometry import window
from irex.imaging.polar import Interpolation
from irex.imaging.rasters import Pixels
from irex.records.image_data import with_data
from irex.results.store import Store
from irex.results.units import NO_CORNER, ImageFailure, Made, Produced

# The defaults of 6.3 and 6.5. An SDK that reports no radius is taken to have used them.
MARGIN_PIXELS, MARGIN_SHARE = 60, 0.4
OUTER_SHARE, INNER_SHARE = 0.15, 0.20


@dataclass(frozen=True, slots=True)
class Recut:
    key: str
    survey: Survey
    interpolation: Interpolation

    def records(
        self,
        produced: Sequence[Record | None],
        production_key: str,
        captures: Sequence[Capture],
        store: Store,
    ) -> list[Record | None]:
        corners = store.read(production_key, Produced).corners
        records = [
            self._cut(record, corner, capture.pixels) if record else None
            for record, corner, capture in zip(produced, corners, captures, strict=True)
        ]
        if not store.has(self.key):
            sizes = [len(encode_record(record)) if record else None for record in records]
            lost = [at for at, record in enumerate(produced) if record and not records[at]]
            detail = "the SDK reported no crop corner, or no usable radius"
            failures = [ImageFailure(at, "no geometry", detail) for at in lost]
            store.save(self.key, Made(failures, sizes))
        return records

    def _cut(self, record: Record, corner: Sequence[int], parent: Pixels) -> Record | None:
        assert record.image
        if self.survey.parameter == "crop_margin":
            return _crop(record, record.image, corner, parent, *self.survey.value)
        return self._polar(record, record.image, parent)

    def _polar(self, record: Record, image: IrisImage, parent: Pixels) -> Record | None:
        polar, (parameter, value) = image.polar, self.survey
        if parameter == "polar_outer":
            radius = _iris_radius(record, image) or polar.outer_radius / (1 + OUTER_SHARE)
            polar = polar._replace(outer_radius=round(radius * (1 + value)))
        elif parameter == "polar_inner":
            radius = _radius(image.pupil) or polar.inner_radius / (1 - INNER_SHARE)
            polar = polar._replace(inner_radius=max(1, round(radius * (1 - value))))
        elif parameter == "polar_samples":
            polar = polar._replace(radial_samples=value[0], circumferential_samples=value[1])
        if not polar.inner_radius < polar.outer_radius <= 0xFFFF:
            return None
        data = forward_polar(parent, polar, self.interpolation).tobytes()
        return replace(record, image=replace(image, polar=polar, data=data))


def _radius(ellipse: Ellipse) -> float:
    return fmean(semi_axes(ellipse)) if ellipse.present else 0


def _iris_radius(record: Record, image: IrisImage) -> float:
    return _radius(image.iris) or record.iris_diameter / 2


def _crop(
    record: Record,
    image: IrisImage,
    corner: Sequence[int],
    parent: Pixels,
    pixels: int,
    share: float,
) -> Record | None:
    half = record.width / 2
    radius = _iris_radius(record, image) or min(half - MARGIN_PIXELS, half / (1 + MARGIN_SHARE))
    if NO_CORNER[0] in corner or not 0 < radius <= max(parent.shape):
        return None
    reach = radius + max(pixels, share * radius)
    # Growing or shrinking by the same amount on opposite sides keeps the SDK's centre.
    dx, dy = (math.ceil(reach - side / 2) for side in (record.width, record.height))
    width, height = record.width + 2 * dx, record.height + 2 * dy

    def moved(ellipse: Ellipse) -> Ellipse:
        shifted = [value + step for value, step in zip(ellipse, (dx, dy) * 3, strict=True)]
        return (
            Ellipse(*shifted) if ellipse.present and max(map(abs, shifted)) < 0x7FFF else Ellipse()
        )

    def moved_chain(chain: ChainCode | None) -> ChainCode | None:
        if chain and 0 <= chain.x + dx < width and 0 <= chain.y + dy < height:
            return replace(chain, x=chain.x + dx, y=chain.y + dy)
        return None

    image = replace(
        image,
        pupil=moved(image.pupil),
        iris=moved(image.iris),
        pupil_chain=moved_chain(image.pupil_chain),
        sclera_chain=moved_chain(image.sclera_chain),
    )
    cut = window(parent, corner[0] - dx, corner[1] - dy, (height, width))
    return with_data(replace(record, image=image), cut.tobytes(), width=width, height=height)

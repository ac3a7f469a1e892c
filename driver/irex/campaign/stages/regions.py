"""Where the iris lies in each image, for PSNR and SNR over the iris.

One segmenter, the reference SDK's, draws the region for every producer, so that their figures
can be compared, and so that adding an SDK changes none of them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from irex.campaign.design.images import Chunk
from irex.campaign.stages.worker import Worker
from irex.formats import Kind, Record
from irex.imaging.geometry import annulus, corner_in, window
from irex.imaging.polar import polar_grid
from irex.imaging.rasters import Pixels, Region
from irex.results.store import Store
from irex.results.units import Regions
from irex.sdk.interface import SdkAdapter

LOCATOR = "stub:gabor"


class IrisRegion(NamedTuple):
    """The visible iris, in a window that is centred on it and has its corner at (left, top)."""

    left: int
    top: int
    visible: Region


@dataclass(frozen=True, slots=True)
class RegionsTask:
    key: str
    chunk: Chunk
    locator: SdkAdapter

    @property
    def weight(self) -> int:
        return len(self.chunk.images)

    def run(self, worker: Worker) -> None:
        session = worker.session(self.locator)
        windows: list[tuple[int, int, int, int] | None] = [None] * self.weight
        parts: list[bytes | None] = [None] * self.weight
        for place, image in enumerate(self.chunk.images):
            capture = image.capture()
            crop, mask = (
                session.produce(kind, [capture], (0, 0)).results[0]
                for kind in (Kind.CROPPED, Kind.MASKED)
            )
            cropped, masked = crop.record, mask.record
            if isinstance(cropped, Record) and isinstance(masked, Record):
                assert cropped.image and crop.corner
                left, top = crop.corner
                visible = annulus(cropped.shape, cropped.image.pupil, cropped.image.iris)
                visible &= cropped.pixels() == masked.pixels()
                visible &= window(np.ones(capture.pixels.shape, bool), left, top, visible.shape)
                windows[place] = left, top, *cropped.shape
                parts[place] = np.packbits(visible).tobytes()
        worker.store.save(self.key, Regions(windows), parts)


def load_regions(store: Store, key: str) -> list[IrisRegion | None]:
    unit = store.load(key)
    regions: list[IrisRegion | None] = []
    for place, found in enumerate(unit.content(Regions).windows):
        if found is None:
            regions.append(None)
            continue
        left, top, rows, columns = found
        bits = np.unpackbits(unit.array(place, np.uint8), count=rows * columns)
        regions.append(IrisRegion(left, top, bits.view(bool).reshape(rows, columns)))
    return regions


def region_in(record: Record, found: IrisRegion | None, source: Pixels) -> Region | None:
    """The region among a record's own pixels. Without one, the record's ellipses serve."""
    image = record.image
    assert image
    if found is None:
        if not (image.pupil.present and image.iris.present):
            return None
        found = IrisRegion(0, 0, annulus((record.height, record.width), image.pupil, image.iris))
    elif record.kind in (Kind.CROPPED, Kind.MASKED):
        # Kind 7 reports no corner. A crop whose pixels were altered is taken to be centred (6.3).
        down, across = np.subtract(found.visible.shape, record.shape) // 2
        x0, y0 = corner_in(source, record.pixels()) or (found.left + across, found.top + down)
        found = IrisRegion(int(found.left - x0), int(found.top - y0), found.visible)
    left, top, visible = found
    if record.kind == Kind.POLAR:
        x, y = polar_grid(image.polar)
        framed = np.pad(visible, 1)
        rows = np.clip(np.rint(y - top + 1), 0, framed.shape[0] - 1).astype(np.intp)
        columns = np.clip(np.rint(x - left + 1), 0, framed.shape[1] - 1).astype(np.intp)
        return framed[rows, columns]
    return window(visible, -left, -top, record.shape)

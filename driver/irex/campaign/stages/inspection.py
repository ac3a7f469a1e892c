"""Decode every image once, so that a bad file stops a campaign at its start."""

from dataclasses import dataclass
from typing import Any

from irex.campaign.images import Chunk
from irex.campaign.store import unit_key
from irex.campaign.workshop import Workshop
from irex.corpus.readings import Reading
from irex.errors import InputError


def images_key(chunk: Chunk) -> str:
    return unit_key("images", chunk.key, [image.depth for image in chunk.images])


def inspect(chunk: Chunk) -> dict[str, Any]:
    found: list[dict[str, Any]] = []
    for image in chunk.images:
        try:
            raster = image.raster()
        except InputError as error:
            # The unit is known by content, and outlives the file's name.
            found.append({"problem": str(error).removeprefix(f"{image.file}: ")})
        else:
            found.append({"pixels": raster.pixels.size, "reading": Reading.of(raster)})
    return {"images": found}


@dataclass(frozen=True, slots=True)
class InspectionTask:
    chunk: Chunk

    @property
    def key(self) -> str:
        return images_key(self.chunk)

    @property
    def weight(self) -> int:
        return len(self.chunk.images)

    def run(self, workshop: Workshop) -> None:
        workshop.store.save(self.key, inspect(self.chunk))

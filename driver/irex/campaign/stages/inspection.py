"""Decode every image once, so that a bad file stops a campaign at its start."""

from collections.abc import Callable
from dataclasses import dataclass

from irex.campaign.design.images import Chunk
from irex.campaign.design.inputs import Inputs
from irex.campaign.stages.worker import Worker
from irex.corpus.readings import Reading, announce, reading_findings
from irex.errors import InputError, raise_problems
from irex.results.keys import unit_key


@dataclass(frozen=True)
class Inspection:
    """For each image, its number of pixels and how it was read; or why it cannot be."""

    images: list[tuple[int, Reading] | str]


def images_key(chunk: Chunk) -> str:
    return unit_key("images", chunk.key, [image.depth for image in chunk.images])


def inspect(chunk: Chunk) -> Inspection:
    found: list[tuple[int, Reading] | str] = []
    for image in chunk.images:
        try:
            raster = image.raster()
        except InputError as error:
            # The unit is known by content, and outlives the file's name.
            found.append(str(error).removeprefix(f"{image.file}: "))
        else:
            found.append((raster.pixels.size, Reading.of(raster)))
    return Inspection(found)


def check_images(inputs: Inputs, inspection_of: Callable[[Chunk], Inspection]) -> list[int]:
    """Report what decoding the images showed, and return the number of pixels in each."""
    found = {
        image.index: each
        for chunk in inputs.chunks
        for image, each in zip(chunk.images, inspection_of(chunk).images, strict=True)
    }
    rows = [(entry, found[index]) for index, entry in enumerate(inputs.entries)]
    place = inputs.manifest.place
    raise_problems([f"{place(e)}: {e.file}: {each}" for e, each in rows if isinstance(each, str)])
    read = [(entry, *each) for entry, each in rows if not isinstance(each, str)]
    announce(inputs.manifest, reading_findings([(entry, reading) for entry, _, reading in read]))
    return [pixels for _, pixels, _ in read]


@dataclass(frozen=True, slots=True)
class InspectionTask:
    chunk: Chunk

    @property
    def key(self) -> str:
        return images_key(self.chunk)

    @property
    def weight(self) -> int:
        return len(self.chunk.images)

    def run(self, worker: Worker) -> None:
        worker.store.save(self.key, inspect(self.chunk))

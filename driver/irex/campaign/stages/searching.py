"""The work of an SDK that searches by itself: templates of samples, a gallery, and searches."""

import functools
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from irex.campaign.stages.templates import save_templates
from irex.campaign.stages.worker import Worker, image_failures, stored_timing
from irex.formats import Record, decode_record
from irex.imaging import decompress
from irex.imaging.capture import SourceImage
from irex.imaging.polar import Interpolation
from irex.records.image_data import rectilinear, with_data
from irex.results import galleries
from irex.results.store import Store
from irex.results.units import Gallery, Made
from irex.sdk.interface import Candidates, Role, SdkAdapter


class StoredRecord(NamedTuple):
    """Where one image's record lies: its place in these units, as far as the variant has them."""

    image: SourceImage
    place: int
    records_key: str | None
    streams_key: str | None


class StoredTemplate(NamedTuple):
    key: str
    place: int


@dataclass(frozen=True, slots=True)
class SamplesTask:
    """A template for each sample. If one eye of two has no record, the other is given alone."""

    key: str
    sdk: SdkAdapter
    role: Role
    samples: Sequence[Sequence[StoredRecord]]
    interpolation: Interpolation

    @property
    def weight(self) -> int:
        return len(self.samples)

    def run(self, worker: Worker) -> None:
        load = functools.lru_cache(maxsize=4)(worker.store.load)

        def decoded(
            image: SourceImage, place: int, records: str | None, streams: str | None
        ) -> Record | None:
            blob, stream = (key and load(key).parts[place] for key in (records, streams))
            if (records and not blob) or (streams and not stream):
                return None
            record = decode_record(bytes(blob)) if blob else image.capture().record()
            if stream:
                record = with_data(record, decompress(bytes(stream)).tobytes())
            return rectilinear(record, self.interpolation)

        samples = [
            tuple(filter(None, (decoded(*each) for each in sample))) for sample in self.samples
        ]
        save_templates(self.key, self.sdk, self.role, samples, worker)


def _templates(store: Store, places: Sequence[StoredTemplate]) -> Iterator[bytes | None]:
    for key, run in groupby(places, attrgetter("key")):
        blobs = store.load(key).blobs()
        yield from (blobs[each.place] for each in run)


@dataclass(frozen=True, slots=True)
class GalleryTask:
    key: str
    sdk: SdkAdapter
    templates: Sequence[StoredTemplate]

    @property
    def weight(self) -> int:
        return len(self.templates)

    def run(self, worker: Worker) -> None:
        store = worker.store
        with galleries.building(store) as folder:
            batch = worker.session(self.sdk).build_gallery(
                _templates(store, self.templates), folder
            )
            failures = image_failures(batch.results, [0])
            name = "" if failures else galleries.keep(store, folder)
        log = Gallery(
            failures, folder=name, timing=stored_timing(batch.timing), breaches=list(batch.breaches)
        )
        store.save(self.key, log)


@dataclass(frozen=True, slots=True)
class SearchTask:
    """A failed template is not searched, and nothing is if the gallery could not be built."""

    key: str
    sdk: SdkAdapter
    gallery_key: str
    gallery_size: int
    templates: Sequence[StoredTemplate]
    length: int

    @property
    def weight(self) -> int:
        return len(self.templates)

    def run(self, worker: Worker) -> None:
        store, shape = worker.store, (len(self.templates), self.length)
        entries, scores, log = np.full(shape, -1, "<i4"), np.full(shape, np.nan), Made([])
        if name := store.read(self.gallery_key, Gallery).folder:
            folder = galleries.checked(store, name)
            made = {
                at: t for at, t in enumerate(_templates(store, self.templates)) if t is not None
            }
            # In the manifest's order, neighbours would tell who is searching.
            order = sorted(made, key=lambda at: hashlib.sha256(made[at]).digest())
            session, templates = worker.session(self.sdk), [made[at] for at in order]
            batch = session.search(folder, self.gallery_size, templates, self.length)
            for at, found in zip(order, batch.results, strict=True):
                if isinstance(found, Candidates):
                    size = min(found.entries.size, self.length)
                    entries[at, :size], scores[at, :size] = (
                        found.entries[:size],
                        found.scores[:size],
                    )
            failures = sorted(image_failures(batch.results, order))
            log = Made(failures, timing=stored_timing(batch.timing), breaches=list(batch.breaches))
        store.save(self.key, log, [entries, scores])

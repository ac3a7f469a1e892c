"""One worker's calls into an IREX 10 library."""

import tempfile
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np

from irex.errors import IrexError
from irex.formats import Eye, Orientation, Record
from irex.sandbox.limits import Failure, Limits
from irex.sandbox.machine import faults_named
from irex.sdk.conduct import breaches_of
from irex.sdk.interface import Batch, Breach, Candidates, Role, Sample, SdkSession
from irex.sdk.irex10 import gallery
from irex.sdk.irex10.allowance import Allowance
from irex.sdk.irex10.calls import Image, Reply, share_of_other_threads
from irex.sdk.irex10.candidates import CLAUSE, read_candidates
from irex.sdk.irex10.stages import Finalizing, Searching, Stage
from irex.sdk.irex10.submission import Submission
from irex.sdk.timing import Timing

THREADS = Breach(CLAUSE, "it worked in several threads, so its times are not those of one core")


class Session(SdkSession):
    """Keeps a host for each role of template, and one for the gallery that was searched last."""

    def __init__(self, submission: Submission, limits: Limits, scratch: Path) -> None:
        self._submission, self._limits, self._scratch = submission, limits, scratch
        self._makers: dict[Role, Stage] = {}
        self._searching: Searching | None = None
        self._searched: tuple[object, ...] = ()

    def make_templates(self, role: Role, samples: Sequence[Sample]) -> Batch[bytes | Failure]:
        if role not in self._makers:
            self._makers[role] = Stage(self._submission, Allowance(self._limits), role)
        stage = self._makers[role]
        replies = stage.make_templates([_images(sample) for sample in samples])
        made = [reply.failure or reply.output for reply in replies]
        return Batch(made, _timing(replies), _breaches(stage, replies))

    def build_gallery(
        self, templates: Iterable[bytes | None], folder: Path
    ) -> Batch[Failure | None]:
        self._stop_searching()  # One gallery in memory is enough.
        with faults_named(self._scratch):
            self._scratch.mkdir(parents=True, exist_ok=True)
            temporary = tempfile.TemporaryDirectory(prefix="edb-", dir=self._scratch.resolve())
        enrollment = folder.resolve() / gallery.ENROLLMENT
        with temporary:
            inputs = gallery.write_inputs(templates, Path(temporary.name))
            with Finalizing(self._submission, self._limits, inputs, enrollment) as stage:
                reply = stage.finalize()
        with faults_named(folder):
            if failure := reply.failure or gallery.make_plain(enrollment):
                gallery.make_empty(enrollment)
                enrollment.rmdir()
            else:
                inputs.order.write(folder)
        return Batch([failure], _timing([reply]), _breaches(stage, [reply]))

    def search(
        self, gallery: Path, size: int, templates: Sequence[bytes], candidates: int
    ) -> Batch[Candidates | Failure]:
        stage = self._loaded(gallery)
        if stage.order.size != size:
            raise IrexError(f"{gallery} holds {stage.order.size:,} entries, and not {size:,}")
        # NIST never asks for more candidates than there are entries, so a library may not cope.
        length = max(min(candidates, size), 1)
        replies = stage.search(templates, length)
        mended: set[Breach] = set()
        lists = [
            reply.failure or read_candidates(reply.listed, stage.order, length, mended)
            for reply in replies
        ]
        return Batch(lists, _timing(replies), [*_breaches(stage, replies), *sorted(mended)])

    def _loaded(self, folder: Path) -> Searching:
        # Another gallery may have taken the place of the one that is loaded.
        searched = folder.resolve(), gallery.stamp(folder)
        if self._searching is None or searched != self._searched:
            self._stop_searching()
            self._searching = Searching(self._submission, self._limits, folder)
            self._searched = searched
        return self._searching

    def _stop_searching(self) -> None:
        if self._searching:
            self._searching.close()
            self._searching = None

    def restart(self) -> None:
        self._stop_searching()
        while self._makers:
            self._makers.popitem()[1].close()


def _images(sample: Sample) -> list[Image]:
    eyes = (Eye.LEFT, Eye.RIGHT) if len(sample) == 2 else (sample[0].eye,)
    return [_image(record, eye) for record, eye in zip(sample, eyes, strict=True)]


def _image(record: Record, eye: int) -> Image:
    """Upright, since the interface cannot say that an image is flipped."""
    flipped = np.array([record.vertical, record.horizontal]) == Orientation.FLIPPED
    pixels = np.flip(record.pixels(), tuple(np.flatnonzero(flipped).tolist()))
    return Image(pixels, eye if eye in (Eye.LEFT, Eye.RIGHT) else Eye.UNKNOWN)


def _timing(replies: Iterable[Reply]) -> Timing:
    return Timing.of(reply.wall_ns for reply in replies if not reply.fault)


def _breaches(stage: Stage, replies: list[Reply]) -> list[Breach]:
    threads = [THREADS] if share_of_other_threads(replies) else []
    return [*breaches_of(stage.take_conduct()), *threads]

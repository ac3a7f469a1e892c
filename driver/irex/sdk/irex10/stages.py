"""A host for each of NIST's stages: making templates, finalizing a gallery, and searching it."""

import contextlib
import os
import struct
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from irex.binding import native_program
from irex.errors import IrexError
from irex.sandbox.bundle.contents import stamp
from irex.sandbox.bundle.libraries import why_not_loaded
from irex.sandbox.host import Host
from irex.sandbox.launch import Launch
from irex.sandbox.limits import Failure, Limits
from irex.sandbox.supervisor import LoadFailed, Supervisor
from irex.sandbox.temporary import temporary_folder
from irex.sdk.interface import Role
from irex.sdk.irex10 import calls, gallery
from irex.sdk.irex10.allowance import Allowance
from irex.sdk.irex10.calls import Image, Reply, request
from irex.sdk.irex10.submission import HOST, Submission

_MOST_ANSWER_BYTES = 2**30
_TEMPLATES_AT_ONCE, _SEARCHES_AT_ONCE = 16, 256


class Stage(Supervisor):
    """Loads the library, and with a `role`, readies it to make templates.

    With `forks`, a child of the initialized process makes the calls, as at NIST. `step` is what
    the latest host did last as it started, and `versions` are those of `calls.VERSIONS`, or -1.
    """

    def __init__(
        self,
        submission: Submission,
        allowance: Allowance,
        role: Role | None = None,
        forks: bool = False,
    ) -> None:
        super().__init__(submission.name, submission.bundle, allowance.host_limits)
        self._submission, self._allowance = submission, allowance
        self._role, self._forks = role, forks
        self._closing = contextlib.ExitStack()
        # A library is always given a config folder, so one without gets an empty one.
        self._empty = [] if submission.config else [self._closing.enter_context(temporary_folder())]
        self._readable: Sequence[Path] = ()
        self._writable: Sequence[Path] = ()
        self.step = ""
        self.versions: tuple[int, ...] = ()

    def close(self) -> None:
        super().close()
        self._closing.close()

    @property
    def _config(self) -> Path:
        config, folder = self._submission.config, self._submission.bundle.folder
        if config is None:
            return self._empty[0]
        return self.watch.place(config) if config.is_relative_to(folder) else config

    def launch(self) -> Launch:
        self.step = "loading"
        submission, folder = self._submission, self._submission.bundle.folder
        # The search path is relative, as a folder's name may hold a colon. It leads nowhere from
        # /proc, so the host starts with the system's libraries.
        start = self.watch.place(folder) if submission.own_runtime else Path("/proc")
        search = {"LD_LIBRARY_PATH": f"{submission.library.parent.relative_to(folder)}:lib"}
        readable = [*self._readable, *self._empty]
        command = [native_program(HOST)]
        return Launch(command, start, search, readable, self._writable, may_fork=self._forks)

    def prepare(self, host: Host) -> None:
        library = self._submission.library
        places = map(self.watch.place, (self._submission.bundle.folder, library))
        host.send(request(b"L", *places, *calls.VERSIONS))
        answer = host.receive(self._allowance.starting_seconds)
        if answer.startswith(b"!"):
            complaint = self.watch.reworded(os.fsdecode(answer[1:]))
            raise self.refusal(why_not_loaded(library, complaint))
        self.versions = struct.unpack("=4i", answer[1:])
        self._initialize(host)
        if self._forks:
            self.step = "fork"
            host.send(b"C")
            host.receive(self._allowance.starting_seconds, 0)

    def _initialize(self, host: Host) -> None:
        if self._role:
            asked = request(b"I", calls.ROLES[self._role], self._config)
            self._require(host, calls.INITIALIZE_TEMPLATES, asked, self._allowance.starting_seconds)

    def _require(self, host: Host, function: str, asked: bytes, seconds: float) -> None:
        self.step = function
        host.send(asked)
        if failure := self._reply(host, seconds).failure:
            raise self.refusal(failure)

    def _reply(self, host: Host, seconds: float) -> Reply:
        reply = Reply.of(host.receive(seconds, _MOST_ANSWER_BYTES))
        if reply.code:
            host.check_machine()
            return replace(reply, info=self._reworded(reply.info))
        return reply

    def _reworded(self, text: str) -> str:
        """Without the paths that differ from run to run."""
        for folder in (*self._readable, *self._writable, *self._empty):
            text = text.replace(str(folder), "…")
        return self.watch.reworded(text)

    def has_our_strings(self) -> bool | Failure:
        """Whether the library's std::string is laid out as the host's."""

        def ask(host: Host) -> bool:
            host.send(b"P")
            return host.receive(self._allowance.starting_seconds, 1) != b"\0"

        return self.once(ask)

    def make_templates(self, samples: Sequence[Sequence[Image]]) -> list[Reply]:
        return list(map(_as_reply, self.each(samples, self._templates)))

    def _templates(self, host: Host, samples: Sequence[Sequence[Image]]) -> Iterator[Reply]:
        assert self._role
        samples = samples[:_TEMPLATES_AT_ONCE]
        pixels = [np.ascontiguousarray(each.pixels) for sample in samples for each in sample]
        places = iter(self.arena.hold([each.reshape(-1).data for each in pixels]))
        numbers = [calls.ROLES[self._role]]
        for sample in samples:
            numbers.append(len(sample))
            for image in sample:
                height, width, *colours = image.pixels.shape
                numbers += next(places)[0], width, height, 24 if colours else 8, image.eye
        host.send(request(b"T", *numbers))
        for sample in samples:
            yield self._reply(host, self.limits.call_seconds * len(sample))


class Finalizing(Stage):
    """The one stage that may write: in the `enrollment` folder and, as at NIST, to its inputs."""

    def __init__(
        self, submission: Submission, limits: Limits, inputs: gallery.Inputs, enrollment: Path
    ) -> None:
        super().__init__(submission, Allowance(limits, inputs.order.size, inputs.order.bytes))
        self._inputs, self._enrollment = inputs, enrollment
        self._writable, self._as_given = [enrollment, inputs.folder], stamp(inputs.folder)

    def launch(self) -> Launch:
        if stamp(self._inputs.folder) != self._as_given:
            raise IrexError(
                f"{self.name}: {calls.FINALIZE} was interrupted after it had changed its inputs; "
                "run the same command again, with more limits.memory_mb if it ran out"
            )
        gallery.make_empty(self._enrollment)  # Of what an earlier try left.
        return super().launch()

    def finalize(self) -> Reply:
        def call(host: Host) -> Reply:
            inputs = self._inputs
            host.send(request(b"F", self._config, self._enrollment, inputs.edb, inputs.manifest))
            reply = self._reply(host, self._allowance.finalizing_seconds)
            host.check_disk()
            if not reply.code:  # A library may close its files only as the process ends.
                host.end(b"E", self._allowance.finalizing_seconds)
            return reply

        return _as_reply(self.once(call))


class Searching(Stage):
    """Keeps the gallery that lies in a folder loaded. It may also read `readable`."""

    def __init__(
        self,
        submission: Submission,
        limits: Limits,
        folder: Path,
        forks: bool = False,
        readable: Sequence[Path] = (),
    ) -> None:
        self.order = gallery.Order.read(folder)
        self._enrollment = folder.resolve() / gallery.ENROLLMENT
        size = max(self.order.bytes, gallery.bytes_in(self._enrollment))
        allowance = Allowance(limits, self.order.size, size)
        super().__init__(submission, allowance, "verification", forks)
        self._readable = [self._enrollment, *readable]
        self._has_loaded = False

    def _initialize(self, host: Host) -> None:
        super()._initialize(host)
        asked = request(b"G", self._config, self._enrollment)
        self._require(host, calls.INITIALIZE_SEARCHES, asked, self._allowance.finalizing_seconds)
        self._has_loaded = True

    def search(self, templates: Sequence[bytes], length: int) -> list[Reply]:
        """If the library has never been able to load this gallery, every search fails."""
        try:
            return list(map(_as_reply, self.each(templates, partial(self._searches, length))))
        except LoadFailed as error:
            if self._has_loaded or self.step != calls.INITIALIZE_SEARCHES:
                raise
            assert isinstance(error.cause, Failure)
            failure = Failure(error.cause.outcome, f"in {self.step}: {error.cause.detail}")
            return [Reply(failure)] * len(templates)

    def _searches(self, length: int, host: Host, templates: Sequence[bytes]) -> Iterator[Reply]:
        places = self.arena.hold(templates[:_SEARCHES_AT_ONCE])
        host.send(request(b"S", length, *(number for place in places for number in place)))
        for _ in places:
            yield self._reply(host, self._allowance.search_seconds)


def _as_reply(result: Reply | Failure) -> Reply:
    return Reply(result) if isinstance(result, Failure) else result

"""Work in a host that outlasts the host's death, and is never the work of other files."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, Self, TypeVar

from irex.errors import IrexError
from irex.sandbox.arena import Arena
from irex.sandbox.bundle import Bundle
from irex.sandbox.bundle.watch import Watch
from irex.sandbox.confinement import Conduct
from irex.sandbox.host import Host, HostDied
from irex.sandbox.launch import Launch
from irex.sandbox.limits import Failure, Limits
from irex.sandbox.machine import faults_named
from irex.sandbox.processes import killed_again

Item = TypeVar("Item")
Result = TypeVar("Result")


class Unloading(NamedTuple):
    """How a host ended when it was asked to. `failure` is a crash, a hang or a status but 0."""

    failure: Failure | None
    conduct: Conduct


class LoadFailed(IrexError):
    """The vendor's code did not load. `conduct` is what it did meanwhile."""

    def __init__(self, name: str, cause: object, conduct: Conduct) -> None:
        super().__init__(name, cause, conduct)
        self.cause, self.conduct = cause, conduct

    def __str__(self) -> str:
        return f"{self.args[0]} no longer loads: {self.cause}"

    def explained(self, died: str) -> str:
        """The cause, after `died` if that is a failure, and the attempts that were blocked."""
        blocked = "".join(
            f"; blocked before that, {each}" + (each.read and f", which {each.read_line} allows")
            for each in list(self.conduct.attempts)[:10]
        )
        return f"{died if isinstance(self.cause, Failure) else ''}{self.cause}{blocked}"


class Supervisor:
    """Keeps one host for an SDK. An adapter derives from it and gives `launch` and `prepare`.

    Use as a context manager. `watch.place(path)` is where the host finds a file of the bundle.
    """

    def __init__(self, name: str, bundle: Bundle, limits: Limits, in_place: bool = False) -> None:
        self.name, self.limits = name, limits
        # Unconfined code may use any file beside it, and a copy has only those that are hashed.
        self.watch = Watch(name, bundle, in_place or not limits.confine)
        self.arena = Arena()
        self._conduct = Conduct()
        self._host: Host | None = None

    def launch(self) -> Launch:
        """What each new host runs."""
        raise NotImplementedError

    def prepare(self, host: Host) -> None:
        """Have a new host load the vendor's code. If it cannot, raise `refusal(cause)`."""

    def refusal(self, cause: object) -> LoadFailed:
        return LoadFailed(self.name, cause, self._conduct)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self.restart()
        self.arena.close()

    def restart(self) -> None:
        """Have the next call go to a fresh host."""
        if self._host:
            self._host.close()
            self._host = None

    def take_conduct(self) -> Conduct:
        """What the SDK has done wrong since this was last asked, in loading too."""
        taken, self._conduct = self._conduct, Conduct()
        if self._host:
            self._host.conduct = self._conduct
        return taken

    def live_host(self) -> Host:
        if self._host and self._host.alive:
            return self._host
        return self.undisturbed(self._new_host)

    def _new_host(self, may_repeat: bool = True) -> Host:
        self.restart()
        self.watch.mark_used()
        arguments = self.launch(), self.limits, self.watch, self.arena, self._conduct
        try:
            self._host = host = Host(self.name, *arguments)
            self.prepare(host)
        except BaseException as error:
            try:
                if isinstance(error, HostDied | LoadFailed):
                    self.check_machine()
            finally:
                self.restart()
            if not isinstance(error, HostDied):
                raise
            if not error.killed:
                raise self.refusal(error.failure) from None
            if not may_repeat:
                raise killed_again(self.name, error.failure) from None
            return self._new_host(may_repeat=False)
        return host

    def load(self) -> Conduct:
        """Loading as a step of its own: start a fresh host, and give its conduct so far."""
        self.restart()
        self.take_conduct()
        self.live_host()
        return self.take_conduct()

    def end(self, request: bytes) -> Unloading:
        """Unloading as a step of its own: send the request on which the host exits."""
        self.live_host()
        earlier = self.take_conduct()
        ended = self.attempt(lambda host: host.end(request, self.limits.call_seconds))
        self.restart()
        conduct, self._conduct = self._conduct, earlier
        return Unloading(ended.failure if ended else None, conduct)

    def undisturbed(self, work: Callable[[], Result]) -> Result:
        """Do the work; again, in a fresh host, if the SDK's files were touched meanwhile."""
        with faults_named(self.name):
            return self.watch.undisturbed(work, self.restart)

    def check_machine(self) -> None:
        """Call this when the SDK reports a failure. A host's death is checked without asking."""
        if self._host:
            self._host.check_machine()

    def attempt(self, step: Callable[[Host], Result]) -> Result | HostDied:
        """One try, for use within `undisturbed`. A death is returned, not raised."""
        host = self.live_host()
        try:
            return step(host)
        except HostDied as death:
            try:
                host.check_machine()
            finally:
                self.restart()
            return death
        except BaseException:
            self.restart()  # Its answers may still be on their way.
            raise

    def second_try(self, death: HostDied, step: Callable[[Host], Result]) -> Result | Failure:
        """What a death comes to. If the step may be innocent, it is made again in a fresh host."""
        if not death.doubtful:
            return death.failure
        again = self.attempt(step)
        if isinstance(again, HostDied) and again.killed:
            raise killed_again(self.name, again.failure)
        return again.failure if isinstance(again, HostDied) else again

    def once(self, step: Callable[[Host], Result]) -> Result | Failure:
        """One exchange. A crash, an exit, a hang or too much memory comes back as a `Failure`."""
        return self.each([step], lambda host, _: iter([step(host)]))[0]

    def each(
        self, items: Sequence[Item], exchange: Callable[[Host, Sequence[Item]], Iterator[Result]]
    ) -> list[Result | Failure]:
        """A result for each item, of which a death costs only one.

        `exchange` sends the first items, as many as it likes, and yields each result as it comes.
        """

        def work() -> list[Result | Failure]:
            results: list[Result | Failure] = []

            def onwards(host: Host) -> None:
                for result in exchange(host, items[len(results) :]):
                    results.append(result)

            def alone(host: Host) -> Result:
                return next(exchange(host, items[len(results) : len(results) + 1]))

            while len(results) < len(items):
                if death := self.attempt(onwards):
                    results.append(self.second_try(death, alone))
            return results

        return self.undisturbed(work)

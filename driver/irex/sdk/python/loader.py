"""Starting a matcher's host, and having it build the matcher."""

import json
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar

from pydantic import BaseModel, ValidationError

from irex.sandbox.bundle import Bundle
from irex.sandbox.bundle.cache import Changed
from irex.sandbox.host import Host, HostDied
from irex.sandbox.launch import GUEST, Launch
from irex.sandbox.limits import CRASH, Failure, Limits
from irex.sandbox.supervisor import Supervisor
from irex.sdk.python.environment import HOST, Environment

Answer = TypeVar("Answer", bound=BaseModel)

# As -I would, but that ignores PYTHONHASHSEED.
_RUN_GUEST = (
    "import sys; del sys.path[0], sys.argv[0]; "
    "import runpy; runpy.run_path(sys.argv[0], run_name='__main__')"
)
# Each core has a worker already, and sums must not depend on the number of cores.
_THREADS = ("OMP", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA")
_VARIABLES = {f"{each}_NUM_THREADS": "1" for each in _THREADS} | {
    "PYTHONHASHSEED": "0",
    # Keep the memory of one block's arrays for the next, which saves a fault on every page.
    "MALLOC_MMAP_THRESHOLD_": str(32 * 2**20),
    "MALLOC_TRIM_THRESHOLD_": str(64 * 2**20),
}
_LOADING_CALLS, _LEAST_LOADING_SECONDS = 10, 30.0
_MOST_ANSWER = 1 << 20


@dataclass(frozen=True, slots=True)
class Code:
    """All that a host needs. The class is in `source`, or else in `file`, or else in `module`."""

    environment: Environment
    bundle: Bundle
    source: str
    file: Path | None
    module: str
    class_name: str
    options: dict[str, Any]


class Loaded(BaseModel):
    """`told` is what `template` takes beside the image. `many` is whether it has `compare_many`.

    `missed` are the modules that it wanted and was not given, `packages` the installed ones.
    """

    error: str = ""
    sense: Literal["distance", "similarity"] = "distance"
    told: list[str] = []
    many: bool = False
    missed: dict[str, Path] = {}
    packages: dict[str, Path] = {}


def parsed(kind: type[Answer], line: bytes) -> Answer:
    """The matcher can reach its host's channel, so an answer is checked like any input."""
    try:
        return kind.model_validate(json.loads(line), strict=False)
    except (ValidationError, ValueError, RecursionError):
        raise HostDied(Failure(CRASH, "it wrote into the host's channel")) from None


class Loader(Supervisor):
    """`loaded` is what the latest host said, even if it then refused."""

    def __init__(self, name: str, code: Code, limits: Limits) -> None:
        super().__init__(name, code.bundle, limits)
        self.code, self.loaded = code, Loaded()

    def launch(self) -> Launch:
        environment = self.code.environment
        if not environment.is_unchanged():
            raise Changed(self.name, f"the packages of {environment.executable}")
        variables = dict(_VARIABLES)
        if not self.limits.confine:  # A GPU is found through the user's variables.
            kept = (name for name in os.environ if not name.startswith(("PYTHON", "TMPDIR")))
            variables = {name: os.environ[name] for name in kept} | variables
        if environment.user_base:
            variables["PYTHONUSERBASE"] = environment.user_base
        flags = "-SB" if environment.user_base else "-SBs"
        return Launch(
            [environment.executable, flags, "-c", _RUN_GUEST, GUEST, HOST / "main.py"],
            self.watch.place(self.code.bundle.folder),
            variables,
            [GUEST, HOST, *environment.readable],
            temporary=True,
        )

    def prepare(self, host: Host) -> None:
        code = self.code
        setup = {
            "copy": str(self.watch.place(Path("/"))).rstrip("/"),
            "installed": list(map(str, code.environment.installed)),
            "hashed": [str(part.path) for part in code.bundle.parts],
            "source": code.source,
            "file": str(code.file or ""),
            "module": code.module,
            "class": code.class_name,
            "options": code.options,
        }
        host.send(json.dumps(setup).encode())
        seconds = max(_LOADING_CALLS * self.limits.call_seconds, _LEAST_LOADING_SECONDS)
        self.loaded = parsed(Loaded, host.receive(seconds, _MOST_ANSWER))
        if self.loaded.error:
            raise self.refusal(self.reworded(self.loaded.error))

    def reworded(self, text: str) -> str:
        """The matcher's words with the user's own paths, and fit to be written as UTF-8."""
        return self.watch.reworded(text).encode(errors="backslashreplace").decode()

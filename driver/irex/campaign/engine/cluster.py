"""Running the same tasks on Dask distributed, with the results folder on shared storage."""

import contextlib
import functools
import os
import pickle
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path
from socket import gethostname

import irex
from irex.campaign.engine.executors import Executor, in_flight
from irex.campaign.stages.worker import Worker
from irex.errors import InputError, IrexError, IrexWarning, warn
from irex.files import write_bytes
from irex.imaging.codecs import codec_versions
from irex.results.keys import own_code
from irex.results.store import Store
from irex.sdk.interface import SdkAdapter

_CONNECT_SECONDS = 10
_TOKEN = "cluster-token"


@functools.cache
def software() -> dict[str, str]:
    """Two installations of one version can differ in their code, so that is hashed as well."""
    libraries = {name: metadata.version(name) for name in ("numpy", "scipy")}
    return {"irex": f"{irex.__version__} ({own_code()[:12]})", **codec_versions(), **libraries}


@dataclass(frozen=True, slots=True)
class Terms:
    """What a worker has to share with the driver. It goes with every task, as workers come late."""

    store: Store
    software: dict[str, str]
    token: bytes

    def check(self) -> None:
        for name, version in self.software.items():
            if (own := software().get(name)) != version:
                raise IrexError(f"worker {gethostname()} has {name} {own}, not {version}")
        if self.store.once_visible(_TOKEN, Path.read_bytes) != self.token:
            raise IrexError(
                f"worker {gethostname()} does not see this run's {self.store.folder}; "
                "the results folder must be on shared storage, at the same path"
            )


_own_copies: dict[tuple[bytes, str], SdkAdapter] = {}


def _own_copy(sdk: SdkAdapter, token: bytes) -> SdkAdapter:
    """The worker's own SDK, hashed anew in each run. Its stubs may lie elsewhere."""
    if own := _own_copies.get((token, sdk.name)):
        return own
    try:
        with warnings.catch_warnings(action="ignore", category=IrexWarning):  # The driver has said.
            own = sdk.on_this_machine()
    except InputError as error:
        raise IrexError(f"worker {gethostname()}: {error}") from None
    if own.digest != sdk.digest:
        raise IrexError(f"{sdk.name}: worker {gethostname()} has other files for this SDK")
    if gaps := set(own.description.confinement.gaps) - set(sdk.description.confinement.gaps):
        raise IrexError(
            f"worker {gethostname()} cannot confine SDKs as the driver can: {min(gaps)}"
        )
    _own_copies[token, sdk.name] = own
    return own


def run_on_worker(work: bytes) -> None:
    """Hosts end with their task, since the worker will outlive the driver."""
    terms, task = pickle.loads(work)
    terms.check()
    own_copy = functools.partial(_own_copy, token=terms.token)
    with contextlib.closing(Worker(terms.store, own_copy)) as worker:
        task.run(worker)


@contextlib.contextmanager
def on_cluster(store: Store, address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install irex with its extra `cluster`") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    terms = Terms(store, software(), os.urandom(16))
    with client:
        write_bytes(store.folder / _TOKEN, terms.token)
        if not client.nthreads():
            warn(f"the scheduler at {address} has no workers yet; waiting for them")
        pool = client.get_executor(pure=False)
        try:
            # Pickled here, or Dask would search every task for futures.
            yield lambda tasks: in_flight(
                tasks,
                lambda task: pool.submit(run_on_worker, pickle.dumps((terms, task))),
                lambda: 3 * sum(client.nthreads().values()) + 1,
            )
        except distributed.KilledWorker:
            raise IrexError("several workers died on one task; see their logs") from None
        except (distributed.comm.CommClosedError, distributed.CancelledError):
            raise IrexError(
                f"the scheduler at {address} was lost. Finished work is kept: run the command again"
            ) from None
        finally:
            with contextlib.suppress(OSError):
                pool.shutdown(wait=False)

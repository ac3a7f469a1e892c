"""Running the same tasks on Dask distributed, with the results folder on shared storage."""

import contextlib
import functools
import hashlib
import os
import pickle
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from socket import gethostname

import irex
from irex.campaign.executors import Executor, in_flight
from irex.campaign.store import Store
from irex.campaign.workshop import Workshop
from irex.errors import InputError, IrexError, warn
from irex.files import write_bytes
from irex.imaging.codecs import codec_versions
from irex.sdk import Limits, Sdk
from irex.sdk.irex08.library import load_again

_CONNECT_SECONDS = 10
_TOKEN = "cluster-token"


@functools.cache
def software() -> dict[str, str]:
    """Two installations of one version can differ in their source, so that is hashed as well."""
    package = Path(irex.__file__).parent
    source = hashlib.sha256(b"".join(map(Path.read_bytes, sorted(package.rglob("*.py")))))
    return {"irex": f"{irex.__version__} ({source.hexdigest()[:12]})", **codec_versions()}


@dataclass(frozen=True, slots=True)
class Terms:
    """What a worker has to share with the driver. It goes with every task, as workers come late."""

    store: Store
    limits: Limits
    software: dict[str, str]
    token: bytes

    def check(self) -> None:
        for name, version in self.software.items():
            if (own := software().get(name)) != version:
                raise IrexError(f"worker {gethostname()} has {name} {own}, not {version}")
        path = self.store.folder / _TOKEN
        if not path.exists() or path.read_bytes() != self.token:
            raise IrexError(
                f"worker {gethostname()} does not see this run's {self.store.folder}; "
                "the results folder must be on shared storage, at the same path"
            )


@functools.lru_cache(maxsize=64)
def _own_copy(sdk: Sdk, limits: Limits, token: bytes) -> Sdk:
    """The worker's own library, hashed anew in each run. Its stubs may lie elsewhere."""
    try:
        own = load_again(sdk, limits)
    except InputError as error:
        raise IrexError(f"worker {gethostname()}: {error}") from None
    if own.digest != sdk.digest:
        raise IrexError(f"{sdk.name}: worker {gethostname()} has another library at {own.path}")
    if gaps := set(own.confinement.gaps) - set(sdk.confinement.gaps):
        raise IrexError(
            f"worker {gethostname()} cannot confine SDKs as the driver can: {min(gaps)}"
        )
    return own


def run_on_worker(work: bytes) -> None:
    """Hosts end with their task, since the worker will outlive the driver."""
    terms, task = pickle.loads(work)
    terms.check()
    own_copy = functools.partial(_own_copy, limits=terms.limits, token=terms.token)
    with contextlib.closing(Workshop(terms.store, terms.limits, own_copy)) as workshop:
        task.run(workshop)


@contextlib.contextmanager
def on_cluster(store: Store, limits: Limits, address: str) -> Iterator[Executor]:
    try:
        import distributed
    except ImportError:
        raise InputError("--scheduler needs Dask: install irex with its extra `cluster`") from None
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError, RuntimeError) as error:
        raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
    terms = Terms(store, limits, software(), os.urandom(16))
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

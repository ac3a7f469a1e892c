"""Running tasks in this process, or in several."""

import contextlib
import functools
import os
import signal
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from itertools import islice

from irex.binding import native
from irex.campaign.stages.worker import Task, Worker
from irex.errors import IrexError
from irex.results.store import Store

# Runs the tasks, and yields each as it finishes.
Executor = Callable[[Iterable[Task]], Iterator[Task]]

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def usable_cores() -> int:
    return len(os.sched_getaffinity(0))


def local(store: Store, jobs: int) -> contextlib.AbstractContextManager[Executor]:
    return _in_process(store) if jobs == 1 else _in_processes(store, jobs)


@contextlib.contextmanager
def _in_process(store: Store) -> Iterator[Executor]:
    def execute(tasks: Iterable[Task]) -> Iterator[Task]:
        for task in tasks:
            task.run(worker)
            yield task

    with contextlib.closing(Worker(store)) as worker:
        yield execute


@contextlib.contextmanager
def _in_processes(store: Store, jobs: int) -> Iterator[Executor]:
    # Unlike multiprocessing, loky neither forks this process nor imports the caller's script.
    from loky import ProcessPoolExecutor

    pool = ProcessPoolExecutor(jobs, initializer=_start, initargs=(os.getpid(),), env=_ONE_THREAD)
    try:
        yield lambda tasks: in_flight(
            tasks, lambda t: pool.submit(_run, t, store), lambda: 3 * jobs
        )
    except BrokenExecutor:
        raise IrexError(
            "a worker process was killed, perhaps for lack of memory. "
            "Finished work is kept: run the same command again"
        ) from None
    finally:
        # A worker holds nothing that is not stored, and its hosts die with it.
        pool.shutdown(kill_workers=True)


def in_flight(
    tasks: Iterable[Task], submit: Callable[[Task], "Future[None]"], most: Callable[[], int]
) -> Iterator[Task]:
    """Keep a few tasks waiting, so that memory does not grow with the campaign."""
    remaining = iter(tasks)
    running: dict[Future[None], Task] = {}
    while True:
        running |= {submit(task): task for task in islice(remaining, max(most() - len(running), 0))}
        if not running:
            return
        for future in wait(running, return_when=FIRST_COMPLETED).done:
            future.result()
            yield running.pop(future)


def _start(parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The driver alone answers Ctrl-C.
    native().host_tie_to(parent)


@functools.cache
def _worker(store: Store) -> Worker:
    return Worker(store)


def _run(task: Task, store: Store) -> None:
    task.run(_worker(store))

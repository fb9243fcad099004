"""Hands tasks to workers, on this machine's cores or on a Dask cluster."""

from __future__ import annotations

import itertools
import logging
import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import AbstractContextManager, closing, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from generators.numerics.errors import InputError
from lyapcheck.runner.job import Job, versions
from lyapcheck.runner.tasks import Task
from lyapcheck.runner.worker import Parcel, Reply, Worker

if TYPE_CHECKING:
    from distributed import Client

Future: TypeAlias = Any
"""This is the standard library's or Dask's future of a `Reply`."""

_CONNECT_SECONDS = 5

_idle: dict[bytes, list[Worker]] = {}
_everyone: dict[bytes, list[Worker]] = {}
_lock = threading.Lock()


class PoolError(RuntimeError):
    """The workers or the scheduler were lost, through no fault of a claim."""


def cores(groups: Path = Path("/sys/fs/cgroup")) -> int:
    """Returns the number of cores that this process may use, within a container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for names in (["cpu.max"], ["cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"]):
        with suppress(OSError, ValueError):
            quota, period = map(int, " ".join((groups / name).read_text("ascii") for name in names).split())
            count = min(count, math.ceil(quota / period)) if quota > 0 else count
    return count


def _do(run: bytes, parcel: Parcel, task: Task[object]) -> Reply:
    """Runs a task in an idle process of the run. It is called on a local thread or in a Dask worker."""
    with _lock:
        if not _idle.setdefault(run, []):
            _idle[run].append(Worker(parcel))
            _everyone.setdefault(run, []).extend(_idle[run])
        worker = _idle[run].pop()
    try:
        return worker.do(task)
    finally:
        _idle.get(run, []).append(worker)


def _dismiss(run: bytes) -> None:
    with _lock:
        workers = _everyone.pop(run, [])
        _idle.pop(run, None)
    for worker in workers:
        worker.stop()


@dataclass
class Pool:
    submit: Callable[[Task[object]], Future]
    first_done: Callable[[list[Future]], Iterable[Future]]
    width: Callable[[], int]
    """This gives the number of tasks to submit at once, which grows when workers join a cluster."""
    seen: list[dict[str, str]]
    """These are the versions of the libraries on each machine."""

    def versions(self) -> dict[str, str]:
        return {name: ", ".join(sorted({machine[name] for machine in self.seen})) for name in self.seen[0]}

    def map(self, tasks: Iterable[Task[object]]) -> Iterator[tuple[Task[object], Reply]]:
        """Yields the replies as they come. A task is taken from `tasks` only when it can be submitted."""
        waiting, running = iter(tasks), dict[Future, Task[object]]()
        while True:
            free = max(self.width() - len(running), 0)
            running |= {self.submit(task): task for task in itertools.islice(waiting, free)}
            if not running:
                return
            for done in self.first_done(list(running)):
                yield running.pop(done), done.result()


@contextmanager
def connected(scheduler: str | None, jobs: int | None) -> Iterator[Callable[[Job], AbstractContextManager[Pool]]]:
    """Yields a function that starts a job's workers. A wrong address fails here, before anything is written."""
    if jobs is not None and jobs < 1:
        raise InputError(f"--jobs must be at least 1, not {jobs}")
    if scheduler is None:
        yield lambda job: _local(Parcel.of(job, remote=False), jobs or cores())
    else:
        with closing(_client(scheduler)) as client:
            yield lambda job: _cluster(Parcel.of(job, remote=True), client)


@contextmanager
def _local(parcel: Parcel, jobs: int) -> Iterator[Pool]:
    run, threads = os.urandom(8), futures.ThreadPoolExecutor(jobs)
    try:
        yield Pool(
            lambda task: threads.submit(_do, run, parcel, task),
            lambda running: futures.wait(running, return_when=futures.FIRST_COMPLETED).done,
            lambda: 2 * jobs,
            [versions()],
        )
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        _dismiss(run)
        threads.shutdown()
        _dismiss(run)


def _client(address: str) -> Client:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask: in lyapcheck's folder, run pip install '.[dask]'") from None
    logging.getLogger("distributed").setLevel(logging.CRITICAL)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    try:
        client.wait_for_workers(1, timeout=2 * _CONNECT_SECONDS)
    except TimeoutError:
        client.close()
        raise InputError(f"the Dask scheduler at {address} has no workers") from None
    return client


@contextmanager
def _cluster(parcel: Parcel, client: Client) -> Iterator[Pool]:
    from distributed import wait

    def first_done(running: list[Future]) -> Iterable[Future]:
        try:
            while client.status == "running" and (present := client.nthreads()):
                if joined := [address for address in present if address not in threads]:
                    seen.extend(client.run(versions, workers=joined).values())
                threads.clear()
                threads.update(present)
                with suppress(TimeoutError), client.as_current():
                    done = wait(running, _CONNECT_SECONDS, "FIRST_COMPLETED").done
                    for future in done:
                        future.result()
                    return list(done)
        except Exception as error:
            raise PoolError(f"the Dask cluster failed ({type(error).__name__}: {error})") from None
        raise PoolError("the Dask cluster has lost its scheduler or all its workers")

    run, threads, seen = os.urandom(8), dict(client.nthreads()), list(client.run(versions).values())
    try:
        shared = client.submit(lambda: parcel, pure=False)  # sent once to each machine
        yield Pool(
            lambda task: client.submit(_do, run, shared, task, pure=False),
            first_done,
            lambda: 4 * sum(threads.values()),
            seen,
        )
    finally:
        with suppress(Exception):
            client.run(_dismiss, run)

"""Defines a worker: a process that does one task at a time, and that can be lost without losing the run.

A pool such as joblib's breaks as a whole when one process dies or hangs, and cannot say on which task. Users'
functions do both, so each worker here is a child process of its own, spoken to over its standard streams.
"""

from __future__ import annotations

import functools
import gc
import io
import json
import marshal
import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from inspect import getfile
from types import CodeType, FunctionType
from typing import IO, Any, Literal, NamedTuple

import cloudpickle

from generators.numerics.errors import InputError
from lyapcheck import usercode, watchdog
from lyapcheck.runner import processes
from lyapcheck.runner.job import Job, source_digest
from lyapcheck.runner.tasks import RefusalError, Task
from reports.folder import plain
from theorems import catalogue

_for_life = ExitStack()  # of a worker

_IDLE_SECONDS = 60  # on a Dask cluster, nobody else ends the workers of a client that was killed


class Reply(NamedTuple):
    status: Literal["done", "refused", "failed", "lost"]
    """This says how the task ended. It may refuse the user's input, fail by another exception, or lose its worker."""
    reason: str = ""
    result: object = None
    """This is the task's result. If a black box hung, it is the encoded instance on which it did."""

    def is_accident(self, job: Job) -> bool:
        """Tells whether a worker was lost through no fault of a user's code."""
        return self.status == "lost" and (not job.has_user_code or self.reason.endswith("signal 9"))

    @property
    def trouble(self) -> str:
        if self.status == "failed":
            return f"a worker failed with {self.reason}"
        return f"a worker {self.reason.rpartition('its process ')[2]}"


@dataclass(frozen=True)
class Parcel:
    """A parcel is a pickled job, with the user's files, which a worker must load before it unpickles the job."""

    digest: str | None
    """This is a digest of lyapcheck's source, which a worker on another machine compares with its own."""
    path: list[str]
    files: list[usercode.File]
    job: bytes

    @staticmethod
    def of(job: Job, *, remote: bool) -> Parcel:
        return Parcel(source_digest() if remote else None, sys.path, list(job.files), _packed(job))


class _Packer(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, thing: object) -> object:
        """Pickles code and cached functions by value, since a worker cannot find a notebook's functions by name."""
        if isinstance(thing, CodeType):  # cloudpickle would drop the file's name, which messages give
            return marshal.loads, (marshal.dumps(thing),)
        for file, module in usercode.LOADED.items() if callable(thing) else ():
            name = getattr(thing, "__name__", "")
            if vars(module).get(name) is thing and getattr(thing, "__module__", None) == module.__name__:
                return usercode.File.member, (file, name)
        inner = getattr(thing, "__wrapped__", None) if type(thing) is type(functools.cache(len)) else None
        if isinstance(inner, FunctionType) and (inner.__module__ == "__main__" or watchdog.is_users(getfile(inner))):
            return functools.cache, (inner,)
        return super().reducer_override(thing)


def _packed(job: Job) -> bytes:
    """Pickles a job. Code from modules that are not installed goes by value, since a worker may not find them."""
    installed = (sys.prefix, sys.base_prefix)
    loose = [
        module
        for name, module in list(sys.modules.items())
        if job.has_user_code and not job.files and getattr(module, "__name__", None) == name
        if (path := getattr(module, "__file__", None)) and not path.startswith(installed) and watchdog.is_users(path)
    ]
    for by_value in (loose, []):
        for module in by_value:
            cloudpickle.register_pickle_by_value(module)
        try:
            _Packer(packed := io.BytesIO()).dump(job)
            return packed.getvalue()
        except (pickle.PicklingError, TypeError, RecursionError) as error:
            cause = error
        finally:
            for module in by_value:
                cloudpickle.unregister_pickle_by_value(module)
    raise InputError(f"your code cannot be sent to a worker ({cause}): put it in a file, and use the command line")


class Worker:
    def __init__(self, parcel: Parcel) -> None:
        self.parcel = parcel
        self._process: subprocess.Popen[bytes] | None = None
        self._is_stopped = False

    def do(self, task: Task[object]) -> Reply:
        if self._is_stopped:
            return Reply("lost", "was stopped")
        is_new = self._process is None or self._process.poll() is not None
        if is_new and self._process:
            processes.end(self._process)
            self._process = None
        process = self._process = self._process or processes.start()
        assert process.stdin
        assert process.stdout
        with suppress(OSError):
            process.stdin.write((pickle.dumps(self.parcel) if is_new else b"") + pickle.dumps(task))
            process.stdin.flush()
        reply = process.stdout.readline()
        if reply.startswith(b"[") and reply.endswith(b"\n"):
            return Reply(*json.loads(reply))
        words = (reply + process.stdout.read()).decode(errors="replace") if reply else ""
        self._process = None
        return Reply("lost", watchdog.cause(processes.end(process), words), watchdog.problem(words))

    def stop(self) -> None:
        self._is_stopped = True
        if process := self._process:
            process.kill()
            processes.end(process)


def _listen(requests: IO[bytes], inbox: queue.SimpleQueue[Any]) -> None:
    """Queues the parent's requests, and ends the worker when the stream closes, as it does when the parent ends."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)


def _unpack(parcel: Parcel) -> Job:
    if parcel.digest and parcel.digest != source_digest():
        raise RuntimeError("a worker has another version of lyapcheck's source than the run")
    folders = [str(file.path.parent) for file in parcel.files]
    sys.path += [entry for entry in parcel.path if entry not in (*sys.path, *folders)]
    for file in parcel.files:
        file.load()
    job: Job = pickle.loads(parcel.job)
    if job.has_user_code:
        _for_life.enter_context(watchdog.visit(job.timeout))
    return job


def serve() -> None:
    requests, replies = (
        os.fdopen(os.dup(0), "rb"),
        os.fdopen(os.dup(1), "w", encoding="utf-8", errors="backslashreplace"),
    )
    watchdog.host(replies)
    sys.stdout = sys.stderr  # which can print anything, in any encoding
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)  # whatever a user's function or a solver prints
    inbox: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()
    catalogue.papers()  # while it waits
    parcel, job = inbox.get(), None
    while True:
        try:
            task = inbox.get(timeout=_IDLE_SECONDS)
        except queue.Empty:
            os._exit(0)
        try:
            job = job or _unpack(parcel)
            reply = Reply("done", result=plain(task.run(job)))
        except RefusalError as error:
            reply = Reply("refused", str(error))
        except Exception as error:
            reply = Reply("failed", usercode.explain(error))
        sys.stdout.flush()
        print(json.dumps(reply), file=replies, flush=True)
        gc.collect(0)  # the task's own garbage, which may hold large arrays

"""Workers that are forked from a process which has done their imports, since those take most of a short run's time.

Each is still a new process, which runs `serve` and is spoken to over pipes.
"""

import multiprocessing
import os
import subprocess
import threading
from multiprocessing.connection import Connection, wait

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload([
    "pytest", "numba", "scipy.integrate", "scipy.linalg", "scipy.optimize", "tests.forked", "lyapcheck.runner.worker",
    "lyapcheck.runner.schedule", "lyapcheck.proving.cases", "lyapcheck.proving.general", "lyapcheck.proving.hints",
    "lyapcheck._public", "mpmath", "theorems.barrier", "theorems.fourth_order", "theorems.interior",
    "theorems.prediction", "theorems.projection",
])  # fmt: skip
_LOCK = threading.Lock()
"""Starting one process polls the others, and an exit status can be read only once."""


def _serve(streams, environment):
    import gc

    import numpy as np

    from lyapcheck.runner.worker import serve

    gc.freeze()
    gc.set_threshold(20_000)  # as in a real worker
    os.setsid()
    os.environ.clear()
    os.environ.update(environment)
    np.random.seed()
    for number, stream in enumerate(streams):
        os.dup2(stream.fileno(), number)
        stream.close()
    serve()


class Forked:
    """It has as much of `subprocess.Popen` as the runner uses."""

    def __init__(self):
        (requests, ours), (answers, replies) = os.pipe(), os.pipe()
        self.stdin, self.stdout = os.fdopen(ours, "wb"), os.fdopen(answers, "rb")
        streams = list(map(Connection, (requests, replies, os.dup(2))))
        self._process = _CONTEXT.Process(target=_serve, args=(streams, dict(os.environ)), daemon=True)
        with _LOCK:
            self._process.start()
        for stream in streams:
            stream.close()

    def poll(self):
        with _LOCK:
            return self._process.exitcode

    def wait(self, timeout=None):
        if not wait([self._process.sentinel], timeout):
            raise subprocess.TimeoutExpired("a worker", timeout)
        return self.poll()

    def kill(self):
        with _LOCK:
            self._process.kill()

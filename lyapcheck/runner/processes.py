"""Starts and ends the workers' processes.

It imports little, so that they can start while their parent is still importing.
"""

import atexit
import gc
import os
import subprocess
import sys
from contextlib import suppress

from lyapcheck._folders import PARENT

_ONE_THREAD = dict.fromkeys(
    ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"), "1"
)

_NEW_OBJECTS = 20_000
"""This many objects are made between two garbage collections. Python's default of 700 makes the imports slow."""

_spare: list[subprocess.Popen[bytes]] = []


def prepare() -> None:
    """Starts a worker's process ahead of the next `start`. Only the command line may call this."""
    gc.set_threshold(_NEW_OBJECTS)
    _spare.append(process := start())
    atexit.register(process.kill)


def start() -> subprocess.Popen[bytes]:
    with suppress(IndexError):
        return _spare.pop()
    # -P keeps a methods.py in the current folder from shadowing ours. A session of its own keeps Ctrl-C away.
    setup = f"import gc, sys; gc.set_threshold({_NEW_OBJECTS}); sys.path.insert(0, {str(PARENT)!a})"
    return subprocess.Popen(
        [sys.executable, "-P", "-c", f"{setup}; from lyapcheck.runner.worker import serve; serve()"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | _ONE_THREAD,
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
    )


def end(process: subprocess.Popen[bytes]) -> int:
    with suppress(subprocess.TimeoutExpired):
        process.wait(1)
    process.kill()
    for stream in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            stream.close()
    return process.wait()

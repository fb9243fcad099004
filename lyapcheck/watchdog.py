"""Stops and names a hang or a crash in a user's code. What that code prints is kept out of results.

A thread looks at the running stack a few times a second. It counts its looks and not the time, so a pause is no hang.
"""

from __future__ import annotations

import _thread
import faulthandler
import functools
import gc
import json
import os
import re
import signal
import sys
import sysconfig
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, redirect_stdout
from pathlib import Path
from types import FrameType
from typing import IO, NoReturn

from generators.numerics.errors import InputError
from lyapcheck._folders import FOLDERS

_TICK = 0.2  # seconds
_LEAST_IMPORT = 20.0  # seconds, since a file may load a large library
_DOOR = "guest_call"  # the name of our functions that call a user's, which may have no frame of its own

_last_words: IO[str] | None = None
_paused = 0.0
_problems: list[Callable[[], tuple[str, object]]] = []
_visits = threading.local()


@functools.cache
def is_users(filename: str) -> bool:
    """Tells whether code from this file is neither ours nor a library's."""
    installed = (*(f"{folder}{os.sep}" for folder in FOLDERS), sysconfig.get_path("stdlib"), "<frozen", "<string>")
    return not filename.startswith(installed) and "-packages" not in filename


def now() -> float:
    """Returns the time by a clock that stands still while the process is paused."""
    return time.monotonic() - _paused


def host(last_words: IO[str]) -> None:
    """Declares that this process may be ended if a user's code hangs.

    Its parent reads the cause from this file, with `cause`.
    """
    global _last_words
    faulthandler.enable(_last_words := last_words)
    if sys.platform != "win32":
        faulthandler.register(signal.SIGPROF, last_words, chain=True)


def cause(status: int, last_words: str) -> str:
    """Returns why a watched process has ended, from its exit status and what it last wrote."""
    frames = re.findall(r'File "(.*)", line (\d+)', last_words)
    place = next((f" ({Path(name).name}, line {line})" for name, line in frames if is_users(name)), "")
    if said := re.match(r"Hang: (.*)", last_words):
        return said[1]
    if last_words.startswith("Timeout") or -status == getattr(signal, "SIGPROF", None):
        return _overdue(place, "in time")
    ending = f"was killed by signal {-status}" if status < 0 else f"ended with status {status}"
    return f"your code{place} crashed: its process {ending}"


def problem(last_words: str) -> object:
    """Returns the data of the problem on which a watched process hung, or None if it named none."""
    said = re.match(r"Hang: .*\nOn: (.*)\n", last_words)
    return json.loads(said[1]) if said else None


def _overdue(place: str, within: str) -> str:
    return f"your code{place} did not return {within}: end its loop, or raise --timeout"


@contextmanager
def on(described: Callable[[], tuple[str, object]]) -> Iterator[None]:
    """Notes the problem that a user's code is running on. After a hang, `described` gives it in words and for JSON."""
    _problems.append(described)
    try:
        yield
    finally:
        _problems.remove(described)


def checked_timeout(seconds: float) -> float:
    if not 0 < seconds <= 1e6:
        raise InputError(f"--timeout must be a positive number of seconds, not {seconds}")
    return seconds


@contextmanager
def visit(seconds: float) -> Iterator[None]:
    """Watches users' code within the block, and stops any call of it that lasts so many seconds.

    Unless `host` has been called in this process, only the main thread can be stopped.
    """
    if leaving():
        yield
        return
    watch = _Watch(checked_timeout(seconds))
    try:
        with ExitStack() as _visits.stack, redirect_stdout(sys.stderr):
            _heed_interrupts(watch, _visits.stack)
            watch.start()
            try:
                yield
            finally:
                watch.finished.set()
                watch.join()
    except KeyboardInterrupt:
        if watch.hang:
            raise InputError(watch.hang) from None
        raise
    finally:
        _visits.stack = None


def _heed_interrupts(watch: _Watch, stack: ExitStack) -> None:
    """Makes sure that the signal which stops a hang is handled.

    A background job ignores that signal, and a calling program may handle it in its own way.
    """
    before = signal.getsignal(signal.SIGINT)

    def handle(number: int, frame: FrameType | None) -> None:
        if watch.hang:
            raise KeyboardInterrupt
        if callable(before):
            before(number, frame)

    if threading.current_thread() is threading.main_thread() and before not in (None, signal.SIG_DFL):
        signal.signal(signal.SIGINT, handle)
        stack.callback(signal.signal, signal.SIGINT, before)


def leaving() -> ExitStack | None:
    """Returns the stack of what is undone when this thread's watched block ends, or None outside such a block."""
    return getattr(_visits, "stack", None)


def _stack(top: FrameType | None) -> list[FrameType]:
    return [frame for frame, _ in traceback.walk_stack(top)] if top else []


def _frame_of(thread: threading.Thread) -> FrameType | None:
    """Returns a thread's current frame, with garbage collection off.

    In Python 3.11, a collection inside `_current_frames` can wait for ever on a lock that it holds.
    """
    collects = gc.isenabled()
    gc.disable()
    try:
        return sys._current_frames().get(thread.ident or 0)
    finally:
        if collects:
            gc.enable()


class _Watch(threading.Thread):
    def __init__(self, seconds: float) -> None:
        super().__init__(daemon=True)
        self.seconds, self.finished, self.hang = seconds, threading.Event(), ""
        self._watched, self._callers = threading.current_thread(), set(_stack(sys._getframe()))

    def run(self) -> None:
        global _paused
        call, looks = None, 0
        while True:
            frames = _stack(_frame_of(self._watched))
            theirs = [f for f in frames if is_users(f.f_code.co_filename) or f.f_code.co_name == _DOOR]
            theirs = [frame for frame in theirs if frame not in self._callers]
            looks, call = (looks + 1) * (theirs[-1:] == [call]), theirs[-1] if theirs else None
            limit = max(self.seconds, _LEAST_IMPORT * (call is not None and call.f_code.co_name == "<module>"))
            if looks * _TICK >= limit:
                self._halt(theirs, limit)
                looks = 0
            _arm(limit + 2 if call else max(limit + 2, _LEAST_IMPORT))
            began, worked = time.monotonic(), time.process_time()
            if self.finished.wait(_TICK):
                return _arm(0)
            _paused += max(time.monotonic() - began - (time.process_time() - worked) - 5 * _TICK, 0)

    def _halt(self, frames: list[FrameType], limit: float) -> None:
        places = (f" ({Path(name).name}, line {f.f_lineno})" for f in frames if is_users(name := f.f_code.co_filename))
        words, data = next((described() for described in _problems[-1:]), ("", None))
        self.hang = _overdue(next(places, ""), f"within {limit:g} s" + (words and f", on {words}"))
        if _last_words:
            _end(_last_words, f"Hang: {self.hang}\nOn: {json.dumps(data)}")
        if self._watched is threading.main_thread():
            if sys.platform == "win32":
                _thread.interrupt_main()
            else:  # which also ends a sleep
                signal.pthread_kill(self._watched.ident or 0, signal.SIGINT)


def _end(file: IO[str], words: str) -> NoReturn:
    print(words, file=file, flush=True)
    os._exit(2)


def _arm(seconds: float) -> None:
    """Sets an alarm that needs no Python and counts CPU time, since compiled code can block the watchdog's thread."""
    if _last_words and sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, seconds)
    elif _last_words and seconds:
        faulthandler.dump_traceback_later(seconds, file=_last_words, exit=True)
    elif _last_words:
        faulthandler.cancel_dump_traceback_later()

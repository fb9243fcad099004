"""Finds out whether a claim's code does the same at every call. One run of any other code says nothing of the next."""

from __future__ import annotations

import gc
import os
import random
import sys
from collections.abc import Callable
from functools import partial
from types import FrameType

import numpy as np

DIFFERS = "its code differs from call to call"
_GENERATORS = (np.random.BitGenerator, np.random.RandomState, random.Random)


def difference(run: Callable[[], object]) -> str | None:
    """Calls `run` twice, and returns why its results cannot be relied on to agree, or None.

    Two results may agree by chance, so the use of a random generator that outlives the call, or of an unseeded one,
    counts as a difference too.
    """
    first, asks_for_entropy = run(), False
    kinds = {kind for base in _GENERATORS for kind in (base, *base.__subclasses__())} - {random.SystemRandom}
    generators = [np.random.mtrand._rand, random._inst, *(one for one in gc.get_objects() if type(one) in kinds)]

    def watch(frame: FrameType, event: str, function: object) -> None:
        nonlocal asks_for_entropy
        asks_for_entropy |= function is os.urandom

    before, profiler = list(map(_state, generators)), sys.getprofile()
    sys.setprofile(watch)
    try:
        second = run()
    finally:
        getattr(profiler, "enable", partial(sys.setprofile, profiler))()  # cProfile's is no function
    if asks_for_entropy or before != list(map(_state, generators)):
        return f"{DIFFERS}: it draws random numbers. Make each random choice a parameter, such as h=[1, 3]"
    return None if first == second else DIFFERS


def _state(generator: object) -> str:
    if isinstance(generator, random.Random):
        return repr(generator.getstate())
    return repr(generator.get_state() if isinstance(generator, np.random.RandomState) else generator.state)  # type: ignore[attr-defined]

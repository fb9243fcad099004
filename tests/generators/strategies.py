"""Lets Hypothesis supply a generator's choices."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from hypothesis import strategies as st

from generators.numerics.precise import Array
from generators.source import Source

T = TypeVar("T")


def strategy(generator: Callable[[Source], T], **options: Any) -> st.SearchStrategy[T]:
    """Returns a generator as a Hypothesis strategy."""
    grid, longest = 1024, 16

    @st.composite
    def build(draw: st.DrawFn) -> T:
        def supply(count: int, _: bool) -> Array:
            if count > longest:
                return np.random.default_rng(draw(st.integers(0, 2**32))).random(count)
            return np.array([draw(st.integers(0, grid - 1)) / grid for _ in range(count)])

        return generator(Source(supply, **options))

    return build()

"""Supplies the random choices of a generator.

A generator is a function of a `Source`, and any choices at all must give it a valid result. The same function
then serves seeded runs, Hypothesis, and an optimiser that moves the choices to maximise a violation.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from generators.numerics.precise import Array

T = TypeVar("T")

_BELOW_ONE = np.array(1 - 2.0**-30)  # 1 would select past the last option

Supply = Callable[[int, bool], Array]
"""A supply gives a requested count of numbers in [0, 1). Its flag says that they select among alternatives."""


@dataclass
class Source:
    supply: Supply
    size: int | None = None
    """This is the dimension of the problems, if that is fixed."""
    most: int | None = None
    """This is a cap on counts, such as the number of constraints."""
    samples: int = 24
    """This says how many states an instance is checked at."""
    units: float = 1.0
    """This multiplies the scale of the functions. No verdict may depend on it, or on `offset`."""
    offset: float = 0.0
    stretch: float = 1.0
    """This multiplies the states that `planting.offsets` draws."""
    steepness: float = 1.0
    """This multiplies the subgradients that the parts of a sum have at its solution."""
    constant: float | None = None
    """This is the L that a class drew its member for. The member's own may be less."""
    parameters: dict[str, float] = field(default_factory=dict)
    """These are the other constants that a class drew for it."""
    free: list[Array] = field(default_factory=list)
    """This holds the states that were drawn independently of all the others."""
    drawn: list[tuple[Array, bool]] = field(default_factory=list)

    @staticmethod
    def seeded(*key: object, **options: Any) -> Source:
        """Returns a source that depends on `key` alone: not on the process, or on what was drawn before."""
        rng = np.random.default_rng(np.array(list(hashlib.sha256(repr(key).encode()).digest()[:16]), np.uint32))
        return Source(lambda count, _: rng.random(count), **options)

    def _unit(self, shape: tuple[int, ...], *, discrete: bool = False) -> Any:
        block = self.supply(int(math.prod(shape)), discrete)
        block = np.minimum(block, _BELOW_ONE) if discrete else block
        self.drawn.append((block, discrete))
        return block.reshape(shape) if shape else float(block[0])

    def choice(self, options: Sequence[T]) -> T:
        """Returns one of the options. List the simplest first, and repeat one to favour it."""
        return options[int(self._unit((), discrete=True) * len(options))]

    def chance(self, probability: float, *shape: int) -> Any:
        """Returns True with this probability. False should be the simpler outcome."""
        return self._unit(shape, discrete=True) >= 1 - probability

    def count(self, low: int, high: int) -> int:
        """Draws an integer from `low` to `high`, small ones more often."""
        high = max(low, min(high, self.most or high))
        return low - 1 + int((high - low + 2) ** self._unit((), discrete=True))

    def dimension(self, low: int = 1, high: int = 50) -> int:
        drawn = low - 1 + int((high - low + 2) ** self._unit((), discrete=True))
        return drawn if self.size is None else max(low, self.size)

    def uniform(self, low: float, high: float, *shape: int) -> Any:
        return low + (high - low) * self._unit(shape)

    def log_uniform(self, low: float, high: float, *shape: int) -> Any:
        return low * (high / low) ** self._unit(shape)

    def bell(self, *shape: int) -> Any:
        """Draws logistic numbers with mean 0 and variance 1."""
        unit = self.uniform(1e-6, 1 - 1e-6, *shape)
        return np.log(unit / (1 - unit)) * 3**0.5 / np.pi

    def directions(self, *shape: int) -> Array:
        """Draws unit vectors along the last axis."""
        vectors = self.bell(*shape)
        vectors[..., 0] += ~vectors.any(axis=-1)
        return np.asarray(vectors / np.sqrt(np.add.reduce(vectors * vectors, -1, keepdims=True)))

    def rotation(self, n: int) -> Array:
        """Draws an orthogonal matrix, which is sometimes the identity."""
        return np.linalg.qr(self.bell(n, n))[0] if self.chance(0.8) else np.eye(n)

    def share(self, least: float = 1e-3) -> float:
        """Draws a fraction strictly between 0 and 1, often close to an end.

        A step, say, is this fraction of its range.
        """
        where = self.choice(["middle", "middle", "low", "high"])
        if where == "middle":
            return float(self.uniform(0.05, 0.95))
        gap = float(self.log_uniform(least, 0.5))
        return gap if where == "low" else 1 - gap

    def scale(self) -> float:
        """Draws the size of the problem's functions."""
        return self.units * (float(self.log_uniform(1e-3, 1e3)) if self.chance(0.5) else 1.0)

    def shift(self, n: int) -> Array:
        """Draws the position of the solution."""
        return np.asarray(self.offset + (3 * self.bell(n) if self.chance(0.7) else np.zeros(n)))

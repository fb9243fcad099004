"""Defines the methods that `reference=` can name, by their steps."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

from generators.numerics.errors import InputError
from lyapcheck.probing.steps import MomentumStep


class Reference(NamedTuple):
    """A reference is a known method that a black box can be compared with."""

    name: str
    variants: Callable[[float, float], list[Iterable[MomentumStep]]]
    """This takes L and ℓ, and returns the steps of each known variant of the method. Code may follow any variant."""
    has_momentum: bool = False


def fista_momenta() -> Iterator[float]:
    """Yields (tₖ − 1)/tₖ₊₁, where t₁ = 1 and tₖ₊₁ = (1 + √(1 + 4tₖ²))/2 (Beck and Teboulle, 2009)."""
    t = 1.0
    while True:
        following = (1 + (1 + 4 * t * t) ** 0.5) / 2
        yield (t - 1) / following
        t = following


def _steps(L: float, *sequences: Iterable[float]) -> list[Iterable[MomentumStep]]:
    return [(MomentumStep(1 / L, momentum, 1 / L) for momentum in momenta) for momenta in sequences]


def _ratio(L: float, ell: float) -> float:
    return float((L**0.5 - ell**0.5) / (L**0.5 + ell**0.5))


def _nesterov(L: float, ell: float) -> list[Iterable[MomentumStep]]:
    constant = [itertools.repeat(_ratio(L, ell))] * bool(ell)
    return _steps(L, *constant, fista_momenta(), (k / (k + 3) for k in itertools.count()))


def _heavy_ball(L: float, ell: float) -> list[Iterable[MomentumStep]]:
    """Returns the steps of the heavy-ball method, with Polyak's step size and momentum."""
    step = 4 / (L**0.5 + ell**0.5) ** 2
    return [itertools.chain([MomentumStep(step)], itertools.repeat(MomentumStep(step, inertia=_ratio(L, ell) ** 2)))]


_PLAIN = ("gradient descent", "ISTA", "proximal gradient", "projected gradient")
_REFERENCES = [
    *(Reference(name, lambda L, _: _steps(L, itertools.repeat(0.0))) for name in _PLAIN),
    Reference("FISTA", lambda L, _: _steps(L, fista_momenta()), has_momentum=True),
    Reference("Nesterov", _nesterov, has_momentum=True),
    Reference("heavy ball", _heavy_ball),
]


def named(name: str) -> Reference:
    for reference in _REFERENCES:
        if re.sub(r"[\s_-]", "", name).lower() == reference.name.replace(" ", "").lower():
            return reference
    names = ", ".join(one.name for one in _REFERENCES)
    raise InputError(f"there is no reference method called {name!r}: give one of {names}, or a function of s")

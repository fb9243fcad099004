"""What every class of problems offers, and what a set adds to any of them."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from generators import planting
from generators.numerics.errors import InputError
from generators.numerics.precise import Array, Number, Precise
from generators.numerics.tolerance import PRECISE, ROUNDING
from generators.problem import Problem
from generators.sets import Polytope, Region, Space
from generators.source import Source
from theorems.classes.convex_set import ConvexSet
from theorems.classes.part import Part as Part
from theorems.classes.part import Point as Point
from theorems.language.claim import Condition
from theorems.language.ranges import Among, Between, range_of
from theorems.language.samples import Samples

INWARD = 4 * ROUNDING
"""The share of the way to the middle of its class by which `inward` moves a problem."""

LARGEST = 12
"""Members have at most so many variables, unless a run asks for more."""


Points = Mapping[str, Point]
"""By the name of a part, arrays with a row for each of its points. The first is x*, and x and f are measured from it.

Under "h's values" are the points at which the nonsmooth term has a value, but no subgradient."""


@dataclass(frozen=True, kw_only=True)
class ProblemClass(Part):
    """A class of problems. It is the class of their main part, a function or an operator, and lists the other parts."""

    on_set: bool = False
    bounded: bool = False

    oracles: ClassVar[tuple[str, ...]]
    """What `s` offers, beyond what a set adds."""
    takes: ClassVar[type[Problem]]
    symbol: ClassVar[str] = "∇f"
    """How its gradient or its operator is written."""
    fixed_constant: ClassVar[float | None] = None
    """L, in a class that does not leave it free."""

    def __post_init__(self) -> None:
        if self.bounded and not self.on_set:
            raise InputError("bounded=True describes the set, so it needs on_set=True")

    @property
    def ranges(self) -> dict[str, Between | Among]:
        """Its constants that are given as a list or a range. Each is a parameter of a claim on the class."""
        given = vars(self).items()
        return {k: range_of(k, one) for k, one in given if isinstance(one, Between | list | tuple | range | np.ndarray)}

    def at(self, parameters: Mapping[str, Any]) -> Self:
        """Returns the class for one value of each such constant."""
        values = {name: parameters[name] for name in self.ranges}
        plain: Any = {name: one if hasattr(type(one), "elementary") else float(one) for name, one in values.items()}
        return replace(self, **plain) if plain else self

    @property
    def text(self) -> str:
        """The hypothesis, in words."""
        raise NotImplementedError

    def contains(self, problem: Problem, L: float) -> bool:
        raise NotImplementedError

    def member(self, source: Source, centre: Array, slope: Array, region: Region, L: float) -> Problem:
        """A random one, whose solution is the centre."""
        raise NotImplementedError

    def build(self, points: Points, centre: Array, region: Region, L: float) -> Problem:
        """Returns a member. It passes through the points if they meet the conditions, and `is_interpolable`."""
        raise NotImplementedError

    @property
    def is_interpolable(self) -> bool:
        """Whether all points that meet the conditions come from a member."""
        return True

    @property
    def subclass(self) -> ProblemClass | None:
        """For a class that is not exact, one within it that is. A counterexample there is one here."""
        return None

    def eigenvalues(self, shares: Array) -> Array:
        """Returns the edge of the eigenvalues of the linear members, for L = 1, as the share goes from 0 to 1."""
        raise NotImplementedError

    def linear(self, eigenvalue: complex, L: float) -> Problem:
        """Returns the member on all of ℝ or ℝ² whose gradient or operator multiplies by L times this number."""
        raise NotImplementedError

    def inward(self, problem: Problem, L: float) -> Problem:
        """Returns a problem next to one that is a member only up to rounding, which is a member exactly."""
        raise NotImplementedError

    def shown(self, x: Number, slope: Number) -> Number:
        """What `s.operator` gives, where the main part has this g."""
        return slope

    def constants(self, L: Number) -> dict[str, Any]:
        return {"L": L}

    @property
    def offered(self) -> tuple[str, ...]:
        return (*self.oracles, *["project"] * self.on_set, *["linear_minimiser", "diameter"] * self.bounded)

    @property
    def parts(self) -> list[Part]:
        return [self, *[ConvexSet()] * self.on_set]

    @property
    def words(self) -> str:  # type: ignore[override]
        unit = "" if self.fixed_constant else ", with L = 1"
        return f"{self.text.partition(';')[0]}{unit}. At each point x, g is {self.symbol}(x)" + " and f is f(x)" * bool(
            self.value
        )

    @property
    def hypothesis(self) -> Condition:
        def test(s: Samples) -> bool:
            region, own = s.problem.region, self.at(s.instance.parameters)
            fits = (not self.bounded or region.bounded) and (self.on_set or isinstance(region, Space))
            is_member = isinstance(s.problem, self.takes) and s.L > 0 and self.fixed_constant in (None, s.L)
            return bool(
                fits and is_member and own.contains(s.problem, s.L) and region.contains(s.x.value, exactly=True)
            )

        kind = "a bounded, closed convex set" if self.bounded else "a closed convex set"
        return Condition(f"{self.text}, on {kind} that holds x" if self.on_set else self.text, test)

    def draw(self, source: Source, L: float | None = None) -> Problem:
        centre, L = source.shift(source.dimension(high=LARGEST)), L or self.fixed_constant or source.scale()
        planters = planting.SIMPLY_BOUNDED if self.bounded else planting.ALL if self.on_set else [planting.space]
        region, slope = source.choice(planters)(source, centre)
        source.constant = L
        return self.member(source, centre, L * slope, region, L)

    def realise(self, points: Points, centre: Array, L: float) -> Problem:
        return self.build(points, centre, Polytope(centre + points["Q"].x) if self.on_set else Space(), L)


def require_kappa(kappa: object) -> None:
    if kappa is None or hasattr(type(kappa), "elementary"):
        return
    with suppress(InputError):
        given = range_of("kappa", kappa)
        if (given.low if isinstance(given, Between) else min(given.cases)) >= 1:
            return
    raise InputError(f"kappa is L/ℓ, so it must be a number of at least 1, or a list or a range of such, not {kappa!r}")


def kappa_in_words(kappa: object) -> str:
    """Returns the words that give L/ℓ."""
    return f"with L/ℓ = {kappa:g}" if isinstance(kappa, numbers.Real) else "with L/ℓ = kappa"


def nearly_at_most(a: Number, b: Number, size: Number) -> bool:
    """Compares constants that were computed, such as eigenvalues, to within the rounding of their own arithmetic."""
    gap = a - b
    slack = ROUNDING / 16 if not isinstance(gap, Precise) else 0 if gap.exact else PRECISE
    return bool(gap <= slack * size)

"""Defines what a class of whole problems offers, and what a set adds to one that has a Lipschitz constant."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, ClassVar

from generators import planting
from generators.members import Member, SmoothMember
from generators.numerics.errors import InputError
from generators.numerics.precise import Array, Number
from generators.problem import Problem
from generators.sets import Polytope, Region, Space
from generators.source import Source
from theorems.classes.convex_set import ConvexSet
from theorems.classes.named import NamedPart
from theorems.classes.part import Part, Point, require_constants
from theorems.language.claim import Condition
from theorems.language.ranges import Between, range_of
from theorems.language.samples import Samples

LARGEST = 12
"""Members have at most this many variables, unless a run asks for more."""

SET_WORDS = "Q is a closed convex set, which holds each point x, and g is an outward normal there"

Points = Mapping[str, Point]
"""This maps each part's name to arrays with a row for each of its points.

The first row is x*, and x and f are measured from there. Under "h's values" are the points at which the nonsmooth term
has a value, but no subgradient.
"""


@dataclass(frozen=True, kw_only=True)
class ProblemClass(Part):
    """This is a class of problems. It is the class of their main function or operator, and lists the other parts.

    Its conditions are written for L = 1. Unless `L` is given, a claim on it is about every L.
    """

    on_set: bool = False
    bounded: bool = False
    L: Any = None
    blocks: int | None = None
    """This is the number of blocks that `s.block` divides the coordinates into."""

    name: ClassVar[str]
    offers: ClassVar[tuple[str, ...]]
    """These are the names that `s` has for the whole problem, beyond what a set adds."""
    takes: ClassVar[type[Problem]]
    symbol: ClassVar[str] = "∇f"
    """This is how its gradient or its operator is written."""

    def __post_init__(self) -> None:
        if self.bounded and not self.on_set:
            raise InputError("bounded=True describes the set, so it needs on_set=True")
        if self.blocks is not None and not (isinstance(self.blocks, int) and self.blocks > 0):
            raise InputError(f"blocks is a positive whole number, not {self.blocks!r}")
        require_constants(self, positive="L")

    @property
    def fixed_constant(self) -> float | None:
        """Returns L, in a class that does not leave it free."""
        return self.L  # type: ignore[no-any-return]

    @property
    def text(self) -> str:
        """Returns the class as a hypothesis in words."""
        raise NotImplementedError

    def contains(self, problem: Problem, L: float) -> bool:
        raise NotImplementedError

    def member(self, source: Source, centre: Array, slope: Array, region: Region, L: float) -> Problem:
        """Draws a member whose solution is the centre."""
        raise NotImplementedError

    def build(self, points: Points, centre: Array, region: Region, L: float) -> Problem:
        """Returns a member. If the class `is_interpolable`, it passes through any points that meet the conditions."""
        raise NotImplementedError

    @property
    def is_interpolable(self) -> bool:
        return True

    @property
    def subclass(self) -> ProblemClass | None:
        return None

    def eigenvalues(self, shares: Array) -> Array:
        """Returns points on the boundary of the linear members' eigenvalues, for L = 1, as `shares` go from 0 to 1."""
        raise NotImplementedError

    def linear(self, eigenvalue: complex, L: float) -> Problem:
        """Returns the member on all of ℝ or ℝ² whose gradient or operator multiplies by L times this number."""
        raise NotImplementedError

    def inward(self, problem: Problem, L: float) -> Problem:
        """Moves a problem that is a member only up to rounding, so that it is a member exactly."""
        raise NotImplementedError

    def random(self, source: Source, slope: Array) -> Member:
        return SmoothMember(self.member(source, 0 * slope, slope, Space(), self.fixed_constant or 1.0))  # type: ignore[arg-type]

    def through(self, points: Point) -> Member:
        L = self.fixed_constant or 1.0
        scaled = {self.name: Point(points.x, points.g / L, points.f / L)}
        return SmoothMember(self.build(scaled, 0 * points.x[0], Space(), L))  # type: ignore[arg-type]

    def includes(self, member: Member) -> bool:
        problem = getattr(member, "problem", None)
        is_plain = isinstance(problem, self.takes) and isinstance(problem.region, Space) and not problem.solution.any()
        return is_plain and self.contains(problem, self.fixed_constant or 1.0)  # type: ignore[arg-type]

    def inside(self, member: Member) -> Member:
        return replace(member, problem=self.inward(member.problem, self.fixed_constant or 1.0))  # type: ignore[attr-defined, call-arg]

    def constants(self, L: Number) -> dict[str, Any]:
        return {"L": L}

    @property
    def offered(self) -> tuple[str, ...]:
        return (*self.offers, *["project"] * self.on_set, *["linear_minimiser", "diameter"] * self.bounded)

    @property
    def parts(self) -> list[NamedPart]:
        unit = "" if self.fixed_constant == 1 else ", with L = 1" if self.L is None else f", with L = {self.L:g}"
        points = f"At each point x, g is {self.symbol}(x)" + " and f is f(x)" * (self.kind == "function")
        words = f"{self.text.partition(';')[0]}{unit}. {points}"
        main = NamedPart(self.name, self, words, ("g", "f" if self.kind == "function" else None), has_constant=True)
        return [main, *[NamedPart("Q", ConvexSet(), SET_WORDS, ("n", None))] * self.on_set]

    @property
    def balanced(self) -> str:
        """Returns the name of the part whose subgradient at x* follows from those of the others."""
        return self.parts[-1].name

    @property
    def words(self) -> str:  # type: ignore[override]
        return self.text.partition(" is ")[2]

    @property
    def hypothesis(self) -> Condition:
        def test(s: Samples) -> bool:
            region, own = s.problem.region, self.at(s.instance.parameters)
            fits = (not self.bounded or region.bounded) and (self.on_set or isinstance(region, Space))
            is_member = isinstance(s.problem, self.takes) and s.L > 0
            is_member = is_member and self.fixed_constant in (None, float(s.L))
            return bool(
                fits and is_member and own.contains(s.problem, s.L) and region.contains(s.x.value, exactly=True)
            )

        kind = "a bounded, closed convex set" if self.bounded else "a closed convex set"
        text = self.text + (f", with L = {self.L:g}" if self.L else "")
        return Condition(f"{text}, on {kind} that holds x" if self.on_set else text, test)

    def draw(self, source: Source, L: float | None = None) -> Problem:
        centre, L = source.shift(source.dimension(high=LARGEST)), L or self.fixed_constant or source.scale()
        planters = planting.SIMPLY_BOUNDED if self.bounded else planting.ALL if self.on_set else [planting.space]
        region, slope = source.choice(planters)(source, centre)
        source.constant = L
        return self.member(source, centre, L * slope, region, L)

    def realise(self, points: Points, centre: Array, L: float) -> Problem:
        return self.build(points, centre, Polytope(centre + points["Q"].x) if self.on_set else Space(), L)


def settle_kappa(problems: Any) -> None:
    """Turns a class's `ell` into its `kappa`, once that and L are single values, and checks the result."""
    require_constants(problems, positive="L", nonnegative="ell")
    if problems.ell is not None and (problems.L is None or problems.kappa is not None):
        raise InputError("ell needs L beside it, as in L=1, ell=0.1; or give only their ratio, as kappa=10")
    if problems.ell is not None and not problems.ranges:
        is_zero = isinstance(problems.ell, numbers.Real) and not problems.ell
        vars(problems).update(kappa=None if is_zero else problems.L / problems.ell, ell=None)
    if (kappa := problems.kappa) is None or hasattr(type(kappa), "elementary"):
        return
    with suppress(InputError):
        given = range_of("kappa", kappa)
        if (given.low if isinstance(given, Between) else min(given.cases)) >= 1:
            return
    raise InputError(f"kappa is L/ℓ, so it must be a number of at least 1, or a list or a range of such, not {kappa!r}")


def kappa_in_words(kappa: object) -> str:
    """Returns the words that give L/ℓ."""
    return f"with L/ℓ = {kappa:g}" if isinstance(kappa, numbers.Real) else "with L/ℓ = kappa"

"""Functions with a Lipschitz gradient. The rules are those of Taylor, Hendrickx and Glineur (2017)."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from generators import functions, hard
from generators.composite import Absolute, Composite, Facets, penalised
from generators.hard import Hull
from generators.minimisation import Minimisation, condition_number
from generators.numerics.precise import Array, Number, eigenvalues
from generators.numerics.tolerance import ROUNDING
from generators.problem import Problem
from generators.sets import Polytope, Region, Space
from generators.source import Source
from theorems.language.approx import square
from theorems.language.classes.base import INWARD, Point, Points, ProblemClass, Rule, nearly_at_most, require_kappa
from theorems.language.inequality import Inequalities, at_most


@dataclass(frozen=True, kw_only=True)
class SmoothConvex(ProblemClass):
    """Convex functions with an L-Lipschitz gradient and a minimum.

    With `kappa` they are strongly convex, with L/ℓ = kappa. With `composite`, any closed convex function is added.
    """

    kappa: float | None = None
    composite: bool = False

    oracles = ("value", "gradient", "L", "ell")
    takes = Minimisation

    def __post_init__(self) -> None:
        super().__post_init__()
        require_kappa(self.kappa)

    @property
    def text(self) -> str:
        convex = "convex" if self.kappa is None else f"ℓ-strongly convex, with L/ℓ = {self.kappa:g},"
        composite = "; h is closed and convex, and the objective is f + h" * self.composite
        qualified = "; at x*, a subgradient of h and a normal of the set cancel ∇f" * (self.composite and self.on_set)
        return f"f is {convex} and L-smooth{composite}{qualified}"

    def constants(self, L: Number) -> dict[str, Number]:
        return {"L": L, "ell": 0 * L if self.kappa is None else L / self.kappa}

    def contains(self, problem: Problem, L: Number) -> bool:
        assert isinstance(problem, Minimisation)
        is_curved = nearly_at_most(self.constants(L)["ell"], eigenvalues(problem.objective.hessian_bounds[0])[0][0], L)
        return (
            is_curved and nearly_at_most(problem.lipschitz, L, L) and isinstance(problem, Composite) == self.composite
        )

    def member(self, source: Source, centre: Array, slope: Array, region: Region, L: float) -> Problem:
        ell, n = self.constants(L)["ell"], len(centre)
        kind = source.choice(["pieces", "pieces", "hull", "hull", "smooth"] if ell < L else ["smooth"])
        if kind == "smooth":
            least = ell or L / condition_number(source) * source.chance(0.5)
            objective = functions.convex(source, centre, slope, least, L)
        else:
            term = hard.pieces(source, n, L - ell) if kind == "pieces" else hard.hull(source, n, L - ell)
            objective = functions.Smooth(centre, slope, ell * np.eye(n), term)
        smooth = Minimisation(replace(objective, level=L * source.bell() * source.chance(0.3)), region)
        return penalised(source, smooth, L) if self.composite else smooth

    def eigenvalues(self, shares: Array) -> Array:
        return np.asarray(shares + (1 - shares) * self.constants(1.0)["ell"])

    def linear(self, eigenvalue: complex, L: float) -> Problem:
        zero = np.zeros(1)
        objective = functions.Smooth(zero, zero, np.array([[L * eigenvalue.real]]))
        return (
            Composite(objective, Space(), Absolute(zero), zero) if self.composite else Minimisation(objective, Space())
        )

    def inward(self, problem: Problem, L: float) -> Problem:
        assert isinstance(problem, Minimisation)
        return problem.toward((L + self.constants(L)["ell"]) / 2, 1 if self.kappa == 1 else INWARD)

    def between(self, a: Point, b: Point) -> Inequalities:
        d, change = a.x - b.x, a.g - b.g
        if self.kappa is None:
            yield at_most("f is convex and smooth", b.f + b.g @ d + square(change) / 2, a.f)
        else:
            curved = square(d) / self.kappa + square(change * self.kappa - d) / self.kappa / (self.kappa - 1)
            yield at_most("f is strongly convex and smooth", b.f + b.g @ d + curved / 2, a.f)

    @property
    def offered(self) -> tuple[str, ...]:
        return (*super().offered, *["prox", "objective"] * self.composite)

    @property
    def rules(self) -> dict[str, Rule]:
        return super().rules | ({"penalty": _convex} if self.composite else {})

    def build(self, points: Points, centre: Array, region: Region, L: float) -> Problem:
        (x, g, f), ell = _untilted(points["field"]), self.constants(1.0)["ell"]
        hull = Hull.through(
            L * (1 - ell), x, (g - ell * x) / (1 - ell), (f - ell * (x * x).sum(axis=1) / 2) / (1 - ell)
        )
        objective = functions.Smooth(centre, L * points["field"].g[0], L * ell * np.eye(len(centre)), hull)
        if not self.composite:
            return Minimisation(objective, region)
        x, g, f = _untilted(points["penalty"])
        for y, height in zip(*_untilted(points["values"], points["penalty"].g[0])[::2], strict=True):
            # Where only h's value is known, a facet rises to it, if the point lies outside the hull of the others.
            if (outward := y - Polytope(x).project(y)) @ outward > ROUNDING**0.5 * (y @ y):
                slope = outward * max(0, ((height - f) / ((y - x) @ outward)).max())
                x, g, f = np.vstack([x, y]), np.vstack([g, slope]), np.append(f, height)
        facets = Facets(L * g, L * np.maximum((g * x).sum(axis=1) - f, 0))
        return Composite(objective, region, facets, L * points["penalty"].g[0])


def _convex(a: Point, b: Point) -> Inequalities:
    yield at_most("h is convex", b.f + b.g @ (a.x - b.x), a.f)


def _untilted(points: Point, slope: Array | None = None) -> Point:
    """Returns the points less the tangent at x*, whose slope is that of the first unless it is given."""
    slope = points.g[0] if slope is None else slope
    return Point(points.x, points.g - slope, points.f - points.x @ slope)


@dataclass(frozen=True, kw_only=True)
class Smooth(ProblemClass):
    """Functions with an L-Lipschitz gradient and a minimum, which need not be convex."""

    oracles = ("value", "gradient", "L")
    takes = Minimisation
    text = "f is L-smooth, and x* is a global minimum"

    def contains(self, problem: Problem, L: Number) -> bool:
        assert isinstance(problem, Minimisation)
        return nearly_at_most(problem.lipschitz, L, L) and problem.solution_is_global

    def member(self, source: Source, centre: Array, slope: Array, region: Region, L: float) -> Problem:
        n, kind = len(centre), source.choice(["hull", "hull", "waves", "convex"])
        if kind == "convex":
            return SmoothConvex().member(source, centre, slope, region, L)
        if kind == "waves":
            return Minimisation(functions.nonconvex(source, centre, slope, L / 1.2), region)
        # The lowest of some bowls, with its creases rounded off. None reaches below the one at x*.
        bowls = hard.hull(source, n, -2 * L)
        bowls = replace(bowls, costs=bowls.costs + (bowls.slopes**2).sum(axis=1) / 2)
        return Minimisation(functions.Smooth(centre, slope, L * np.eye(n), bowls), region)

    def between(self, a: Point, b: Point) -> Inequalities:
        d = a.x - b.x
        yield at_most("f is smooth", b.f + (a.g + b.g) @ d / 2 + (square(a.g - b.g) - square(d)) / 4, a.f)

    def at_solution(self, a: Point, solution: Point) -> Inequalities:
        if not self.on_set:
            yield at_most("a gradient step ends above the minimum", solution.f, a.f - square(a.g) / 2)

    @property
    def is_exact(self) -> bool:
        return not self.on_set

    @property
    def subclass(self) -> ProblemClass | None:
        return SmoothConvex(on_set=True, bounded=self.bounded) if self.on_set else None

    def eigenvalues(self, shares: Array) -> Array:
        return shares

    def linear(self, eigenvalue: complex, L: float) -> Problem:
        return SmoothConvex().linear(eigenvalue, L)

    def inward(self, problem: Problem, L: float) -> Problem:
        assert isinstance(problem, Minimisation)
        return problem.toward(0, INWARD)

    def build(self, points: Points, centre: Array, region: Region, L: float) -> Problem:
        """f = |e|²/2 − 2h, as in Drori and Shamir (2020). A bowl that would reach below f* is raised."""
        x, g, f = _untilted(points["field"])
        bowls = Hull.through(-2 * L, x, (x - g) / 2, (x * x).sum(axis=1) / 4 - f / 2)
        bowls = replace(bowls, costs=np.maximum(bowls.costs, (bowls.slopes**2).sum(axis=1) / 2))
        return Minimisation(functions.Smooth(centre, L * points["field"].g[0], L * np.eye(len(centre)), bowls), region)

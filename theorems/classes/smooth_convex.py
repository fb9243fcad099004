"""Defines the smooth convex functions. The conditions are those of Taylor, Hendrickx and Glineur (2017)."""

from __future__ import annotations

from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np

from generators import functions, hard
from generators.composite import Absolute, Composite, Facets, with_nonsmooth_term
from generators.hard import ConvexInterpolant
from generators.minimisation import Minimisation, condition_number
from generators.numerics.precise import Array, Number, eigenvalues
from generators.numerics.tolerance import ROUNDING
from generators.problem import Problem
from generators.sets import Polytope, Region, Space
from generators.source import Source
from theorems.classes.base import Points, ProblemClass, kappa_in_words, settle_kappa
from theorems.classes.convex import Convex
from theorems.classes.named import NamedPart
from theorems.classes.part import INWARD, SUM, Point, nearly_at_most, untilted
from theorems.language.approx import square
from theorems.language.inequality import Inequalities, at_most


@dataclass(frozen=True, kw_only=True)
class SmoothConvex(ProblemClass):
    """A member is a convex function with an L-Lipschitz gradient and a minimum.

    With `ell` or `kappa` = L/ℓ, they are strongly convex. With `composite`, any closed convex function is added.
    """

    kappa: Any = None
    ell: Any = None
    """Each constant is a number, a list of numbers or a range."""
    composite: bool = False

    oracles, offers = ("value", "gradient", "prox", "minimiser", "divergence"), ("value", "gradient", "L", "ell")
    takes, name = Minimisation, "f"

    def __post_init__(self) -> None:
        super().__post_init__()
        settle_kappa(self)

    @property
    def text(self) -> str:
        convex = "convex" if self.kappa is self.ell is None else f"ℓ-strongly convex, {kappa_in_words(self.kappa)},"
        composite = "; h is closed and convex, and the objective is f + h" * self.composite
        qualified = "; at x*, a subgradient of h and a normal of the set cancel ∇f" * (self.composite and self.on_set)
        return f"f is {convex} and L-smooth{composite}{qualified}"

    def constants(self, L: Number) -> dict[str, Any]:
        return {"L": L, "ell": 0 * L if self.kappa is None else L / self.kappa}

    def contains(self, problem: Problem, L: float) -> bool:
        assert isinstance(problem, Minimisation)
        is_curved = nearly_at_most(self.constants(L)["ell"], eigenvalues(problem.objective.hessian_bounds[0])[0][0], L)
        return (
            is_curved and nearly_at_most(problem.lipschitz, L, L) and isinstance(problem, Composite) == self.composite
        )

    def member(self, source: Source, centre: Array, slope: Array, region: Region, L: float) -> Problem:
        ell, n = self.constants(L)["ell"], len(centre)
        kind = source.choice(["pieces", "pieces", "hull", "hull", "smooth"] if ell < L else ["smooth"])
        if "minimiser" in self.used or {SUM, "prox"} <= self.used:  # it is piecewise quadratic, and has minimisers
            least, is_bent = ell or L * source.log_uniform(0.003, 0.3), kind != "smooth"
            spectrum = least + (L - least) * np.clip(source.uniform(-0.5, 1.5, n), 0, 1) * (not is_bent)
            term = hard.interpolant(source, n, L - least) if is_bent else None
            hessian = np.diag(spectrum) if is_bent else functions.symmetric(source, spectrum)
            objective = functions.Smooth(centre, slope, hessian, term)
        elif kind == "smooth":
            least = ell or L / condition_number(source) * source.chance(0.5)
            objective = functions.convex(source, centre, slope, least, L)
        else:
            bend = hard.pieces(source, n, L - ell) if kind == "pieces" else hard.interpolant(source, n, L - ell)
            objective = functions.Smooth(centre, slope, ell * np.eye(n), bend)
        smooth = Minimisation(replace(objective, level=L * source.bell() * source.chance(0.3)), region)
        return with_nonsmooth_term(source, smooth, L) if self.composite else smooth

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
        elif isinstance(self.kappa, Real) and self.kappa == 1:
            yield at_most("f is strongly convex", b.f + b.g @ d + square(d) / 2, a.f)
            yield at_most("the gradient moves with x", square(change - d), 0)
        else:
            curved = square(d) / self.kappa + square(change * self.kappa - d) / self.kappa / (self.kappa - 1)
            yield at_most("f is strongly convex and smooth", b.f + b.g @ d + curved / 2, a.f)

    @property
    def offered(self) -> tuple[str, ...]:
        return (*super().offered, *["prox", "objective"] * self.composite)

    @property
    def parts(self) -> list[NamedPart]:
        words = "h is closed and convex, with the value f at each point x, and g is a subgradient there"
        return [*super().parts, *[NamedPart("h", Convex(), words, ("s", "h"))] * self.composite]

    def build(self, points: Points, centre: Array, region: Region, L: float) -> Problem:
        (x, g, f), ell = untilted(points[self.name]), self.constants(1.0)["ell"]
        rest = (g - ell * x, f - ell * (x * x).sum(axis=1) / 2)
        hull = ConvexInterpolant.through(L * (1 - ell), x, *(one / (1 - ell) for one in rest)) if ell < 1 else None
        objective = functions.Smooth(centre, L * points[self.name].g[0], L * ell * np.eye(len(centre)), hull)
        if not self.composite:
            return Minimisation(objective, region)
        facets = _facets(points["h"], points["h's values"], L)
        return Composite(objective, region, facets, L * points["h"].g[0])


def _facets(points: Point, values: Point, L: float) -> Facets:
    """Returns L times a convex function through the points, less its tangent at x*, which is the first of them.

    Where only a value is known, a facet rises to it, if that point lies outside the hull of the others.
    """
    (x, g, f), (others, _, heights) = untilted(points), untilted(values, points.g[0])
    for y, height in zip(others, heights, strict=True):
        if (outward := y - Polytope(x).project(y)) @ outward > ROUNDING**0.5 * (y @ y):
            slope = outward * max(0, ((height - f) / ((y - x) @ outward)).max())
            x, g, f = np.vstack([x, y]), np.vstack([g, slope]), np.append(f, height)
    return Facets(L * g, L * np.maximum((g * x).sum(axis=1) - f, 0))

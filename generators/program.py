"""Convex programs with a Slater point, a planted solution and planted multipliers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from generators import functions, planting
from generators.data import Data
from generators.functions import PROFILES, Smooth
from generators.precise import Array, eigenvalues, like, norm
from generators.problem import Problem
from generators.sets import Region
from generators.source import Source
from generators.tolerance import ROUNDING

SIMPLE_SETS: Sequence[planting.Planter] = (planting.space, planting.orthant, planting.box, planting.ball)
_CONVEX_PROFILES = ("huber", "log-cosh", "softplus")


@dataclass(frozen=True, eq=False)
class ConstraintRidges(Data):
    """A ridge for each constraint, with value and gradient 0 at e = 0."""

    formula = "weightsᵢ·φ(⟨rowsᵢ, e⟩ + shiftsᵢ) less its tangent at e = 0, for the profile φ with φ″(0) = 1"
    profile: str
    weights: Array
    rows: Array
    shifts: Array

    def __post_init__(self) -> None:
        if (self.weights < 0).any() or self.profile not in _CONVEX_PROFILES:
            raise ValueError(f"bends need weights of at least 0 and a profile among {_CONVEX_PROFILES}")

    @cached_property
    def _at_zero(self) -> tuple[Array, Array]:
        return PROFILES[self.profile].value(self.shifts), PROFILES[self.profile].slope(self.shifts)

    def values(self, e: Array) -> Any:
        (value, slope), along = self._at_zero, self.rows.dot(e)
        return self.weights * (PROFILES[self.profile].value(self.shifts + along) - value - slope * along)

    def jacobian(self, e: Array) -> Any:
        slopes = PROFILES[self.profile].slope(self.shifts + self.rows.dot(e)) - self._at_zero[1]
        return (self.weights * slopes)[:, None] * self.rows


@dataclass(frozen=True, eq=False)
class Constraints(Data):
    """Functions of the offset e from the solution, stacked so that one product serves them all."""

    formula = "gᵢ = levelsᵢ + ⟨slopesᵢ, e⟩ + ½⟨hessiansᵢ·e, e⟩ and any bends, where e = x − centre"
    levels: Array
    slopes: Array
    hessians: Array | None = None
    bends: ConstraintRidges | None = None

    def __post_init__(self) -> None:
        (m, n), h = self.slopes.shape, self.hessians
        if self.levels.shape != (m,) or not (h is None or (h.shape == (m, n, n) and (h == h.swapaxes(1, 2)).all())):
            raise ValueError("each constraint needs a level, a slope and a symmetric hessian of the slope's size")

    @cached_property
    def _stacked(self) -> Array:
        return np.reshape(np.asarray(self.hessians), (-1, self.slopes.shape[1]))

    @cached_property
    def _halves(self) -> Array:
        return self._stacked / 2

    def values(self, e: Array) -> Any:
        mean_slopes = (
            self.slopes if self.hessians is None else self.slopes + self._halves.dot(e).reshape(self.slopes.shape)
        )
        quadratic = self.levels + mean_slopes.dot(e)
        return quadratic if self.bends is None else quadratic + self.bends.values(e)

    def jacobian(self, e: Array) -> Any:
        linear = (
            self.slopes.copy()
            if self.hessians is None
            else self.slopes + self._stacked.dot(e).reshape(self.slopes.shape)
        )
        return linear if self.bends is None else linear + self.bends.jacobian(e)

    @cached_property
    def hessian_bounds(self) -> tuple[Array, Array]:
        """Matrices that each Hessian lies between. The upper one is attained on the crest of its bend."""
        flat = 0 * self.slopes[:, :, None] * self.slopes[:, None, :]
        lower = flat if self.hessians is None else self.hessians
        if self.bends is None:
            return lower, lower
        rows = self.bends.rows
        return lower, lower + self.bends.weights[:, None, None] * (rows[:, :, None] * rows[:, None, :])

    @cached_property
    def curvature(self) -> tuple[Array, Array]:
        """The least and the greatest eigenvalue of each Hessian on ℝⁿ."""
        lower, upper = self.hessian_bounds
        least, greatest = [eigenvalues(h)[0][0] for h in lower], [eigenvalues(h)[0][-1] for h in upper]
        return like(least, self.slopes), like(greatest, self.slopes)


@dataclass(frozen=True, eq=False)
class ConvexProgram(Problem):
    """The objective is tilted to balance the planted multipliers, so that they and its centre meet KKT."""

    formula = (
        "minimise f = untilted − Σ multipliersᵢ⟨slopesᵢ, e⟩ on the region, subject to g ≤ 0; "
        "the centre is a solution, and g < 0 at slater"
    )
    untilted: Smooth
    """Its slope is that of the Lagrangian at the solution."""
    inequalities: Constraints
    region: Region
    multipliers: Array
    slater: Array

    @cached_property
    def objective(self) -> Smooth:
        return replace(self.untilted, slope=self.untilted.slope - self.multipliers @ self.inequalities.slopes)

    def value(self, x: Array) -> Any:
        return self.objective.value(x)

    def gradient(self, x: Array) -> Array:
        return self.objective.gradient(x)

    def constraints(self, x: Array) -> Any:
        return self.inequalities.values(x - self.untilted.centre)

    def jacobian(self, x: Array) -> Any:
        """A row for each constraint."""
        return self.inequalities.jacobian(x - self.untilted.centre)

    @property
    def solution(self) -> Array:
        return self.untilted.centre

    @property
    def lipschitz(self) -> Any:
        return self.untilted.lipschitz

    @property
    def strong_convexity(self) -> Any:
        return self.untilted.curvature[0]

    @property
    def constraint_lipschitz(self) -> Array:
        return self.inequalities.curvature[1]

    @property
    def constraint_convexity(self) -> Array:
        """Each constraint's constant of strong convexity, which may be 0."""
        return self.inequalities.curvature[0]

    def defect(self) -> Any:
        """It is at least 1 unless the functions are convex and `slater` is a Slater point."""
        g, (least, greatest) = self.inequalities, self.inequalities.curvature
        convex = self.strong_convexity >= 0 and (least >= -ROUNDING * greatest / 16).all()
        regular = self.region.contains(self.slater) and (self.constraints(self.slater) < 0).all()
        signs = (self.multipliers >= 0).all() and (g.levels <= 0).all()
        planted = convex and regular and signs and not (self.multipliers * g.levels).any()
        return self.stationarity(self.untilted.slope) + (0 if planted else 1)


def _hessians(source: Source, m: int, n: int) -> Array:
    """Of balls, cylinders and ellipsoids, with norms up to 1.5; some are 0, but not all."""
    axes = source.directions(m, min(n, 2), n) * source.chance(0.6, m, min(n, 2), 1)
    hessians = axes.swapaxes(1, 2) @ axes / 2 + source.chance(0.6, m, 1, 1) * np.eye(n) / 2
    if not hessians.any():
        hessians[:1] = np.eye(n) / 2
    return np.asarray((hessians + hessians.swapaxes(1, 2)) / 2)


def _inequalities(source: Source, levels: Array, inward: Array, scale: float, kind: str, bending: float) -> Constraints:
    """Constraints that are negative at the offset `inward`, and whose Lᵢ are at most 2.5·bending·scale."""
    m, n = len(levels), len(inward)
    strengths = scale * source.log_uniform(0.03, 1, m) * bending
    hessians = bends = None
    if kind in ("quadratic", "both"):
        hessians = strengths[:, None, None] * _hessians(source, m, n)
    if kind in ("bent", "both"):
        lengths = source.log_uniform(0.5, 3, m)
        rows, shifts = lengths[:, None] * source.directions(m, n), source.bell(m) * source.chance(0.5, m)
        bends = ConstraintRidges(source.choice(_CONVEX_PROFILES), strengths / lengths**2, rows, shifts)
    slopes = scale * source.log_uniform(0.3, 3, m)[:, None] * source.directions(m, n)
    drawn = Constraints(scale * levels, slopes, hessians, bends)
    excess = np.maximum(drawn.values(inward) + scale * norm(inward) * source.log_uniform(0.1, 1, m), 0)
    return replace(drawn, slopes=slopes - np.outer(excess, inward) / (inward @ inward))


def program(
    source: Source,
    *,
    strong: bool = False,
    condition: float = 1e3,
    sets: Sequence[planting.Planter] = SIMPLE_SETS,
    variables: int = 50,
    constraints: int = 30,
    kinds: Sequence[str] = ("quadratic", "quadratic", "bent", "both", "both", "linear"),
    bending: Sequence[float] = (1, 1, 3, 0.1),
) -> ConvexProgram:
    """A program with at most so many variables and constraints, which are inactive, active or degenerate.

    The objective is strongly convex with L/ℓ up to `condition`. Unless `strong`, it may also have ℓ = 0, or be
    linear. With `constraints=0` there are none; otherwise there is at least one. One of the `kinds` sets their
    form, and one of the factors `bending` their curvature beside the objective's.
    """
    n, m = source.dimension(1, variables), source.count(min(1, constraints), constraints)
    solution, scale = source.shift(n), source.scale()
    region, slope = source.choice(sets)(source, solution)
    reach = source.log_uniform(0.3, 3) * source.directions(n)
    ahead, behind = region.project(solution + reach), region.project(solution - reach)
    slater = behind if norm(behind - solution) > 1.001 * norm(ahead - solution) else ahead  # rounding breaks no tie

    active = source.chance(source.choice([0.6, 0.2, 0.9]), m)
    binding = active & ~source.chance(0.2, m)
    multipliers = source.log_uniform(0.05, 4, m) * binding / max(1, binding.sum())
    levels = np.where(active, 0, -source.log_uniform(0.02, 3, m))
    inequalities = _inequalities(source, levels, slater - solution, scale, source.choice(kinds), source.choice(bending))

    kind = "strong" if strong else source.choice(["strong", "strong", "degenerate", "linear"])
    least = scale / source.log_uniform(1, source.choice([condition, condition**0.5, 1]))
    untilted = Smooth(solution, scale * slope, np.zeros((n, n)))
    if kind != "linear":
        untilted = functions.convex(source, solution, scale * slope, least if kind == "strong" else 0, scale)
    return ConvexProgram(untilted, inequalities, region, multipliers, slater)


def feasible_points(source: Source, problem: ConvexProgram) -> Array:
    """A point of Q with g < 0 for each sample: near the solution and far, and often close to the boundary."""
    solution, found = problem.solution, []
    for offset in planting.offsets(source, len(solution)):
        anchor = solution + min(1, norm(offset)) * (problem.slater - solution)
        share, depth = source.share(), problem.constraints(anchor)
        end = problem.project(solution + offset)
        if (problem.constraints(end) < depth / 1000).all() and norm(end - solution) > norm(offset) / 1000:
            found.append(end)
            continue
        edge, beyond = anchor, problem.constraints(end)
        outside = beyond > 0
        for _ in range(3):  # a convex function lies below its chord, so the chord's root is feasible
            slack = np.maximum(-problem.constraints(edge)[outside], 0)
            edge = edge + (slack / (slack + beyond[outside])).min(initial=1) * (end - edge)
        found.append(anchor + share * (edge - anchor))
    return np.array(found)

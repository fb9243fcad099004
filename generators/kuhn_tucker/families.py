"""Draws problems for the barrier-projective methods.

Regularity, strict complementarity and the second-order condition (2.13) hold by construction, unless a `flaw`
breaks one of them.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from generators.functions import Ridges, Smooth, convex, symmetric
from generators.kuhn_tucker.problems import Bends, Fading, PlantedKuhnTucker, WithSlacks
from generators.kuhn_tucker.states import frequency
from generators.numerics.precise import Array
from generators.sets import Box, Region, Space
from generators.source import Source

Flaw = Literal["saddle", "degenerate", "wrong sign", "irregular"]
"""These are the hypotheses that can be broken: (2.13); a side's multiplier is 0, or negative; the constraints'
gradients are dependent.
"""

SHAPES = ("space", "orthant", "orthant", "box", "box", "mixed")
WITH_SIDES = SHAPES[1:]


def _site(source: Source, n: int, shape: str, *, held: int, free: int) -> tuple[Array, Region, Array]:
    """Draws x*, Π and the inward normal's signs. At least `held` coordinates are on sides, and `free` are not."""
    if shape == "space":
        return source.shift(n), Space(), np.zeros(n)
    lower = source.shift(n) if source.chance(0.4) else np.full(n, source.offset)
    upper = lower + source.log_uniform(1, 4, n)
    on_side = source.chance(source.choice([0.4, 0.1, 0.8]), n)
    on_side[:held], on_side[n - free :] = True, False
    flipped = source.chance(0.5, n) & (shape != "orthant")
    inner = lower + (upper - lower) * source.uniform(0.2, 0.8, n)
    point = np.where(on_side, np.where(flipped, upper, lower), inner)
    no_far_side = source.chance(0.6, n) if shape == "mixed" else np.full(n, shape == "orthant")
    no_near_side = source.chance(0.5, n) & ~on_side & (shape == "mixed")
    lower[np.where(flipped, no_far_side, no_near_side)] = -np.inf
    upper[np.where(flipped, no_near_side, no_far_side)] = np.inf
    return point, Box(lower, upper), np.where(flipped, -1.0, 1.0) * on_side


def _independent_rows(source: Source, m: int, free: Array) -> Array:
    """Draws rows that are independent in the free coordinates alone."""
    rows = source.bell(m, len(free)) / len(free) ** 0.5
    if m:
        mixing = np.eye(m) + np.tril(source.uniform(-1, 1, m, m), -1) / m
        rows[:, free] = mixing @ source.rotation(int(free.sum()))[:m]
    return np.asarray(rows)


def tangent_basis(rows: Array, free: Array) -> Array:
    """Returns orthonormal columns that span the directions in which `rows` vanish and only free coordinates move."""
    basis = np.zeros((len(free), max(int(free.sum()) - len(rows), 0)))
    basis[free] = np.linalg.qr(rows[:, free].T, "complete")[0][:, len(rows) :]
    return basis


def _lagrangian(source: Source, point: Array, slope: Array, tangent: Array, scale: float, *, saddle: bool) -> Smooth:
    """Draws a Lagrange function whose curvature is planted along the tangent space, and has either sign across it."""
    n, d = tangent.shape
    across = symmetric(source, source.uniform(-2, 2, n) * source.chance(0.8))
    curvatures = source.log_uniform(source.choice([0.5, 0.5, 0.02]), 2, d)
    curvatures[:1] *= -1 if saddle else 1
    along = symmetric(source, curvatures) if d else np.zeros((0, 0))
    hessian, ridges = scale * (across + tangent @ (along - tangent.T @ across @ tangent) @ tangent.T), None
    if profile := source.choice([None, "cosine", "log-cosh", "softplus"]):
        rows = source.directions(source.count(1, n), n) * source.log_uniform(0.5, 2)
        ridges = Ridges(profile, scale / np.linalg.norm(rows, 2) ** 2, rows, source.bell(n))
        hessian = hessian - ridges.hessian(np.zeros(n))
    return Smooth(point, scale * slope, (hessian + hessian.T) / 2, ridges)


def _bends(source: Source, sizes: Array, n: int) -> Bends | None:
    if not (source.chance(0.85) and len(sizes)):
        return None
    count = source.count(1, n)
    weights = sizes[:, None] * source.uniform(-1, 1, len(sizes), count) * source.log_uniform(0.1, 1.5)
    return Bends(weights, source.directions(count, n), bool(source.chance(0.5)))


def planted(
    source: Source,
    shapes: Sequence[str] = SHAPES,
    *,
    inequalities: bool = False,
    flaw: Flaw | None = None,
    held: bool = False,
    has_tangents: bool = False,
    largest: int = 20,
) -> PlantedKuhnTucker:
    """Draws a problem. With `held`, x* lies on a side of Π. With `has_tangents`, its tangent space is not 0."""
    spare = int(has_tangents or flaw == "saddle")
    held = held or flaw in ("degenerate", "wrong sign")
    n = source.dimension(1 + has_tangents, largest)
    keep_free = spare + int(n > held + spare and source.chance(0.9))
    point, region, inward = _site(source, n, source.choice(shapes), held=int(held), free=keep_free)
    free = inward == 0
    m = min(source.count(1, n) * bool(source.chance(0.93)), int(free.sum()) - spare)
    rows = _independent_rows(source, m, free)
    tangent = tangent_basis(rows, free)
    if flaw == "irregular":
        rows, m = np.vstack([rows, rows.sum(axis=0) + inward]), m + 1

    forces = source.log_uniform(0.3, 3, n) * inward
    forces[0] *= 0 if flaw == "degenerate" else -1 if flaw == "wrong sign" else 1
    multipliers, slacks = source.log_uniform(0.2, 2, m), None
    if not inequalities:
        multipliers *= np.array([0, 1, -1])[source.chance(0.85, m) * (1 + source.chance(0.5, m))]
    elif idle := source.count(1, n + 2) * bool(source.chance(0.8) or not m):
        # Some of the constraints that do not bind involve only variables that are on their bounds.
        extra = source.directions(idle, n) * ~(source.chance(0.4, idle, 1) & free & ~free.all())
        rows, multipliers = np.vstack([rows, extra]), np.append(multipliers, np.zeros(idle))
        slacks = np.append(np.zeros(m), source.log_uniform(0.2, 3, idle))

    scale = source.scale()
    sizes = source.units * (source.log_uniform(0.1, 10, len(rows)) if source.chance(0.5) else np.ones(len(rows)))
    return PlantedKuhnTucker(
        _lagrangian(source, point, forces + 0.0, tangent, scale, saddle=flaw == "saddle"),
        region,
        sizes[:, None] * rows,
        scale * multipliers / sizes,
        None if slacks is None else sizes * slacks,
        _bends(source, sizes, n),
        inequalities,
    )


def with_slacks(source: Source) -> WithSlacks:
    """Draws a problem with slack variables. They are lengths, so the constraints keep the units of x."""
    return WithSlacks(planted(replace(source, units=1.0), inequalities=True, largest=8))


def solved(source: Source, problem: PlantedKuhnTucker) -> PlantedKuhnTucker:
    """Makes the Lagrange function strongly convex, so that x* is the global solution. f and g need not be convex."""
    greatest = frequency(problem)
    least, slope = greatest * source.log_uniform(0.02, 0.9), problem.lagrangian_gradient
    lagrangian = convex(source, problem.solution, slope, least, greatest, twice_differentiable=True)
    return replace(problem, lagrangian=lagrangian)


def sometimes_redundant(source: Source, problem: PlantedKuhnTucker) -> PlantedKuhnTucker:
    """Sometimes adds the sum of the binding constraints as one more, so that x* is not regular."""
    if not (source.chance(0.3) and problem.binding.any()):
        return problem
    m, bends, slacks = len(problem.rows), problem.bends, problem.slacks
    mixing = np.vstack([np.eye(m), problem.binding * problem.slopes.min() / problem.slopes])
    return replace(
        problem,
        rows=mixing @ problem.rows,
        multipliers=np.append(problem.multipliers, problem.multipliers[0]),
        slacks=None if slacks is None else mixing @ slacks,
        bends=bends and replace(bends, weights=mixing @ bends.weights),
    )


def uniformly_regular(source: Source) -> PlantedKuhnTucker:
    """Draws equalities on ℝⁿ with waves too shallow to make their gradients dependent anywhere."""
    n = source.dimension(1, 20)
    m, count = source.count(1, n), source.count(1, n)
    rows = source.units * _independent_rows(source, m, np.ones(n, dtype=bool))
    waves = Bends(source.directions(m, count), source.directions(count, n), wavy=True)
    depth = source.uniform(0, 0.8) * np.linalg.norm(rows, -2) / waves.steepest
    scale = source.scale()
    bowl = Smooth(source.shift(n), np.zeros(n), scale * np.eye(n))
    multipliers = scale / source.units * source.bell(m)
    waves = replace(waves, weights=depth * waves.weights)
    return solved(source, PlantedKuhnTucker(bowl, Space(), rows, multipliers, bends=waves))


def fading(source: Source) -> Fading:
    """Draws a `Fading` problem. Unless c₂² ≤ 3c₁c₃, its cubic is not monotone, and |g| has a valley beside X."""
    rates = source.directions(source.dimension(2, 6) - 1) * source.log_uniform(0.3, 3)
    c1, c3 = source.log_uniform(0.3, 3, 2)
    return Fading(rates, source.units * np.array([c1, -source.uniform(1, 1.99) * (c1 * c3) ** 0.5, c3]))


def two_points(source: Source) -> PlantedKuhnTucker:
    """Draws a problem in one variable with two feasible points: x*, on a side of Π, and an inner point."""
    point, region, inward = _site(source, 1, source.choice(["orthant", "box"]), held=1, free=0)
    gap, scale = source.uniform(0.1, 0.9) * inward, source.scale()
    bowl = scale * source.uniform(0, 2, 1, 1)
    parabola = Bends(np.full((1, 1), 2.0 * source.units), np.ones((1, 1)))
    lagrangian = Smooth(point, scale * source.log_uniform(0.3, 3) * inward, bowl)
    multipliers = scale / source.units * source.bell(1)
    return PlantedKuhnTucker(lagrangian, region, -source.units * gap[None], multipliers, bends=parabola)

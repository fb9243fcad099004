"""Draws convex programs, and strictly feasible points of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from generators import functions, planting
from generators.convex_program.programs import CONVEX_PROFILES, ConstraintRidges, Constraints, ConvexProgram
from generators.functions import Smooth
from generators.geometry import depth
from generators.numerics.batches import lengths
from generators.numerics.precise import Array, norm
from generators.sets import Ball, Box, Polyhedron, Region, Space
from generators.source import Source

SIMPLE_SETS: Sequence[planting.Planter] = (planting.space, planting.orthant, planting.box, planting.ball)
_KINDS = ("quadratic", "quadratic", "bent", "both", "both", "linear")
_BENDING = (1, 1, 3, 0.1)


def _hessians(source: Source, m: int, n: int) -> Array:
    """Draws the Hessians of balls, cylinders and ellipsoids, with norms up to 1.5. Some are 0, but not all."""
    axes = source.directions(m, min(n, 2), n) * source.chance(0.6, m, min(n, 2), 1)
    hessians = axes.swapaxes(1, 2) @ axes / 2 + source.chance(0.6, m, 1, 1) * np.eye(n) / 2
    if not hessians.any():
        hessians[:1] = np.eye(n) / 2
    return np.asarray((hessians + hessians.swapaxes(1, 2)) / 2)


def _inequalities(
    source: Source, levels: Array, inward: Array, scale: float, kind: str, bending: float, used: Array
) -> Constraints:
    """Draws constraints that are negative at the offset `inward`, and whose Lᵢ are at most 2.5·bending·scale.

    Each depends only on the variables that its row of `used` marks.
    """
    m, n = used.shape
    strengths = scale * source.log_uniform(0.03, 1, m) * bending
    hessians = bends = None
    if kind in ("quadratic", "both"):
        hessians = strengths[:, None, None] * _hessians(source, m, n) * used[:, None] * used[:, :, None]
    if kind in ("bent", "both"):
        sizes = source.log_uniform(0.5, 3, m)
        rows, shifts = sizes[:, None] * source.directions(m, n), source.bell(m) * source.chance(0.5, m)
        bends = ConstraintRidges(source.choice(CONVEX_PROFILES), strengths / sizes**2, rows * used, shifts)
    slopes = scale * source.log_uniform(0.3, 3, m)[:, None] * source.directions(m, n) * used
    drawn = Constraints(scale * levels, slopes, hessians, bends)
    excess = np.maximum(drawn.values(inward) + scale * norm(inward) * source.log_uniform(0.1, 1, m), 0)
    return replace(drawn, slopes=slopes - np.outer(excess, inward) / (inward @ inward) * used)


def _inward(source: Source, region: Region, solution: Array) -> Array:
    """Returns another point of the region: the further of two opposite random moves from the solution, projected."""
    reach = source.log_uniform(0.3, 3) * source.directions(len(solution))
    ahead, behind = region.project(solution + reach), region.project(solution - reach)
    return behind if norm(behind - solution) > 1.001 * norm(ahead - solution) else ahead  # rounding breaks no tie


def _levels_and_multipliers(source: Source, m: int) -> tuple[Array, Array]:
    active = source.chance(source.choice([0.6, 0.2, 0.9]), m)
    binding = active & ~source.chance(0.2, m)
    multipliers = source.log_uniform(0.05, 4, m) * binding / max(1, binding.sum())
    return np.where(active, 0, -source.log_uniform(0.02, 3, m)), multipliers


def program(
    source: Source,
    *,
    strong: bool = False,
    condition: float = 1e3,
    sets: Sequence[planting.Planter] = SIMPLE_SETS,
    variables: int = 50,
    constraints: int = 30,
    kinds: Sequence[str] = _KINDS,
    bending: Sequence[float] = _BENDING,
) -> ConvexProgram:
    """Draws a program with at most so many variables and constraints, which are inactive, active or degenerate.

    The objective is strongly convex with L/ℓ up to `condition`. Unless `strong`, it may also have ℓ = 0, or be
    linear. With `constraints=0` there are none; otherwise there is at least one. One of the `kinds` sets their
    form, and one of the factors `bending` their curvature beside the objective's.
    """
    n, m = source.dimension(1, variables), source.count(min(1, constraints), constraints)
    solution, scale = source.shift(n), source.scale()
    region, slope = source.choice(sets)(source, solution)
    slater = _inward(source, region, solution)
    levels, multipliers = _levels_and_multipliers(source, m)
    form = source.choice(kinds), source.choice(bending)
    inequalities = _inequalities(source, levels, slater - solution, scale, *form, np.ones((m, n)))

    kind = "strong" if strong else source.choice(["strong", "strong", "degenerate", "linear"])
    least = scale / source.log_uniform(1, source.choice([condition, condition**0.5, 1]))
    untilted = Smooth(solution, scale * slope, np.zeros((n, n)))
    if kind != "linear":
        untilted = functions.convex(source, solution, scale * slope, least if kind == "strong" else 0, scale)
    return ConvexProgram(untilted, inequalities, region, multipliers, slater)


def valley(
    source: Source,
    *,
    condition: float = 1e3,
    sets: Sequence[planting.Planter] = SIMPLE_SETS,
    variables: int = 50,
    constraints: int = 30,
) -> ConvexProgram:
    """Draws a program with a set of solutions, and an error bound for it: see `SolutionSet`.

    The objective is strongly convex in its first variables. Neither it nor an active constraint depends on the others,
    but the walls do. Those are either upright planes, or have any form and lean over the solutions.
    """
    n, m = source.dimension(2, variables), source.count(1, constraints)
    solution, scale = source.shift(n), source.scale()
    steep = np.arange(n) < source.count(1, n - 1)
    region, slope = _widened(*source.choice(sets)(source, solution), source.log_uniform(0.3, 3), steep)
    leans = source.chance(0.4) or not isinstance(region, Space | Box)
    slater = solution.copy()
    slater[steep] = _inward(source, _section(region, solution, steep), solution[steep])

    levels, multipliers = _levels_and_multipliers(source, m)
    is_wall = (np.arange(m) == 0) | source.chance(0.5, m)
    levels, multipliers = np.where(is_wall, -source.log_uniform(0.1, 1, m), levels), multipliers * ~is_wall
    form = source.choice(_KINDS) if leans else "linear", source.choice(_BENDING)
    used = np.where(is_wall[:, None], ~steep | leans, steep)
    inequalities = _inequalities(source, levels, slater - solution, scale, *form, used)

    least = scale / source.log_uniform(1, source.choice([condition, condition**0.5, 1]))
    untilted = functions.convex(source, solution, scale * slope, least, scale, flat=int((~steep).sum()))
    return ConvexProgram(untilted, inequalities, region, multipliers, slater)


def _widened(region: Region, slope: Array, margin: float, steep: Array) -> tuple[Region, Array]:
    """Widens a planted set around the solution in the variables that are not steep, and adjusts its gradient."""
    if isinstance(region, Box):
        return Box(region.lower - margin * ~steep, region.upper + margin * ~steep), slope * steep
    if isinstance(region, Ball):
        return Ball(region.centre, region.radius + margin), 0 * slope
    if isinstance(region, Polyhedron):
        return replace(region, lower=region.lower - margin, upper=region.upper + margin), 0 * slope
    return region, slope


def _section(region: Region, point: Array, kept: Array) -> Region:
    """Returns a set of the kept variables that lies in a widened one while the others stay as they are at the point."""
    if isinstance(region, Box):
        return Box(region.lower[kept], region.upper[kept])
    return region if isinstance(region, Space) else Ball(point[kept], depth(region, point))


def program_or_valley(source: Source, *, strong: float = 0.0, **options: Any) -> ConvexProgram:
    """Draws a `valley` one time in three, or else a `program`, which is strongly convex with the chance `strong`."""
    is_valley = source.size != 1 and source.chance(1 / 3)
    draw = valley if is_valley else partial(program, strong=source.chance(strong))
    return draw(source, **options)


def feasible_points(source: Source, problem: ConvexProgram) -> Array:
    """Draws a point of Q with g < 0 for each sample: near the solution and far, and often close to the boundary."""
    solution, offsets = problem.solution, planting.offsets(source, len(problem.solution))
    fractions, reach = np.array([[source.share()] for _ in offsets]), lengths(offsets)
    anchors = solution + np.minimum(1, reach)[:, None] * (problem.slater - solution)
    ends = problem.project(solution + offsets)
    edges, beyond = anchors, problem.constraints(ends)
    will_do = (beyond < problem.constraints(anchors) / 1000).all(axis=1) & (lengths(ends - solution) > reach / 1000)
    for _ in range(3):  # a convex function lies below its chord, so the chord's root is feasible
        slack = np.maximum(-problem.constraints(edges), 0)
        roots = np.divide(slack, slack + beyond, out=np.ones(slack.shape), where=beyond > 0)
        edges = edges + roots.min(axis=1, initial=1, keepdims=True) * (ends - edges)
    return np.where(will_do[:, None], ends, anchors + fractions * (edges - anchors))

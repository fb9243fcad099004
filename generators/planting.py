"""Draws sets and states around a given solution."""

from collections.abc import Callable, Sequence

import numpy as np

from generators.numerics.precise import Array
from generators.problem import Problem
from generators.sets import Ball, Box, Polyhedron, Polytope, Region, Simplex, Space
from generators.source import Source

Planter = Callable[[Source, Array], tuple[Region, Array]]
"""A planter draws a set that holds a given point, and a gradient that makes that point optimal on the set."""


def _sides(source: Source, count: int) -> tuple[Array, Array]:
    """Draws slacks and multipliers of constraints that are inactive, active, or degenerate (both are 0)."""
    active = source.chance(source.choice([0.5, 0.2, 0.9]), count)
    binding = active & ~source.chance(0.25, count)
    return source.log_uniform(0.05, 3, count) * ~active, source.log_uniform(0.03, 3, count) * binding


def space(source: Source, point: Array) -> tuple[Region, Array]:
    return Space(), np.zeros(len(point))


def orthant(source: Source, point: Array) -> tuple[Region, Array]:
    slack, multipliers = _sides(source, len(point))
    return Box(point - slack, np.full(len(point), np.inf)), multipliers


def box(source: Source, point: Array) -> tuple[Region, Array]:
    n = len(point)
    (near, multipliers), far, flipped = (
        _sides(source, n),
        source.log_uniform(0.1, 5, n),
        source.chance(0.5, n),
    )
    below, above = np.where(flipped, far, near), np.where(flipped, near, far)
    return Box(point - below, point + above), np.where(flipped, -multipliers, multipliers)


def ball(source: Source, point: Array) -> tuple[Region, Array]:
    (slack,), (multiplier,) = _sides(source, 1)
    inward, depth = source.directions(len(point)), source.log_uniform(0.2, 5)
    return Ball(point + depth * inward, depth + slack), multiplier * inward


def simplex(source: Source, point: Array) -> tuple[Region, Array]:
    weights, multipliers = _sides(source, len(point))
    if not weights.any():
        weights[0], multipliers[0] = 1, 0
    return Simplex(point - weights / weights.sum()), multipliers + source.bell()


def polyhedron(source: Source, point: Array) -> tuple[Region, Array]:
    """Draws a polyhedron whose sides lean away from one direction, so it has an interior however many are active."""
    n = len(point)
    count = source.count(1, 2 * n)
    rows, inward = source.directions(count, n), source.directions(n)
    rows = rows - np.outer(np.maximum(rows @ inward + 0.3, 0), inward)
    slack, multipliers = _sides(source, count)
    return Polyhedron(rows, np.full(count, -np.inf), rows @ point + slack), -multipliers @ rows / count**0.5


def polytope(source: Source, point: Array) -> tuple[Region, Array]:
    """Draws a box in skewed coordinates."""
    n = len(point)
    rows = source.rotation(n) + np.diag(source.uniform(-0.5, 0.5, n))
    (slack, multipliers), values = _sides(source, n), rows @ point
    return Polyhedron(rows, values - slack, values + source.log_uniform(0.1, 5, n)), multipliers @ rows


def corners(source: Source, point: Array) -> tuple[Region, Array]:
    """Draws the convex hull of a few points. The given one lies between two of them, and the rest lie to one side."""
    count, inward = source.count(1, 6), source.directions(len(point))
    offsets = source.directions(count + 1, len(point)) * source.log_uniform(0.1, 5, count + 1, 1)
    heights = np.append(0, np.abs(offsets[1:] @ inward))
    offsets += np.outer(heights - offsets @ inward, inward)
    multiplier = source.log_uniform(0.03, 3) * ~source.chance(0.25, 1)
    return Polytope(point + np.vstack([offsets, -source.uniform(0, 2) * offsets[0]])), multiplier * inward


BOUNDED: Sequence[Planter] = (box, ball, simplex, polytope)
SIMPLY_BOUNDED: Sequence[Planter] = (box, ball, simplex, corners)
ALL: Sequence[Planter] = (space, orthant, box, ball, simplex, polyhedron)


def offsets(source: Source, n: int) -> Array:
    """Draws a vector for each sample, from very short to long. The first, which starts a trajectory, is not short."""
    lengths = np.append(source.log_uniform(0.3, 10), source.log_uniform(1e-4, 30, source.samples - 1))
    source.free.append(source.stretch * lengths[:, None] * source.directions(source.samples, n))
    return source.free[-1]


def points(source: Source, problem: Problem, *, inside: bool = False) -> Array:
    """Draws a point for each sample: near the solution and far, on the set's faces and, unless `inside`, outside."""
    drawn = problem.solution + offsets(source, len(problem.solution))
    projected = source.chance(0.3, source.samples) | inside
    if projected.any():
        drawn[projected] = problem.project(drawn[projected])
    source.free.append(drawn)
    return source.free[-1]

"""Minimises a sum of piecewise quadratic convex functions over polyhedral sets and an affine subspace."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from generators import complementarity
from generators.members import PiecewiseQuadratic
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, Real, is_precise, like
from generators.sets import Polyhedron, Polytope, Region, Space

_DEPENDENT = {False: 1e-16, True: 1e-60}  # of a direction's square, what is left off the others: in floats, and not


class ObjectiveTerm(NamedTuple):
    """A term of the objective is a weight times a function, or a set's indicator, evaluated at x − origin."""

    weight: Real
    origin: Array
    shape: PiecewiseQuadratic | Region


def independent(directions: Sequence[Array], like_x: Array) -> Array:
    """Returns orthogonal rows that span the directions, each with a greatest entry of 1."""
    rows: list[Array] = []
    for direction in directions:
        rest = direction
        for row in rows * 2:
            rest = rest - row.dot(rest) / row.dot(row) * row
        if rest.dot(rest) > _DEPENDENT[is_precise(rest)] * direction.dot(direction):
            rows.append(rest / abs(rest).max())
    return like(np.reshape(rows, (len(rows), len(like_x))), like_x)


def _unknowns(shape: PiecewiseQuadratic | Region, n: int) -> tuple[int, int]:
    """Returns how many free and how many signed unknowns the optimality conditions of a term have."""
    if isinstance(shape, PiecewiseQuadratic):
        return (1, len(shape.maximum.costs)) if shape.maximum else (0, 0)
    if isinstance(shape, Polytope):
        return 1 + n, len(shape.corners)
    if isinstance(shape, Space) or (isinstance(shape, Polyhedron) and (shape.lower == -np.inf).all()):
        return 0, len(getattr(shape, "upper", ()))
    raise SolverError(f"nothing is minimised on a {type(shape).__name__} here")


def minimiser(terms: Sequence[ObjectiveTerm], start: Array, basis: Array) -> tuple[Array, list[Array]]:
    """Returns a minimiser on start + span(basis), and each term's subgradient or normal in the optimality condition."""
    counts = [(len(basis), 0), *(_unknowns(term.shape, len(start)) for term in terms)]
    sizes = list(itertools.chain.from_iterable(counts))
    # Each quantity is an affine function of the unknowns: a matrix whose last column is its constant term.
    u, _, *unknowns, one = np.split(like(np.eye(sum(sizes) + 1), start), np.cumsum(sizes))
    x, slopes, conditions = basis.T.dot(u) + np.outer(start, one), [], []
    for (weight, origin, shape), free, signed in zip(terms, unknowns[::2], unknowns[1::2], strict=True):
        e, own = x - np.outer(origin, one), []
        if isinstance(shape, PiecewiseQuadratic):
            g = shape.hessian.dot(e) + np.outer(shape.slope, one)
            if shape.maximum:
                pieces, costs, smoothing = shape.maximum
                g, heights = g + (mean := pieces.T.dot(signed)), pieces.dot(e - smoothing * mean) - np.outer(costs, one)
                own = [one - signed.sum(axis=0), free - heights]
        elif isinstance(shape, Polytope):
            g = free[1:]
            own = [one - signed.sum(axis=0), shape.corners.T.dot(signed) - e, free[:1] - shape.corners.dot(g)]
        elif isinstance(shape, Polyhedron):
            g, own = shape.rows.T.dot(signed), [np.outer(shape.upper, one) - shape.rows.dot(e)]
        else:
            g = 0 * e
        slopes.append(g)
        conditions += [weight * rows for rows in own]
    total = sum(term.weight * g for term, g in zip(terms, slopes, strict=True))
    system, z = np.vstack([basis.dot(total), *conditions]), one[0]
    if len(system):
        is_signed = np.repeat([False, True] * len(counts), sizes)
        z = np.append(complementarity.solved(system[:, :-1], system[:, -1], is_signed), z[-1])
    return x.dot(z), [g.dot(z) for g in slopes]

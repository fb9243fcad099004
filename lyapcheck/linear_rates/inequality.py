"""Finds the best exponent, and a Lyapunov function V for it, in floating point. Nothing here is trusted.

For a fixed exponent, that some V certifies it is a linear matrix inequality in V's coefficients and the constraints'
multipliers. A bisection solves many that are nearly singular. They are posed on arrays, since `sdp.sos` takes far
longer for each, and its V loses digits of the exponent.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.linear_rates.functions import LEVELS, System
from lyapcheck.sdp import solver
from lyapcheck.sdp.batches import Numbers
from lyapcheck.sdp.linear import Forms
from lyapcheck.sdp.posed import Posed, PosedGoal
from lyapcheck.sdp.program import Program
from theorems.language.inequality import Inequalities, at_most
from theorems.language.samples import Samples

MARGIN = 1e-12
"""A least eigenvalue below this may be due to rounding."""
_SLOWEST = (1e-1, 1e-4)  # fractions of the ceiling. If neither has a V, we stop


class _MatrixInequality:
    """This states that a form in V's coefficients, less multiples of the interpolation conditions, is definite."""

    def __init__(self, posed: Posed, numbers: Sequence[Numbers]) -> None:
        mixed = sum((number * (2 + math.sin(k * k)) for k, number in enumerate(numbers)), 0 * numbers[0])
        (program := Program(posed, PosedGoal(mixed, 0 * mixed))).activate_all()
        self.terms, constraints = Forms.joined(*map(program.forms, numbers)), program.known
        self.constraints = Forms(
            -constraints.matrices / constraints.sizes[:, None, None], -constraints.rows / constraints.sizes[:, None]
        )
        lengths = np.abs(np.diagonal(Forms.joined(self.terms, constraints).matrices, axis1=1, axis2=2)).max(axis=0)
        self.free = lengths < 1e-13
        """This marks the vectors whose length appears nowhere, such as ∇f(x*) on a set. Their products must cancel."""


class Feasible(NamedTuple):
    exponent: float
    coefficients: Array
    margin: float


@dataclass
class LyapunovFamily:
    """This stands for all linear combinations of some terms, of which the first is r²."""

    names: list[str]
    discrete: bool
    posed: Posed
    now: list[Numbers]
    then: list[Numbers]

    @cached_property
    def _blocks(self) -> tuple[_MatrixInequality, _MatrixInequality]:
        return _MatrixInequality(self.posed, self.now), _MatrixInequality(self.posed, self.now + self.then)

    def solved(self, exponent: float, among: Array | None = None) -> Feasible | None:
        """Returns the V with the largest margin at an exponent, or None. It combines the rows of `among`, if given."""
        (positive, falling), count = self._blocks, len(self.names)
        factor, rows = math.exp(-exponent) if self.discrete else -exponent, np.eye(count) if among is None else among
        sides = [positive.terms, factor * falling.terms[:count] + -1.0 * falling.terms[count:]]
        sides = [Forms(np.tensordot(rows, side.matrices, 1), rows @ side.rows) for side in sides]
        weights, margin = _maximise_margin(self._blocks, sides)
        return Feasible(exponent, weights @ rows, margin) if margin else None

    def shortfall(self, coefficients: Array) -> float:
        """Returns the maximum of r²/V, by which V must be multiplied to be at least r²."""
        V = sum((term * c for term, c in zip(self.now, coefficients, strict=True) if c), 0 * self.now[0])
        program = Program(self.posed, PosedGoal(self.now[0], V))
        return float(program.greatest(program.lhs, program.rhs, [1], 1e-6).value)


def _maximise_margin(blocks: Sequence[_MatrixInequality], sides: Sequence[Forms]) -> tuple[Array, float]:
    """Maximises the blocks' least eigenvalue, while their traces add up to 1.

    Returns V's coefficients, and that eigenvalue, or 0 if it is not surely positive. Both are multipliers of the
    solver, as those of the constraints are.
    """
    count, corners = 1 + len(sides[0].rows), np.cumsum([0, *((~block.free).sum() for block in blocks)])
    ends = np.cumsum([count, *(len(block.constraints.rows) for block in blocks)])
    matrices, cancelled = np.zeros((ends[-1], corners[-1], corners[-1])), []
    for k, (block, side) in enumerate(zip(blocks, sides, strict=True)):
        forms, own, span = (
            Forms.joined(side, block.constraints),
            np.r_[1:count, ends[k] : ends[k + 1]],
            slice(*corners[k : k + 2]),
        )
        matrices[own, span, span] = forms.matrices[:, ~block.free][:, :, ~block.free]
        rows = np.hstack([forms.rows, forms.matrices[:, block.free].reshape(len(own), -1)])
        cancelled.append(np.eye(ends[-1])[:, own] @ rows)
    rows = np.column_stack([*cancelled, np.trace(matrices, axis1=1, axis2=2)])
    matrices[0], objective = -np.eye(corners[-1]), Forms(0 * matrices[:1], np.eye(len(rows.T))[-1:])
    y = solver.greatest(objective, Forms(matrices, rows), -np.eye(ends[-1])[0], 1e-2, equations=count).multipliers
    least = np.linalg.eigvalsh(np.tensordot(y[1:], matrices[1:], 1))[0]
    return y[1:count], float(least) if least > max(MARGIN, 10 * np.abs(y @ rows - objective.rows).max()) else 0.0


def templates(system: System) -> list[LyapunovFamily]:
    """Returns a family of Lyapunov functions for each of the `LEVELS`, the simplest first."""
    levels: dict[str, int] = {}

    def statement(s: Samples) -> Inequalities:
        for name, term in system.terms(s).items():
            levels[name] = term.level
            yield at_most(name, term.now, term.then)

    posed, found = Posed.of(system.setting(statement)), []
    for level in (level for level in LEVELS if level in levels.values()):
        goals = {
            one.label: goal
            for one, goal in zip(posed.trace.goals, posed.goals, strict=True)
            if levels[one.label] <= level
        }
        sides = [goal.lhs for goal in goals.values()], [goal.rhs for goal in goals.values()]
        found.append(LyapunovFamily(list(goals), system.space.discrete, posed, *sides))
    return found


def maximise(system: System, ceiling: float, accuracy: float) -> tuple[LyapunovFamily, Feasible] | None:
    """Returns the best exponent below the ceiling, to this relative accuracy, with the simplest terms that reach it."""
    every, high = templates(system), ceiling * (1 - accuracy)
    best = every[-1].solved(high) or next(filter(None, (every[-1].solved(s * ceiling) for s in _SLOWEST)), None)
    if not best:
        return None
    while high > best.exponent * (1 + accuracy):
        middle = math.sqrt(best.exponent * high)
        best, high = (found, high) if (found := every[-1].solved(middle)) else (best, middle)
    simpler = ((one, found) for one in every[:-1] if (found := one.solved(best.exponent * (1 - accuracy))))
    return next(simpler, (every[-1], best))

"""Checks along a run that x tends to one solution, where a convex program may have many."""

import numpy as np

from generators.convex_program.solution_set import SolutionSet
from generators.numerics.precise import Array, floats, like
from generators.numerics.tolerance import TAIL
from theorems.language.approx import Approx, Quantity, maximum, norm, sqrt
from theorems.language.inequality import Inequalities, converged, settled
from theorems.language.model import Function, unknown
from theorems.language.samples import Samples
from theorems.language.shared import squares


def progress(s: Samples) -> Array:
    """Returns the fraction of the run that has gone by at each sample."""
    elapsed = floats((s.time - s.time.first).value[:, 0])
    return np.asarray(elapsed / elapsed[-1])


def tail(s: Samples, quantity: Approx) -> Approx:
    return quantity.rows(progress(s) >= 1 - TAIL)


@unknown(Function("across", "vector", "the part across the solutions", is_linear=True))
def across(s: Samples, offset: Approx) -> Approx:
    """Removes from an offset its part along which the solutions differ."""
    solutions = SolutionSet.of(s.problem)
    return offset if solutions.is_point else like(solutions.across, offset.value) @ offset


def from_solutions(s: Samples, x: Approx) -> Quantity:
    """Returns a residual that is 0 only at a solution. Where a horizon is proved, it is at most the distance."""
    solutions, e = SolutionSet.of(s.problem), x - s.solution
    aside = norm(e) if solutions.is_point else s.length_along(solutions.across, e)
    distance = maximum(aside, s.distance(x))
    if not len(s.problem.multipliers):
        return distance
    slopes, slater = sqrt(squares(s, s.jacobian(x))), Approx(s.problem.slater)
    # The second term only keeps the divisor from 0.
    beyond = s.constraints(x) / (slopes - s.constraints(slater) / (1 + norm(slater - s.solution)))
    return maximum(distance, beyond.max())


def tends_to_a_solution(s: Samples, x: Approx, size: Approx) -> Inequalities:
    yield converged("the distance from the solutions at the horizon", from_solutions(s, x.last), size)
    yield settled("x stays at one point", x, s.time, size)

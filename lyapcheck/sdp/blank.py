"""Says why an inequality has no worst ratio."""

from __future__ import annotations

import copy
import math
from fractions import Fraction

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.sdp.linear import Forms
from lyapcheck.sdp.program import ACCURACY, Program

UNBOUNDED = "the ratio is unbounded"

_MOST_FACTS = 300
_EXACT = 1e-12  # what floats leave of a sum of simple fractions that is 0


def is_relaxed(program: Program) -> bool:
    """Tells whether the goal needs a maximum to be small, which the program does not bound from above."""
    goal = program.goal.traced
    return bool(goal and program.posed.trace.problem.tape.falls_with_a_minimum(goal.rhs - goal.lhs))


def why(program: Program) -> str:
    """Returns the reason, for a program whose `worst` is None."""
    if is_relaxed(program):
        return "a maximum on the left or a minimum on the right has no worst case: yield an inequality for each term"
    if not program.rhs.sizes[0]:
        return "the right side is 0, so the sides have no ratio"
    if program.has_levels:
        return "the sides change when a constant is added to the function, so their ratio means nothing"
    if program.ratio:
        return "the ratio is too near 0 for the solver to give its root"
    program = copy.copy(program)  # the facts that these programs add would only slow a proof down
    if _has_ray(program):
        return UNBOUNDED
    size = float(program.rhs.sizes[0])
    limited = Forms.joined(1 / size * program.rhs, program.trace, program.boxed)
    near, far = (
        program.greatest(1 / size / share * program.lhs, limited, [share, *[1] * (len(limited.rows) - 1)], 1e-4)
        for share in (1e-3, 1e-6)
    )
    if far.value > 10 * near.value > 0 and far.error < far.value / 10:
        return f"the ratio exceeds {10 ** math.floor(math.log10(far.value - far.error)):g}, and may be unbounded"
    return "the solver did not find the ratio to six digits"


def _has_ray(program: Program) -> bool:
    """Tells whether some unknowns surely meet all the constraints with lhs > 0 ≥ rhs, as their multiples then do.

    The solver's own answer is not enough: to its accuracy, a ratio of 10¹² looks the same.
    """
    lhs, rhs = (1 / float(side.sizes[0] or 1) * side for side in (program.lhs, program.rhs))
    limited = Forms.joined(rhs, program.trace, program.boxed)
    limits = [0.0, *[1.0] * (len(limited.rows) - 1)]
    best = program.greatest(lhs, limited, limits)
    if best.value < ACCURACY**0.5:
        return False
    # In the middle of the solutions, only those facts are tight which must be.
    if len(program.facts) <= _MOST_FACTS:
        program.activate_all()
    middle = program.greatest(0 * lhs, Forms.joined(limited, -1.0 * lhs), [*limits, -best.value / 2], 1e-3)
    for found in (best, middle):
        unit = max(np.abs(found.gram).max(initial=0), np.abs(found.numbers).max(initial=0))
        for most in (2, 8, 32, 128):
            gram, numbers = _simple(found.gram / unit, most), _simple(found.numbers / unit, most)
            least = min(np.linalg.eigvalsh(gram).min(initial=0), program.slacks(gram, numbers).min(initial=0))
            if least >= -_EXACT and rhs.at(gram, numbers)[0] <= _EXACT and lhs.at(gram, numbers)[0] > ACCURACY**0.5:
                return True
    # Or else with room in every fact, once the vectors that make up rhs are set to 0.
    values, axes = np.linalg.eigh(rhs.matrices[0])
    kept = axes[:, np.abs(values) < _EXACT]
    gram = kept @ kept.T @ middle.gram @ kept @ kept.T
    has_room = program.slacks(gram, middle.numbers).min(initial=1) > ACCURACY
    return bool(has_room and not rhs.rows.any() and lhs.at(gram, middle.numbers)[0] > ACCURACY)


def _simple(numbers: Array, most: int) -> Array:
    return np.reshape([float(Fraction(one).limit_denominator(most)) for one in numbers.flat], numbers.shape)

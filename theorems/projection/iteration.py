"""Checks the remark after Theorem 2: the iteration (2.4) converges under the same conditions.

It is true with the steps of the theorem's part (a), which is how we read it. A control takes those of part (b).
"""

from dataclasses import replace

from generators import minimisation
from methods import projection
from theorems.language.approx import norm
from theorems.language.claim import Claim, Condition, Section
from theorems.language.inequality import Inequalities, at_most
from theorems.language.samples import Samples
from theorems.language.shared import solution_does_not_repel
from theorems.projection.common import CONVEX, SMALL_STEP, reaches_a_solution, reaches_solutions
from theorems.projection.experiments import CONVEX_FLOW, first_order, short_product, time_to_settle


def never_steps_away(s: Samples) -> Inequalities:
    yield from solution_does_not_repel(s)
    yield at_most("|x⁺ − x*| ≤ |x − x*|", norm(s.output - s.solution), norm(s.e))


# How it is checked.

MOST_STEPS = 40_000


def _proved_steps(s: Samples) -> float:
    """Returns the steps in which the iteration is proved to settle, or infinity.

    A step multiplies the distance from the solutions by at most the greater of |1 − αℓ| and |1 − αL|.
    """
    fall = 1 - max(abs(1 - s.alpha * s.problem.growth), abs(1 - s.alpha * s.problem.lipschitz))
    return time_to_settle(fall, 1) if fall > 0 else float("inf")


ANY_STEPS = replace(
    CONVEX_FLOW,
    name="projection.iteration",
    method=projection.STEP,
    horizon=None,
    about="Convex functions on six kinds of set, with $α L$ from 0.01 to 1000.",
)
SHORT_STEPS = replace(
    ANY_STEPS,
    name="projection.short-iteration",
    setup=first_order(short_product),
    horizon=lambda s: min(_proved_steps(s), MOST_STEPS),
    until=reaches_solutions,
    about="Convex functions on six kinds of set, with any $α < 2/L$.",
)
SOLUTION_SETS = replace(
    SHORT_STEPS,
    name="projection.iteration-to-a-set",
    family=minimisation.with_solution_set,
    takes=None,
    about="Convex functions with a box of solutions and a planted error bound, with any $α < 2/L$.",
)

SECTION = Section(
    "The iteration",
    "Gradient projection in discrete steps",
    [
        Claim(
            "projection.iteration.converges",
            "With every $α > 0$, the iteration (2.4) still converges. In particular, $x*$ does not repel it.",
            [ANY_STEPS],
            kind="control",
            source="the remark after Theorem 2, with the steps of part (b)",
            hypotheses=[CONVEX],
            at_states=solution_does_not_repel,
        ),
        Claim(
            "projection.iteration.converges.corrected",
            "The iteration (2.4) never steps away from a solution, and converges to a point of $X*$ from any start.",
            [SHORT_STEPS, SOLUTION_SETS],
            kind="remark",
            source="the remark after Theorem 2",
            hypotheses=[CONVEX, SMALL_STEP],
            reading="The remark names neither part of the theorem. We take the conditions of part (a).",
            at_states=never_steps_away,
            along=reaches_a_solution,
            subfamily=Condition(
                f"an error bound gives convergence within {MOST_STEPS:,} steps",
                lambda s: _proved_steps(s) <= MOST_STEPS,
            ),
        ),
    ],
)

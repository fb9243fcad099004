"""Checks the remark after (2.2). The problem in y, where x = ξ(y), has the same optimal value as the problem in x.

The paper lets ξ reach only the interior of Π. A solution on a side of Π is then lost, unless feasible points of the
interior come close to it.
"""

import numpy as np

from generators.kuhn_tucker.problems import PlantedKuhnTucker
from generators.kuhn_tucker.transforms import SquareOrSine
from generators.numerics.precise import floats
from theorems.barrier.common import CONDITION_1, EQUALITIES, FEASIBLE, is_solution
from theorems.barrier.experiments import TWO_POINTS, TWO_POINTS_REACHED
from theorems.language.approx import minimum
from theorems.language.claim import Claim, Condition, Erratum, Section
from theorems.language.inequality import Inequalities, equal
from theorems.language.samples import Samples


def _has_two_points(s: Samples) -> bool:
    """Tells whether X is only x* and a feasible x of the interior, as where g is a parabola that is not 0."""
    problem = s.problem
    if not (isinstance(problem, PlantedKuhnTucker) and problem.rows.shape == (1, 1) and problem.rows.any()):
        return False
    is_parabola, on_side = problem.bends is not None and not problem.bends.wavy, problem.inward(problem.solution).all()
    return bool(is_parabola and on_side and is_solution(problem) and not problem.inward(s.x.value).any())


def keeps_the_optimal_value(s: Samples) -> Inequalities:
    """States that the problem in y has the optimal value f*.

    The feasible y are those that ξ takes to X, and a point of X has such a y if its inverse image is finite.
    """
    xi = type(s.theta)(floats(s.theta.lower), floats(s.theta.upper))
    values = [s.value(x) for x in (s.solution, s.x) if np.isfinite(xi.inverse(floats(x.value[0]))).all()]
    least, scale = s.value(s.solution), s.value(s.x) - s.value(s.solution)
    yield equal("the least f(ξ(y)) over the feasible y is f*", minimum(values), least, scale=scale)


TWO = Condition(
    "there is one variable, and $X$ is two points: a solution $x*$ on a side of $Π$, and $x$ in its interior",
    lambda s: _has_two_points(s) and FEASIBLE.test(s),
    ours=True,
)
ONTO = Condition("$ξ$ is the square or the sine", lambda s: isinstance(s.theta, SquareOrSine))

SAME_VALUE = Claim(
    "barrier.transformed-value",
    "If $ξ$ maps $ℝⁿ$ onto $Π$, or onto its interior, the infimum of $f(ξ(y))$ subject to $g(ξ(y)) = 0$ is $f*$.",
    [TWO_POINTS],
    kind="remark",
    source="the sentence after (2.2)",
    hypotheses=[EQUALITIES, CONDITION_1, TWO],
    at_states=keeps_the_optimal_value,
    reading="We take problems with two feasible points, so that both optimal values are known exactly. The paper "
    "brings in regularity only later, and does not assume it here.",
    erratum=Erratum(
        "false remark",
        "A $ξ$ onto the interior loses the feasible points on the sides of $Π$. Take $f = x$, $g = x (x − 1)$, "
        "$Π = [0, ∞)$ and the paper's $ξ = exp(−y)$. Then $f* = 0$, but only $y = 0$ is feasible, where $f = 1$. The "
        "remark is true if $ξ$ reaches all of $Π$, or if the constraints are regular at a solution, as Theorems 2 and "
        "3 assume. No theorem relies on it.",
    ),
)

SECTION = Section(
    "The transformed problem",
    "Whether it has the same optimal value",
    [
        SAME_VALUE,
        SAME_VALUE.corrected(
            "If $ξ$ maps $ℝⁿ$ onto all of $Π$, the infimum of $f(ξ(y))$ subject to $g(ξ(y)) = 0$ is $f*$.",
            experiments=[TWO_POINTS_REACHED],
            hypotheses=[EQUALITIES, CONDITION_1, TWO, ONTO],
        ),
    ],
)

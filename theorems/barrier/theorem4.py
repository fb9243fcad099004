"""Theorem 4: the analogue of Theorem 1 for inequalities."""

from generators import barrier
from generators.kuhn_tucker import KuhnTuckerProblem
from theorems.barrier.common import INEQUALITIES, REGULAR, SECOND_ORDER, STRICT
from theorems.barrier.minima import with_inequality
from theorems.barrier.theorem1 import AROUND, feasible_points, is_higher
from theorems.claim import Claim, Experiment, Section

MINIMA = Experiment(
    "barrier.inequality-minima",
    None,
    lambda source: barrier.planted(source, inequalities=True),
    feasible_points,
    about="Nonconvex programs with nonlinear inequalities, some of them slack, at feasible points around $x*$.",
    takes=KuhnTuckerProblem,
)

SECTION = Section(
    "Theorem 4",
    "Sufficient conditions for a minimum, with inequalities",
    [
        Claim(
            "barrier.thm4.local-minimum",
            "$f(x) > f(x*)$ at every other point around $x*$ with $g(x) ≤ 0$ and $x ∈ Π$. The theorem does not ask "
            "for regularity, which serves here to find such points.",
            [MINIMA],
            source="Theorem 4",
            hypotheses=[INEQUALITIES, REGULAR, STRICT, SECOND_ORDER, AROUND],
            at_states=is_higher,
        )
    ],
    with_inequality,
)

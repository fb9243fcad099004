"""Proofs of this paper's theorems from end to end: from the inequalities at a state to the conclusions."""

from theorems.language.approx import square
from theorems.language.certificate import Argument, Square, Whole, times
from theorems.language.samples import Samples
from theorems.projection import certificates, conclusions, theorem3
from theorems.projection.model import MODEL


def approaches_a_solution(s: Samples, proof: Argument) -> None:
    hints = {
        "W is not negative": lambda s: [(1, Square(s.output))],
        "V falls": certificates.approach_planted,
    }
    proof.limit("x tends to a solution", square(s.e) / 2, 1 - s.alpha * s.problem.lipschitz / 4, 1 / 2, hints)


def contracts(s: Samples, proof: Argument) -> None:
    rate = theorem3.rate(s.alpha, s.problem.lipschitz, s.problem.strong_convexity)
    proof.invariant(next(theorem3.has_contracted(s)), lambda s: times(2, certificates.rate(s)), exponent=-2 * rate)


WHOLE = [
    Whole("projection.thm2a.converges", conclusions.converges, approaches_a_solution, MODEL),
    Whole("projection.thm3.rate", theorem3.has_contracted, contracts, MODEL),
]

"""Proves this paper's inequalities, and bounds the rate of Theorem 2."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from generators.equilibrium.quadratic import QuadraticEquilibrium
from generators.numerics.precise import Array
from generators.problem import Problem
from generators.sets import Region
from generators.source import Source
from methods import prediction as methods
from theorems.classes.monotone import Monotone
from theorems.classes.part import Point
from theorems.language.approx import Comparison, square
from theorems.language.certificate import (
    EXAMPLE,
    RESTATES,
    SPECTRAL,
    Certificate,
    Proof,
)
from theorems.language.claim import Condition
from theorems.language.inequality import Inequalities, at_most
from theorems.language.samples import Samples
from theorems.prediction import class_estimates, estimates, theorem2
from theorems.prediction.common import nearest_solution, prediction
from theorems.prediction.estimates import approach
from theorems.prediction.model import MODEL
from theorems.sweep import Sweep

APPROACHES = [lambda s: approach(s, s.solution), lambda s: approach(s, nearest_solution(s, s.z))]

_PROOFS: dict[str, Sequence[Proof]] = {
    "eq2-1-implies-stable.corrected": [class_estimates.zero_diagonal_is_stable, class_estimates.zero_diagonal],
    "skew-implies-stable": [class_estimates.skew_is_stable],
    "skew-implies-monotone": [class_estimates.skew, class_estimates.monotone],
    "saddle.skew": class_estimates.SADDLE,
    "growth-implies-stable.corrected": [class_estimates.nearly_stable, class_estimates.nearest_is_stable],
    "eq3-2": [class_estimates.eq_3_2, class_estimates.nonnegative],
    "quadratic.growth.corrected": [class_estimates.growth],
    "eq2-15.corrected": [class_estimates.skewness_grows],
    "eq5-4.corrected": [estimates.deviation, estimates.last_deviation],
    "eq5-8": [lambda s: estimates.estimate(s, s.solution)],
    "thm1.finite-time": [estimates.closes_in, estimates.prediction_arrives, estimates.arrives],
    "thm1.tail": [estimates.arrives],
    "eq5-12": [estimates.speed],
    "thm1.implicit": [estimates.implicit_closes_in],
    "thm1.iteration": [estimates.step_gains, estimates.step_arrives],
    "thm2.rate": [estimates.rate],
    "thm2.sharp-rate": [estimates.sharp_rate],
    "thm2.implicit": [estimates.implicit_rate],
    "thm3.monotone": APPROACHES,
    "thm3.any-start.corrected": APPROACHES,
    "thm3.implicit": [estimates.implicit_approach],
}
CERTIFICATES = [Certificate(f"prediction.{k}", proofs, MODEL, k == "thm1.iteration") for k, proofs in _PROOFS.items()]

UNPROVED = {
    EXAMPLE: ["prediction.thm2.sharp-rate.attained"],
    SPECTRAL: ["prediction.eq3-4.corrected"],
    RESTATES: ["prediction.game.sharp.corrected"],
}


@dataclass(frozen=True, kw_only=True)
class Lipschitz(Monotone):
    """This is the class of Lipschitz operators, which need not be monotone."""

    def between(self, a: Point, b: Point) -> Inequalities:
        yield at_most("F is Lipschitz", square(a.g - b.g), square(a.x - b.x))

    def member(self, source: Source, centre: Array, slope: Array, region: Region, L: float) -> Problem:
        """Draws γ times the identity, plus the fastest rotation in three dimensions that L allows."""
        turn = source.rotation(3)
        spin = (1 - GROWTH**2) ** 0.5 * turn @ np.array([[0, 1, 0], [-1, 0, 0], [0, 0, 0]]) @ turn.T
        return QuadraticEquilibrium(centre, slope, region, L * (GROWTH * np.eye(3) + spin))


def grows(s: Samples) -> Comparison:
    """States quadratic growth at the prediction ū alone, which is a relaxation."""
    u = prediction(s)
    return GROWTH * square(u - s.solution) <= s.operator(u) @ (u - s.solution)  # type: ignore[no-any-return]


GROWTH = 0.1
SWEEPS = [
    Sweep(
        Lipschitz(on_set=True),
        methods.FLOW,
        lambda s: -(s.e @ s.output),
        {"prediction.thm2.rate": theorem2.rate},
        quantity="−⟨e, v̇⟩/r²",
        steps=[0.1, 0.3, 0.5, 0.6, 0.65, 0.7],
        constants={"growth": GROWTH},
        given=[Condition("(6.1), for a Φ that is convex in w", grows)],
        caption="The rate at which $r$ falls, for $γ/L = 0.1$: the paper's $s(α)$; a bound from below for every "
        "operator, set and dimension; and the slowest rate on each of some problems.",
    )
]

"""Proves this paper's inequalities, and lists the worst cases of its two rates."""

from collections.abc import Sequence

from methods import projection
from theorems.classes.smooth_convex import SmoothConvex
from theorems.facts import identity
from theorems.interior import dual_estimates, estimates, theorem2, theorem4
from theorems.interior.model import DUAL, MODEL
from theorems.language.approx import square
from theorems.language.certificate import (
    COORDINATES,
    RESTATES,
    TEXTBOOK,
    TRAJECTORIES,
    Certificate,
    Proof,
)
from theorems.sweep import Sweep

_DUALITY = ["agreement", "strong_duality", "weak_duality", "nonnegative", "slopes", "complementarity"]
_PROOFS: dict[str, Sequence[Proof]] = {
    "equilibrium": [estimates.solution_is_equilibrium],
    "thm1.interior": [estimates.inside],
    "thm1.monotone": [estimates.monotone],
    "thm1.any-start.corrected": [estimates.has_radii, estimates.strictly_inside],
    "eqA1-7": [estimates.own_tangent, estimates.feasible_solution],
    "eqA1-8": [estimates.planted_multipliers],
    "eqA1-14": [estimates.approach],
    "thm2.rate.corrected": [estimates.rate],
    "eqA1-19": [estimates.longer_steps, estimates.rate],
    "thm2.best-step.corrected": [estimates.no_better_rate, lambda s: estimates.rate(s, theorem2.best_step(s))],
    "thm3.interior": [estimates.inside],
    "thm3.monotone": [estimates.no_further],
    "thm3.any-start.corrected": [estimates.has_radii, estimates.strictly_inside],
    "eqA2-5.corrected": [estimates.approach],
    "thm4.rate": [estimates.ratio],
    "thm4.best-step": [identity, estimates.no_better_ratio, lambda s: estimates.ratio(s, theorem4.best_step(s))],
}
CERTIFICATES = [
    *(Certificate(f"interior.{name}", proofs, MODEL) for name, proofs in _PROOFS.items()),
    Certificate("interior.bounded-multipliers", [estimates.bounded], MODEL, says_more=True),
    Certificate("interior.duality", [getattr(dual_estimates, name) for name in _DUALITY], DUAL),
    Certificate("interior.qp-reduction.corrected", [dual_estimates.weak_duality, dual_estimates.no_gap], DUAL, True),
]

UNPROVED = {
    TRAJECTORIES: ["interior.thm1.multipliers", "interior.thm3.multipliers"],
    RESTATES: ["interior.modified-lagrangian"],
    TEXTBOOK: ["interior.eq2-18"],
    COORDINATES: ["interior.spheres"],
}


# Where the subproblem's multipliers vanish, P = 0, and the method is gradient projection on the simple set.
SWEEPS = [
    Sweep(
        SmoothConvex(kappa=10, on_set=True),
        projection.FLOW,
        lambda s: -2 * (s.e @ s.output),
        {
            "interior.thm2.rate": lambda s: 2 * theorem2.rate(s, s.alpha, 0),
            "interior.thm2.rate.corrected": lambda s: theorem2.rate(s, s.alpha, 0),
        },
        quantity="the exponent of r²",
        steps=[0.25, 0.8, 1.4, 1.95],
        constants={"strong_convexity": 0.1},
        caption="The exponent of $r²$ where $P = 0$, for $ℓ/L₀ = 0.1$: the one that this statement gives; the worst "
        "case over every function, simple set and dimension; and the slowest on each of some problems.",
    ),
    Sweep(
        SmoothConvex(kappa=10, on_set=True),
        projection.STEP,
        lambda s: square(s.e) - square(s.output - s.solution),
        {"interior.thm4.rate": lambda s: 1 - theorem4.ratio(s, s.alpha, 0)},
        quantity="1 − q",
        steps=[0.25, 1, 1.8, 1.9, 1.98],
        constants={"strong_convexity": 0.1},
        caption="The share of $r²$ that a step removes where $P = 0$, for $ℓ/L₀ = 0.1$: the paper's; the worst case "
        "over every function, simple set and dimension; and the least on each of some problems.",
    ),
]

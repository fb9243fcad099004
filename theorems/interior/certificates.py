"""Proofs of this paper's inequalities, and the worst cases of its two rates."""

from dataclasses import replace

from methods import projection
from theorems.interior import dual_estimates, estimates, theorem2, theorem4
from theorems.interior.common import (
    ANY_STEP,
    SMALL_STEP,
    STRONGLY_CONVEX,
    multipliers,
)
from theorems.interior.duality import maximiser
from theorems.language.approx import square
from theorems.language.certificate import (
    COORDINATES,
    RESTATES,
    TEXTBOOK,
    TRAJECTORIES,
    Certificate,
    Setting,
)
from theorems.language.classes.smooth import SmoothConvex
from theorems.language.facts import ORDERED, identity
from theorems.language.shared import squares
from theorems.language.sweep import Sweep

INTERIOR = Setting([ANY_STEP], estimates.signs, {multipliers: "number for each constraint"})
SHORT = replace(INTERIOR, conditions=[ANY_STEP, SMALL_STEP])
STRONG = replace(INTERIOR, conditions=[STRONGLY_CONVEX, ORDERED, ANY_STEP])
BARE = replace(INTERIOR, given=None)
STARTS = Setting(
    [ANY_STEP],
    estimates.strictly_feasible,
    dict.fromkeys([multipliers, squares, estimates.lengths], "number for each constraint"),
)
DUAL = Setting(
    [ANY_STEP],
    dual_estimates.signs,
    dict.fromkeys([multipliers, maximiser], "number for each constraint"),
    per_constraint=["y"],
)

CERTIFICATES = [
    Certificate(
        "interior.equilibrium",
        [estimates.rests],
        replace(INTERIOR, given=lambda s: estimates.multiplier_signs(estimates.at_solution(s))),
    ),
    Certificate(
        "interior.bounded-multipliers", [estimates.bounded], replace(INTERIOR, given=estimates.slater), says_more=True
    ),
    Certificate(
        "interior.duality",
        [
            dual_estimates.agreement,
            dual_estimates.strong_duality,
            dual_estimates.weak_duality,
            dual_estimates.nonnegative,
            dual_estimates.slopes,
            dual_estimates.complementarity,
        ],
        DUAL,
    ),
    Certificate(
        "interior.qp-reduction.corrected", [dual_estimates.weak_duality, dual_estimates.no_gap], DUAL, says_more=True
    ),
    Certificate("interior.thm1.interior", [estimates.inside], BARE),
    Certificate("interior.thm1.monotone", [estimates.monotone], SHORT),
    Certificate("interior.thm1.any-start.corrected", [estimates.has_radii, estimates.strictly_inside], STARTS),
    Certificate("interior.eqA1-7", [estimates.own_tangent, estimates.feasible_solution], INTERIOR),
    Certificate("interior.eqA1-8", [estimates.planted_multipliers], INTERIOR),
    Certificate("interior.eqA1-14", [estimates.approach], INTERIOR),
    Certificate("interior.thm2.rate.corrected", [estimates.rate], STRONG),
    Certificate("interior.eqA1-19", [estimates.longer_steps, estimates.rate], STRONG),
    Certificate(
        "interior.thm2.best-step.corrected",
        [estimates.no_better_rate, lambda s: estimates.rate(s, theorem2.best_step(s))],
        replace(STRONG, given=lambda s: estimates.signs_at(s, theorem2.best_step(s))),
    ),
    Certificate("interior.thm3.interior", [estimates.inside], BARE),
    Certificate("interior.thm3.monotone", [estimates.no_further], SHORT),
    Certificate("interior.thm3.any-start.corrected", [estimates.has_radii, estimates.strictly_inside], STARTS),
    Certificate("interior.eqA2-5.corrected", [estimates.approach], INTERIOR),
    Certificate("interior.thm4.rate", [estimates.ratio], STRONG),
    Certificate(
        "interior.thm4.best-step",
        [identity, estimates.no_better_ratio, lambda s: estimates.ratio(s, theorem4.best_step(s))],
        replace(STRONG, given=lambda s: estimates.signs_at(s, theorem4.best_step(s))),
    ),
]

UNPROVED = {
    TRAJECTORIES: [
        "interior.thm1.converges",
        "interior.thm1.multipliers",
        "interior.thm3.converges",
        "interior.thm3.multipliers",
    ],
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

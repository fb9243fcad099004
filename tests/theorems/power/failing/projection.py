from dataclasses import replace

import numpy as np

from generators.minimisation import Minimisation
from tests.theorems.power import projection as bugs
from tests.theorems.power.failing.ways import BrokenHypothesis, StrongerConstant, WrongMethod
from theorems.projection import every_step, experiments, sharp_flow, sharp_second_order, theorem3, theorem4, theorem5


def times(factor, function):
    return lambda *arguments: factor * function(*arguments)


def stronger(function):
    return lambda *arguments: function(*arguments) + 0.05 * abs(function(*arguments))


def drift(problem, x):
    """A slow push along the solutions."""
    along = np.sin(3 + x) + 2
    return 1e-3 * (along - problem.across.T @ (problem.across @ along))


def wanders_among_the_solutions(problem, x, *, alpha):
    return problem.project(x - alpha * problem.gradient(x) + drift(problem, x)) - x


def steps_among_the_solutions(problem, x, *, alpha):
    return x + wanders_among_the_solutions(problem, x, alpha=alpha)


def coasts_among_the_solutions(problem, x, velocity, *, alpha, beta, mu):
    return (wanders_among_the_solutions(problem, x, alpha=alpha) - beta * velocity) / mu


def stops_short(problem, x, *, alpha):
    return problem.project(x - alpha * problem.gradient(x + 0.1)) - x


def steps_short(problem, x, *, alpha):
    return x + stops_short(problem, x, alpha=alpha)


def coasts_short(problem, x, velocity, *, alpha, beta, mu):
    return (stops_short(problem, x, alpha=alpha) - beta * velocity) / mu


def ascends_with_negative_damping(problem, x, velocity, *, alpha, beta, mu):
    return (problem.project(x + alpha * problem.gradient(x)) - x + beta * velocity) / mu


def coasts_far_off(problem, x, velocity, *, alpha, beta, mu):
    return (problem.project(x - alpha * problem.gradient(x)) + 10 - x - beta * velocity) / mu


def too_fast(problem, x, *, alpha):
    return 1.5 * (problem.project(x - alpha * problem.gradient(x)) - x)


SMALLER_L = property(times(0.9, Minimisation.lipschitz.fget))
ARRIVES, STAYS = "the distance from X* at the horizon", "x stays at one point"
CONVERGES = [WrongMethod(ARRIVES, stops_short), WrongMethod(STAYS, wanders_among_the_solutions)]

WAYS = {
    "projection.flow.definition": [WrongMethod("the new point is the projection", bugs.two_percent_short)],
    "projection.step.definition": [WrongMethod("the new point is the projection", bugs.two_percent_long)],
    "projection.second-order.definition": [
        WrongMethod("the new point is the projection", bugs.friction_two_percent_weak)
    ],
    "projection.heavy-ball.definition": [WrongMethod("the new point is the projection", bugs.looks_ahead)],
    "projection.eq2-12": [StrongerConstant("(2.12)", Minimisation, "lipschitz", SMALLER_L, size=1)],
    "projection.eq2-27": [StrongerConstant("(2.27)", Minimisation, "lipschitz", SMALLER_L)],
    "projection.thm1.feasible": [WrongMethod("x(t) is in Q", bugs.dropped_projection)],
    "projection.thm1.descent": [WrongMethod("(2.9)", too_fast), WrongMethod("(2.10)", too_fast)],
    "projection.thm1.stationary": [WrongMethod("the limit is stationary", stops_short)],
    "projection.thm2a.monotone": [
        WrongMethod("(2.14)", too_fast),
        WrongMethod("the distance from a solution falls", stops_short),
    ],
    "projection.thm2a.converges": CONVERGES,
    "projection.thm2b.converges": CONVERGES,
    "projection.thm2b.rate": [WrongMethod("f − f* ≤ C/(1 + t)", stops_short)],
    "projection.eq2-17.corrected": [WrongMethod("(2.17) with its ½", too_fast)],
    "projection.bregman-decreases.corrected": [WrongMethod("(2.18) with its ½", too_fast)],
    "projection.eq2-19.corrected": [WrongMethod("(2.19), first part", bugs.two_percent_short)],
    "projection.thm2b.descent.corrected": [BrokenHypothesis("(2.9)", experiments.CONVEX_FLOW)],
    "projection.eq2-21": [WrongMethod("(2.21)", bugs.halved_step)],
    "projection.eq2-22": [
        WrongMethod("(2.22) times αC²", bugs.halved_step),
        BrokenHypothesis("(2.22) times αC²", experiments.CONVEX_FLOW),
    ],
    "projection.iteration.converges.corrected": [
        WrongMethod(ARRIVES, steps_short),
        WrongMethod(STAYS, steps_among_the_solutions),
    ],
    "projection.thm3.rate": [StrongerConstant("(2.31)", theorem3, "rate", stronger(theorem3.rate))],
    "projection.thm3.best-step": [WrongMethod("(2.31) at α_opt", bugs.halved_step)],
    "projection.thm3.sharp-rate": [
        StrongerConstant("σ(α)r² ≤ −⟨e, ẋ⟩", sharp_flow, "rate", stronger(sharp_flow.rate)),
        WrongMethod("r² ≤ r₀² exp(−2σ(α)t)", stops_short),
    ],
    "projection.thm3.sharp-rate.attained": [StrongerConstant("−⟨e, ẋ⟩ = σ(α)r²", sharp_flow, "rate", theorem3.rate)],
    "projection.every-step": [
        WrongMethod("φ′ ≤ −|ẋ|² − α⟨Δ, e⟩", bugs.two_percent_short),
        StrongerConstant("min(1, αℓ)φ ≤ α⟨Δ, e⟩", every_step, "exponent", times(2.1, every_step.exponent)),
        WrongMethod("φ ≤ φ₀ exp(−min(1, αℓ)t)", stops_short),
        WrongMethod("r² ≤ (1 + αL)r₀² exp(−min(1, αℓ)t)", stops_short),
    ],
    "projection.thm5.sharp-rate": [
        StrongerConstant("dV/dt ≤ −ρV", sharp_second_order, "exponent", times(1.5, sharp_second_order.exponent)),
        WrongMethod("V ≤ V₀ exp(−ρt)", coasts_short),
    ],
    "projection.thm4.lyapunov": [StrongerConstant("(3.11)", theorem4, "damping", lambda s: s.beta**2)],
    "projection.thm4.converges": [WrongMethod(ARRIVES, coasts_short), WrongMethod(STAYS, coasts_among_the_solutions)],
    "projection.eq3-6": [WrongMethod("(3.6)", bugs.friction_two_percent_weak)],
    "projection.eq3-11": [
        StrongerConstant("(3.11)", theorem4, "local_curvature", times(0.5, theorem4.local_curvature))
    ],
    "projection.eq3-13": [WrongMethod(f"(3.{line})", coasts_far_off) for line in (13, 15, 16, 17, 18)],
    "projection.thm5.rate.corrected": [
        WrongMethod("the bound on r²", coasts_short),
        BrokenHypothesis(
            "μ is at most the exponent of r² near x*", replace(theorem5.PRINTED_REGION, horizon=lambda s: 1)
        ),
    ],
    "projection.eq3-23": [StrongerConstant("(3.23)", theorem5, "rate", times(2, theorem5.rate))],
    "projection.eq3-27": [WrongMethod("(3.27)", coasts_short)],
    "projection.eq3-28.corrected": [
        WrongMethod(label, coasts_short) for label in ("(3.28), corrected", "(3.28) with a larger C")
    ],
    "projection.second-order.faster": [
        WrongMethod("V falls faster than the first-order flow's r² can", ascends_with_negative_damping)
    ],
}
IDENTITIES = []

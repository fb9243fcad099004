"""What makes each of the prediction paper's true claims fail."""

from dataclasses import replace

import numpy as np

from generators.equilibrium import families
from generators.equilibrium.quadratic import Affine
from generators.sets import Space
from methods import prediction as methods
from tests.theorems.power.failing.ways import BrokenHypothesis, StrongerConstant, WrongMethod
from tests.theorems.power.prediction import (
    explicit_instead,
    no_prediction,
    prediction_two_percent_short,
    step_two_percent_long,
)
from theorems.prediction import classes, experiments, sharp_prediction, theorem1, theorem2

LIMIT = "the distance from one solution, late in the run"


def scaled(label, owner, name, factor=1.05, **options):
    """A constant that a function or a cached property gives, times the factor."""
    original = getattr(owner, name)
    if hasattr(original, "func"):
        return StrongerConstant(label, owner, name, property(lambda self: factor * original.func(self)), **options)
    return StrongerConstant(label, owner, name, lambda *arguments: factor * original(*arguments), **options)


def flow_of(step):
    return lambda problem, x, *, alpha: step(problem, x, alpha=alpha) - x


def slowed(flow, factor):
    return lambda problem, x, *, alpha: factor * flow(problem, x, alpha=alpha)


def quarter_step(problem, x, *, alpha):
    return x + methods.flow(problem, x, alpha=alpha) / 4


def stops_short(problem, x, *, alpha):
    """It heads for the solutions, and halts a little way from them."""
    away = x - problem.nearest_solution(x)
    return -away * (1 - 0.02 / max(np.linalg.norm(away), 0.02))


def drifts_along_the_solutions(problem, x, *, alpha):
    """Its distance from the set of solutions does go to 0."""
    is_open = isinstance(problem, Affine) and isinstance(problem.region, Space)
    return problem.nearest_solution(x) - x + (0.01 * problem.free if is_open else 0)


def _concave(source):
    problem = families.quadratic(source, source.dimension(), 1.0)
    return replace(problem, hessian=-problem.lipschitz * np.eye(len(problem.centre)))


CONCAVE = replace(experiments.SKEW_PROBLEMS, family=_concave)
STEEP_OUTSIDE = replace(experiments.FROM_ANYWHERE, horizon=lambda s: 1)
DIVERGE = [WrongMethod(LIMIT, stops_short), WrongMethod(LIMIT, drifts_along_the_solutions)]

WAYS = {
    "thm2.sharp-rate": [scaled("σ(α)r² ≤ −⟨e, v̇⟩", sharp_prediction, "rate", 1.2)],
    "thm2.sharp-rate.attained": [scaled("−⟨e, v̇⟩ = σ(α)r²", sharp_prediction, "rate", 0.999)],
    "flow.definition": [WrongMethod("(5.1)", flow_of(prediction_two_percent_short))],
    "step.definition": [WrongMethod("(5.1) for the iteration", prediction_two_percent_short)],
    "implicit-flow.definition": [WrongMethod("(5.1) for (4.5)", flow_of(explicit_instead))],
    "implicit-step.definition": [WrongMethod("(5.1) for (4.6)", explicit_instead)],
    "uncontrolled.definition": [WrongMethod("(5.2)", flow_of(step_two_percent_long))],
    "eq2-1-implies-stable.corrected": [BrokenHypothesis(label, experiments.BELOW_ZERO) for label in ("(1.4)", "(1.6)")],
    "skew-implies-stable": [BrokenHypothesis("(1.4)", experiments.SOLUTION_SETS)],
    "skew-implies-monotone": [
        BrokenHypothesis("(1.6)", experiments.BELOW_ZERO),
        BrokenHypothesis("(1.6) is at most ⟨F(w) − F(v*), w − v*⟩", CONCAVE),
    ],
    "saddle.skew": [
        *(BrokenHypothesis(label, experiments.SKEW_PROBLEMS) for label in ("(2.6)", "(2.7)", "(2.8)")),
        BrokenHypothesis("(2.9), left", experiments.BELOW_ZERO),
        BrokenHypothesis("(2.9), right", CONCAVE),
    ],
    "growth-implies-stable.corrected": [
        scaled("(1.4), up to a term", Affine, "set_growth"),
        scaled("(1.4), up to a term", Affine, "lipschitz", 0.5),
        BrokenHypothesis("(1.4) for the nearest solution", experiments.BELOW_ZERO),
    ],
    "eq3-2": [scaled("(3.2)", Affine, "goal"), BrokenHypothesis("(3.2) is at least 0", experiments.BELOW_ZERO)],
    "quadratic.growth.corrected": [scaled("(6.1)", classes, "least_eigenvalue")],
    "eq3-4.corrected": [scaled("(3.4) for w − v*", classes, "least_nonzero_eigenvalue")],
    "eq2-15.corrected": [scaled("(2.15)", classes, "least_nonzero_eigenvalue")],
    "game.sharp.corrected": [scaled(label, Affine, "sharpness") for label in ("(3.9)", "(5.5)")],
    "eq5-4.corrected": [
        WrongMethod("(5.4) with its α, first part", slowed(methods.flow, 1.05)),
        scaled("(5.4) with its α, last part", Affine, "lipschitz", 0.95),
    ],
    "eq5-8": [WrongMethod("(5.8)", flow_of(no_prediction))],
    "thm1.finite-time": [
        WrongMethod("r ≤ ρ from T on", slowed(methods.flow, 0.5)),
        scaled("ū = v* once r ≤ ρ", theorem1, "capture_radius", 1.25),
    ],
    "thm1.tail": [
        WrongMethod(label, slowed(methods.flow, 0.98))
        for label in ("v̇ = −e once r ≤ ρ", "e decays as exp(−t) once r ≤ ρ")
    ],
    "eq5-12": [scaled("(5.12) times |ū − v*|", Affine, "sharpness", 1.25)],
    "thm1.implicit": [
        WrongMethod("r ≤ αγ from T on", slowed(methods.implicit_flow, 0.5)),
        scaled("the new point is within (r − αγ)₊ of v*", Affine, "sharpness"),
    ],
    "thm1.iteration": [
        scaled("the new point is within (r − αγ)₊ of v*", Affine, "sharpness"),
        scaled("v⁺ = v* once r ≤ ρ", theorem1, "capture_radius", 1.5),
        WrongMethod("r² falls by (1 − α²L²)ρ²", quarter_step),
    ],
    "thm2.rate": [scaled(label, theorem2, "rate", 1.1) for label in ("(6.5)", "(6.2)")],
    "thm2.implicit": [scaled(label, theorem2, "rate", 1.1) for label in ("(6.5)", "(6.2)")],
    "thm3.monotone": [
        WrongMethod("(5.9)", slowed(methods.flow, 2)),
        WrongMethod("(5.9) integrated", slowed(methods.flow, 3)),
        WrongMethod("the distance from a solution falls", drifts_along_the_solutions),
    ],
    "thm3.converges": DIVERGE,
    "thm3.implicit": [*DIVERGE, WrongMethod("⟨e, v̇⟩ + |v̇|² ≤ 0", slowed(methods.implicit_flow, 1.05))],
    "thm3.any-start.corrected": [WrongMethod(LIMIT, stops_short), BrokenHypothesis("(5.9)", STEEP_OUTSIDE)],
}
WAYS = {f"prediction.{name}": ways for name, ways in WAYS.items()}
IDENTITIES = []

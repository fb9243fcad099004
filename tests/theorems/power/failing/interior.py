from dataclasses import replace

import numpy as np

from generators import planting
from generators.convex_program.programs import ConvexProgram
from generators.convex_program.solution_set import SolutionSet
from methods import interior
from methods.subproblems.nearest import project
from tests.theorems.power import interior as bugs
from tests.theorems.power.failing.ways import BrokenHypothesis, StrongerConstant, WrongMethod
from theorems.interior import multipliers, theorem2, theorem3, theorem4
from theorems.interior.experiments import LONG_STEPS

DISTANCE, MOVEMENT = "the distance from the solutions at the horizon", "x stays at one point"


def stepping(flow):
    return lambda problem, x, *, alpha: x + flow(problem, x, alpha=alpha)


def sped_up(factor):
    return lambda problem, x, *, alpha: factor * interior.flow(problem, x, alpha=alpha)


def pushed(push):
    def flow(problem, x, *, alpha):
        target, rows, offsets = bugs.linearised(problem, x, alpha)
        return project(problem.region, x, target + push(problem), rows, offsets, curved=True)[0]

    return flow


def creeping(speed):
    """It finds the set of solutions, and moves on along it."""
    return pushed(lambda problem: speed * (1 - SolutionSet.of(problem).across.sum(axis=1)))


def scaled(label, owner, name, factor, **options):
    function = getattr(owner, name)
    return StrongerConstant(label, owner, name, lambda *arguments: factor * function(*arguments), **options)


def with_test_points(source, problem):
    parameters, vectors = LONG_STEPS.setup(source, problem)
    return parameters, {**vectors, "z": planting.points(source, problem)}


biased = pushed(lambda problem: np.full(len(problem.solution), 0.05))
flatter = property(lambda problem: 0.95 * problem.inequalities.curvature[1])
ratio, own = theorem4.ratio, multipliers.multipliers


def gaining_more(label):
    return StrongerConstant(label, theorem4, "ratio", lambda *arguments: 1 - 1.05 * (1 - ratio(*arguments)))


FLOW_LIMIT = [WrongMethod(DISTANCE, biased), WrongMethod(MOVEMENT, creeping(1e-6))]
STEP_LIMIT = [WrongMethod(DISTANCE, stepping(biased)), WrongMethod(MOVEMENT, stepping(creeping(0.01)))]

WAYS = {
    "interior.flow.definition": [
        WrongMethod("(2.13)", bugs.half_spaces_for_balls),
        WrongMethod("(2.15) as a projection", bugs.two_percent_short),
    ],
    "interior.step.definition": [
        WrongMethod("(3.7)", stepping(bugs.half_spaces_for_balls)),
        WrongMethod("(3.5) as a projection", stepping(bugs.two_percent_short)),
    ],
    "interior.equilibrium": [WrongMethod("the method rests at x*", biased)],
    "interior.eq2-18": [StrongerConstant("(2.18)", ConvexProgram, "constraint_lipschitz", flatter)],
    "interior.spheres": [
        WrongMethod("x + ẋ is in each ball", bugs.half_spaces_for_balls),
        BrokenHypothesis("each ball lies where its constraint holds", replace(LONG_STEPS, setup=with_test_points)),
    ],
    "interior.bounded-multipliers": [scaled("P is below its ceiling", multipliers, "ceiling", 1 / 5)],
    "interior.duality": [WrongMethod("the dual and the direct process agree", bugs.missing_half_in_the_dual)],
    "interior.modified-lagrangian": [WrongMethod("(4.2) with (4.3) and (4.4)", bugs.drops_the_divisor)],
    "interior.qp-reduction.corrected": [
        WrongMethod("with uv = 1 it attains the greatest Ψ", bugs.missing_half_in_the_dual)
    ],
    "interior.thm1.interior": [
        WrongMethod("(2.19)", bugs.half_spaces_for_balls),
        WrongMethod("g(x(t)) ≤ exp(−t) g(x⁰)", sped_up(1.05)),
    ],
    "interior.thm1.monotone": [
        WrongMethod("(A1.15)", sped_up(3)),
        WrongMethod("(A1.16)", sped_up(3)),
        WrongMethod("the distance from x* falls", biased),
    ],
    "interior.thm1.converges": FLOW_LIMIT,
    "interior.thm1.multipliers": [
        StrongerConstant("|p − p*| is at most a multiple of r", multipliers, "multipliers", lambda s: 1.05 * own(s))
    ],
    "interior.thm1.any-start.corrected": [*FLOW_LIMIT, WrongMethod("g(x + ẋ) < 0", bugs.half_spaces_for_balls)],
    "interior.eqA1-7": [WrongMethod("(A1.7), first part", sped_up(0.95))],
    "interior.eqA1-8": [WrongMethod("(A1.8)", bugs.half_spaces_for_balls)],
    "interior.eqA1-14": [WrongMethod("(A1.14)", sped_up(1.05))],
    "interior.thm2.rate.corrected": [
        scaled("(A1.20)", theorem2, "rate", 1.05),
        WrongMethod("r² ≤ r₀² exp(−a(α) t)", biased),
    ],
    "interior.eqA1-19": [WrongMethod("(A1.19)", sped_up(0.95))],
    "interior.thm2.best-step.corrected": [
        scaled("a(α) ≤ a(α_opt)", theorem2, "best_rate", 0.9),
        scaled("(A1.20) at α_opt", theorem2, "best_rate", 1.2),
    ],
    "interior.thm3.interior": [
        WrongMethod("(3.9)", stepping(bugs.half_spaces_for_balls)),
        WrongMethod("g(xⁿ) ≤ 0", stepping(bugs.half_spaces_for_balls)),
    ],
    "interior.thm3.monotone": [
        WrongMethod("|x⁺ − x*| ≤ |x − x*|", stepping(sped_up(3))),
        WrongMethod("the distance from x* falls", stepping(biased)),
    ],
    "interior.thm3.converges": STEP_LIMIT,
    "interior.thm3.multipliers": [
        StrongerConstant("|p − p*| is at most a multiple of r", multipliers, "multipliers", lambda s: 1.05 * own(s))
    ],
    "interior.thm3.any-start.corrected": [
        *STEP_LIMIT,
        WrongMethod("g(x⁺) < 0", stepping(bugs.half_spaces_for_balls)),
    ],
    "interior.eqA2-5.corrected": [scaled("(A2.5) with its ½", theorem3, "gain", 1.05)],
    "interior.thm4.rate": [gaining_more("(A2.8)"), WrongMethod("r² ≤ r₀² q(α)ⁿ", stepping(biased))],
    "interior.thm4.best-step": [
        gaining_more("q(α_opt) ≤ q(α)"),
        WrongMethod("(A2.8) at α_opt", stepping(sped_up(0.9))),
    ],
}
IDENTITIES = []

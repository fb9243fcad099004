"""Proofs of the key inequality, of its steps, and of the Lyapunov inequalities."""

import itertools
from dataclasses import replace
from types import SimpleNamespace

from generators.convex_program.solution_set import SolutionSet
from generators.numerics.precise import Number
from theorems.fourth_order import frequency
from theorems.fourth_order.common import multipliers, step, terms
from theorems.fourth_order.definitions import linearised
from theorems.fourth_order.region import BETAS, L0, lipschitz, schedules
from theorems.language import facts
from theorems.language.approx import Approx, square
from theorems.language.certificate import (
    EXAMPLE,
    RESTATES,
    SPECTRAL,
    TEXTBOOK,
    TRAJECTORIES,
    Certificate,
    Setting,
    Square,
    Terms,
    times,
)
from theorems.language.convergence import across
from theorems.language.inequality import Inequalities, Inequality, at_most, equal, less
from theorems.language.samples import Samples


def signs(s: Samples) -> Inequalities:
    yield less("$α > 0$", 0, s.alpha)
    yield at_most("$νᵢ ≥ 0$", 0, multipliers(s))
    yield at_most("$λᵢ ≥ 0$", 0, s.problem.multipliers)
    yield at_most("$Σ λᵢ ≥ 0$", 0, s.problem.multipliers.sum())
    yield at_most("$L ≥ 0$", 0, lipschitz(s.problem))
    yield at_most("$L$ is at least the Lipschitz constant of $J′$", s.problem.lipschitz, lipschitz(s.problem))


def subproblem(s: Samples, w: Number) -> Inequality:
    """(12), for w in U₀."""
    D = step(s)
    force = D + s.alpha * s.gradient(s.u) + s.jacobian(s.u).T @ multipliers(s)
    return at_most("the subproblem's variational inequality", force @ (s.u + D - w), 0)


def slackness(s: Samples) -> Inequality:
    return equal("complementary slackness in the subproblem", 0, multipliers(s) @ linearised(s, step(s)))


def summed(s: Samples) -> Terms:
    """(17)."""
    yield 1, subproblem(s, s.solution)
    yield s.alpha, facts.stationary(s, s.u + step(s))


def inwards(s: Samples) -> Terms:
    """(18)."""
    yield 1, slackness(s)
    yield from facts.feasible_solution(s, s.u, multipliers(s))


def tangent(s: Samples) -> Terms:
    """(20)."""
    yield from facts.planted_tangent(s, s.u + step(s))


def overshoot(s: Samples) -> Terms:
    """(19)."""
    D, planted = step(s), s.problem.multipliers
    yield from tangent(s)
    yield planted, facts.below_parabola(s, s.u, D, lipschitz(s.problem))
    yield planted, at_most("the new point meets the linearised constraints", linearised(s, D), 0)


def but_for_the_objective(s: Samples) -> Terms:
    """The key inequality, less α times the three-point inequality."""
    yield from summed(s)
    yield from inwards(s)
    yield from times(s.alpha, overshoot(s))
    yield s.alpha * (lipschitz(s.problem) - s.problem.lipschitz) / 4, Square(step(s))


def key(s: Samples) -> Terms:
    yield from but_for_the_objective(s)
    yield s.alpha, facts.three_points(s, s.u, s.u + step(s), s.solution)


def sharpened(s: Samples) -> Terms:
    """Here J is strongly convex only across the solutions."""
    bend = SolutionSet.of(s.problem).growth / 2 * square(across(s, s.e + step(s) / 2))
    yield from but_for_the_objective(s)
    yield from times(s.alpha, facts.between_bounds(s, s.u, s.solution, step(s) / 2, bend))


def expanded(s: Samples) -> Terms:
    """(23). dV/dt + W is its left side exactly, and so is dC₀/dt + W(t)."""
    yield from key(s)
    for a, b in itertools.combinations(terms(s), 2):
        yield s.alpha * L0(s.problem) / 4, Square(a - b)


def with_weight(s: Samples) -> Inequalities:
    yield from signs(s)
    yield less("$y > 0$", 0, frequency.weight(s))


def slater(s: Samples) -> Inequalities:
    yield from signs(s)
    yield less("$gᵢ(c) < 0$", s.constraints(Approx(s.problem.slater)), 0)


def bounded(s: Samples) -> Terms:
    """(28)."""
    c = Approx(s.problem.slater)
    yield 1, subproblem(s, c)
    yield 1, slackness(s)
    yield multipliers(s), facts.above_tangent(s, s.u, c)


def outer(s: Samples) -> Terms:
    yield 1, facts.above_tangent(s, s.u, s.z)
    yield 1, at_most("z is feasible", s.constraints(s.z), 0)


def three_points(s: Samples) -> Terms:
    yield from facts.between_bounds(s, s.u, s.z, (s.w - s.u) / 2)


def derivative(s: Samples, k: int, order: int) -> Number:
    """Of the kth coefficient, at the state's time."""
    return Approx(schedules(s)[k].derivative(order, s.time.value))


def any_schedules(s: Samples) -> list[SimpleNamespace]:
    """Each has the coefficient as its value at the state's time, and unknown derivatives there."""

    def schedule(k: int) -> SimpleNamespace:
        def at(order: int, t: Number) -> Number:
            if t is not s.time.value:
                raise TypeError("a schedule is read at another time")
            return derivative(s, k, order) if order else getattr(s, BETAS[k])

        return SimpleNamespace(derivative=at)

    return [schedule(k) for k in range(len(BETAS))]


def any_solution_set(problem: Number) -> SimpleNamespace:
    """On symbols, a constant with a new name is a new unknown."""
    return SimpleNamespace(growth=problem.growth_across_solutions)


SETTING = Setting(
    given=signs,
    unknown={multipliers: "number for each constraint", lipschitz: "number", across: "vector", derivative: "number"},
    stand_ins={schedules: any_schedules, SolutionSet: SimpleNamespace(of=any_solution_set)},
)

CERTIFICATES = [
    Certificate("fourth-order.outer", [outer]),
    Certificate("fourth-order.eq22", [three_points]),
    Certificate("fourth-order.thm.converges", [sharpened], SETTING),
    Certificate("fourth-order.thm.multipliers", [bounded], replace(SETTING, given=slater)),
    Certificate("fourth-order.eq17", [summed], SETTING),
    Certificate("fourth-order.eq18", [inwards], SETTING),
    Certificate("fourth-order.eq19", [tangent, overshoot], SETTING),
    Certificate("fourth-order.key-inequality", [key], SETTING),
    Certificate("fourth-order.eq23", [expanded], SETTING),
    Certificate("fourth-order.lyapunov", [expanded], SETTING),
    Certificate("fourth-order.eq27", [expanded], SETTING),
    Certificate(
        "fourth-order.frequency.lyapunov",
        [key],
        replace(SETTING, given=with_weight, unknown={**SETTING.unknown, frequency.weight: "number"}),
        says_more=True,
    ),
]

UNPROVED = {
    TRAJECTORIES: ["fourth-order.thm.integral", "fourth-order.eq26"],
    SPECTRAL: ["fourth-order.thm.stable"],
    RESTATES: ["fourth-order.reductions", "fourth-order.condition3.corrected"],
    EXAMPLE: ["fourth-order.frequency.cycle"],
    "Its y is a root that is found in numbers. Each instance is checked in fractions.": [
        "fourth-order.frequency.definite"
    ],
    TEXTBOOK: ["fourth-order.eq21"],
    "Its constants come from a matrix that is inverted in numbers.": ["fourth-order.eq24.corrected"],
}

"""Defines the hypotheses and quantities that several of this paper's claims share."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from generators.kuhn_tucker.problems import KuhnTuckerProblem
from generators.kuhn_tucker.states import DEPENDENT, frequency, regularity
from generators.kuhn_tucker.transforms import bounds
from generators.numerics.batches import each
from generators.numerics.precise import Array, floats, is_precise, solve
from generators.numerics.tolerance import ROUNDING
from methods.barrier import Solver, terms
from theorems.barrier.local import AtSolution
from theorems.language.approx import Approx
from theorems.language.claim import Assumption, Claim, Condition
from theorems.language.model import on_symbols
from theorems.language.samples import Samples


def is_regular(problem: KuhnTuckerProblem, x: Array) -> bool:
    """Tells whether x is regular, as in Definitions 2 and 4.

    On a box, they ask for gradients that are independent in the coordinates off its sides.
    """
    return bool(regularity(problem, x, problem.inward(x) == 0, problem.binding) > ROUNDING**0.5)


def is_inside(problem: KuhnTuckerProblem, x: Array) -> bool:
    return bool((problem.project(x) == x).all())


def is_feasible(problem: KuhnTuckerProblem, x: Array) -> bool:
    """Tells whether x lies in the feasible set, as nearly as floats allow."""
    g, slopes = floats(problem.constraints(x)), np.linalg.norm(floats(problem.jacobian(x)), axis=1)
    excess = g if problem.inequalities else np.abs(g)
    return is_inside(problem, x) and bool((excess <= ROUNDING / 16 * slopes * (1 + np.abs(floats(x)).max())).all())


def least_curvature(problem: KuhnTuckerProblem) -> float:
    """Returns the least curvature of L along the tangent space J N(x*), which does not depend on J.

    It is infinite if that space is a point.
    """
    at = AtSolution(problem)
    _, values, vectors = np.linalg.svd(at.normals)
    tangents = vectors[(values > DEPENDENT * values.max(initial=0)).sum() :]
    return float(np.linalg.eigvalsh(tangents @ at.hessian @ tangents.T).min(initial=np.inf))


def _forces(problem: KuhnTuckerProblem) -> Array:
    """Returns the multipliers of the sides that hold x*, and of the inequalities that bind there."""
    inward = problem.inward(problem.solution)
    on_sides = (problem.lagrangian_gradient * inward)[inward != 0]
    return floats(np.append(on_sides, problem.multipliers[problem.binding & problem.inequalities]))


def is_solution(problem: KuhnTuckerProblem) -> bool:
    """Tells whether x* is proved to be a global one: on X, f(x) ≥ L(x, u*), and x* minimises a convex L(·, u*) on Π."""
    return problem.has_convex_lagrangian and bool((_forces(problem) >= 0).all())


def sides(s: Samples) -> tuple[Array, Array]:
    """Returns the lower and the upper bounds of Π."""
    return bounds(s.problem.region, s.instance.dimension)


def _fits_region(s: Samples) -> bool:
    lower, upper = sides(s)
    return np.array_equal(s.theta.lower, lower) and np.array_equal(s.theta.upper, upper)


def _is_steep(s: Samples) -> bool:
    """Tells whether θ meets (3.12) on every side of Π, that is, whether it rises inwards."""
    return all(
        (inward * s.theta.slope(np.where(finite, side, s.problem.solution))[finite] > 0).all()
        for inward, side in ((1, s.theta.lower), (-1, s.theta.upper))
        for finite in [np.isfinite(floats(side))]
    )


def at_each_state(test: Callable[[KuhnTuckerProblem, Array], bool]) -> Callable[[Samples], bool]:
    return lambda s: all(test(s.problem, x) for x in s.x.value)


SOLVABLE = Assumption(
    "the problem has a solution",
    lambda s: is_solution(s.problem) or np.isfinite(floats(sides(s))).all(),
    source="the opening of §1",
)
SOLID = Assumption("$Π$ has an interior", lambda s: np.less(*sides(s)), source="after (2.1)")
SMOOTH = Assumption(
    "$f$ and $g$ have continuous second derivatives",
    lambda s: s.problem.twice_differentiable,
    source="before Theorem 1, and from there on",
)

local_claim = partial(Claim, waives=[SOLVABLE])
"""This makes a claim about a point or its neighbourhood, which needs no solution of the problem."""

early_claim = partial(Claim, waives=[SOLVABLE, SMOOTH])
"""This makes a claim that needs neither a solution nor the second derivatives that the paper assumes from Theorem 1
on.
"""

WHOLE_SPACE = Condition("$Π = ℝⁿ$", lambda s: np.isinf(floats(sides(s))))
EQUALITIES = Condition("the constraints are equalities", lambda s: not s.problem.inequalities)
INEQUALITIES = Condition("the constraints are inequalities", lambda s: s.problem.inequalities)
CONDITION_1 = Condition("$ξ$ is one of the transformations onto $Π$, so Condition 1 holds", _fits_region)
CONDITIONS_2_3 = Condition("$θ$ has a slope on every side of $Π$, so Conditions 2 and 3 hold", _is_steep)
INSIDE = Condition("$x ∈ Π$", lambda s: is_inside(s.problem, s.x.value))
FEASIBLE = Condition("$x ∈ X$", at_each_state(is_feasible))
REGULAR_HERE = Condition("the constraints are regular at $x$", at_each_state(is_regular))
REGULAR = Condition("the constraints are regular at $x*$", lambda s: is_regular(s.problem, s.problem.solution))
KUHN_TUCKER = Condition("$x*$ is a Kuhn–Tucker point", lambda s: _forces(s.problem) >= 0)
STRICT = Condition("$x*$ is a Kuhn–Tucker point with strict complementarity", lambda s: _forces(s.problem) > 0)
SECOND_ORDER = Condition(
    "the second-order condition (2.13) holds", lambda s: least_curvature(s.problem) > ROUNDING * frequency(s.problem)
)
STABILISED = Condition("$τ > 0$", lambda s: s.tau > 0)
ANY_TAU = Condition("$τ ≥ 0$", lambda s: s.tau >= 0)
ANY_STEP = Condition("$α > 0$", lambda s: s.alpha > 0)
DEFINED = [EQUALITIES, CONDITION_1, INSIDE, REGULAR_HERE]
"""These are the hypotheses under which (2.5), (2.6) are defined at a state."""


@on_symbols(lambda s, x: s.diagonal(x))
def diagonal(s: Samples, x: Approx) -> Approx:
    """Returns θ(x), the diagonal of G(x)."""
    slopes = np.abs(floats(s.theta.slope(x.value))).max(axis=1, keepdims=True)
    return s.apply(s.theta, x, steepness=1 + slopes)


def row_lengths(matrix: Approx) -> Array:
    return np.asarray(np.linalg.norm(matrix.size, axis=-1))


class Lagrange(NamedTuple):
    u: Approx
    gradient: Approx
    """This is L_x(x, u), the gradient of the Lagrange function."""


@on_symbols(lambda s: s.lagrange())
def lagrange(s: Samples, solver: Solver = solve) -> Lagrange:
    """Returns u(x) and L_x(x, u(x)) at the drawn states, by our own solver."""
    at = partial(terms, s.problem, tau=s.tau, theta=s.theta, solver=solver)
    value, size, _ = each(at, s.x.value) if is_precise(s.x.value) else at(s.x.value)
    u = Approx(value, ROUNDING * size)
    return Lagrange(u, s.gradient(s.x) + s.jacobian(s.x).T @ u)

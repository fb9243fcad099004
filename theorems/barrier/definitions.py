"""The equations that characterise the three methods, and the reduction of inequalities to equalities."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from generators import barrier
from generators.barrier import frequency, regularity
from generators.errors import SolverError
from generators.kuhn_tucker import KuhnTuckerProblem, WithSlacks
from generators.precise import Array, floats, solve
from generators.source import Source
from methods import barrier as methods
from methods.nonnegative import maximiser
from theorems.approx import Approx, norm
from theorems.barrier.common import (
    ANY_STEP,
    ANY_TAU,
    CONDITION_1,
    CONDITIONS_2_3,
    DEFINED,
    INEQUALITIES,
    INSIDE,
    STABILISED,
    any_tau,
    any_transform,
    anywhere,
    diagonal,
    lagrange,
    row_lengths,
    with_equalities,
)
from theorems.barrier.flow import PROJECTED, STABLE
from theorems.barrier.rates import steep_transform
from theorems.claim import Claim, Condition, Drawn, Experiment, Section
from theorems.inequality import Inequalities, Inequality, at_most, equal
from theorems.samples import Samples


def has_form(s: Samples, label: str, form: Callable[[Array], Array]) -> Inequality:
    """Another formula for the field has the same terms, and so the same bound on its rounding."""
    return equal(label, s.output, Approx([form(x) for x in s.x.value], s.output.error), scale=norm(s.output))


def is_the_field(s: Samples, velocity: Approx) -> Inequalities:
    g_x = s.jacobian(s.x)
    yield equal("(2.5)", velocity, -diagonal(s, s.x) * lagrange(s).gradient, scale=norm(velocity))
    yield equal("(2.6)", g_x @ velocity, -s.tau * s.constraints(s.x), scale=row_lengths(g_x) * norm(velocity))


def flow(s: Samples) -> Inequalities:
    problem = s.problem

    def projective(x: Array) -> Array:
        J = np.sqrt(s.theta(x))
        W, descent = problem.jacobian(x) * J, J * problem.gradient(x)
        pseudoinverse = solve(W @ W.T, W).T
        projected = descent - pseudoinverse @ (W @ descent)
        return np.asarray(-J * (projected + s.tau * (pseudoinverse @ problem.constraints(x))))

    def image(x: Array) -> Array:
        J = s.theta.at(s.theta.inverse(x)).slope
        f_y, g_y = J * problem.gradient(x), problem.jacobian(x) * J
        u = solve(g_y @ g_y.T, s.tau * problem.constraints(x) - g_y @ f_y)
        return np.asarray(-J * (f_y + u @ g_y))

    yield from is_the_field(s, s.output)
    yield has_form(s, "(2.10)", projective)
    yield has_form(s, "the image of (2.3), (2.4)", image)


def step(s: Samples) -> Inequalities:
    yield from is_the_field(s, (s.output - s.x) / s.alpha)


def inequality_step(s: Samples) -> Inequalities:
    (u, gradient), velocity = lagrange(s, maximiser), (s.output - s.x) / s.alpha
    g, g_x = s.constraints(s.x), s.jacobian(s.x)
    yield equal("x⁺ = x − αG·L_x(x, u)", velocity, -diagonal(s, s.x) * gradient, scale=norm(velocity))
    yield at_most("u ≥ 0", 0, u)
    scale = row_lengths(g_x) * norm(velocity)
    yield at_most("∂M/∂u ≤ 0", g_x @ velocity, -s.tau * g, scale=scale)
    yield equal("∂M/∂uᵢ = 0 where uᵢ > 0", g_x @ velocity, -s.tau * g, scale=scale, where=floats(u.value) > 0)


def maximises(s: Samples) -> Inequalities:
    f_x, g, g_x, theta = s.gradient(s.x), s.constraints(s.x), s.jacobian(s.x), diagonal(s, s.x)

    def M(u: Approx) -> Any:
        """Less f, which does not depend on u."""
        gradient = f_x + g_x.T @ u
        return u @ g - (theta * gradient) @ gradient / (2 * s.tau)

    u = lagrange(s).u
    for sign in (1, -1):
        yield at_most(f"M(x, u(x) {'+' if sign > 0 else '−'} v) ≤ M(x, u(x))", M(u + sign * s.v), M(u))


def needs_no_slacks(s: Samples) -> Inequalities:
    original, n = s.problem.original, s.problem.split

    def reduced(state: Array) -> Array:
        x, y, theta = state[:n], state[n:], s.theta(state)[:n]
        f_x, g_x = original.gradient(x), original.jacobian(x)
        u = solve((g_x * theta) @ g_x.T + np.diag(y), s.tau * (original.constraints(x) + y) - (g_x * theta) @ f_x)
        return np.append(-theta * (f_x + u @ g_x), -y * u)

    yield has_form(s, "the reduced system", reduced)


def _any_step(source: Source, problem: KuhnTuckerProblem) -> float:
    return float(source.log_uniform(0.01, 10)) / frequency(problem)


def _steps(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    parameters, vectors = anywhere(source, problem)
    return {"alpha": _any_step(source, problem), **parameters}, vectors


def _inequality_steps(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    theta, tau = any_transform(source, problem), any_tau(source, problem)
    least = regularity(problem, problem.solution, theta(problem.solution), problem.binding) / 1000

    def has_maximum(x: Array) -> bool:
        try:
            u = methods.lagrange(problem, x, tau, theta(x), maximiser)[0]
        except SolverError:
            return False
        return regularity(problem, x, theta(x), u > 0) >= least

    parameters = {"alpha": _any_step(source, problem), "tau": tau, "theta": theta}
    return parameters, {"x": barrier.states(source, problem, has_maximum)}


def _other_multipliers(source: Source, problem: KuhnTuckerProblem) -> Drawn:
    parameters, vectors = anywhere(source, problem)
    lengths = frequency(problem) * source.log_uniform(1e-3, 10, source.samples, 1)
    return parameters, vectors | {"v": lengths * source.bell(source.samples, len(problem.slopes)) / problem.slopes}


def _slack_states(source: Source, problem: WithSlacks) -> Drawn:
    """Where it can, a slack is −g(x), so that the state is a function of x alone."""
    theta, n = steep_transform(problem), problem.split
    least = regularity(problem, problem.solution, theta(problem.solution)) / 30

    def eliminated(state: Array) -> Array:
        return np.append(state[:n], np.maximum(-problem.original.constraints(state[:n]), 0))

    def is_regular(state: Array) -> bool:
        return regularity(problem, eliminated(state), theta(eliminated(state))) >= least

    x = np.array([eliminated(state) for state in barrier.states(source, problem, is_regular)])
    return {"tau": any_tau(source, problem) * bool(source.chance(0.7)), "theta": theta}, {"x": x}


STEPS = Experiment(
    "barrier.step",
    methods.STEP,
    with_equalities,
    _steps,
    about="Nonconvex programs with nonlinear equalities, under every transformation, with any $α$ and $τ$.",
    takes=KuhnTuckerProblem,
)
INEQUALITY_STEPS = Experiment(
    "barrier.inequality-step",
    methods.INEQUALITY_STEP,
    lambda source: barrier.planted(source, inequalities=True, largest=14),
    _inequality_steps,
    about="Nonconvex programs with nonlinear inequalities, often more of them than variables, under every "
    "transformation, at states where $M$ has a maximum.",
    takes=KuhnTuckerProblem,
)
MULTIPLIERS = replace(
    STEPS,
    name="barrier.multipliers",
    method=None,
    setup=_other_multipliers,
    about="Nonconvex programs with nonlinear equalities, under every transformation, with any $τ$.",
)
SLACKS = Experiment(
    "barrier.slacks",
    methods.FLOW,
    barrier.with_slacks,
    _slack_states,
    about="Nonconvex programs with nonlinear inequalities, which slack variables turn into equalities.",
)

SECTION = Section(
    "Definitions",
    "The three methods, and slack variables",
    [
        Claim(
            "barrier.flow.definition",
            "$ẋ = −G ∇L(x, u)$ with the $u$ of (2.6). This is the projective form (2.10), and the image under $ξ$ of "
            "the gradient projection flow (2.3) in the variables $y$.",
            [STABLE, PROJECTED],
            kind="definition",
            source="(1.5), (1.9), (2.3)–(2.6), (2.10)",
            hypotheses=[*DEFINED, ANY_TAU],
            at_states=flow,
        ),
        Claim(
            "barrier.step.definition",
            "$x⁺ = x − α G ∇L(x, u)$ with the $u$ of (2.6).",
            [STEPS],
            kind="definition",
            source="(3.8), (3.9)",
            hypotheses=[*DEFINED, ANY_TAU, ANY_STEP],
            at_states=step,
        ),
        Claim(
            "barrier.inequality-step.definition",
            "$x⁺ = x − α G ∇L(x, u)$ for a $u ≥ 0$ at which $τ gᵢ + ⟨∇gᵢ, x⁺ − x⟩/α ≤ 0$, with equality where "
            "$uᵢ > 0$. These are the conditions for $u$ to maximise $M$.",
            [INEQUALITY_STEPS],
            kind="definition",
            source="(4.3)",
            hypotheses=[INEQUALITIES, CONDITION_1, INSIDE, STABILISED, ANY_STEP],
            at_states=inequality_step,
        ),
        Claim(
            "barrier.multiplier-maximises",
            "The $u(x)$ of (2.6) maximises $M(x, u)$ over all $u$.",
            [MULTIPLIERS],
            kind="remark",
            source="the remark before (4.2)",
            hypotheses=[*DEFINED, STABILISED],
            at_states=maximises,
        ),
        Claim(
            "barrier.slack-reduction",
            "With slacks $y ≥ 0$, the flow is $ẋ = −G ∇L$ and $ẏ = −D(y) u$, where $u$ solves (2.6) with $Γ + D(y)$ "
            "for $Γ$ and $g + y$ for $g$. So where $y = −g(x)$, the slacks need no equations of their own.",
            [SLACKS],
            kind="remark",
            source="the remark after (4.1)",
            hypotheses=[
                Condition("the problem has slack variables", lambda s: isinstance(s.problem, WithSlacks)),
                *DEFINED,
                CONDITIONS_2_3,
                ANY_TAU,
            ],
            at_states=needs_no_slacks,
        ),
    ],
)

"""States the equations that characterise the three methods, and the reduction of inequalities to equalities."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from generators.kuhn_tucker.problems import WithSlacks
from generators.numerics.precise import Array, floats, solve
from methods.subproblems.nonnegative import maximiser
from theorems.barrier.common import (
    ANY_STEP,
    ANY_TAU,
    CONDITION_1,
    CONDITIONS_2_3,
    DEFINED,
    INEQUALITIES,
    INSIDE,
    STABILISED,
    diagonal,
    early_claim,
    lagrange,
    row_lengths,
)
from theorems.barrier.experiments import INEQUALITY_STEPS, MULTIPLIERS, PROJECTED, SLACKS, STABLE, STEPS
from theorems.language.approx import Approx, Quantity, norm
from theorems.language.claim import Condition, Section
from theorems.language.inequality import Inequalities, Inequality, at_most, equal
from theorems.language.samples import Samples


def has_form(s: Samples, label: str, form: Callable[[Array], Array]) -> Inequality:
    """States that the flow equals another formula, which has the same terms and so the same bound on its rounding."""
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

    def M(u: Approx) -> Quantity:
        """Returns the function M of (4.3), less f, which does not depend on u."""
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


SECTION = Section(
    "Definitions",
    "The three methods, and slack variables",
    [
        early_claim(
            "barrier.flow.definition",
            "$ẋ = −G ∇L(x, u)$ with the $u$ of (2.6). This is the projective form (2.10), and the image under $ξ$ of "
            "the gradient projection flow (2.3) in the variables $y$.",
            [STABLE, PROJECTED],
            kind="definition",
            source="(1.5), (1.9), (2.3)–(2.6), (2.10)",
            hypotheses=[*DEFINED, ANY_TAU],
            at_states=flow,
        ),
        early_claim(
            "barrier.step.definition",
            "$x⁺ = x − α G ∇L(x, u)$ with the $u$ of (2.6).",
            [STEPS],
            kind="definition",
            source="(3.8), (3.9)",
            hypotheses=[*DEFINED, ANY_TAU, ANY_STEP],
            at_states=step,
        ),
        early_claim(
            "barrier.inequality-step.definition",
            "$x⁺ = x − α G ∇L(x, u)$, where $u$ maximises $M$ over $u ≥ 0$.",
            [INEQUALITY_STEPS],
            kind="definition",
            source="(4.3)",
            hypotheses=[INEQUALITIES, CONDITION_1, INSIDE, STABILISED, ANY_STEP],
            at_states=inequality_step,
            reading="On $Π$, $M$ is concave in $u$. So we check that $τ gᵢ + ⟨∇gᵢ, x⁺ − x⟩/α ≤ 0$, with equality where "
            "$uᵢ > 0$, at states where $M$ has a maximum.",
        ),
        early_claim(
            "barrier.multiplier-maximises",
            "The $u(x)$ of (2.6) maximises $M(x, u)$ over all $u$.",
            [MULTIPLIERS],
            kind="remark",
            source="the remark before (4.2)",
            hypotheses=[*DEFINED, STABILISED],
            at_states=maximises,
        ),
        early_claim(
            "barrier.slack-reduction",
            "Slack variables $y ≥ 0$ reduce inequalities to (2.1), and the flow then needs no equations for them.",
            [SLACKS],
            kind="remark",
            source="the remark after (4.1)",
            hypotheses=[
                Condition("the problem has slack variables", lambda s: isinstance(s.problem, WithSlacks)),
                *DEFINED,
                replace(CONDITIONS_2_3, ours=True),
                ANY_TAU,
            ],
            at_states=needs_no_slacks,
            reading="The paper gives no formula. Ours takes the square for the slacks: $ẋ = −G ∇L$ and $ẏ = −D(y) u$, "
            "where $u$ solves (2.6) with $Γ + D(y)$ for $Γ$ and $g + y$ for $g$. Where $y = −g(x)$, that is a system "
            "in $x$ alone.",
        ),
    ],
)

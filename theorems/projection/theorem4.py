"""Theorem 4: the second-order flow converges for a convex function, if μ < β²/(1 + αN). We take N = L."""

from functools import partial
from typing import Any

from generators import minimisation
from generators.minimisation import Minimisation
from generators.source import Source
from methods import projection
from theorems.approx import sqrt, square
from theorems.claim import Claim, Condition, Drawn, Experiment, Section
from theorems.inequality import Inequalities, at_most, converged, time_to_converge
from theorems.projection.common import (
    ANY_STEP,
    CONVEX,
    ERROR_BOUND,
    INERTIA,
    any_product,
    bregman,
    distance_to_solutions,
    gradient_change,
    second_order_states,
    step_length,
)
from theorems.samples import Samples


def damping(s: Samples) -> Any:
    """β² − μ(1 + αN)."""
    return s.beta**2 - s.mu * (1 + s.alpha * s.problem.lipschitz)


HYPOTHESES = [
    CONVEX,
    Condition("$f$ is twice continuously differentiable", lambda s: s.problem.twice_differentiable),
    ANY_STEP,
    INERTIA,
    Condition("$μ < β²/(1 + α L)$", lambda s: damping(s) > 0),
]


def summed_inequalities(s: Samples) -> Inequalities:
    d, change = s.mu * s.output + s.beta * s.velocity, gradient_change(s)
    yield at_most("(3.6)", square(d) + s.alpha * (change @ s.e), -(d @ s.e) - s.alpha * (change @ d))


def lyapunov_falls(s: Samples) -> Inequalities:
    mu, beta, velocity, acceleration = s.mu, s.beta, s.velocity, s.output
    slope = s.e + s.alpha * gradient_change(s)  # ∇φ
    phi_dot = slope @ velocity
    phi_ddot = square(velocity) + s.alpha * ((s.hessian(s.x) @ velocity) @ velocity) + slope @ acceleration
    change = mu * phi_ddot + beta * phi_dot + 2 * mu * beta * (velocity @ acceleration)
    yield at_most("(3.11)", damping(s) * square(velocity) + mu**2 * square(acceleration), -change)


def lyapunov(s: Samples) -> Any:
    """Φ = μ dφ/dt + βφ + μβ|ẋ|²."""
    phi, slope = square(s.e) / 2 + s.alpha * bregman(s), s.e + s.alpha * gradient_change(s)
    return s.mu * (slope @ s.velocity) + s.beta * phi + s.mu * s.beta * square(s.velocity)


def lyapunov_has_fallen(s: Samples) -> Inequalities:
    Phi = lyapunov(s)
    yield at_most("(3.12)", damping(s) * s.energy(1) + s.mu**2 * s.energy(2), Phi.first - Phi)


def reaches_solutions(s: Samples) -> Inequalities:
    distance = distance_to_solutions(s)
    initial = sqrt(distance**2 + s.mu * square(s.velocity)).first
    yield converged("the distance from X* at the horizon", distance, initial)


def _horizon(s: Samples) -> float:
    """Φ lies between βφ/2 and 3βφ/2 + 2μβ|ẋ|². With the term of (3.6) that the paper omits, it decays so."""
    L, ell = s.problem.lipschitz, s.problem.growth
    if ell <= 0:
        return 100 * float(s.beta / (min(1, s.alpha * L) or 1))
    rate = min(damping(s) / (2 * s.mu * s.beta), min(1, s.alpha * ell) / (1.5 * s.beta))
    return time_to_converge(rate / 2, (8 + 3 * s.alpha * L) ** 0.5)


def _setup(source: Source, problem: Minimisation) -> Drawn:
    alpha, beta = step_length(problem, any_product(source)), source.log_uniform(0.1, 10)
    mu = source.share() * beta**2 / (1 + alpha * problem.lipschitz)
    return {"alpha": alpha, "beta": beta, "mu": mu}, second_order_states(source, problem, beta)


DAMPED = Experiment(
    "projection.damped",
    projection.SECOND_ORDER_FLOW,
    partial(minimisation.convex, twice_differentiable=True),
    _setup,
    _horizon,
    about="Convex functions on six kinds of set, with any $μ < β²/(1 + α L)$, from any position and velocity.",
    takes=Minimisation,
)

SECTION = Section(
    "Theorem 4",
    "Convergence of the second-order flow",
    [
        Claim(
            "projection.thm4.lyapunov",
            "With $φ = r²/2 + α D$ and $Φ = μ φ′ + β φ + μ β |ẋ|²$: $Φ′ + (β² − μ (1 + α L)) |ẋ|² + μ² |ẍ|² ≤ 0$.",
            [DAMPED],
            source="(3.11), (3.12)",
            hypotheses=HYPOTHESES,
            at_states=lyapunov_falls,
            along=lyapunov_has_fallen,
        ),
        Claim(
            "projection.thm4.converges",
            "$x(t) → X*$ from any position and velocity.",
            [DAMPED],
            source="Theorem 4",
            hypotheses=HYPOTHESES,
            along=reaches_solutions,
            subfamily=ERROR_BOUND,
        ),
        Claim(
            "projection.eq3-6",
            "With $d = μ ẍ + β ẋ$: $|d|² + ⟨d, e⟩ + α ⟨Δ, e⟩ + α ⟨Δ, d⟩ ≤ 0$.",
            [DAMPED],
            kind="step",
            source="(3.6)",
            hypotheses=HYPOTHESES,
            at_states=summed_inequalities,
        ),
    ],
)

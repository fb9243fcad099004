"""Theorem 4. Let f be convex and twice continuously differentiable, with |∇²f| ≤ N around the trajectory, and have a
minimum on Q. If μ < β²/(1 + αN), the flow (3.1) converges to a solution from any start.
"""

from dataclasses import replace
from functools import partial

from generators import minimisation
from generators.minimisation import Minimisation
from generators.numerics.precise import Number, spectral_norm
from generators.source import Source
from methods import projection
from theorems.facts import gradient_change
from theorems.language.approx import Quantity, exp, maximum, norm, square
from theorems.language.claim import Claim, Condition, Drawn, Experiment, Section
from theorems.language.inequality import Inequalities, at_most
from theorems.language.model import Function, on_symbols
from theorems.language.samples import Samples
from theorems.projection.common import CONVEX, ERROR_BOUND, potential, potential_gradient, reaches_a_solution
from theorems.projection.experiments import any_product, relaxations, second_order_states, step_length, time_to_settle

N_IS_L = (
    "For the paper's $N$, which bounds $∇²f$ only around the trajectory, we take $L$, which bounds it everywhere. "
    "Where $N < L$, the paper admits larger $μ$ than we check."
)


def damping(s: Samples) -> Quantity:
    """Returns β² − μ(1 + αN), which the theorem asks to be positive."""
    return s.beta**2 - s.mu * (1 + s.alpha * s.problem.lipschitz)


HYPOTHESES = [
    CONVEX,
    Condition("$f$ is twice continuously differentiable", lambda s: s.problem.twice_differentiable),
    Condition("$μ < β²/(1 + α N)$", lambda s: damping(s) > 0),
]


def converges(s: Samples) -> Inequalities:
    yield from reaches_a_solution(s, s.mu**0.5 * norm(s.velocity))


def summed_inequalities(s: Samples) -> Inequalities:
    d, change = s.mu * s.output + s.beta * s.velocity, gradient_change(s)
    yield at_most("(3.6)", square(d) + s.alpha * (change @ s.e), -(d @ s.e) - s.alpha * (change @ d))


def _lyapunov_falls(s: Samples, damping: Number) -> Inequalities:
    mu, beta, velocity, acceleration = s.mu, s.beta, s.velocity, s.output
    gradient = potential_gradient(s)
    phi_dot = gradient @ velocity
    phi_ddot = square(velocity) + s.alpha * ((s.hessian(s.x) @ velocity) @ velocity) + gradient @ acceleration
    change = mu * phi_ddot + beta * phi_dot + 2 * mu * beta * (velocity @ acceleration)
    yield at_most("(3.11)", damping * square(velocity) + mu**2 * square(acceleration), -change)


def lyapunov_falls(s: Samples) -> Inequalities:
    yield from _lyapunov_falls(s, damping(s))


@on_symbols(lambda s: s.call(Function("N", "number", "the norm of the Hessian"), s.x))
def local_curvature(s: Samples) -> Quantity:
    """Returns |∇²f(x)|, the least N that any set around the state allows."""
    return s.apply(lambda x: spectral_norm(s.problem.hessian(x)), s.x, steepness=s.problem.lipschitz)


def lyapunov_falls_for_any_bound(s: Samples) -> Inequalities:
    yield from _lyapunov_falls(s, s.beta**2 - s.mu * (1 + s.alpha * local_curvature(s)))


def lyapunov(s: Samples) -> Quantity:
    """Returns the Lyapunov function Φ = μ dφ/dt + βφ + μβ|ẋ|²."""
    phi, gradient = potential(s), potential_gradient(s)
    return s.mu * (gradient @ s.velocity) + s.beta * phi + s.mu * s.beta * square(s.velocity)


def lyapunov_has_fallen(s: Samples) -> Inequalities:
    Phi = lyapunov(s)
    yield at_most("(3.12)", damping(s) * s.energy(1) + s.mu**2 * s.energy(2), Phi.first - Phi)


def stays_bounded(s: Samples) -> Inequalities:
    """States the bounds (3.13) and (3.15)–(3.18).

    Φ ≥ μβ|ẋ|²/2, since |∇φ|² ≤ 2(1 + αL)φ. So C = Φ₀ bounds the speed and the integrals too.
    """
    mu, beta, phi, C = s.mu, s.beta, potential(s), lyapunov(s).first
    yield at_most("(3.13)", mu * (potential_gradient(s) @ s.velocity) + beta * phi, C)
    yield at_most("(3.15)", phi, C / beta + (phi.first - C / beta) * exp(-beta / mu * s.time))
    yield at_most("(3.16)", square(s.e), 2 * maximum(phi.first, C / beta))
    yield at_most("(3.17)", square(s.velocity), 2 * C / (mu * beta))
    yield at_most("(3.18)", damping(s) * s.energy(1) + mu**2 * s.energy(2), C)


# How it is checked.


def _horizon(s: Samples) -> float:
    """Returns how long to follow the flow, from the rate at which Φ decays.

    Φ lies between βφ/2 and 3βφ/2 + 2μβ|ẋ|², and the rate uses the term of (3.6) that the paper omits.
    """
    L, ell = s.problem.lipschitz, s.problem.growth
    if ell <= 0:
        return float(s.beta) * relaxations(s, 10**5)
    rate = min(damping(s) / (2 * s.mu * s.beta), min(1, s.alpha * ell) / (1.5 * s.beta))
    return time_to_settle(rate / 2, (8 + 3 * s.alpha * L) ** 0.5)


def _setup(source: Source, problem: Minimisation, *, beyond: bool = False) -> Drawn:
    alpha, beta = step_length(problem, any_product(source)), source.log_uniform(0.1, 10)
    mu = (source.log_uniform(1, 30) if beyond else source.share()) * beta**2 / (1 + alpha * problem.lipschitz)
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
LESS_DAMPED = replace(
    DAMPED,
    name="projection.less-damped",
    setup=partial(_setup, beyond=True),
    horizon=None,
    about="Convex functions on six kinds of set, with $μ$ from 1 to 30 times $β²/(1 + α L)$.",
)

SECTION = Section(
    "Theorem 4",
    "Convergence of the second-order flow",
    [
        Claim(
            "projection.thm4.lyapunov",
            "With $φ = r²/2 + α D$ and $Φ = μ φ′ + β φ + μ β |ẋ|²$: $Φ′ + (β² − μ (1 + α N)) |ẋ|² + μ² |ẍ|² ≤ 0$.",
            [DAMPED],
            source="(3.11), (3.12)",
            hypotheses=HYPOTHESES,
            at_states=lyapunov_falls,
            along=lyapunov_has_fallen,
            reading=N_IS_L,
        ),
        Claim(
            "projection.thm4.converges",
            "$x(t)$ converges to a point of $X*$, from any position and velocity.",
            [DAMPED],
            source="Theorem 4",
            hypotheses=HYPOTHESES,
            along=converges,
            reading=N_IS_L,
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
        Claim(
            "projection.eq3-11",
            "(3.11) holds with $N = |∇²f(x)|$, whatever $μ$ is, and so with every $N$ that the theorem admits.",
            [DAMPED, LESS_DAMPED],
            kind="step",
            source="(3.11), where $N < L$",
            hypotheses=HYPOTHESES[:2],
            at_states=lyapunov_falls_for_any_bound,
        ),
        Claim(
            "projection.eq3-13",
            "$μ φ′ + β φ ≤ C$. So $φ$, $r$ and $|ẋ|$ are bounded, and the integrals of $|ẋ|²$ and $|ẍ|²$ are finite.",
            [DAMPED],
            kind="step",
            source="(3.13)–(3.19)",
            hypotheses=HYPOTHESES,
            along=stays_bounded,
            reading="The paper gives no constants. We take $N = L$ and $C = Φ₀$, and check "
            "$φ ≤ C/β + (φ₀ − C/β) exp(−β t/μ)$, $r² ≤ 2 max(φ₀, C/β)$, $|ẋ|² ≤ (2 C)/(μ β)$, and that $C$ bounds the "
            "integrals as (3.12) weights them.",
        ),
    ],
)

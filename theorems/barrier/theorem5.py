"""Theorem 5. For g(x) ≤ 0, let ξ meet Conditions 1–3, and let the solution x* be regular and meet the conditions of
Theorem 4. Then for every τ > 0 and 0 < α < 2/λ*, the iteration (4.3) converges locally and linearly.
"""

import numpy as np

from generators.numerics.names import named
from generators.numerics.precise import Array, floats
from theorems.barrier.common import INEQUALITIES, INSIDE, SOLVABLE, STABILISED, diagonal, is_solution
from theorems.barrier.experiments import INNER_STEPS, PRINTED_STEPS
from theorems.barrier.flow import stays_inside
from theorems.barrier.rates import (
    FOLLOWED_FOR,
    NEAR,
    NEARBY_MEANS,
    SHORT_STEP,
    SUFFICIENT,
    between_envelopes,
    follows_linear_part,
    in_modes,
    near,
    nonlinear_part,
)
from theorems.language.approx import norm
from theorems.language.claim import Claim, Condition, Erratum, Section
from theorems.language.inequality import Inequalities, at_most
from theorems.language.samples import Samples

HYPOTHESES = [INEQUALITIES, *SUFFICIENT, STABILISED, SHORT_STEP, INSIDE]
SOLUTION = Condition("$x*$ is a global solution", lambda s: is_solution(s.problem))


def can_converge(s: Samples) -> Inequalities:
    yield from contracts(s)
    yield from next_step_is_defined(s)


def next_step_is_defined(s: Samples) -> Inequalities:
    """States that the step from x⁺ is defined.

    Along the ray u = t·eᵢ, M(x⁺, u) is −Γᵢᵢ(x⁺)·t²/(2τ) plus an affine function. So it needs Γᵢᵢ(x⁺) ≥ 0.
    """
    g_x = s.jacobian(s.output)
    gamma = named("Γᵢᵢ(x⁺)", (g_x * g_x) @ named("θ(x⁺)", diagonal(s, s.output)))
    # The theorem is local, so a failure is excused unless nearer starts fail too.
    excused = (floats(gamma.value) < 0) & ~fails_however_near(s)
    yield at_most("M(x⁺, u) is bounded above along an axis: 0 ≤ Γᵢᵢ(x⁺)", 0, gamma, where=~excused)


def fails_however_near(s: Samples) -> Array:
    """Tells, for each start and constraint, whether Γᵢᵢ(x⁺) < 0 from x* + t·e for all small t > 0.

    Γᵢᵢ is Σⱼ θⱼ·(∂gᵢ/∂xⱼ)². If it is 0 at x*, then gᵢ has a slope only in coordinates that are on a side. A step
    multiplies each of those by 1 − αλ to first order, where λ = θ′·∂L/∂xⱼ is its root (3.3).
    """
    at, weights = near(s), floats(s.problem.jacobian(s.problem.solution)) ** 2
    next_e = (1 - float(s.alpha) * at.slope * at.p) * floats(s.e.value)
    at_solution, first_order = weights @ at.theta, (at.slope * next_e) @ weights.T
    return np.asarray((at_solution == 0) & (first_order < 0))


def contracts(s: Samples) -> Inequalities:
    """States that a step contracts by ρ, up to the nonlinear part.

    The step is undefined outside Π, so its ratio is measured at states of Π, and not by central differences.
    """
    rest, applies = nonlinear_part(s)
    bound = near(s).ratio(s.alpha) * norm(in_modes(s, s.e)) + s.alpha * rest
    yield at_most("|z⁺| ≤ ρ|z| + αK|z|²", norm(in_modes(s, s.output - s.solution)), bound, where=applies)
    yield from follows_linear_part(s, "a step multiplies each mode by 1 − αλ", s.output - s.x, s.alpha)


def converges_inside(s: Samples) -> Inequalities:
    yield from stays_inside(s)
    yield from between_envelopes(s)


RATE = Claim(
    "barrier.thm5.rate",
    "For every $τ > 0$ and $0 < α < 2/λ*$, (4.3) converges linearly from nearby starts.",
    [PRINTED_STEPS],
    source="Theorem 5",
    hypotheses=[*HYPOTHESES, SOLUTION],
    at_states=can_converge,
    reading="The arg max in (4.3) is over all $u ≥ 0$, as it is written. With a local maximiser the witness would "
    "converge; with a $θ ≥ 0$ outside $Π$ it would not. We check that a step from $Π$ contracts and that the next one "
    "exists, and count a failure only if it persists as the start nears $x*$.",
    erratum=Erratum(
        "missing hypothesis",
        "If $α λ > 1$ for a root (3.3), a step leaves $Π$ however near the start is. There $θ < 0$, so $M$ can be "
        "unbounded in $u$, and (4.3) has no next step. The proof is right if $α λ < 1$ for those roots, or if the "
        "slack constraints' multipliers are kept at 0.",
    ),
)

SECTION = Section(
    "Theorem 5",
    "Linear convergence with inequalities",
    [
        RATE,
        RATE.corrected(
            "If also $α λ < 1$ for the roots (3.3), then from nearby starts in $Π$ the iterates (4.3) stay in $Π$ and "
            "converge with the ratio $ρ$ of Theorem 3, for the constraints that bind.",
            experiments=[INNER_STEPS],
            hypotheses=[
                *HYPOTHESES,
                Condition("$α λ < 1$ for the roots (3.3)", lambda s: float(s.alpha) * near(s).side_roots < 1),
            ],
            waives=[SOLVABLE],
            at_states=contracts,
            along=converges_inside,
            subfamily=NEAR,
            reading=f"{NEARBY_MEANS} {FOLLOWED_FOR}",
        ),
    ],
)

"""Theorem 5: the iteration (4.3) for inequalities converges linearly."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from generators import barrier
from generators.kuhn_tucker import KuhnTuckerProblem
from generators.precise import floats
from generators.source import Source
from methods.barrier import INEQUALITY_STEP
from theorems.approx import norm, square
from theorems.barrier.common import INEQUALITIES, INSIDE, STABILISED, any_tau, diagonal
from theorems.barrier.flow import stays_inside
from theorems.barrier.local import local
from theorems.barrier.rates import (
    NEAR,
    SHORT_STEP,
    SUFFICIENT,
    follows_linear_part,
    in_modes,
    is_near,
    near,
    starts,
    steep_transform,
    steps_between_envelopes,
    steps_to_converge,
)
from theorems.claim import Claim, Condition, Drawn, Erratum, Experiment, Section
from theorems.inequality import Inequalities, at_most
from theorems.samples import Samples

HYPOTHESES = [INEQUALITIES, *SUFFICIENT, STABILISED, SHORT_STEP, INSIDE]


def next_step_is_defined(s: Samples) -> Inequalities:
    """Along the ray u = t·eᵢ, M(x⁺, u) is −Γᵢᵢ(x⁺)·t²/(2τ) plus an affine function. So it needs Γᵢᵢ(x⁺) ≥ 0.

    A negative value counts only if it stays negative as the start moves straight towards x*. It does when
    Γᵢᵢ(x*) = 0 and the term of first order in e is negative.
    """
    g_x, at = s.jacobian(s.output), near(s)
    curvature = (g_x * g_x) @ diagonal(s, s.output)
    squares = floats(s.problem.jacobian(s.problem.solution)) ** 2
    first_order = (floats(s.e.value) * at.slope * (1 - float(s.alpha) * at.slope * at.p)) @ squares.T
    persists = (squares @ at.theta == 0) & (first_order < 0)
    counts = persists | (floats(curvature.value) >= 0)
    yield at_most("M(x⁺, u) is bounded above along an axis: 0 ≤ Γᵢᵢ(x⁺)", 0, curvature, where=counts)


def contracts(s: Samples) -> Inequalities:
    """The step is undefined outside Π, so its ratio is measured at states of Π, and not by central differences."""
    at, z = near(s), in_modes(s, s.e)
    bound = at.ratio(s.alpha) * norm(z) + s.alpha * at.remainder.constant * square(z)
    yield at_most("|z⁺| ≤ ρ|z| + αK|z|²", norm(in_modes(s, s.output - s.solution)), bound, where=is_near(s))
    yield from follows_linear_part(s, "a step multiplies each mode by 1 − αλ", s.output - s.x, s.alpha)


def converges_inside(s: Samples) -> Inequalities:
    yield from stays_inside(s)
    yield from steps_between_envelopes(s)


def _steps(*, inside: bool) -> Callable[..., Drawn]:
    def setup(source: Source, problem: KuhnTuckerProblem) -> Drawn:
        theta, tau = steep_transform(problem), any_tau(source, problem)
        at = local(problem, theta, tau)
        share = source.share() if inside or source.chance(0.5) else source.uniform(0.5, 0.99)
        alpha = float(share / np.append(at.roots / 2, inside * at.side_roots).max())
        return {"alpha": alpha, "tau": tau, "theta": theta}, {"x": starts(source, at, alpha)}

    return setup


PRINTED_STEPS = Experiment(
    "barrier.inequalities",
    INEQUALITY_STEP,
    lambda source: barrier.planted(source, inequalities=True, held=not source.chance(0.5), largest=14),
    _steps(inside=False),
    about="Nonconvex programs with nonlinear inequalities, with any $α < 2/λ*$, from starts in $Π$ near $x*$.",
    takes=KuhnTuckerProblem,
    times=16,
)
INNER_STEPS = replace(
    PRINTED_STEPS,
    name="barrier.inequalities-inside",
    setup=_steps(inside=True),
    horizon=steps_to_converge,
    about="Nonconvex programs with nonlinear inequalities, with any $α < 2/λ*$ that keeps nearby iterates in $Π$.",
)

RATE = Claim(
    "barrier.thm5.rate",
    "For every $τ > 0$ and $0 < α < 2/λ*$, (4.3) converges linearly from nearby starts. In particular, its second step "
    "is defined: $M(x⁺, u)$ does not grow without bound along a ray of $u ≥ 0$.",
    [PRINTED_STEPS],
    source="Theorem 5",
    hypotheses=HYPOTHESES,
    at_states=next_step_is_defined,
    erratum=Erratum(
        "missing hypothesis",
        "If $α λ > 1$ for a root (3.3), a step multiplies the distance from that side by about $1 − α λ < 0$, so the "
        "iterate leaves $Π$ however near the start is. There $θ < 0$, and $M$ grows without bound in the multiplier "
        "of a slack constraint that involves only that variable, so (4.3) has no next step. With $α λ < 1$ for those "
        "roots the iterates stay in $Π$, and the theorem is true.",
    ),
)

SECTION = Section(
    "Theorem 5",
    "Linear convergence with inequalities",
    [
        RATE,
        RATE.corrected(
            "If also $α λ < 1$ for the roots (3.3), then from nearby starts in $Π$ the iterates (4.3) stay in $Π$ and "
            "converge with the ratio $ρ$ of Theorem 3, for the constraints that bind; and no faster, if the start "
            "excites the slowest mode.",
            experiments=[INNER_STEPS],
            hypotheses=[
                *HYPOTHESES,
                Condition("$α λ < 1$ for the roots (3.3)", lambda s: float(s.alpha) * near(s).side_roots < 1),
            ],
            at_states=contracts,
            along=converges_inside,
            subfamily=NEAR,
        ),
    ],
)

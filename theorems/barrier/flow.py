"""Checks what the flow does far from x* (§§1, 2).

(1.3): dg/dt = −τg. (2.7): df/dt = −|Jᵀ L_x|² + τ⟨u, g⟩. On a face of Π, the velocity lies along that face.
"""

import numpy as np

from generators.kuhn_tucker.states import frequency
from generators.numerics.precise import floats
from theorems.barrier.common import (
    ANY_TAU,
    DEFINED,
    FEASIBLE,
    STABILISED,
    diagonal,
    early_claim,
    lagrange,
    row_lengths,
    sides,
)
from theorems.barrier.experiments import ON_X, PROJECTED, STABLE
from theorems.language.approx import Approx, Quantity, exp
from theorems.language.claim import Condition, Section
from theorems.language.inequality import Inequalities, at_most, equal, never_increases
from theorems.language.model import on_symbols
from theorems.language.samples import Samples

NEUTRAL = Condition("$τ = 0$", lambda s: s.tau == 0)
RELAXING = Condition("$τ = 0$, or $x⁰ ∈ X$", lambda s: s.tau == 0 or FEASIBLE.test(s))

_CUT_OFF = (
    "From a far start the solution may not exist for long. So a rough run of our own flow goes first, and the checked "
    "trajectory ends before $Γ$ nears singularity or $x$ runs away. Nothing is checked after that."
)


@on_symbols(lambda s, g_x: 1)
def _pace(s: Samples, g_x: Approx) -> Quantity:
    """Returns the scale against which a constraint's rate of change is measured."""
    return frequency(s.problem) * row_lengths(g_x)


def constraints_relax(s: Samples) -> Inequalities:
    g_x = s.jacobian(s.x)
    scale = _pace(s, g_x)
    yield equal("dg/dt = −τg", g_x @ s.output, -s.tau * s.constraints(s.x), scale=scale)


def constraints_decay(s: Samples) -> Inequalities:
    g = s.constraints(s.x)
    yield equal("g(x(t)) = g(x⁰)·exp(−τt)", g, g.first * exp(-s.tau * s.time))


def descends(s: Samples) -> Inequalities:
    u, gradient = lagrange(s)
    fall, work = (diagonal(s, s.x) * gradient) @ gradient, s.tau * (u @ s.constraints(s.x))
    yield equal("(2.7)", s.gradient(s.x) @ s.output, work - fall, scale=fall)


def has_descended(s: Samples) -> Inequalities:
    yield never_increases("f(x(t)) never rises", s.value(s.x) - s.value(s.solution))


def slides_along_sides(s: Samples) -> Inequalities:
    on_side = s.problem.inward(s.x.value) != 0
    yield equal("on a side, ẋ has no part across it", s.output, 0, scale=frequency(s.problem), where=on_side)


def stays_inside(s: Samples) -> Inequalities:
    lower, upper = sides(s)
    low, high = np.isfinite(floats(lower)), np.isfinite(floats(upper))
    yield at_most("x stays above its lower bounds", 0, s.x[low] - lower[low])
    yield at_most("x stays below its upper bounds", 0, upper[high] - s.x[high])


SECTION = Section(
    "The flow",
    "Constraints, descent and the barrier",
    [
        early_claim(
            "barrier.constraint-decay",
            "$g(x(t)) = g(x⁰) exp(−τ t)$, for as long as the solution exists.",
            [STABLE],
            kind="remark",
            source="(1.3), (1.4), (2.6)",
            hypotheses=[*DEFINED, STABILISED],
            at_states=constraints_relax,
            along=constraints_decay,
            reading=_CUT_OFF,
        ),
        early_claim(
            "barrier.neutral",
            "For $τ = 0$, $g(x(t))$ is constant.",
            [PROJECTED],
            kind="remark",
            source="(1.7), (1.8), (2.8), (2.9)",
            hypotheses=[*DEFINED, NEUTRAL],
            at_states=constraints_relax,
            along=constraints_decay,
            reading=_CUT_OFF,
        ),
        early_claim(
            "barrier.descent",
            "$⟨∇f(x), ẋ⟩ = −⟨∇L, G ∇L⟩ + τ ⟨u, g⟩$.",
            [STABLE, PROJECTED],
            kind="step",
            source="(1.6), (2.7)",
            hypotheses=[*DEFINED, ANY_TAU],
            at_states=descends,
        ),
        early_claim(
            "barrier.relaxation",
            "If $τ = 0$ or $x⁰ ∈ X$, then $f(x(t))$ never rises.",
            [PROJECTED, ON_X],
            kind="remark",
            source="the remark after (1.8), and the introduction",
            hypotheses=[*DEFINED, ANY_TAU, RELAXING],
            along=has_descended,
            reading="The paper says that $f$ may be monotone only on $X$ “or near it”. We take that for a warning, and "
            "not a promise for every start near $X$: for $f = g = x$, $f$ rises from every $x⁰ < 0$. " + _CUT_OFF,
        ),
        early_claim(
            "barrier.invariant",
            "On a face of $Π$ the velocity lies along that face, and trajectories stay in $Π$.",
            [STABLE, PROJECTED],
            kind="remark",
            source="the remarks after Condition 1",
            hypotheses=[*DEFINED, ANY_TAU],
            at_states=slides_along_sides,
            along=stays_inside,
            reading=_CUT_OFF,
        ),
    ],
)

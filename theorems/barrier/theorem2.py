"""Theorem 2. Let ξ meet Conditions 1–3, and let x* be regular and meet the conditions of Theorem 1. Then for every
τ > 0, x* is exponentially stable for the flow. Its rate (3.7) is the least of the roots (3.3), τ and (3.6).
"""

import numpy as np

from theorems.barrier import pictures
from theorems.barrier.common import (
    ANY_TAU,
    CONDITION_1,
    CONDITIONS_2_3,
    EQUALITIES,
    FEASIBLE,
    INSIDE,
    KUHN_TUCKER,
    REGULAR,
    SECOND_ORDER,
    STABILISED,
    STRICT,
    local_claim,
)
from theorems.barrier.experiments import DEGENERATE, FLAT, NEARBY, NEARBY_ON_X
from theorems.barrier.rates import NEAR, NEARBY_MEANS, SUFFICIENT, between_envelopes, follows_linear_part, near
from theorems.language.approx import Approx
from theorems.language.claim import Condition, Section
from theorems.language.inequality import Inequalities, at_most, equal, less
from theorems.language.samples import Samples


def three_groups(s: Samples) -> Inequalities:
    measured, roots = s.spectrum, np.sort(near(s).roots)
    jacobian = Approx(measured.matrix.ravel(), measured.matrix_error)
    yield equal("the Jacobian is −Q", jacobian, -near(s).q.ravel(), scale=roots[-1])
    yield equal("the eigenvalues are real", Approx(measured.imaginary, measured.error), 0, scale=roots[-1])
    yield equal("they are (3.3), τ and (3.6)", Approx(-measured.real[::-1], measured.error), roots)
    yield less("they are positive", 0, observed_rate(s))


def observed_rate(s: Samples) -> Approx:
    """Returns the flow's slowest exponent at x*.

    For τ = 0 there is a root 0 for each constraint, which is left out, since a start on X does not excite its mode.
    """
    neutral = 0 if s.tau else len(s.problem.multipliers)
    slowest = max(0, s.instance.dimension - 1 - neutral)
    return Approx(-s.spectrum.real[slowest], s.spectrum.real_errors[slowest])


def has_rate(s: Samples) -> Inequalities:
    moves = bool(s.tau) or len(s.problem.multipliers) < s.instance.dimension  # or else x* is an isolated point of X
    yield at_most("(3.7)", near(s).roots.min(), observed_rate(s), where=moves)
    yield at_most("(3.7) is attained", observed_rate(s), near(s).roots.min(), where=moves)
    if near(s).is_proved:  # a user's problem may have no K
        yield from follows_linear_part(s, "(3.1)", s.output)


def has_some_rate(s: Samples) -> Inequalities:
    yield less("the slowest exponent is positive", 0, s.decay_rate, scale=s.tau)


SECTION = Section(
    "Theorem 2",
    "Exponential stability of the flow",
    [
        local_claim(
            "barrier.thm2.spectrum",
            "The Jacobian of the field at $x*$ is $−Q$. The eigenvalues of $Q$ are real and positive: a root (3.3) "
            "for each side that holds $x*$, the root $τ$ for each constraint, and the roots (3.6) of the "
            "tangent space.",
            [NEARBY],
            source="(3.2)–(3.6)",
            hypotheses=[EQUALITIES, *SUFFICIENT, STABILISED],
            at_states=three_groups,
        ),
        local_claim(
            "barrier.thm2.rate",
            "From nearby starts, $x(t) → x*$ as $exp(−λ t)$, where $λ$ is the least root of the three groups. "
            "For $τ = 0$ and $x⁰ ∈ X$, the root $τ$ is left out.",
            [NEARBY, NEARBY_ON_X],
            source="Theorem 2, (3.7)",
            hypotheses=[
                EQUALITIES,
                *SUFFICIENT,
                ANY_TAU,
                INSIDE,
                Condition("$x⁰ ∈ X$ if $τ = 0$", lambda s: s.tau > 0 or FEASIBLE.test(s)),
            ],
            at_states=has_rate,
            along=between_envelopes,
            subfamily=NEAR,
            reading=NEARBY_MEANS,
        ),
        local_claim(
            "barrier.control.exponential-transform",
            "Without Conditions 2 and 3: the flow converges at an exponential rate for $G = D²(x)$ too.",
            [FLAT],
            kind="control",
            source="Theorem 2, (3.12)",
            hypotheses=[EQUALITIES, CONDITION_1, REGULAR, STRICT, SECOND_ORDER, STABILISED],
            at_states=has_some_rate,
        ),
        local_claim(
            "barrier.control.degenerate",
            "Without strict complementarity: the flow still converges at an exponential rate.",
            [DEGENERATE],
            kind="control",
            source="Theorem 2, (2.12)",
            hypotheses=[EQUALITIES, CONDITION_1, CONDITIONS_2_3, REGULAR, KUHN_TUCKER, SECOND_ORDER, STABILISED],
            at_states=has_some_rate,
        ),
    ],
    pictures.three_groups,
)

"""The steps of the proof: from the two variational inequalities to the key one, and on to a Lyapunov function."""

import itertools
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from theorems.approx import Approx, norm, square
from theorems.claim import Claim, Erratum, Section
from theorems.fourth_order.common import (
    ANY_COEFFICIENTS,
    CONSTANT_COEFFICIENTS,
    constant,
    derivatives,
    multipliers,
    step,
    terms,
    varying,
)
from theorems.fourth_order.region import AS_PRINTED, CONSTANT, L0, THIRD_MENDED, draw_limits, lipschitz, schedules
from theorems.inequality import Inequalities, at_most
from theorems.samples import Samples

Form = dict[tuple[int, int], Any]
"""The sum of cᵢⱼ⟨uᵢ, uⱼ⟩, as its coefficients. Index 0 stands for e."""


def value(form: Form, u: Sequence[Any]) -> Any:
    return sum(c * (u[i] @ u[j]) for (i, j), c in form.items())


def rate(form: Form, u: Sequence[Any]) -> Any:
    """The derivative along the flow, by the product rule, with the coefficients held still."""
    return sum(c * (u[i + 1] @ u[j] + u[i] @ u[j + 1]) for (i, j), c in form.items())


def V(b2: Any, b3: Any, b4: Any) -> Form:
    """C₀ of (27), for constant coefficients."""
    return {
        (3, 3): b3 * b4,
        (3, 2): 2 * b4 * b2,
        (3, 1): 2 * b4,
        (2, 2): b2 * b3 - b4,
        (2, 1): 2 * b3 - b4,
        (1, 1): b2 - b3 / 2,
        (3, 0): b4,
        (2, 0): b3,
        (1, 0): b2,
        (0, 0): 1 / 2,
    }


def W(kappa: Any, b2: Any, b3: Any, b4: Any) -> Form:
    return {
        (4, 4): kappa * b4**2,
        (3, 3): kappa * b3**2 - 2 * b2 * b4,
        (2, 2): kappa * b2**2 + b4 - 2 * b3,
        (1, 1): kappa - b2,
    }


def V_drift(b2: Sequence[Any], b3: Sequence[Any], b4: Sequence[Any]) -> Form:
    """What (27) adds to V when the coefficients vary. Each argument lists one βᵢ and its derivatives."""
    return {
        (2, 2): -(b4[1] * b2[0] + b4[0] * b2[1]),
        (2, 1): -2 * b4[1],
        (1, 1): b4[1] - b3[1] + b4[2],
        (2, 0): -b4[1],
        (1, 0): b4[2] - b3[1],
        (0, 0): (b3[2] - b2[1] - b4[3]) / 2,
    }


def W_drift(b2: Sequence[Any], b3: Sequence[Any], b4: Sequence[Any]) -> Form:
    """What that adds to W. The paper prints only the last coefficient, which is f/2."""
    of_b2_b4 = b2[2] * b4[0] + 2 * b2[1] * b4[1] + b2[0] * b4[2]
    return {
        (3, 3): -(b3[1] * b4[0] + b3[0] * b4[1]),
        (2, 2): of_b2_b4 + 3 * b4[1] - (b2[1] * b3[0] + b2[0] * b3[1]),
        (1, 1): 3 * b3[1] / 2 + b3[2] - b2[1] - 2 * b4[2] - b4[3],
        (0, 0): (b2[2] - b3[3] + b4[4]) / 2,
    }


def sum_of_variational_inequalities(s: Samples) -> Inequalities:
    D, ahead = step(s), s.e + step(s)
    lhs = (D + s.jacobian(s.u).T @ multipliers(s)) @ ahead
    at_solution = s.jacobian(s.solution).T @ s.problem.multipliers
    rhs = s.alpha * ((at_solution - s.gradient(s.u) + s.gradient(s.solution)) @ ahead)
    yield at_most("(17)", lhs, rhs, scale=square(D))


def sides_push_inwards(s: Samples) -> Inequalities:
    push = s.jacobian(s.u).T @ multipliers(s)
    yield at_most("(18)", -(push @ step(s)), push @ s.e)


def overshoot_is_quadratic(s: Samples) -> Inequalities:
    D, weights = step(s), s.problem.multipliers
    tangent = weights @ (s.jacobian(s.solution) @ (s.e + D))
    yield at_most("(20)", tangent, weights @ s.constraints(s.u + D))
    yield at_most("(19)", tangent, lipschitz(s.problem) / 2 * weights.sum() * square(D))


def key_inequality(s: Samples) -> Inequalities:
    D = step(s)
    yield at_most("the key inequality", (1 - s.alpha * L0(s.problem) / 4) * square(D), -(D @ s.e))


def expanded(s: Samples) -> Inequalities:
    squares = sum(square(term) for term in terms(s))
    products = sum(a @ b for a, b in itertools.combinations(terms(s), 2))
    lhs = (1 - s.alpha * L0(s.problem)) * squares + 2 * products
    yield at_most("(23)", lhs, -(step(s) @ s.e))


def lyapunov(s: Samples) -> Inequalities:
    u, betas, kappa = derivatives(s), (s.beta2, s.beta3, s.beta4), 1 - s.alpha * L0(s.problem)
    yield at_most("dV/dt + W ≤ 0", value(W(kappa, *betas), u), -rate(V(*betas), u))


def lyapunov_in_time(s: Samples) -> Inequalities:
    u, kappa = derivatives(s), 1 - s.alpha * L0(s.problem)
    jets = [[Approx(beta.derivative(k, s.time.value)) for k in range(5)] for beta in schedules(s)]

    def C0(shift: int) -> list[Form]:
        """With each βᵢ⁽ᵏ⁾ moved by `shift` times its own derivative."""
        moved = [[jet[k] + shift * jet[k + 1] for k in range(4)] for jet in jets]
        return [V(*(jet[0] for jet in moved)), V_drift(*moved)]

    # The coefficients are quadratic in the βᵢ⁽ᵏ⁾, so a central difference is exactly their derivative.
    from_time = sum(value(after, u) - value(before, u) for after, before in zip(C0(1), C0(-1), strict=True)) / 2
    from_motion = sum(rate(form, u) for form in C0(0))
    dissipation = value(W(kappa, s.beta2, s.beta3, s.beta4), u) + value(W_drift(*jets), u)
    yield at_most("dC₀/dt + W(t) ≤ 0", dissipation, -from_time - from_motion)


def never_negative(s: Samples) -> Inequalities:
    form, u = V(s.beta2, s.beta3, s.beta4), [s.e, s.u1, s.u2, s.u3]
    scale = value({(i, j): c for (i, j), c in form.items() if i == j}, [norm(part) for part in u])
    yield at_most("(24) through the sign of C₀", 0, value(form, u), scale=scale)


MENDED_REGION = replace(
    CONSTANT_COEFFICIENTS,
    name="fourth-order.mended-region",
    setup=partial(constant, draw=partial(draw_limits, mended=True)),
    about="Convex programs, with constant coefficients from the whole region that the mended conditions allow.",
)
VARYING_COEFFICIENTS = replace(
    CONSTANT_COEFFICIENTS,
    name="fourth-order.varying",
    setup=varying,
    about="Convex programs, with each $βᵢ(t)$ falling as $1/(1 + t)$ to a limit in the printed region, from up to "
    "31 times that limit, and with steps $α(t)$ that have no limit.",
)


def _step(name: str, source: str, statement: str, at_states: Any) -> Claim:
    return Claim(
        f"fourth-order.{name}",
        statement,
        [ANY_COEFFICIENTS],
        kind="step",
        source=source,
        hypotheses=AS_PRINTED,
        at_states=at_states,
    )


EQ_24 = Claim(
    "fourth-order.eq24",
    "From some time on, the upper limit of $|e|²$ is at most a positive constant times $C₀$. We take that time to "
    "depend on the coefficients alone. With constant ones any state can occur then, so $C₀ = V$ is never negative.",
    [CONSTANT_COEFFICIENTS],
    kind="step",
    source="(24), (25)",
    hypotheses=[*AS_PRINTED, CONSTANT],
    at_states=never_negative,
    erratum=Erratum(
        "slip",
        "This follows from the sign of the third condition, which may be the transcription's: as printed, it admits "
        "coefficients for which $V$ takes both signs. With a minus sign there, $V$ is positive definite.",
    ),
)

SECTION = Section(
    "Proof",
    "The key inequality and the Lyapunov function",
    [
        _step(
            "eq17",
            "(17)",
            "$⟨D + Σ νᵢ gᵢ′(u), D + e⟩ ≤ α ⟨Σ λᵢ gᵢ′(u*) − J′(u) + J′(u*), D + e⟩$.",
            sum_of_variational_inequalities,
        ),
        _step("eq18", "(18)", "$⟨Σ νᵢ gᵢ′(u), D + e⟩ ≥ 0$.", sides_push_inwards),
        _step(
            "eq19",
            "(19), (20)",
            "$⟨Σ λᵢ gᵢ′(u*), D + e⟩$ is at most $Σ λᵢ gᵢ(u + D)$, and at most $L/2 |D|² Σ λᵢ$.",
            overshoot_is_quadratic,
        ),
        _step("key-inequality", "the display before (23)", "$(1 − α L₀/4) |D|² + ⟨D, e⟩ ≤ 0$.", key_inequality),
        _step(
            "eq23",
            "(23)",
            "With $T₁ = u₁$ and $Tₖ = βₖ uₖ$, $(1 − α L₀) Σ |Tₖ|² + 2 S + ⟨D, e⟩ ≤ 0$, where $S$ sums $⟨Tⱼ, Tₖ⟩$ "
            "over $j < k$.",
            expanded,
        ),
        Claim(
            "fourth-order.lyapunov",
            "$dV/dt + W ≤ 0$.",
            [CONSTANT_COEFFICIENTS],
            kind="step",
            source="(23), (27)",
            hypotheses=[*AS_PRINTED, CONSTANT],
            at_states=lyapunov,
        ),
        Claim(
            "fourth-order.eq27",
            "With time-varying coefficients, $dC₀/dt + W(t) ≤ 0$. Here $W(t)$ is $W + f(t)/2 |e|²$, with "
            "$f = β₂″ − β₃‴ + β₄⁗$, and with further multiples of $|u₁|²$, $|u₂|²$ and $|u₃|²$ that vanish with the "
            "derivatives of the $βᵢ$. The paper leaves those to its reference [2]; we derive them from (23).",
            [VARYING_COEFFICIENTS],
            kind="step",
            source="(23), (26), (27)",
            hypotheses=AS_PRINTED,
            at_states=lyapunov_in_time,
        ),
        EQ_24,
        EQ_24.corrected(
            "With the third condition mended, $V ≥ 0$.",
            experiments=[MENDED_REGION],
            hypotheses=[*AS_PRINTED, CONSTANT, THIRD_MENDED],
        ),
    ],
)

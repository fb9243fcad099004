"""States the proof's steps: from two variational inequalities to the key one, and on to a Lyapunov function."""

import itertools
from collections.abc import Sequence

import numpy as np

from generators.numerics.names import named
from generators.numerics.precise import Array, Number, eigenvalues, like, solve
from theorems.fourth_order.common import derivatives, multipliers, step, terms
from theorems.fourth_order.experiments import (
    ANY_COEFFICIENTS,
    CONSTANT_COEFFICIENTS,
    MENDED_REGION,
    TRAJECTORIES,
    VARYING_COEFFICIENTS,
)
from theorems.fourth_order.region import AS_PRINTED, CONSTANT, L0, THIRD_MENDED, limits, lipschitz, schedules
from theorems.language.approx import Approx, Quantity, approx, sqrt, square
from theorems.language.claim import Claim, Erratum, Section, Statement
from theorems.language.inequality import Inequalities, at_most
from theorems.language.samples import Samples

Form = dict[tuple[int, int], Number]
"""This is the sum of cᵢⱼ⟨uᵢ, uⱼ⟩, as its coefficients. Index 0 stands for e."""


def value(form: Form, u: Sequence[Approx]) -> Quantity:
    return sum(c * (u[i] @ u[j]) for (i, j), c in form.items())


def rate(form: Form, u: Sequence[Approx]) -> Quantity:
    """Returns a form's derivative along the flow, by the product rule, with the coefficients held still."""
    return sum(c * (u[i + 1] @ u[j] + u[i] @ u[j + 1]) for (i, j), c in form.items())


def V(b2: Number, b3: Number, b4: Number) -> Form:
    """Returns the Lyapunov function C₀ of (27), for constant coefficients."""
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


def W(kappa: Number, b2: Number, b3: Number, b4: Number) -> Form:
    return {
        (4, 4): kappa * b4**2,
        (3, 3): kappa * b3**2 - 2 * b2 * b4,
        (2, 2): kappa * b2**2 + b4 - 2 * b3,
        (1, 1): kappa - b2,
    }


def V_drift(b2: Sequence[Number], b3: Sequence[Number], b4: Sequence[Number]) -> Form:
    """Returns what (27) adds to V when the coefficients vary. Each argument lists one βᵢ and its derivatives."""
    return {
        (2, 2): -(b4[1] * b2[0] + b4[0] * b2[1]),
        (2, 1): -2 * b4[1],
        (1, 1): b4[1] - b3[1] + b4[2],
        (2, 0): -b4[1],
        (1, 0): b4[2] - b3[1],
        (0, 0): (b3[2] - b2[1] - b4[3]) / 2,
    }


def W_drift(b2: Sequence[Number], b3: Sequence[Number], b4: Sequence[Number]) -> Form:
    """Returns what varying coefficients add to W. The paper prints only the last coefficient, which is f/2."""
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
    jets = [[approx(beta.derivative(k, s.time.value)) for k in range(5)] for beta in schedules(s)]

    def C0(shift: int) -> list[Form]:
        """Returns C₀ of (27), with each βᵢ⁽ᵏ⁾ moved by `shift` times its own derivative."""
        moved = [[jet[k] + shift * jet[k + 1] for k in range(4)] for jet in jets]
        return [V(*(jet[0] for jet in moved)), V_drift(*moved)]

    # The coefficients are quadratic in the βᵢ⁽ᵏ⁾, so a central difference is exactly their derivative.
    from_time = sum(value(after, u) - value(before, u) for after, before in zip(C0(1), C0(-1), strict=True)) / 2
    from_motion = sum(rate(form, u) for form in C0(0))
    dissipation = value(W(kappa, s.beta2, s.beta3, s.beta4), u) + value(W_drift(*jets), u)
    yield at_most("dC₀/dt + W(t) ≤ 0", dissipation, -from_time - from_motion)


def spends_its_level(s: Samples) -> Inequalities:
    kappa, *betas = limits(s)
    spent = sum(c * s.energy(k) for (k, _), c in W(kappa, *betas).items())
    level = value(V(*betas), [s.e, s.u1, s.u2, s.u3])
    yield at_most("∫W ≤ V(0) − V(t)", spent, level.first - level, where=CONSTANT.test(s))


def modes_across(s: Samples) -> list[Approx]:
    """Returns the real and imaginary parts of the exponents across a binding constraint, where D = −e.

    If none binds, or the flow has a kink at u*, it need not have these modes. Their error is then infinite.
    """
    has_them = s.problem.multipliers.any() and np.isfinite(s.spectrum.error)
    companion = like([*np.eye(3, 4, 1), -np.array([1, 1, s.beta2, s.beta3]) / s.beta4], s.problem.solution)
    return [Approx(part[:, None], 0 if has_them else np.inf) for part in eigenvalues(companion)]


def ends_above_zero(s: Samples) -> Inequalities:
    """States that V is not negative in the end, along any mode.

    A mode exp(λt) has uₖ = aₖ cos θ + bₖ sin θ, where aₖ + ibₖ = λᵏ, times a factor that fades. Each phase θ comes
    back in every period. So if V is negative at one, it is negative after any time.
    """
    form, (real, imaginary) = V(s.beta2, s.beta3, s.beta4), modes_across(s)
    real, imaginary = named("Re λ", real, "for one of these eigenvalues"), named("Im λ", imaginary)
    a, b = [Approx(like(1, real.value)), real], [Approx(like(0, real.value)), imaginary]
    for k in (1, 2):
        a, b = [*a, real * a[k] - imaginary * b[k]], [*b, real * b[k] + imaginary * a[k]]
    at_a = named("V(a)", value(form, a), "which is C₀ at (e, u′, u″, u‴) = Re (1, λ, λ², λ³)")
    at_b = named("V(b)", value(form, b), "which is C₀ at Im (1, λ, λ², λ³)")
    mixed = named("V(a + b)", value(form, [ak + bk for ak, bk in zip(a, b, strict=True)])) - at_a - at_b
    least = (at_a + at_b - sqrt((at_a - at_b) ** 2 + mixed**2)) / 2
    yield at_most("the least C₀ on a mode is not negative", 0, least, scale=abs(at_a) + abs(at_b))


def greatest_squares(form: Form, model: Array) -> Array:
    """Returns the greatest |uₖ|² at which a positive definite form is 1: the diagonal of its inverse."""
    matrix = like([[form.get((i, j), 0) for j in range(4)] for i in range(4)], model)
    scaled = (matrix + matrix.T) / 2 / matrix.diagonal()[:, None]
    return np.asarray(solve(scaled, like(np.eye(4), model)).diagonal() / matrix.diagonal())


def bounds_the_state(s: Samples) -> Inequalities:
    """States that V bounds the state and its derivatives. For u₄, solve (3): the key inequality gives |D| ≤ 4/3 |e|."""
    form, u = V(s.beta2, s.beta3, s.beta4), derivatives(s)
    level, b = value(form, u), list(2 * greatest_squares(form, s.u.value))
    b.append(4 * (16 / 9 * b[0] + b[1] + s.beta2**2 * b[2] + s.beta3**2 * b[3]) / s.beta4**2)
    scale = value({(i, j): c for (i, j), c in form.items() if i == j}, u)
    yield at_most("(24) through the sign of C₀", 0, level, scale=scale)
    yield at_most("C₀ does not rise", 0, -rate(form, u))
    yield at_most("(24)", square(u[0]), b[0] * level)
    for k in range(1, 5):
        yield at_most(f"(25) for i = {k}", square(u[k]), b[k] * level)


def _step(name: str, source: str, statement: str, at_states: Statement) -> Claim:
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
    "For every $ξ$ from some time on, the upper limit of $|e|²$ is at most a positive constant times $C₀(ξ)$.",
    [CONSTANT_COEFFICIENTS],
    kind="step",
    source="(24), (25)",
    hypotheses=[*AS_PRINTED, CONSTANT],
    at_states=ends_above_zero,
    reading="Whatever the time and the constant are, $C₀$ cannot be negative at times as late as we like. We look for "
    "that on the modes of the flow across a binding constraint.",
    erratum=Erratum(
        "misprint",
        "With its plus sign, the third condition admits coefficients for which $C₀$ turns negative in every period of "
        "an oscillating mode. For $J = −u$, $g = u$, $α = 1$ and $β = (0.4, 0.072, 0.0095)$ that mode is the slowest, "
        "so the flow from $(0, 0, 1, 0)$ ends in it. With a minus sign, (24) and (25) hold.",
        same_as="fourth-order.condition3",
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
            reading="The paper leaves this step to its reference [2]. We derive $W$ from (23) and (27).",
        ),
        Claim(
            "fourth-order.eq27",
            "With time-varying coefficients, $dC₀/dt + W(t) ≤ 0$, where $W(t)$ has the term $f(t)/2 |e|²$, and "
            "$f = β₂″ − β₃‴ + β₄⁗$.",
            [VARYING_COEFFICIENTS],
            kind="step",
            source="(23), (26), (27)",
            hypotheses=AS_PRINTED,
            at_states=lyapunov_in_time,
            reading="The paper leaves the rest of $W(t)$ to its reference [2]. We derive it from (23): it is $W$, with "
            "multiples of $|u₁|²$, $|u₂|²$ and $|u₃|²$ that vanish with the derivatives of the $βᵢ$.",
        ),
        Claim(
            "fourth-order.eq26",
            "$∫₀ᵗ W ≤ V(0) − V(t)$.",
            [TRAJECTORIES],
            kind="step",
            source="(23), (26)",
            hypotheses=AS_PRINTED,
            along=spends_its_level,
            reading="The paper leaves this step to its reference [2]. We check it where the $βᵢ$ are constant.",
        ),
        EQ_24,
        EQ_24.corrected(
            "With the third condition mended, $C₀$ does not rise, and there are constants with $|e|² ≤ b₀ C₀$ and "
            "$|uₖ|² ≤ bₖ C₀$. So (24) and (25) hold for every $ξ$.",
            at_states=bounds_the_state,
            reading="For $k ≤ 3$ we take twice the least $bₖ$ that serves, and $b₄$ follows from (3).",
            experiments=[MENDED_REGION],
            hypotheses=[*AS_PRINTED, CONSTANT, THIRD_MENDED],
        ),
    ],
)

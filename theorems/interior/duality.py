"""Checks the dual processes: their agreement with the direct ones, and two other ways to write them."""

from generators.numerics.batches import batched
from generators.numerics.names import named
from methods import interior
from theorems.interior.common import ANY_STEP, FEASIBLE_START, direction
from theorems.interior.definitions import DEFINED, complementarity
from theorems.interior.experiments import DUAL_FLOW, DUAL_STEP, SUBSTITUTION
from theorems.language.approx import Approx, Quantity, norm, sqrt, square
from theorems.language.claim import Claim, Condition, Erratum, Section
from theorems.language.inequality import Inequalities, at_most, equal
from theorems.language.model import on_symbols
from theorems.language.samples import Samples


@on_symbols(lambda s: s.maximiser())
def maximiser(s: Samples) -> Approx:
    """Returns the maximiser p of (2.9), from our own dual solver."""
    return s.apply(batched(lambda x: interior.dual_subproblem(s.problem, x, s.alpha)[1]), s.x, steepness=0)


def lagrangian_gradient(s: Samples, y: Approx) -> Quantity:
    return s.gradient(s.x) + s.jacobian(s.x).T @ y


def psi(s: Samples, y: Approx) -> Quantity:
    return y @ s.constraints(s.x) - s.alpha / 2 * square(lagrangian_gradient(s, y)) / (1 + y.sum())


def direct_value(s: Samples, d: Approx) -> Quantity:
    """Returns the objective of (2.4), less its constant and over α, so that its least value is the greatest of Ψ."""
    return square(d) / (2 * s.alpha) + s.gradient(s.x) @ d


def agree(s: Samples) -> Inequalities:
    dual, direct, p = direction(s), s.result(s.x, method=interior.FLOW), maximiser(s)
    yield equal("the dual and the direct process agree", dual, direct, scale=norm(direct))
    yield equal("there is no duality gap", psi(s, p), direct_value(s, direct))
    yield at_most("Ψ(y) is at most the direct value", psi(s, s.y), direct_value(s, dual))
    yield from complementarity(s, dual, p, ("(2.12), the slopes of Ψ", "(2.12), complementarity"))


def feedback(s: Samples) -> Inequalities:
    p, f = maximiser(s), s.value(s.x)
    beta = s.alpha / (1 + p.sum())
    yield at_most("p maximises Φ of (4.1)", f + psi(s, s.y), f + psi(s, p))
    yield equal("(4.2) with (4.3) and (4.4)", s.output, -beta * lagrangian_gradient(s, p), scale=norm(s.output))


def quadratic(s: Samples, u: Approx, y: Approx) -> Quantity:
    """Returns the new objective at w = uy and v = u + Σw. Every feasible point with u > 0 has this form."""
    w = u * y
    v = u + w.sum()
    return v * (w @ s.constraints(s.x)) - s.alpha / 2 * square(u * s.gradient(s.x) + s.jacobian(s.x).T @ w)


def reduces_as_printed(s: Samples) -> Inequalities:
    """States that y = vw maximises Ψ, as printed.

    Where g(x) < 0 the new objective is never positive, so the origin maximises it. There y = vw = 0.
    """
    greatest = named("Ψ(p)", direct_value(s, s.output), "by duality")
    yield at_most("y = vw maximises Ψ", greatest, named("Ψ(0)", psi(s, 0 * s.constraints(s.x)), "at y = vw = 0"))


def reduces(s: Samples) -> Inequalities:
    greatest, p = direct_value(s, s.output), maximiser(s)
    yield at_most("with uv = 1 it is at most the greatest Ψ", quadratic(s, 1 / sqrt(1 + s.y.sum()), s.y), greatest)
    yield equal("with uv = 1 it attains the greatest Ψ", quadratic(s, 1 / sqrt(1 + p.sum()), p), greatest)


SIGNS = Condition("$y ≥ 0$", lambda s: s.y.value >= 0)

REDUCTION = Claim(
    "interior.qp-reduction",
    "$y = v w$ maximises $Ψ$ if $u ≥ 0$, $v ≥ 0$ and $w ≥ 0$ maximise $v ⟨w, g(x)⟩ − α/2 |u ∇f(x) + ∇g(x)ᵀ w|²$ "
    "subject to $u + Σ wᵢ = v$, which is a quadratic program.",
    [SUBSTITUTION],
    kind="remark",
    source="the substitution after (2.10)",
    hypotheses=[ANY_STEP],
    at_states=reduces_as_printed,
    erratum=Erratum(
        "false remark",
        "The substitution has $u = 1/v$, and the new problem leaves that out. Where $g(x) < 0$ and $∇f(x) ≠ 0$ "
        "its only maximiser is then the origin, which gives $y = 0$ whatever $p$ is. For $f = x²/2$, $g = −1$ and "
        "$α = 1/2$ at $x = −4$, $Ψ(y) = −y − 4/(1 + y)$ has the maximiser $p = 1$, with $Ψ(1) = −3$ and $Ψ(0) = −4$. "
        "With $u v = 1$ the two problems agree, but the new one is not a quadratic program. No theorem depends on it.",
    ),
)

SECTION = Section(
    "Duality",
    "The dual processes",
    [
        Claim(
            "interior.duality",
            "The dual processes take the same steps as the direct ones. The greatest value of "
            "$Ψ(y) = ⟨y, g(x)⟩ − α/2 |∇f(x) + ∇g(x)ᵀ y|²/(1 + Σ yᵢ)$ over $y ≥ 0$ is $|ẋ|²/(2 α) + ⟨∇f(x), ẋ⟩$.",
            [DUAL_FLOW, DUAL_STEP],
            kind="remark",
            source="(2.9)–(2.12), (3.3), (3.4)",
            hypotheses=[ANY_STEP, DEFINED, SIGNS],
            waives=[FEASIBLE_START],
            at_states=agree,
        ),
        Claim(
            "interior.modified-lagrangian",
            "If $p ≥ 0$ maximises $Φ(x, y) = f(x) + Ψ(y)$ and $β = α/(1 + P)$, the dual flow is "
            "$ẋ = −β (∇f(x) + ∇g(x)ᵀ p)$.",
            [DUAL_FLOW],
            kind="remark",
            source="(4.1)–(4.4)",
            hypotheses=[ANY_STEP, DEFINED, SIGNS],
            waives=[FEASIBLE_START],
            at_states=feedback,
        ),
        REDUCTION,
        REDUCTION.corrected(
            "Maximising $Ψ$ is the same as maximising $v ⟨w, g(x)⟩ − α/2 |u ∇f(x) + ∇g(x)ᵀ w|²$ over $u ≥ 0$ and "
            "$w ≥ 0$ with $u + Σ wᵢ = v$ and $u v = 1$.",
            hypotheses=[ANY_STEP, SIGNS],
            at_states=reduces,
        ),
    ],
)

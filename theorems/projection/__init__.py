"""Checks A. S. Antipin, Minimization of convex functions on convex sets by means of differential equations."""

from methods import projection
from theorems.language import readings
from theorems.language.claim import Paper
from theorems.projection import (
    definitions,
    every_step,
    iteration,
    sharp_flow,
    sharp_second_order,
    theorem1,
    theorem2,
    theorem3,
    theorem4,
    theorem5,
)
from theorems.projection.common import ANY_STEP, INERTIA

ORDER = 1

PAPER = Paper(
    key="projection",
    authors="A. S. Antipin",
    title="Minimization of convex functions on convex sets by means of differential equations",
    published="Differentsial'nye Uravneniya 30(9), 1475–1486, 1994 (revised 2003)",
    notation="The problem is to minimise $f$ on a closed convex set $Q$, and $π$ projects on $Q$. A solution is "
    "$x*$, the set of solutions is $X*$, $e = x − x*$ and $r = |e|$. On all of $ℝⁿ$, $L$ is the Lipschitz "
    "constant of $∇f$ and $ℓ$ is the constant of strong convexity. $Δ = ∇f(x) − ∇f(x*)$, and "
    "$D = f(x) − f* − ⟨∇f(x*), e⟩$.",
    methods={
        projection.FLOW: "(2.2): $ẋ + x = π(x − α ∇f(x))$",
        projection.STEP: "(2.4): $x⁺ = π(x − α ∇f(x))$",
        projection.SECOND_ORDER_FLOW: "(3.1): $μ ẍ + β ẋ + x = π(x − α ∇f(x))$",
        projection.HEAVY_BALL_STEP: "(3.3): $x⁺ = π(x − α ∇f(x) + μ (x − x⁻))$",
    },
    sections=[
        *(module.SECTION for module in (definitions, theorem1, theorem2, iteration)),
        theorem3.SECTION.improved([*sharp_flow.CLAIMS, *every_step.CLAIMS]),
        theorem4.SECTION,
        theorem5.SECTION.improved(sharp_second_order.CLAIMS),
    ],
    assumptions=[ANY_STEP, INERTIA],
    readings=[readings.EVERYWHERE],
    gaps=[
        "The proof of Theorem 1 finds one stationary limit point, and the theorem speaks of all. Since $Q$ is bounded, "
        "$ẋ$ is Lipschitz in $t$. So (2.10) and Barbalat's lemma give $ẋ → 0$, and every limit point is stationary.",
        "The proof of Theorem 4 takes $Φ(x′) ≠ Φ(x″)$ from strong convexity, but a strongly convex function can have "
        "one value at two points. Instead, take for $x*$ the limit point that the proof has shown to be a solution. "
        "Then $Φ$ falls to 0, and $μ φ′ + β φ ≤ Φ$ gives $φ → 0$.",
    ],
    uncovered=[
        "No claim covers the convergence in Theorem 4 where $N < L$ and $μ ≥ β²/(1 + α L)$. There only (3.11) is "
        "checked.",
    ],
    misprints=[
        "(2.3) lacks its minus sign.",
        "The end of the proof of Theorem 1 exchanges “necessary” and “sufficient”.",
        "The line before (2.22) cites (2.11) for (2.21), and the line after it lacks a factor $t$.",
        "(3.4) and (3.5) have $≤$ for $≥$.",
        "(3.11) has $μ β |ẋ|²$ for the derivative of that term.",
        "In (3.20), “4/3(L + ℓ)” means $4/(3 (L + ℓ))$.",
        "The display before (3.21) has $α/2$ for $α²/2$.",
        "(3.22) omits two terms of (3.21), which (3.23) restores.",
        "Cardano's formula, before (3.31), needs $v + β/(3 v)$, and $(β/3)³$ under its root.",
        "Theorem 5 has $√(1 + β³)$ where (3.30) has $√(1 + 2 β³)$. Its correction is checked on the larger region.",
    ],
)

"""Checks A. S. Antipin, An interior linearization method."""

from methods import interior
from theorems.interior import definitions, duality, theorem1, theorem2, theorem3, theorem4
from theorems.interior.common import CONVEX, FEASIBLE_START, SLATER, WHOLE_SPACE
from theorems.language.claim import Paper
from theorems.language.readings import EVERYWHERE

ORDER = 3

PAPER = Paper(
    key="interior",
    authors="A. S. Antipin",
    title="An interior linearization method",
    published="Zh. Vychisl. Mat. Mat. Fiz. 33(12), 1776–1791, 1993 (revised 2002)",
    notation="The problem is to minimise $f$ on a simple set $Q$ subject to $g(x) ≤ 0$. A solution is $x*$, with "
    "multipliers $p*$, the set of solutions is $X*$, $e = x − x*$ and $r = |e|$. On all of $ℝⁿ$, $L₀$ and $Lᵢ$ are "
    "the Lipschitz constants of $∇f$ and $∇gᵢ$, and $ℓ$ is the constant of strong convexity of $f$. $S$ is the set "
    "of $z ∈ Q$ with each $|z − x|²/2 + α (⟨∇gᵢ(x), z − x⟩ + gᵢ(x)) ≤ 0$, and $π$ projects on $S$. That projection "
    "has multipliers $p$, whose sum is $P$. Along a trajectory $p ≤ C$.",
    assumptions=[CONVEX, SLATER, FEASIBLE_START, WHOLE_SPACE],
    readings=[
        EVERYWHERE,
        "The theorems assume that the multipliers are bounded. That follows from the other hypotheses, so we do not "
        "test it. We take $C$ from the samples of the run; since they can miss a peak, a sample that breaks a rate "
        "with that $C$ is judged with a proved one instead.",
    ],
    methods={
        interior.FLOW: "(2.1): $ẋ + x = π(x − α ∇f(x))$",
        interior.STEP: "(3.1): $x⁺ = π(x − α ∇f(x))$",
        interior.DUAL_FLOW: "(2.9), (2.10): $ẋ = −α (∇f(x) + ∇g(x)ᵀ p)/(1 + P)$, where $p$ maximises $Ψ$",
        interior.DUAL_STEP: "(3.3), (3.4): $x⁺ = x − α (∇f(x) + ∇g(x)ᵀ p)/(1 + P)$, where $p$ maximises $Ψ$",
    },
    sections=[module.SECTION for module in (definitions, duality, theorem1, theorem2, theorem3, theorem4)],
    uncovered=["No claim covers the limit points of the multipliers on a problem whose $p*$ is not unique."],
    misprints=[
        "The constraint of the problem after (2.10) has $w$ for $v$ on its right.",
        "The second fraction of (2.11) has $y$ for $p$.",
        "(3.2) ends with “x ∈ 0” for $z ∈ Q$.",
        "(3.7) and (3.8) have a spurious second $α$ before $g$.",
        "The last inequalities of (2.19), (A1.8) and (A2.3) are strict only if $x$ moves, and the last two need "
        "$p* ≠ 0$ too.",
        "The proof of Theorem 2 opens with $y$ for $p$, and with $|ẋ|$ for $|ẋ|²$.",
        "(A1.10) has $≥$ for $≤$.",
        "After (A1.14), $α < 1/L₀$ means $α < 2/L₀$.",
        "Before (A1.20), the second form of $a(α)$ has $c$ for 2. After it, “necessary” means “sufficient”.",
        "Before (A2.5), the first inequality has the wrong sign on its scalar product, and a later one has "
        "$1/α L₀/2$ for $1 − α L₀/2$.",
    ],
)

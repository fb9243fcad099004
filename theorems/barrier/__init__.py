"""Checks Yu. G. Evtushenko and V. G. Zhadan, Barrier-projective methods for non-linear programming."""

from methods.barrier import FLOW, INEQUALITY_STEP, STEP
from theorems.barrier import (
    approach,
    definitions,
    flow,
    lemmas,
    optimal_value,
    theorem1,
    theorem2,
    theorem3,
    theorem4,
    theorem5,
    transformations,
)
from theorems.barrier.common import SMOOTH, SOLID, SOLVABLE
from theorems.language.claim import Paper

ORDER = 4

PAPER = Paper(
    key="barrier",
    authors="Yu. G. Evtushenko and V. G. Zhadan",
    title="Barrier-projective methods for non-linear programming",
    published="Zh. Vychisl. Mat. Mat. Fiz. 34(5), 669–684, 1994 (revised 2002)",
    notation="The problem is to minimise $f$ on the set $X$ of points of $Π$ with $g(x) = 0$, or with $g(x) ≤ 0$. "
    "Neither $f$ nor $g$ need be convex, and $Π$ is $ℝⁿ$, an orthant or a box. $L = f + ⟨u, g⟩$, and $∇L$ is its "
    "gradient in $x$. The transformation $x = ξ(y)$ has the Jacobian $J$, $G = J Jᵀ = D(θ(x))$ is diagonal, and "
    "$Γ = g′ G g′ᵀ$. $M = L − ⟨∇L, G ∇L⟩/(2 τ)$. A Kuhn–Tucker point is $x*$, and $e = x − x*$. The flow's Jacobian "
    "there is $−Q$, and $λ*$ is the greatest eigenvalue of $Q$.",
    methods={
        FLOW: "(2.5), (2.6): $ẋ = −G ∇L(x, u)$, where $Γ u = τ g − g′ G ∇f$",
        STEP: "(3.8), (3.9): $x⁺ = x − α G ∇L(x, u)$, where $Γ u = τ g − g′ G ∇f$",
        INEQUALITY_STEP: "(4.3): $x⁺ = x − α G ∇L(x, u)$, where $u$ maximises $M$ over $u ≥ 0$",
    },
    sections=[
        module.SECTION
        for module in (
            definitions,
            transformations,
            optimal_value,
            flow,
            approach,
            lemmas,
            theorem1,
            theorem2,
            theorem3,
            theorem4,
            theorem5,
        )
    ],
    assumptions=[SOLVABLE, SOLID, SMOOTH],
    readings=[
        "$Π$ is $ℝⁿ$, an orthant or a box, and $ξ$ is one of the four transformations of §3. The paper allows any "
        "closed convex $Π$ with a transformation that meets its conditions.",
        "The paper defines $G$ on $Π$, but steps can leave $Π$. There we continue $G$ by its formula, which keeps it "
        "differentiable, as the proofs of Theorems 3 and 5 need.",
        "The paper assumes that the problem has a solution, and in Theorems 2, 3 and 5 that $x*$ is one. A claim that "
        "accuses the paper meets this. Nearly all others are about a point or its neighbourhood, and do without it.",
    ],
    uncovered=[
        "No claim covers a $Π$ other than $ℝⁿ$, an orthant or a box, or a $G$ that is not diagonal. The lemmas and "
        "theorems are stated for both.",
        "No claim follows (3.8) with steps $αₖ$ that vary. One step is checked for any $α$, and the theorems take a "
        "constant one.",
    ],
    misprints=[
        "In the proof of Lemma 2, $z$ has $m$ entries, not $n$.",
        "In Definition 3, the multiplier has $m$ entries, not $n$.",
        "The proof of Lemma 3 gives $J$ and $G$ the rank $m$. It needs only that their ranks are equal.",
        "The proof of Theorem 2 builds its submatrices of $U$ from rows, where columns are meant.",
        "That proof calls $R$ block-diagonal. It is block-triangular, which is all that is used.",
        "In the three groups of roots, $k$ is the number $m$ of constraints.",
    ],
)

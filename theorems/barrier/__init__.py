"""Yu. G. Evtushenko and V. G. Zhadan, Barrier-projective methods for non-linear programming."""

from methods.barrier import FLOW, INEQUALITY_STEP, STEP
from theorems.barrier import definitions, flow, lemmas, theorem1, theorem2, theorem3, theorem4, theorem5, transforms
from theorems.claim import Paper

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
        for module in (definitions, transforms, flow, lemmas, theorem1, theorem2, theorem3, theorem4, theorem5)
    ],
    misprints=[
        "In Definition 3, the multiplier has $m$ entries, not $n$.",
        "The proof of Lemma 3 gives $J$ and $G$ the rank $m$. It needs only that their ranks are equal.",
        "The proof of Theorem 2 builds its submatrices of $U$ from rows, where columns are meant.",
        "In the three groups of roots, $k$ is the number $m$ of constraints.",
    ],
)

"""Checks A. Nedić, M. Jaćimović and A. S. Antipin, The continuous linearization method of the fourth order."""

from methods import fourth_order
from theorems.fourth_order import cycle, definitions, frequency, proof, theorem
from theorems.language.claim import Assumption, Paper

ORDER = 5

PAPER = Paper(
    key="fourth-order",
    authors="A. Nedić, M. Jaćimović and A. S. Antipin",
    title="The continuous linearization method of the fourth order",
    published="",
    notation="The problem is to minimise $J$ on $U$, the points of a closed convex set $U₀$ where every $gᵢ ≤ 0$. The "
    "functions are convex, and there is a Slater point. $U(u)$ is $U$ with each $gᵢ$ linearised at $u$, and $P$ "
    "projects on it, with multipliers $νᵢ$. A solution is $u*$, with multipliers $λᵢ$, and $e = u − u*$. We write "
    "$uₖ$ for the $k$th derivative, and $D = β₄ u₄ + β₃ u₃ + β₂ u₂ + u₁$. $L$ is the Lipschitz constant of all the "
    "gradients, $ℓ$ is the strong convexity of $J$, $L₀ = L (1 + 2 Σ λᵢ)$ and $κ = 1 − α₁ L₀$. For constant "
    "coefficients, $C₀$ of (27) is $V = β₃ β₄ |u₃|² + 2 β₄ ⟨u₃, β₂ u₂ + u₁⟩ + (β₂ β₃ − β₄) |u₂|² + "
    "(2 β₃ − β₄) ⟨u₂, u₁⟩ + (β₂ − β₃/2) |u₁|² + ⟨β₄ u₃ + β₃ u₂ + β₂ u₁, e⟩ + |e|²/2$, and "
    "$W = κ β₄² |u₄|² + (κ β₃² − 2 β₂ β₄) |u₃|² + (κ β₂² + β₄ − 2 β₃) |u₂|² + (κ − β₂) |u₁|²$.",
    assumptions=[
        Assumption("$J$ and the $gᵢ$ are convex", lambda s: s.problem.is_convex, source="after (1)"),
        Assumption(
            "Slater's condition holds", lambda s: s.problem.is_strictly_feasible(s.problem.slater), source="(6)"
        ),
    ],
    methods={fourth_order.FLOW: "(3)–(5): $β₄(t) u₄ + β₃(t) u₃ + β₂(t) u₂ + u₁ + u = P(u − α(t) J′(u))$"},
    sections=[definitions.SECTION, theorem.SECTION.improved([*frequency.CLAIMS, cycle.CLAIM]), proof.SECTION],
    uncovered=[
        "No claim covers (3) with $β₃ = β₄ = 0$. The paper only names it as an earlier method, and its theorem asks "
        "for positive limits.",
        "No claim covers (24), (25) or our Lyapunov function for the frequency condition where the $βᵢ$ vary. The "
        "theorem's conclusions and (27) are checked with varying $βᵢ$, but only with ones that fall as $1/(1 + t)$.",
    ],
    misprints=[
        "Our copy is a damaged transcription, so any of these may be its own.",
        "The introduction defines $U(u)$ with $> 0$; (5) has the right sign.",
        "(3), and many lines after it, attach $β₂$ or $β₃$ to the wrong derivative. We read $D$ throughout.",
        "In condition 2, “$βᵢ″ ≤ 0$” for $i = 3, 4$ means $βᵢ‴ ≤ 0$.",
        "(13) and (19) are lost, and (18) and (23) are garbled. We restore them from the lines that prove or use them.",
        "(21) has $g′(w)$ for $g′(v)$. It is true as printed, but the next line needs $g′(v)$.",
        "(26) has $≤ +∞$ for $< +∞$.",
        "In (27), $(β₂ β₂)′$ means $(β₄ β₂)′$, $β₃ − β₄′$ multiplies $⟨u₂, e⟩$, and the last $β₄″$ means $β₄‴$.",
        "After (29), the limit of (12) has $α$ multiplying the $νᵢ$ too, which only rescales them.",
    ],
)

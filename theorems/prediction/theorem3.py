"""Theorem 3. Let the gap be at least 0 on Ω for every solution, let F be L-Lipschitz, and let 0 < α < 1/(√2 L).

Then from any start the flow (4.7) converges to a solution, and its distance from every solution falls.
"""

from theorems.language.approx import norm, square, surely_below, where
from theorems.language.claim import Claim, Condition, Section
from theorems.language.inequality import Inequalities, at_most, converged, never_increases
from theorems.language.samples import Samples
from theorems.language.shared import never_recedes
from theorems.prediction import experiments, pictures
from theorems.prediction.common import OF_EVERY_THEOREM, SMALL_STEP, STABLE, margin, nearest_solution, prediction
from theorems.prediction.horizons import ERROR_BOUND, LINGER

HYPOTHESES = [STABLE, *OF_EVERY_THEOREM]


def approaches(s: Samples) -> Inequalities:
    lhs = square(s.output) / 2 + margin(s) * square(prediction(s) - s.x)
    yield at_most("(5.9)", lhs, -(s.e @ s.output))
    yield at_most("(5.9) for another solution", lhs, (nearest_solution(s, s.z) - s.x) @ s.output)


def has_approached(s: Samples) -> Inequalities:
    r2 = square(s.e)
    yield at_most("(5.9) integrated", s.energy(), r2.first - r2)
    yield never_increases("the distance from a solution falls", norm(s.x - nearest_solution(s, s.z)))


def reaches_a_solution(s: Samples) -> Inequalities:
    """States that v comes close to a single solution, and stays there to the end."""
    limit, late = nearest_solution(s, s.x.last), surely_below(s.time.last, LINGER * s.time)
    distance = where(late, norm(s.x - limit), 0).greatest_so_far()
    yield converged("the distance from one solution, late in the run", distance, norm(s.e).first)


def implicit_approaches(s: Samples) -> Inequalities:
    yield at_most("⟨e, v̇⟩ + |v̇|² ≤ 0", square(s.output), -(s.e @ s.output))


def converges_monotonically(s: Samples) -> Inequalities:
    yield from has_approached(s)
    yield from reaches_a_solution(s)


ANY_START = Claim(
    "prediction.thm3.any-start",
    "With (5.3) on $Ω$ alone, the flow converges monotonically from every $v⁰ ∈ ℝⁿ$. In particular, $⟨e, v̇⟩ ≤ 0$.",
    [experiments.FROM_ANYWHERE],
    kind="control",
    source="Theorem 3 without (5.3) outside Ω",
    hypotheses=[STABLE, SMALL_STEP],
    at_states=never_recedes,
    reading="(5.3) is printed for points of $Ω$. The proofs apply it to $v$, which can start outside, so we read it "
    "on $ℝⁿ$. This control shows that the reading is needed.",
)

SECTION = Section(
    "Theorem 3",
    "Monotone convergence to a degenerate equilibrium",
    [
        Claim(
            "prediction.thm3.monotone",
            "For every solution, $⟨e, v̇⟩ + ½ |v̇|² + d |ū − v|² ≤ 0$, and so $r² + ∫₀ᵗ |v̇|² ≤ r₀²$.",
            [experiments.DEGENERATE],
            source="Theorem 3, (5.9)",
            hypotheses=HYPOTHESES,
            at_states=approaches,
            along=has_approached,
        ),
        Claim(
            "prediction.thm3.converges",
            "From any start, $v(t)$ converges to a point of $Ω*$.",
            [experiments.DEGENERATE],
            source="Theorem 3",
            hypotheses=HYPOTHESES,
            along=reaches_a_solution,
            subfamily=ERROR_BOUND,
        ),
        Claim(
            "prediction.thm3.implicit",
            "From any start, the implicit flow (4.5) converges monotonically to a point of $Ω*$.",
            [experiments.DEGENERATE_IMPLICIT],
            kind="remark",
            source="the remark after Theorem 3",
            hypotheses=HYPOTHESES,
            at_states=implicit_approaches,
            reading="The paper gives no estimate. In place of (5.9) we take $⟨e, v̇⟩ + |v̇|² ≤ 0$.",
            along=converges_monotonically,
            subfamily=ERROR_BOUND,
        ),
        ANY_START,
        ANY_START.corrected(
            "With (5.3) on $Ω$ alone, the flow converges monotonically from every $v⁰ ∈ Ω$.",
            kind="remark",
            source="Theorem 3, from a start in Ω",
            reading="This remark is ours: from such a start, (5.3) is needed only where it is printed.",
            experiments=[experiments.FROM_INSIDE],
            hypotheses=[*ANY_START.hypotheses, Condition("$v⁰ ∈ Ω$", lambda s: s.problem.region.contains(s.x.value))],
            at_states=approaches,
            along=converges_monotonically,
            subfamily=ERROR_BOUND,
        ),
    ],
    pictures.rotation,
)

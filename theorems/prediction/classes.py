"""Checks Sections 2 and 3: the classes of problems that are said to be stable, quadratic or sharp.

What is true here is algebra on Φ as it is written. It needs no minimum of Φ(v, ·), so those claims waive it.
"""

from dataclasses import replace

import numpy as np

from generators.equilibrium.games import MatrixGame
from generators.equilibrium.goals import Saddle
from generators.equilibrium.quadratic import Affine, LinearGame, Normalised
from generators.numerics.names import named
from generators.numerics.precise import eigenvalues
from theorems.language.approx import Approx, Quantity, norm, square, surely_below
from theorems.language.claim import Claim, Condition, Erratum, Section
from theorems.language.inequality import Inequalities, at_most, equal, less
from theorems.language.model import Function, unknown
from theorems.language.samples import Samples
from theorems.prediction import experiments
from theorems.prediction.common import MINIMA, gap, goal, nearest_solution


def is_isolated(s: Samples) -> bool:
    """Tells whether v* is known to be the only solution. Then (2.14) says no more than (2.13)."""
    problem = s.problem
    is_regular = min(problem.regularity(0)) > 0 and not problem.free.any()
    return bool(problem.sharpness > 0 or problem.growth > 0 or is_regular)


@unknown(Function("least_eigenvalue"))
def least_eigenvalue(s: Samples) -> Quantity:
    """Returns the least eigenvalue of the symmetric part of M + N/2."""
    M, N = s.problem.coupling, s.problem.hessian
    return eigenvalues((M + M.T + (0 if N is None else N)) / 2)[0][0]


@unknown(Function("least_nonzero_eigenvalue"))
def least_nonzero_eigenvalue(s: Samples) -> Quantity:
    """Returns μ, the least eigenvalue of a symmetric M off its kernel.

    If M is not symmetric, or the free variables do not span its kernel, the result is at most 0.
    """
    M, used = s.problem.coupling, ~s.problem.free
    return eigenvalues(M[np.ix_(used, used)])[0][0] if used.any() and (M == M.T).all() else 0


def is_saddle(s: Samples) -> bool:
    return isinstance(s.problem, Saddle | MatrixGame)


def meets_2_1(s: Samples) -> bool:
    return bool(s.problem.level <= s.problem.greatest_level) if isinstance(s.problem, Normalised) else is_saddle(s)


def meets_2_10(s: Samples) -> bool:
    return bool(s.problem.level >= 0) if isinstance(s.problem, Normalised) else is_saddle(s)


EQ_2_1 = Condition("(2.1): $Φ(w, v) + Φ(v, w) ≤ 0$ on $Ω$", meets_2_1)
EQ_2_10 = Condition("(2.10): $Φ(w, w) ≥ 0$ on $Ω$", meets_2_10)
SKEW = Condition("$Φ$ meets (2.4)", lambda s: s.problem.skew)
SADDLE = Condition("$Φ$ is that of a saddle problem", is_saddle)
QUADRATIC = Condition(
    "$Φ$ is (3.1), with $M$ and $N$ nonnegative",
    lambda s: isinstance(s.problem, Affine) and s.problem.skew and s.problem.convex,
)
UNFLOORED = Condition(
    "the formula for $Φ$ has a minimum over $w ∈ Ω$ as it stands", lambda s: s.problem.attains is True, ours=True
)
SYMMETRIC = Condition(
    "$M$ is symmetric, and not 0",
    lambda s: (s.problem.coupling == s.problem.coupling.T).all() and s.problem.coupling.any(),
)
KERNEL_IS_FREE = Condition(
    "$M$ is symmetric; its kernel is spanned by variables that $Φ$ ignores, and that $Ω$ bounds each on its own",
    lambda s: least_nonzero_eigenvalue(s) > 0,
    ours=True,
)
GAME = Condition("the problem is the game (3.7)", lambda s: isinstance(s.problem, LinearGame))
ISOLATED = Condition("$v*$ is the only solution", is_isolated)
SET_GROWTH = Condition("$Φ$ meets (2.14) with $ν = 1$", lambda s: s.problem.set_growth > 0)
FLAT_SOLUTIONS = Condition(
    "$Ω*$ is a point; or $Φ$ has the form (3.1), and $Ω*$ is a box of variables that $F$ ignores",
    lambda s: s.problem.growth > 0 or (isinstance(s.problem, Affine) and s.problem.free.any()),
    ours=True,
)
INSIDE = Condition(
    "the points lie in $Ω$", lambda s: all(s.problem.region.contains(p.value) for p in s.vectors.values())
)


def skewness(s: Samples, v: Approx) -> Approx:
    """Returns the left side of (2.4)."""
    return gap(s, s.w, v) - goal(s, v, s.w) + goal(s, v, v)


def _scale(s: Samples, v: Approx) -> Quantity:
    """Returns what the gap would be if F pointed along w − v."""
    return (norm(s.operator(s.w)) + s.problem.lipschitz * norm(s.w - v)) * norm(s.w - v)


def saddle_is_skew(s: Samples) -> Inequalities:
    scale, star = _scale(s, s.v), s.solution
    yield equal("(2.6)", goal(s, s.w, s.w), 0, scale=scale)
    yield equal("(2.7)", goal(s, s.w, s.v), -goal(s, s.v, s.w), scale=scale)
    yield equal("(2.8)", skewness(s, s.v), 0, scale=scale)
    yield at_most("(2.9), left", goal(s, s.w, star), goal(s, star, star), scale=_scale(s, star))
    yield at_most("(2.9), right", goal(s, star, star), goal(s, star, s.w), scale=_scale(s, star))


def is_stable(s: Samples) -> Inequalities:
    """States (1.4) for the solution that is nearest to v, which may be any solution."""
    solution = nearest_solution(s, s.v)
    yield at_most("(1.4)", 0, gap(s, s.w, solution), scale=_scale(s, solution))


def is_stable_twice(s: Samples) -> Inequalities:
    yield from is_stable(s)
    solution = nearest_solution(s, s.v)
    yield at_most("(1.6)", 0, skewness(s, solution), scale=_scale(s, solution))


def is_nearly_stable(s: Samples) -> Inequalities:
    """States (1.4) up to a term. From the nearest solution p to v*, Φ(w, ·) changes by ⟨F(w) − F(p), v* − p⟩."""
    p, solution = nearest_solution(s, s.w), nearest_solution(s, s.v)
    bound = s.problem.set_growth * square(s.w - p) - s.problem.lipschitz * norm(s.w - p) * norm(p - solution)
    yield at_most("(1.4), up to a term", bound, gap(s, s.w, solution), scale=_scale(s, solution))
    yield at_most("(1.4) for the nearest solution", 0, gap(s, s.w, p), scale=_scale(s, p))


def is_monotone(s: Samples) -> Inequalities:
    e, change = s.w - s.solution, s.operator(s.w) - s.operator(s.solution)
    left, scale = skewness(s, s.solution), _scale(s, s.solution)
    yield at_most("(1.6)", 0, left, scale=scale)
    yield at_most("(1.6) is at most ⟨F(w) − F(v*), w − v*⟩", left, change @ e, scale=scale)


def quadratic_is_skew(s: Samples) -> Inequalities:
    form = (s.problem.coupling @ (s.w - s.v)) @ (s.w - s.v)
    yield equal("(3.2)", skewness(s, s.v), form, scale=_scale(s, s.v))
    yield at_most("(3.2) is at least 0", 0, form, scale=_scale(s, s.v))


def form_bounds(s: Samples, label: str, vector: Approx) -> Inequalities:
    e, across = s.w - s.solution, vector[np.flatnonzero(~s.problem.free)]
    mu = named("μ", least_nonzero_eigenvalue(s), "the least nonzero eigenvalue of M")
    yield at_most(label, mu * square(across), named("M(w − v*)", s.problem.coupling @ e) @ e)


def is_positive(s: Samples, label: str, side: Approx) -> Inequalities:
    """States that a side of (2.13) or (2.15) is positive away from v*, as they imply whatever γ and ν are."""
    yield less(label, 0, side, scale=_scale(s, s.solution), where=surely_below(0, norm(s.w - s.solution)))


def gap_is_positive(s: Samples) -> Inequalities:
    yield from is_positive(s, "the gap of (2.13) is positive", gap(s, s.w, s.solution))


def skewness_grows(s: Samples) -> Inequalities:
    p = nearest_solution(s, s.w)
    yield at_most("(2.15)", least_nonzero_eigenvalue(s) * square(s.w - p), skewness(s, p))


def grows(s: Samples) -> Inequalities:
    yield at_most("(6.1)", least_eigenvalue(s) * square(s.w - s.solution), gap(s, s.w, s.solution))


def is_sharp(s: Samples) -> Inequalities:
    bound = s.problem.sharpness * norm(s.w - s.solution)
    yield at_most("(3.9)", bound, s.operator(s.solution) @ (s.w - s.solution))
    yield at_most("(5.5)", bound, gap(s, s.w, s.solution))


EQ_2_1_IS_STABLE = Claim(
    "prediction.eq2-1-implies-stable",
    "Under (2.1), (1.4) and (1.6) hold automatically.",
    [experiments.BELOW_ZERO],
    kind="remark",
    source="§2, before (2.1)",
    hypotheses=[EQ_2_1, INSIDE],
    at_states=is_stable_twice,
    erratum=Erratum(
        "false remark",
        "A constant can be taken from $Φ$ until (2.1) holds on a bounded set, and that changes neither (1.4) nor "
        "(1.6). The remark needs (2.10) too, which the paper brings in later. It goes on with (2.4), which does "
        "suffice, and no theorem relies on (2.1).",
    ),
)
QUADRATIC_GROWTH = Claim(
    "prediction.quadratic.growth",
    "If $M$ and $N$ are nonnegative, a solution of (3.1) meets (2.13) or (2.14). So if it is the only one, "
    "$Φ(w, w) − Φ(w, v*) > 0$ at every other $w ∈ Ω$.",
    [experiments.NONNEGATIVE],
    kind="remark",
    source="§3.1",
    hypotheses=[QUADRATIC, MINIMA, UNFLOORED, ISOLATED, INSIDE],
    at_states=gap_is_positive,
    erratum=Erratum(
        "false remark",
        "§3.1 takes the directions in which $⟨M e, e⟩ = 0$ for the set of solutions, which also depends on $N$, $m$ "
        "and $Ω$. For a skew $M$, as in §3.2, the gap can be 0 everywhere. A symmetric $M$, as in (3.4), fails too: "
        "for $Φ = v₁ w₁ + w₂$ with $|w₁| ≤ 1$ and $w₂ ≥ 0$, the gap is $w₁² + w₂$, which needs $ν ≥ 1$ near $v*$ and "
        "$ν = 0$ far from it. All these problems still meet (1.4), so Theorem 3 applies.",
    ),
)
EQ_3_4 = Claim(
    "prediction.eq3-4",
    "$⟨M (w − v*), w − v*⟩ ≥ μ |w − P w|²$, where $M$ is symmetric, $P$ projects on its kernel, and $μ$ is its "
    "least nonzero eigenvalue.",
    [experiments.SINGULAR],
    kind="step",
    source="(3.4)",
    hypotheses=[QUADRATIC, MINIMA, UNFLOORED, KERNEL_IS_FREE, INSIDE],
    at_states=lambda s: form_bounds(s, "(3.4)", s.w),
    erratum=Erratum(
        "slip",
        "The last step takes $v*$ to lie in the kernel of $M$, which it need not do. The chain is right up to that "
        "step, or with the origin moved to $v*$. No theorem relies on it.",
        same_as=QUADRATIC_GROWTH.id,
    ),
)
EQ_2_15 = Claim(
    "prediction.eq2-15",
    "(3.1) meets (2.15). So if $v*$ is the only solution, $Φ(w, w) − Φ(w, v*) − Φ(v*, w) + Φ(v*, v*) > 0$ at every "
    "other $w ∈ Ω$.",
    [experiments.BENT_KERNEL],
    kind="remark",
    source="§3.1, after (3.4)",
    hypotheses=[QUADRATIC, SYMMETRIC, MINIMA, UNFLOORED, ISOLATED, INSIDE],
    at_states=lambda s: is_positive(s, "the left side of (2.15) is positive", skewness(s, s.solution)),
    erratum=Erratum(
        "false remark",
        "(3.4) measures the distance from the kernel of $M$, and (2.15) that from the solutions. The left side of "
        "(2.15) is 0 along that kernel, where $N$ can rule out other solutions. The remark is true if $M$ is "
        "positive definite, and no theorem relies on it.",
        same_as=QUADRATIC_GROWTH.id,
    ),
)
GAME_IS_SHARP = Claim(
    "prediction.game.sharp",
    "An equilibrium of the linear game (3.7) is sharp. So if it is the only one, $Φ(w, w) − Φ(w, v*) > 0$ at "
    "every other $w ∈ Ω$.",
    [experiments.GAMES],
    kind="remark",
    source="§3.2, (3.8), (3.9)",
    hypotheses=[GAME, MINIMA, UNFLOORED, ISOLATED, INSIDE],
    at_states=gap_is_positive,
    erratum=Erratum(
        "false remark",
        "A linear program is sharp around its whole set of solutions, not around each one. At a mixed equilibrium "
        "a player has many best replies, even when the equilibrium is unique. Theorem 3 still applies.",
    ),
)

_CLAIMS = [
    EQ_2_1_IS_STABLE,
    EQ_2_1_IS_STABLE.corrected(
        "Under (2.1) and (2.10), (1.4) and (1.6) hold for every solution.",
        experiments=[experiments.ZERO_DIAGONAL],
        hypotheses=[EQ_2_1, EQ_2_10, INSIDE],
    ),
    Claim(
        "prediction.skew-implies-stable",
        "(2.4) implies (1.4): $Φ(w, v*) ≤ Φ(w, w)$ for every $w ∈ Ω$ and every solution $v*$.",
        [experiments.SKEW_PROBLEMS],
        kind="remark",
        source="§2, after (2.4)",
        hypotheses=[SKEW, INSIDE],
        at_states=is_stable,
    ),
    Claim(
        "prediction.skew-implies-monotone",
        "$⟨F(w) − F(v*), w − v*⟩ ≥ Φ(w, w) − Φ(w, v*) − Φ(v*, w) + Φ(v*, v*) ≥ 0$ for every $w ∈ Ω$.",
        [experiments.SKEW_PROBLEMS],
        kind="remark",
        source="(1.6), and the inequality after (2.12)",
        hypotheses=[SKEW, INSIDE],
        at_states=is_monotone,
    ),
    Claim(
        "prediction.saddle.skew",
        "For a saddle problem, $Φ(w, w) = 0$, $Φ(w, v) + Φ(v, w) = 0$ and $Φ(w, v*) ≤ Φ(v*, v*) ≤ Φ(v*, w)$.",
        [experiments.SADDLES],
        kind="remark",
        source="(2.6)–(2.9)",
        hypotheses=[SADDLE, INSIDE],
        at_states=saddle_is_skew,
    ),
    Claim(
        "prediction.growth-implies-stable",
        "(2.14) gives $Φ(w, v*) ≤ Φ(w, w)$ for every $w ∈ Ω$ and every solution $v*$, as Theorem 3 assumes.",
        [experiments.SOLUTION_SETS],
        kind="control",
        source="the sentence after (2.14), for solutions other than the nearest",
        hypotheses=[SET_GROWTH, INSIDE],
        at_states=is_stable,
        reading="The check takes for $v*$ the solution that is nearest to a further point, $v$.",
    ),
    Claim(
        "prediction.growth-implies-stable.corrected",
        "(2.14) implies (1.4) for the solution $p$ that is nearest to $w$: $Φ(w, p) ≤ Φ(w, w)$.",
        [experiments.SOLUTION_SETS],
        kind="remark",
        source="the sentence after (2.14)",
        reading="(2.14) speaks only of $p$, so we take the remark to do so too. For any other solution we check "
        "$Φ(w, w) − Φ(w, v*) ≥ γ |w − p|² − L |w − p| |p − v*|$.",
        hypotheses=[
            SET_GROWTH,
            FLAT_SOLUTIONS,
            INSIDE,
        ],
        at_states=is_nearly_stable,
    ),
    Claim(
        "prediction.eq3-2",
        "For (3.1), $Φ(w, w) − Φ(w, v) − Φ(v, w) + Φ(v, v) = ⟨M (w − v), w − v⟩ ≥ 0$.",
        [experiments.NONNEGATIVE],
        kind="step",
        source="(3.2)",
        hypotheses=[QUADRATIC],
        at_states=quadratic_is_skew,
    ),
    QUADRATIC_GROWTH,
    QUADRATIC_GROWTH.corrected(
        "(3.1) meets (6.1), with $γ$ the least eigenvalue of $(M + Mᵀ + N)/2$, if that is positive.",
        experiments=[experiments.DEFINITE],
        hypotheses=[QUADRATIC, Condition("$γ > 0$", lambda s: least_eigenvalue(s) > 0), INSIDE],
        at_states=grows,
    ),
    EQ_3_4,
    EQ_3_4.corrected(
        "$⟨M (w − v*), w − v*⟩ ≥ μ |w − v* − P (w − v*)|²$.",
        hypotheses=[QUADRATIC, KERNEL_IS_FREE, INSIDE],
        at_states=lambda s: form_bounds(s, "(3.4) for w − v*", s.w - s.solution),
    ),
    EQ_2_15,
    EQ_2_15.corrected(
        "If the solutions are the points of $Ω$ that differ from $v*$ along the kernel of $M$, (3.1) meets (2.15) with "
        "$ν = 1$, and with the least nonzero eigenvalue of $M$ for $γ$.",
        experiments=[experiments.SINGULAR],
        hypotheses=[QUADRATIC, KERNEL_IS_FREE, INSIDE],
        at_states=skewness_grows,
    ),
    GAME_IS_SHARP,
    GAME_IS_SHARP.corrected(
        "If each player's program has a single solution at $v*$, then $Φ(w, w) − Φ(w, v*) ≥ γ |w − v*|$, "
        "where $γ$ is the least slope of $⟨F(v*), w⟩$ along an edge of $Ω$ from $v*$.",
        experiments=[experiments.PURE_GAMES],
        hypotheses=[GAME, Condition("$γ > 0$", lambda s: s.problem.sharpness > 0), INSIDE],
        at_states=is_sharp,
    ),
]

SECTION = Section(
    "Classes of problems",
    "Skew-symmetric functions, quadratic equilibria and linear games",
    [claim if claim.expected == "refuted" else replace(claim, waives=[MINIMA]) for claim in _CLAIMS],
)

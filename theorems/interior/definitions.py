"""States the relations that characterise the four methods, and the geometry of the set S."""

from methods.interior import is_defined
from theorems.interior.common import (
    ANY_STEP,
    FEASIBLE_START,
    INTERIOR_STEP,
    at_one_state,
    at_solution,
    direction,
    multipliers,
)
from theorems.interior.experiments import DUAL_FLOW, DUAL_STEP, FLOW, GEOMETRY, STEP
from theorems.interior.multipliers import are_bounded
from theorems.language.approx import Approx, Quantity, norm, square
from theorems.language.claim import Claim, Condition, Section
from theorems.language.inequality import Inequalities, at_most, equal, less
from theorems.language.samples import Samples
from theorems.language.shared import squares


def complementarity(s: Samples, d: Approx, p: Approx, labels: tuple[str, str]) -> Inequalities:
    """States the conditions (2.13) and (2.14), which together are (2.12)."""
    jacobian = s.jacobian(s.x)
    used, margin = square(d) / 2 + s.alpha * (jacobian @ d), -s.alpha * s.constraints(s.x)
    yield at_most("p ≥ 0", 0, p)
    yield at_most(labels[0], used, margin, scale=square(d))
    yield equal(labels[1], p @ used, p @ margin, scale=p.sum() * square(d))


def optimality(s: Samples, labels: tuple[str, str, str]) -> Inequalities:
    """States the subproblem's optimality conditions.

    A drawn z shows an error in d only at second order, so (2.15) is also written as a projection on Q.
    """
    d, p, z = direction(s), multipliers(s), s.project(s.z)
    pull = -s.alpha * (s.gradient(s.x) + s.jacobian(s.x).T @ p) / (1 + p.sum())
    scale = norm(pull) + norm(d)
    yield at_most("the new point is in Q", s.distance(s.x + d), 0, scale=scale)
    yield from complementarity(s, d, p, labels[:2])
    yield at_most(labels[2], pull @ (z - s.x - d), d @ (z - s.x - d))
    yield equal(f"{labels[2]} as a projection", d, s.project(s.x + pull) - s.x, scale=scale)


def rests_at_solution(s: Samples) -> Inequalities:
    yield equal("the method rests at x*", direction(at_solution(s)), 0, scale=at_one_state(s, norm(direction(s))))


def below_parabola(s: Samples) -> Inequalities:
    d = s.z - s.x
    rise = s.constraints(s.z) - s.constraints(s.x) - s.jacobian(s.x) @ d
    yield at_most("(2.18)", rise, s.problem.constraint_lipschitz / 2 * square(d))


def spheres(s: Samples) -> Inequalities:
    g, jacobian = s.constraints(s.x), s.jacobian(s.x)
    radii = s.alpha * (s.alpha * squares(s, jacobian) - 2 * g)

    def from_centres(z: Approx) -> Quantity:
        """Returns |z − (x − α∇gᵢ)|² for each i."""
        d = z - s.x
        return squares(s, Approx(d.value[:, None], d.error[:, None]) + s.alpha * jacobian)

    h = square(s.z - s.x) / 2 + s.alpha * (jacobian @ (s.z - s.x) + g)
    yield equal("each constraint of S is a ball", from_centres(s.z), radii + 2 * h)
    yield at_most("x + ẋ is in each ball", from_centres(s.x + s.output), radii)
    yield at_most("x is in each ball", from_centres(s.x), radii)
    yield at_most("each ball lies where its constraint holds", s.alpha * s.constraints(s.z), h)
    slopes = s.jacobian(s.solution)
    yield less("no ball is a point at x*", 2 * s.constraints(s.solution), s.alpha * squares(s, slopes))


DEFINED = Condition("$S$ is not empty", lambda s: all(is_defined(s.problem, x, s.alpha) for x in s.x.value), ours=True)


SECTION = Section(
    "Definitions",
    "The four methods, and the balls that they project on",
    [
        Claim(
            "interior.flow.definition",
            "$x + ẋ ∈ Q$. For some $p ≥ 0$, each $hᵢ = |ẋ|²/2 + α (⟨∇gᵢ(x), ẋ⟩ + gᵢ(x))$ has $hᵢ ≤ 0$ and "
            "$pᵢ hᵢ = 0$, and $⟨(1 + P) ẋ + α (∇f(x) + ∇g(x)ᵀ p), z − x − ẋ⟩ ≥ 0$ for all $z ∈ Q$.",
            [FLOW, DUAL_FLOW],
            kind="definition",
            source="(2.13)–(2.15)",
            hypotheses=[ANY_STEP, DEFINED],
            waives=[FEASIBLE_START],
            at_states=lambda s: optimality(s, ("(2.13)", "(2.14)", "(2.15)")),
        ),
        Claim(
            "interior.step.definition",
            "With $d = x⁺ − x$: $x⁺ ∈ Q$. For some $p ≥ 0$, each $hᵢ = |d|²/2 + α (⟨∇gᵢ(x), d⟩ + gᵢ(x))$ has "
            "$hᵢ ≤ 0$ and $pᵢ hᵢ = 0$, and $⟨(1 + P) d + α (∇f(x) + ∇g(x)ᵀ p), z − x⁺⟩ ≥ 0$ for all $z ∈ Q$.",
            [STEP, DUAL_STEP],
            kind="definition",
            source="(3.5)–(3.8)",
            hypotheses=[ANY_STEP, DEFINED],
            waives=[FEASIBLE_START],
            at_states=lambda s: optimality(s, ("(3.7)", "(3.8)", "(3.5)")),
        ),
        Claim(
            "interior.equilibrium",
            "A solution is a point of rest of each of the four methods.",
            [FLOW, STEP, DUAL_FLOW, DUAL_STEP],
            kind="remark",
            source="Theorem 1",
            hypotheses=[ANY_STEP, DEFINED],
            waives=[FEASIBLE_START],
            at_states=rests_at_solution,
        ),
        Claim(
            "interior.eq2-18",
            "$gᵢ(z) − gᵢ(x) − ⟨∇gᵢ(x), z − x⟩ ≤ Lᵢ/2 |z − x|²$.",
            [GEOMETRY],
            kind="step",
            source="(2.18)",
            at_states=below_parabola,
        ),
        Claim(
            "interior.spheres",
            "$S$ is the part of $Q$ in the balls with centres $x − α ∇gᵢ(x)$ and squared radii "
            "$α (α |∇gᵢ(x)|² − 2 gᵢ(x))$. It holds $x$ and $x + ẋ$, and lies in the feasible set. No ball shrinks to "
            "a point at $x*$.",
            [GEOMETRY],
            kind="remark",
            source="the paragraphs after (2.1) and (2.19)",
            hypotheses=[INTERIOR_STEP],
            at_states=spheres,
        ),
        Claim(
            "interior.bounded-multipliers",
            "The multipliers $p$ stay bounded.",
            [GEOMETRY],
            kind="remark",
            source="the paragraph before Theorem 1",
            hypotheses=[ANY_STEP],
            at_states=are_bounded,
            reading="The paper gives no bound. At each feasible point we check $σ P ≤ 3 G |x − u| + α G²/4$, where "
            "$G = |∇f(x)|$, and $u ∈ Q$ has each $gᵢ(u) ≤ −σ < 0$. By Theorems 1 and 3, $x$ is feasible and bounded.",
        ),
    ],
)

"""States the variational inequalities that characterise the four methods, and two facts about convex functions."""

from dataclasses import replace

from generators import minimisation, planting
from generators.minimisation import Minimisation
from generators.planting import offsets, points
from generators.source import Source
from methods import projection
from methods.flows.method import Method
from theorems.language.approx import Approx, norm, square
from theorems.language.claim import Claim, Drawn, Experiment, Section, Statement
from theorems.language.inequality import Inequalities, at_most, equal
from theorems.language.samples import Samples
from theorems.projection.common import CONVEX, STRONGLY_CONVEX
from theorems.projection.experiments import any_product, step_length


def is_projection(s: Samples, label: str, p: Approx, b: Approx) -> Inequalities:
    """States that p is the projection of b, by (2.5) at a drawn point of Q.

    That sees an error only at second order, so p is compared with π(b) too.
    """
    z, scale = s.project(s.z), norm(b - s.x) + norm(p - s.x)
    yield at_most("the new point is in Q", s.distance(p), 0, scale=scale)
    yield at_most(label, (b - s.x) @ (z - p), (p - s.x) @ (z - p))
    yield equal("the new point is the projection", p - s.x, s.project(b) - s.x, scale=scale)


def flow(s: Samples) -> Inequalities:
    yield from is_projection(s, "(2.7)", s.x + s.output, s.x - s.alpha * s.gradient(s.x))


def step(s: Samples) -> Inequalities:
    yield from is_projection(s, "(2.5) for (2.4)", s.output, s.x - s.alpha * s.gradient(s.x))


def second_order(s: Samples) -> Inequalities:
    p = s.mu * s.output + s.beta * s.velocity + s.x
    yield from is_projection(s, "(3.4)", p, s.x - s.alpha * s.gradient(s.x))


def heavy_ball(s: Samples) -> Inequalities:
    b = s.x - s.alpha * s.gradient(s.x) + s.mu * (s.x - s.previous)
    yield from is_projection(s, "(2.5) for (3.3)", s.output, b)


def three_points(s: Samples) -> Inequalities:
    change = s.gradient(s.x1) - s.gradient(s.x3)
    yield at_most("(2.12)", change @ (s.x3 - s.x2), s.problem.lipschitz / 4 * square(s.x1 - s.x2))


def interpolation(s: Samples) -> Inequalities:
    L, ell = s.problem.lipschitz, s.problem.strong_convexity
    change, d = s.gradient(s.x1) - s.gradient(s.x2), s.x1 - s.x2
    yield at_most("(2.27)", square(change) + L * ell * square(d), (L + ell) * (change @ d))


def _any_problem(source: Source) -> Minimisation:
    return minimisation.nonconvex(source, planting.ALL) if source.chance(0.25) else minimisation.convex(source)


def _definition(name: str, method: Method, source: str, text: str, statement: Statement) -> Claim:
    def setup(draw: Source, problem: Minimisation) -> Drawn:
        parameters = {name: draw.log_uniform(0.03, 3) for name in method.keywords if name != "alpha"}
        x = points(draw, problem)
        others = {"velocity": offsets(draw, x.shape[1]), "previous": points(draw, problem)}
        vectors = {"x": x, "z": points(draw, problem)} | {k: others[k] for k in method.state[1:]}
        return {"alpha": step_length(problem, any_product(draw)), **parameters}, vectors

    about = "Convex and nonconvex functions on six kinds of set, with any parameters."
    experiment = Experiment(f"projection.{name}", method, _any_problem, setup, about=about, takes=Minimisation)
    return Claim(
        f"projection.{name}.definition", text, [experiment], kind="definition", source=source, at_states=statement
    )


def _triples(source: Source, problem: Minimisation) -> Drawn:
    return {}, {name: points(source, problem) for name in ("x1", "x2", "x3")}


CONVEX_FUNCTIONS = Experiment(
    "projection.functions", None, minimisation.convex, _triples, about="Convex functions.", takes=Minimisation
)
STRONGLY_CONVEX_FUNCTIONS = replace(
    CONVEX_FUNCTIONS,
    name="projection.strongly-convex-functions",
    family=minimisation.strongly_convex,
    about="Strongly convex functions.",
)

SECTION = Section(
    "Definitions",
    "The four methods, and two facts about convex functions",
    [
        _definition(
            "flow",
            projection.FLOW,
            "(2.7)",
            "$x + ẋ ∈ Q$, and $⟨ẋ + α ∇f(x), z − x − ẋ⟩ ≥ 0$ for all $z ∈ Q$.",
            flow,
        ),
        _definition(
            "step",
            projection.STEP,
            "(2.4), (2.5)",
            "$x⁺ ∈ Q$, and $⟨x⁺ − x + α ∇f(x), z − x⁺⟩ ≥ 0$ for all $z ∈ Q$.",
            step,
        ),
        _definition(
            "second-order",
            projection.SECOND_ORDER_FLOW,
            "(3.4)",
            "With $d = μ ẍ + β ẋ$: $x + d ∈ Q$, and $⟨d + α ∇f(x), z − x − d⟩ ≥ 0$ for all $z ∈ Q$.",
            second_order,
        ),
        _definition(
            "heavy-ball",
            projection.HEAVY_BALL_STEP,
            "(3.3), (2.5)",
            "$x⁺ ∈ Q$, and $⟨x⁺ − x + α ∇f(x) − μ (x − x⁻), z − x⁺⟩ ≥ 0$ for all $z ∈ Q$.",
            heavy_ball,
        ),
        Claim(
            "projection.eq2-12",
            "$⟨∇f(x₁) − ∇f(x₃), x₃ − x₂⟩ ≤ L/4 |x₁ − x₂|²$.",
            [CONVEX_FUNCTIONS],
            kind="step",
            source="(2.12)",
            hypotheses=[CONVEX],
            at_states=three_points,
        ),
        Claim(
            "projection.eq2-27",
            "$|∇f(x₁) − ∇f(x₂)|² + L ℓ |x₁ − x₂|² ≤ (L + ℓ) ⟨∇f(x₁) − ∇f(x₂), x₁ − x₂⟩$.",
            [STRONGLY_CONVEX_FUNCTIONS],
            kind="step",
            source="(2.27)",
            hypotheses=[STRONGLY_CONVEX],
            at_states=interpolation,
        ),
    ],
)

"""States the variational inequalities that characterise the five methods."""

from methods import prediction as methods
from methods.flows.method import Method
from theorems.language.approx import Approx, norm
from theorems.language.claim import Claim, Section, Statement
from theorems.language.inequality import Inequalities, at_most, equal
from theorems.language.samples import Samples
from theorems.prediction import experiments
from theorems.prediction.common import ANY_STEP, CONVEX, LIPSCHITZ, MINIMA, SMALL_STEP, prediction


def is_step(s: Samples, label: str, p: Approx, at: Approx) -> Inequalities:
    """States that p = π(v − αF(at)).

    A drawn point of Ω sees an error only at second order, so p is compared with that too.
    """
    w, push = s.project(s.z), s.alpha * s.operator(at)
    yield at_most(label, push @ (p - w), (p - s.x) @ (w - p))
    yield equal("the new point is the projection", p - s.x, s.project(s.x - push) - s.x, scale=norm(push))


def _definition(name: str, method: Method, source: str, text: str, statement: Statement) -> Claim:
    is_implicit = method in (methods.IMPLICIT_FLOW, methods.IMPLICIT_STEP)
    return Claim(
        f"prediction.{name}.definition",
        text,
        [experiments.of_definition(name, method, is_implicit=is_implicit)],
        kind="definition",
        source=source,
        hypotheses=[LIPSCHITZ, SMALL_STEP if is_implicit else ANY_STEP],
        at_states=statement,
        waives=[CONVEX, MINIMA],
    )


SECTION = Section(
    "Definitions",
    "The five methods",
    [
        _definition(
            "flow",
            methods.FLOW,
            "(4.7), (5.1)",
            "$v + v̇ ∈ Ω$, and $⟨v̇ + α F(ū), w − v − v̇⟩ ≥ 0$ for all $w ∈ Ω$.",
            lambda s: is_step(s, "(5.1)", s.x + s.output, prediction(s)),
        ),
        _definition(
            "step",
            methods.STEP,
            "the iteration after (4.7)",
            "$v⁺ ∈ Ω$, and $⟨v⁺ − v + α F(ū), w − v⁺⟩ ≥ 0$ for all $w ∈ Ω$.",
            lambda s: is_step(s, "(5.1) for the iteration", s.output, prediction(s)),
        ),
        _definition(
            "implicit-flow",
            methods.IMPLICIT_FLOW,
            "(4.5)",
            "$v + v̇ ∈ Ω$, and $⟨v̇ + α F(v + v̇), w − v − v̇⟩ ≥ 0$ for all $w ∈ Ω$.",
            lambda s: is_step(s, "(5.1) for (4.5)", s.x + s.output, s.x + s.output),
        ),
        _definition(
            "implicit-step",
            methods.IMPLICIT_STEP,
            "(4.6)",
            "$v⁺ ∈ Ω$, and $⟨v⁺ − v + α F(v⁺), w − v⁺⟩ ≥ 0$ for all $w ∈ Ω$.",
            lambda s: is_step(s, "(5.1) for (4.6)", s.output, s.output),
        ),
        _definition(
            "uncontrolled",
            methods.UNCONTROLLED_FLOW,
            "(4.2), (5.2)",
            "$v + v̇ ∈ Ω$, and $⟨v̇ + α F(v), w − v − v̇⟩ ≥ 0$ for all $w ∈ Ω$.",
            lambda s: is_step(s, "(5.2)", s.x + s.output, s.x),
        ),
    ],
)

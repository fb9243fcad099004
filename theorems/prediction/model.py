"""Declares what this paper's proofs may assume of Φ and of its gradient F. The set Ω is called Q here, as elsewhere."""

from typing import Any

from generators.equilibrium.goals import Saddle
from generators.numerics.precise import Array
from methods import prediction as methods
from theorems import axioms
from theorems.language.approx import Approx, norm, square
from theorems.language.inequality import Inequality, at_most, equal
from theorems.language.model import Declared, Function, Model, axiom, unknown
from theorems.prediction import classes, theorem1, theorem2
from theorems.prediction.classes import least_eigenvalue, least_nonzero_eigenvalue
from theorems.prediction.common import LIPSCHITZ, STABLE, gap, goal, nearest_solution

_OPERATOR = Function("F", "vector", "the gradient of Φ(v, w) in w, at w = v")
_NEAREST, _IMPLICIT = Function("nearest", "vector", "the nearest solution"), Function("implicit", "vector", "(4.6)")


def _solution(s: Any, v: Any) -> Any:
    s.point("solutions", x=v)
    s.point("Q", x=v, g=-s.operator(v))
    return v


def _implicit_step(s: Any, x: Any, *, alpha: Any) -> Any:
    s.trust("the implicit step has a solution, as it does for αL < 1")
    s.point("Q", x=(y := s.call(_IMPLICIT, x, alpha)), g=x - alpha * s.operator(y) - y)
    return y


def _implicit_flow(s: Any, x: Any, *, alpha: Any) -> Any:
    return _implicit_step(s, x, alpha=alpha) - x


def _size(s: Any, *points: Any) -> Any:
    """Returns the scale against which values of Φ at these points are measured."""
    r = sum(norm(point - s.solution) for point in points)
    return (norm(s.operator(s.solution)) + s.problem.lipschitz * r) * r


@axiom(v="vector", w="vector")
def lipschitz(s: Any, v: Any, w: Any) -> Inequality:
    change = s.operator(v) - s.operator(w)
    return at_most("the operator's Lipschitz condition", square(change), s.problem.lipschitz**2 * square(v - w))


@axiom(u="Q", w="Q")
def convex(s: Any, u: Any, w: Any) -> Inequality:
    return at_most("Φ(v, w) is convex in w", gap(s, u, w), s.operator(u) @ (u - w), scale=_size(s, u, w))


@axiom(p="solutions", w="Q")
def solves(s: Any, p: Any, w: Any) -> Inequality:
    return at_most("a solution minimises Φ(v*, ·)", goal(s, p, p), goal(s, p, w), scale=_size(s, p, w))


@axiom(u="Q", p="solutions")
def stable(s: Any, u: Any, p: Any) -> Inequality:
    return at_most("the solution meets (1.4)", 0, gap(s, u, p), scale=_size(s, u, p))


@axiom(u="Q")
def quadratic(s: Any, u: Any) -> Inequality:
    return at_most("the solution meets (6.1)", s.problem.growth * square(u - s.solution), gap(s, u, s.solution))


@axiom(u="Q")
def sharp(s: Any, u: Any) -> Inequality:
    return at_most("the solution meets (5.5)", s.problem.sharpness * norm(u - s.solution), gap(s, u, s.solution))


@axiom(v="Q", w="Q")
def eq_2_1(s: Any, v: Any, w: Any) -> Inequality:
    return at_most("Φ meets (2.1)", goal(s, w, v) + goal(s, v, w), 0, scale=_size(s, v, w))


@axiom(w="Q")
def eq_2_10(s: Any, w: Any) -> Inequality:
    return at_most("Φ meets (2.10)", 0, goal(s, w, w), scale=_size(s, w))


@axiom(v="Q", w="Q")
def skew(s: Any, v: Any, w: Any) -> Inequality:
    return at_most("Φ meets (2.4)", 0, gap(s, w, v) + gap(s, v, w), scale=_size(s, v, w))


@unknown(Function("payoff", "number", "L(x, y) of a saddle problem, for v = (x, p) and w = (z, y)"))
def payoff(s: Any, v: Approx, w: Approx) -> Any:
    problem = s.problem

    def at(v: Array, w: Array) -> Any:
        if isinstance(problem, Saddle):
            k = len(problem.first.centre)
            return problem.lagrangian(v[:k], w[k:])
        k = len(problem.payoff)
        return -(v[:k] @ problem.payoff @ w[k:])

    reach = s.reach(v) + s.reach(w)
    steepness = norm(s.operator(s.solution)).size + 4 * float(problem.lipschitz) * reach
    return s.apply(at, v, w, steepness=steepness, size=steepness * reach)


@axiom(v="Q", w="Q")
def of_saddle(s: Any, v: Any, w: Any) -> Inequality:
    return equal("Φ(v, w) = L(z, p) − L(x, y)", payoff(s, w, v) - payoff(s, v, w), goal(s, v, w))


@axiom(v="Q", w="Q")
def saddle_point(s: Any, v: Any, w: Any) -> Inequality:
    return at_most(
        "v* is a saddle point of L", payoff(s, s.solution, v), payoff(s, w, s.solution), scale=_size(s, v, w)
    )


@axiom(w="Q")
def grows_from_solutions(s: Any, w: Any) -> Inequality:
    p = nearest_solution(s, w)
    return at_most("Φ meets (2.14)", s.problem.set_growth * square(w - p), gap(s, w, p), scale=_size(s, w))


@axiom(w="Q", other="solutions")
def along_solutions(s: Any, w: Any, other: Any) -> Inequality:
    p = nearest_solution(s, w)
    rise, slope = goal(s, w, other) - goal(s, w, p), s.operator(w) - s.operator(p)
    return equal("along the solutions, Φ(w, ·) has the slope F(w) − F(p)", rise, slope @ (other - p))


@unknown(Function("bend", "number", "⟨Ne, e⟩/2"))
def bend(s: Any, e: Any) -> Any:
    return 0 if s.problem.hessian is None else (s.problem.hessian @ e) @ e / 2


@axiom(v="vector", w="vector")
def form(s: Any, v: Any, w: Any) -> Inequality:
    """States that Φ has the form (3.1), written around v*. A function of v alone may have been added to Φ."""
    e, slope = w - s.solution, s.operator(s.solution) + s.problem.coupling @ (v - s.solution)
    return equal("Φ has the form (3.1)", bend(s, e) + slope @ e, goal(s, v, w) - goal(s, v, s.solution))


@axiom(d="vector")
def nonnegative(s: Any, d: Any) -> Inequality:
    return at_most("M is nonnegative", 0, (s.problem.coupling @ d) @ d, scale=s.problem.lipschitz * square(d))


@axiom(e="vector")
def least_form(s: Any, e: Any) -> Inequality:
    along = (s.problem.coupling @ e) @ e + bend(s, e)
    return at_most("a form is at least its least eigenvalue", least_eigenvalue(s) * square(e), along)


@axiom(w="Q")
def across_kernel(s: Any, w: Any) -> Inequality:
    d, label = w - nearest_solution(s, w), "across its kernel, M is at least its least nonzero eigenvalue"
    return at_most(label, least_nonzero_eigenvalue(s) * square(d), (s.problem.coupling @ d) @ d)


def _constants(s: Any) -> None:
    _solution(s, s.solution)
    s.suppose(at_most("L ≥ 0", 0, s.problem.lipschitz))


_PROPERTIES = {
    LIPSCHITZ.text: [lipschitz],
    STABLE.text: [stable],
    theorem1.HYPOTHESES[0].text: [sharp],
    theorem2.HYPOTHESES[0].text: [quadratic],
    classes.EQ_2_1.text: [eq_2_1],
    classes.EQ_2_10.text: [eq_2_10],
    classes.SKEW.text: [skew],
    classes.SADDLE.text: [of_saddle, saddle_point],
    classes.SET_GROWTH.text: [grows_from_solutions],
    classes.FLAT_SOLUTIONS.text: [along_solutions],
    classes.QUADRATIC.text: [form, nonnegative, least_form],
    classes.KERNEL_IS_FREE.text: [across_kernel],
}
MODEL = Model(
    [
        axioms.convex_set(lambda s: s.operator(s.solution)),
        Declared(
            "Phi",
            "Φ is convex in w, and F is Lipschitz on Q",
            [convex, solves, lipschitz.only(v="Q", w="Q")],
            _constants,
        ),
    ],
    {text: Declared("Phi", text, held) for text, held in _PROPERTIES.items()}
    | {classes.INSIDE.text: axioms.inside("the points lie in Q"), "$v⁰ ∈ Ω$": axioms.inside("x lies in Q", "x")},
    {
        **axioms.CONSTANTS,
        **{name: Function(name) for name in ("growth", "sharpness", "set_growth")},
        "coupling": Function("M", "vector", "the matrix M of (3.1)", is_linear=True),
    },
    {
        "project": axioms.ORACLES["project"],
        "operator": lambda s, v: s.call(_OPERATOR, v),
        "nearest_solution": lambda s, v: _solution(s, s.call(_NEAREST, v)),
    },
    {
        methods.IMPLICIT_STEP: _implicit_step,
        methods.IMPLICIT_FLOW: _implicit_flow,
    },
)

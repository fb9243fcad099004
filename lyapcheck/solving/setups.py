"""Gives each method the form that it needs, parameters that its theorems allow, and warnings about other ones."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import cast

import numpy as np

from generators.kuhn_tucker.problems import KuhnTuckerProblem
from generators.kuhn_tucker.transforms import ExponentialOrArctangent, SquareOrSine
from generators.numerics.errors import InputError, SolverError
from generators.numerics.precise import Array
from lyapcheck.problems import solutions
from lyapcheck.problems.conventions import Supplied
from lyapcheck.problems.statement import UserProgram
from lyapcheck.solving import forms
from lyapcheck.solving.forms import Form
from lyapcheck.solving.survey import Survey
from methods import barrier
from methods.flows.method import Method
from theorems.fourth_order.region import BETAS, Limits, limits_at

Parameters = dict[str, Supplied]
"""These go by a method's keywords. Each is a float, but for `theta`, which names one of the `TRANSFORMS`."""

Defaults = Callable[[Survey, Form, Parameters], Parameters]
Objections = Callable[[Survey, Form, Parameters], Iterator[str]]

_MAY_VANISH = {("mu", "heavy-ball-step"), ("tau", "barrier-flow"), ("tau", "barrier-step")}
TRANSFORMS = {"square": SquareOrSine, "exponential": ExponentialOrArctangent}


@dataclass(frozen=True)
class Setup:
    form: forms.Former
    defaults: Defaults
    """This chooses the default parameters. It gets those that the user set, which the others may depend on."""
    objections: Objections = lambda survey, form, p: iter(())


def keywords(form: Form, parameters: Parameters) -> Parameters:
    """Returns the parameters as the method's function takes them."""
    if "theta" not in parameters:
        return parameters
    return parameters | {"theta": TRANSFORMS[parameters["theta"]].onto(form.region, len(form.start))}


def _step(product: float) -> Defaults:
    return lambda survey, form, given: {"alpha": product / survey.scale(form.start)}


def _below(limit: float, text: str) -> Objections:
    def objections(survey: Survey, form: Form, p: Parameters) -> Iterator[str]:
        if p["alpha"] * survey.lipschitz >= limit:
            yield f"alpha is outside the theorem's range, alpha < {text} = {limit / survey.lipschitz:.6g}"

    return objections


def _damped(survey: Survey, form: Form, given: Parameters) -> Parameters:
    alpha = given.get("alpha", 1 / survey.scale(form.start))
    spring = 1 + alpha * survey.lipschitz
    beta = given.get("beta", (given["mu"] * spring / 0.9) ** 0.5 if "mu" in given else 1.0)
    return {"alpha": alpha, "beta": beta, "mu": 0.9 * beta**2 / spring}


def _underdamped(survey: Survey, form: Form, p: Parameters) -> Iterator[str]:
    if p["mu"] >= (limit := p["beta"] ** 2 / (1 + p["alpha"] * survey.lipschitz)):
        yield f"mu is outside the range of Theorem 4, mu < beta²/(1 + alpha·L) = {limit:.6g}"


def _heavy(survey: Survey, form: Form, given: Parameters) -> Parameters:
    """Chooses α < 2(1 − μ)/L, so that f + μ|x − x⁻|²/(2α) falls. The paper has no theorem for this method."""
    mu = given.get("mu", 0.5)
    return {"alpha": 1.8 * max(1 - mu, 0.01) / survey.scale(form.start), "mu": mu}


def _too_heavy(survey: Survey, form: Form, p: Parameters) -> Iterator[str]:
    if p["mu"] >= 1 or p["alpha"] * survey.lipschitz >= 2 * (1 + p["mu"]):
        yield "the parameters are outside the range in which a quadratic is stable, mu < 1 and alpha < 2(1 + mu)/L"


def _uncontrolled(survey: Survey, form: Form, p: Parameters) -> Iterator[str]:
    if not isinstance(survey.problem, UserProgram):
        yield "no theorem covers the flow without a prediction, which can circle for ever"


def _interior(survey: Survey, form: Form, given: Parameters) -> Parameters:
    return {"alpha": 1 / (max(survey.lipschitz, survey.row_lipschitz / 0.9) or survey.scale(form.start))}


def _not_interior(survey: Survey, form: Form, p: Parameters) -> Iterator[str]:
    yield from _below(2, "2/L")(survey, form, p)
    if p["alpha"] * survey.row_lipschitz >= 1:
        yield f"alpha is outside the theorem's range, alpha < 1/Lᵢ = {1 / survey.row_lipschitz:.6g}"


def _l0(survey: Survey) -> float:
    """Returns the fourth-order method's constant L₀ = L(1 + 2Σλ*)."""
    return max(survey.lipschitz, survey.row_lipschitz) * (1 + 2 * survey.multipliers)


def _fourth(survey: Survey, form: Form, given: Parameters) -> Parameters:
    l0 = _l0(survey)
    alpha = given.get("alpha", 0.4 / (l0 or survey.scale(form.start)))
    limits = limits_at(max(1 - alpha * l0, 0.1), 0.9, 0.7, 0.7, mended=True)
    return {"alpha": alpha, **dict(zip(BETAS, limits[1:], strict=True))}


def _not_fourth(survey: Survey, form: Form, p: Parameters) -> Iterator[str]:
    limits = Limits(1 - p["alpha"] * _l0(survey), *(p[name] for name in BETAS))
    if not (limits.as_printed and limits.third_mended):
        yield f"the parameters are outside the range of the theorem's five conditions, where κ = {limits.kappa:.6g}"


def _jacobian(rhs: Callable[[Array], Array], x: Array) -> Array:
    steps = 2.0**-20 * (1 + np.abs(x))
    return np.array(
        [(rhs(x + move) - rhs(x - move)) / (2 * h) for move, h in zip(np.diag(steps), steps, strict=True)]
    ).T


def roots(form: Form, parameters: Parameters, x: Array) -> Array:
    """Returns the eigenvalues of Q, the matrix of the barrier flow, at x."""
    given = keywords(form, {name: parameters[name] for name in ("tau", "theta")})
    problem = cast(KuhnTuckerProblem, form)
    return np.linalg.eigvals(-_jacobian(lambda z: barrier.flow(problem, z, **given), x))


def _barrier_flow(survey: Survey, form: Form, given: Parameters) -> Parameters:
    return {"tau": survey.scale(form.outward(form.start)), "theta": "square"}


def _barrier_step(method: Method) -> Defaults:
    def defaults(survey: Survey, form: Form, given: Parameters) -> Parameters:
        """Chooses half of the step 2/λ* at the start, or less if that would cross a side."""
        p, x = _barrier_flow(survey, form, given) | given, form.start
        unit = keywords(form, p | {"alpha": 1.0})
        theta, fastest = unit["theta"], p["tau"]
        with suppress(SolverError, np.linalg.LinAlgError):
            velocity = method.function(form, x, **unit) - x
            gaps = np.where(velocity < 0, x - theta.lower, theta.upper - x)
            fastest = max(fastest, 1.5 * np.abs(velocity[gaps > 0] / gaps[gaps > 0]).max(initial=0))
            change = _jacobian(lambda z: method.function(form, z, **unit) - z, x)
            fastest = max(fastest, np.abs(np.linalg.eigvals(change)).max())
        return p | {"alpha": float(0.9 / (fastest or 1))}

    return defaults


def _not_barrier(survey: Survey, form: Form, p: Parameters) -> Iterator[str]:
    if p["theta"] == "exponential" and np.isfinite([(t := keywords(form, p)["theta"]).lower, t.upper]).any():
        yield "the exponential transformation fails Conditions 2 and 3, so no rate is promised on a bound"
    if len(form.constraints(form.start)) and not p["tau"]:
        yield "with tau = 0 the constraints keep the values that they have at the start"
    if len(form.constraints(form.start)) and p.get("alpha", 0) * p["tau"] >= 2:
        yield f"alpha is outside the theorem's range, alpha < 2/λ* ≤ 2/tau = {2 / p['tau']:.6g}"


_PREDICTION = Setup(forms.predicted, _step(0.7), _below(2**-0.5, "1/(√2 L)"))
_INTERIOR = Setup(forms.interior, _interior, _not_interior)

SETUPS = {
    "projection-flow": Setup(forms.projected, _step(1)),
    "projection-step": Setup(forms.projected, _step(1), _below(2, "2/L")),
    "second-order-flow": Setup(forms.projected, _damped, _underdamped),
    "heavy-ball-step": Setup(forms.projected, _heavy, _too_heavy),
    "uncontrolled-flow": Setup(forms.predicted, _step(0.7), _uncontrolled),
    **dict.fromkeys(("prediction-flow", "prediction-step", "implicit-flow", "implicit-step"), _PREDICTION),
    **dict.fromkeys(("interior-flow", "interior-step", "interior-dual-flow", "interior-dual-step"), _INTERIOR),
    "fourth-order-flow": Setup(forms.linearised, _fourth, _not_fourth),
    "barrier-flow": Setup(forms.barrier, _barrier_flow, _not_barrier),
    **{m.name: Setup(forms.barrier, _barrier_step(m), _not_barrier) for m in (barrier.STEP, barrier.INEQUALITY_STEP)},
}


def fitting(survey: Survey, *, is_exact: bool) -> str:
    """Chooses a method: with restarts, a step that is then Newton's; in a fixed run on estimates, a flow."""
    problem = survey.problem
    if not isinstance(problem, UserProgram):
        return "prediction-step"
    if problem.file and not survey.convex_objective:
        raise InputError(
            "The model is nonconvex, and no method here is sure to find its optimum. For a local one, add "
            "--method projection-flow or --method barrier-flow."
        )
    if not is_exact:
        return "barrier-inequality-step" if problem.curved else "projection-step"
    if not (survey.convex_objective or len(problem.low) or problem.box.bounded):
        return "barrier-flow"
    if not problem.curved:
        return "projection-step" if problem.model and survey.convex_objective else "projection-flow"
    is_convex = survey.convex_objective and survey.convex_rows and not problem.equal.any()
    has_interior = is_convex and solutions.strictly_feasible(problem.sides(), problem.start, in_box=True) is not None
    return "interior-flow" if has_interior else "barrier-flow"


def validated(method: Method, given: Parameters) -> Parameters:
    """Returns the user's parameters, as numbers."""
    checked: Parameters = {}
    for name, value in given.items():
        if name not in method.keywords:
            raise InputError(f"{method.name} has no parameter {name!r}; it has {', '.join(method.keywords)}")
        if name == "theta":
            if not isinstance(value, str) or value not in TRANSFORMS:
                raise InputError(f"theta must be {' or '.join(TRANSFORMS)}, not {value!r}")
            checked[name] = value
            continue
        may_vanish = (name, method.name) in _MAY_VANISH
        checked[name] = number(value, name)
        if checked[name] < 0 or not (checked[name] or may_vanish):
            raise InputError(f"{name} must be {'at least 0' if may_vanish else 'positive'}, not {value}")
    return checked


def number(value: Supplied, name: str) -> float:
    """Reads a finite number, which may be written as a fraction."""
    with suppress(TypeError, ValueError, ArithmeticError):
        top, slash, bottom = value.partition("/") if isinstance(value, str) else (value, "", "")
        if np.isfinite(result := float(top) / (float(bottom) if slash else 1)):
            return result
    raise InputError(f"{name} must be a finite number, not {value!r}")

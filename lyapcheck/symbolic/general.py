"""Traces a claim in the short form with L, its ranges, and its step or its time as symbols."""

from __future__ import annotations

import ast
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple, cast

import numpy as np

from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.expressions import names_in, parsed, substituted
from lyapcheck.kernel.scope import Json
from lyapcheck.symbolic.function_oracles import FunctionOracles
from lyapcheck.symbolic.functions import FunctionProblem
from lyapcheck.symbolic.run_tape import RunTape
from lyapcheck.symbolic.spellings import with_extremes
from lyapcheck.symbolic.tape import Prover, cases
from lyapcheck.symbolic.tracer import Symbols, refusing
from lyapcheck.symbolic.values import (
    SUM,
    Formal,
    Formula,
    Opaque,
    Scalar,
    Undecided,
    UntraceableError,
    Vector,
    fraction,
)
from theorems.language.approx import square
from theorems.language.dynamics import OFFERING
from theorems.language.inequality import Inequality, asserted
from theorems.language.parts import Offers
from theorems.language.ranges import Between
from theorems.short import Short

_MOST_CASES = 8
NOTHING = "it asserts nothing"


class GeneralGoal(NamedTuple):
    """A general goal asserts lhs ≤ rhs wherever `where` holds."""

    label: str
    lhs: str
    rhs: str
    where: str | None = None
    origin: int = 0
    """This is the index of the statement's inequality that the goal comes from."""

    @property
    def line(self) -> Json:
        where = {"where": self.where} if self.where else {}
        return {"goal": self.label, "states": f"{self.lhs} <= {self.rhs}", **where}


@dataclass
class GeneralTrace:
    """A general trace covers one outcome of a claim's comparisons of parameters.

    It has no goals if that outcome is outside the hypotheses.
    """

    tape: RunTape
    names: dict[str, str] = field(default_factory=dict)
    """This maps the claim's names for its parameters, points and state variables to the names on the tape.
    """
    hypotheses: list[str | None] = field(default_factory=list)
    """This has the formula of each hypothesis, or None where this case settles the hypothesis."""
    supposed: list[Inequality] = field(default_factory=list)
    """These are the hypotheses that the statement gives to `s.assume`."""
    goals: list[GeneralGoal] = field(default_factory=list)
    inequalities: list[Inequality] = field(default_factory=list)
    derivatives: list[tuple[str, str]] = field(default_factory=list)
    """This pairs each quantity that the statement differentiates with its derivative."""
    potential: str | None = None


@dataclass
class _Moving(Symbols):
    derivatives: list[tuple[str, str]] = field(default_factory=list)

    def derivative(self, quantity: Any) -> Any:
        tape, value = cast(RunTape, self.tape), quantity(self)
        if not (tape.is_flow and isinstance(value, Formula)):
            raise UntraceableError("s.derivative needs a flow, and a function of its state")
        self.derivatives.append((value.text, rate := tape.change(value.text)))
        return value.made(rate, SUM)


def traced(short: Short, listed: Mapping[str, float], prover: Prover) -> list[GeneralTrace]:
    """Returns the claim's cases, for these values of the parameters that have no range. Raises UntraceableError."""
    found = []
    for tape in cases(partial(RunTape, prover)):
        with refusing(), with_extremes(short.statement), np.errstate(all="ignore"):
            found.append(_case(tape, short, listed))
        if len(found) > _MOST_CASES:
            raise UntraceableError(f"its comparisons of parameters make more than {_MOST_CASES} cases")
    return found


def _parameter(case: GeneralTrace, name: str, between: Between) -> Scalar:
    tape = case.tape
    case.names[name] = (value := tape.declare(Scalar, name)).text
    tape.parameters.add(value.text)
    if math.isfinite(between.low):
        tape.add({"assume": f"the least {value.text}", "states": f"{fraction(between.low)} < {value.text}"})
    if math.isfinite(between.high):
        tape.add({"assume": f"the greatest {value.text}", "states": f"{value.text} < {fraction(between.high)}"})
    return value


def _case(tape: RunTape, short: Short, listed: Mapping[str, float]) -> GeneralTrace:
    case, dynamics = GeneralTrace(tape), short.dynamics
    tape.is_flow = bool(dynamics and not dynamics.discrete)
    L = short.problems.fixed_constant or _parameter(case, "L", Between(0, math.inf))
    ranged = {name: _parameter(case, name, one) for name, one in short.ranges.items() if isinstance(one, Between)}
    parameters = {**listed, **ranged, "L": L}
    problem = FunctionProblem(tape, short.problems.at(parameters), L, FunctionOracles)
    offered = {name: getattr(problem, name) for name in short.problems.offered if name not in ("L", "ell")}
    vectors = {name: problem.point(name, inside=name == "x") for name in short.points}
    case.names |= {name: vector.text for name, vector in vectors.items()}
    names = {"problem": problem, **offered, **short.constants(parameters)}
    offers = Offers(names.pop(OFFERING)[0], problem.oracles, parameters, assumed=case.supposed)
    s = _Moving(tape, names, vectors, 0, _offers=offers)
    s.derivatives = case.derivatives
    for condition in short.given:
        result = condition.test(cast(Any, s))
        if isinstance(result, Undecided) and result.relation in "≤<" and not _is_coefficient(tape, result):
            tape.assume(condition.text, result)
            case.hypotheses.append(tape.states(result))
        elif result:
            case.hypotheses.append(None)
        else:
            return case
    s = _along(case, short, s) if dynamics else s
    case.inequalities = [one for one in asserted(short.statement(cast(Any, s))) if one.role != "worst"]
    for one in case.supposed:
        if not any(isinstance(side, Formal) for side in (one.lhs, one.rhs)):
            is_met = one.lhs <= one.rhs
        elif _is_coefficient(tape, compared := Undecided(one.lhs, one.relation, one.rhs)):
            is_met = bool(compared)
        else:
            is_met = True
            for fact in _goals(tape, replace(one, relation="=" if one.relation == "=" else "≤"), 0):
                tape.assume("the hypothesis", Undecided(Scalar(tape, fact.lhs, SUM), "≤", Scalar(tape, fact.rhs, SUM)))  # type: ignore[arg-type]
        if not is_met:
            return case
    case.goals = [goal for k, one in enumerate(case.inequalities) for goal in _goals(tape, one, k)]
    labels = [goal.label for goal in case.goals]
    case.goals = [
        goal._replace(label=f"{goal.label} ({k + 1})") if labels.count(goal.label) > 1 else goal
        for k, goal in enumerate(case.goals)
    ]
    if not case.goals:
        raise UntraceableError(NOTHING)
    if short.potential:
        case.potential = _number(tape, short.potential(cast(Any, replace(s, derivatives=[]))), "its potential")
    for goal in case.goals:
        tape.add(goal.line)
    return case


def _is_coefficient(tape: RunTape, compared: Undecided) -> bool:
    return names_in(tape.states(compared)) <= tape.parameters


def _along(case: GeneralTrace, short: Short, s: _Moving) -> _Moving:
    """Declares the run, and returns `s` at any of its states."""
    tape, dynamics = case.tape, short.dynamics
    assert dynamics

    def checked(name: str, value: Any) -> Any:
        if name in short.sequences:
            return Scalar(tape, _number(tape, value, f"the part {name}"), SUM)
        if not isinstance(value, Formal) and not np.ndim(value) and value == 0:
            return 0 * tape.solution
        if not isinstance(value, Vector):
            raise UntraceableError(
                value.reason if isinstance(value, Opaque) else f"the part {name} is no formal vector"
            )
        return value

    given = {"x": "x", **dynamics.starts}
    starts = {
        k: checked(k, getattr(s, one) if isinstance(one, str) else one(s) if callable(one) else one)
        for k, one in given.items()
    }
    clock, state = tape.begin(is_flow=tape.is_flow), {}
    for name, start in starts.items():
        state[name] = tape.state(type(start), name, start.text)
        if isinstance(start, Vector) and start.weight:
            state[name].weight = start.weight
            tape.points.add(state[name].text)
        case.names[f"{name} now"] = state[name].text
    s = replace(s, vectors={**s.vectors, **state}, time=clock)

    def advanced(s: _Moving) -> dict[str, str]:
        s.problem.oracles.errors = 0
        result = dynamics.function(s)
        result = result if isinstance(result, Mapping) else {"x": result}
        return {name: checked(name, result[name]).text for name in state}

    nexts = advanced(s)
    # A part that never moves, such as Halpern's anchor, is read as its start.
    if still := [
        name for name in dynamics.starts if nexts[name] == (checked(name, 0) if tape.is_flow else state[name]).text
    ]:
        nexts = advanced(s := replace(s, vectors={**s.vectors, **{name: starts[name] for name in still}}))
        tape.unused = {state[name].text for name in still}
    for name, part in state.items():
        tape.add({"next": part.text, "is": nexts[name]})
    return s


def _number(tape: RunTape, value: Any, what: str) -> str:
    if isinstance(value, Scalar) or (not isinstance(value, Formal) and not np.ndim(value)):
        return tape.text(value)
    raise UntraceableError(value.reason if isinstance(value, Opaque) else f"{what} is no number")


def _goals(tape: RunTape, inequality: Inequality, index: int) -> Iterator[GeneralGoal]:
    label, sides, relation = inequality.label, [inequality.lhs, inequality.rhs], inequality.relation
    if relation == "<":
        raise UntraceableError("a strict inequality is proved only with ≤")
    if relation == "=" and any(isinstance(side, Vector) for side in sides):
        sides, relation = [square(sides[0] - sides[1]), 0], "≤"
    lhs, rhs = (_number(tape, side, f"a side of “{label}”") for side in sides)
    where = _where(tape, inequality, f"{lhs} <= {rhs}")
    yield GeneralGoal(label, lhs, rhs, where, index)
    if relation == "=":
        yield GeneralGoal(f"{label}, reversed", rhs, lhs, where, index)


def _where(tape: RunTape, inequality: Inequality, states: str) -> str | None:
    """Returns the condition on the clock. Where a side divides by 0, at the start, nothing is asserted."""
    where, later = inequality.where, f"0 < {tape.clock}" if tape.is_flow else f"1 <= {tape.clock}"
    if isinstance(where, Undecided):
        if where.relation not in "≤<" or not names_in(text := tape.states(where)) <= {tape.clock, *tape.parameters}:
            raise UntraceableError(f"the `where` of “{inequality.label}” is no inequality in the step or the time")
        return later if text == f"0 < {tape.clock}" else text
    if np.ndim(where) or not where:
        raise UntraceableError(f"the `where` of “{inequality.label}” leaves no step")
    divisions = (node for node in ast.walk(parsed(states)) if isinstance(getattr(node, "op", None), ast.Div))
    for divisor in (ast.unparse(cast(ast.BinOp, node).right) for node in divisions):
        if tape.clock in names_in(divisor) <= {tape.clock, *tape.parameters} and _vanishes_at_first(tape, divisor):
            tape.assumes[f"“{inequality.label}” asserts nothing at {tape.clock} = 0, where it divides by 0"] = None
            return later
    return None


def _vanishes_at_first(tape: RunTape, text: str) -> bool:
    try:
        return bool(tape.value(substituted(text, {str(tape.clock): "0"})).is_zero)
    except RejectedError:
        return True

"""Checks that a trace says what the claim's code does, before anything is called proved.

A right proof of a statement that the user did not write is a false proof. So the code runs on plain NumPy arrays, on
real members of the class with several values of L. Each side of each inequality, each `where` and each hypothesis
must then have the value that the trace gives it.
"""

from __future__ import annotations

import itertools
from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from generators import planting
from generators.numerics.errors import SolverError, UnmetError
from generators.numerics.precise import Array
from generators.source import Source
from lyapcheck.symbolic.arrays import Arrays, ConcreteCase, RowArray
from lyapcheck.symbolic.tracer import Goal, Setting, Trace
from lyapcheck.symbolic.valuation import Valuation
from lyapcheck.symbolic.values import UntraceableError
from lyapcheck.usercode import explain
from theorems.language.inequality import Inequality, with_returned

CONSTANTS = (0.37, 29.0, 1.0, 0.002, 3.1, 1700.0)
"""These are the values of L at which the code is compared with its trace."""

_MOST_DRAWS = 40  # for each L; a point may lie outside the domain of the nonsmooth term
_RELATIVE = 1e-9
_DIFFERENCES = 1000  # times as much, where a flow is differentiated


class MismatchError(UntraceableError):
    """On plain arrays, the claim's code does something other than its trace says."""

    def __init__(self, fault: str, member: ConcreteCase) -> None:
        super().__init__(f"on plain arrays, with L = {member.L:g}, {fault}")


class Stated(NamedTuple):
    """A stated inequality is what the code gives on arrays. Of a bare comparison of floats, only `holds` is known."""

    label: str
    lhs: Array | None
    relation: str
    rhs: Array | None
    where: Array
    holds: bool | None = None
    is_worst: bool = False


def confirm(trace: Trace) -> None:
    """Raises MismatchError unless the claim's code agrees with its trace."""
    setting = trace.setting
    for L in [setting.L] if trace.limit else _constants(setting):
        with np.errstate(all="ignore"):
            if not any(_agrees(trace, member) for member in _members(setting, L, trace.state)):
                raise UntraceableError(f"on plain arrays, with L = {L:g}, its sides were never finite")


def confirm_outside(setting: Setting) -> None:
    """Raises MismatchError unless the parameters break a hypothesis on plain arrays too, whatever L is."""
    for L in _constants(setting):
        member = next(_members(setting, L))
        try:
            is_met = all(np.all(one.test(member.at_start(by_rows=True))) for one in setting.given)  # type: ignore[arg-type]
            if is_met and "assume" in setting.problems.used:
                all_stated(setting, s := member.along() if setting.method else member.at_start(by_rows=True))
                is_met = all(
                    np.all(np.asarray(one.lhs) <= one.rhs) for one in s._offers.assumed if not np.ndim(one.lhs)
                )
        except Exception as error:
            raise MismatchError(f"a hypothesis raised {explain(error)}", member) from None
        if is_met:
            raise MismatchError("its hypotheses are met, though not in its trace", member)


def _constants(setting: Setting) -> Sequence[float]:
    fixed = setting.problems.fixed_constant
    return [fixed] * len(CONSTANTS) if fixed else CONSTANTS


def _members(setting: Setting, L: float, state: Iterable[str] = ()) -> Iterator[ConcreteCase]:
    for draw in range(_MOST_DRAWS):
        source = Source.seeded("guard", L, draw, size=2 + draw % 3, samples=1)
        problem = setting.problems.draw(source, L)
        points = {name: planting.points(source, problem, inside=r == "inside")[0] for name, r in setting.roles.items()}
        points |= {name: planting.points(source, problem)[0] for name in state if name not in points}
        yield ConcreteCase(setting, problem, L, points)


def _agrees(trace: Trace, member: ConcreteCase) -> bool:
    """Compares the code with its trace on one member, and tells whether the values were finite."""
    setting, is_loop = trace.setting, trace.setting.method is None
    try:
        values = Valuation(trace.problem.tape, member)
    except (SolverError, UnmetError):
        return False
    if not all(np.isfinite(one).all() for one in values.values.values()):
        return False
    values.leniency = _DIFFERENCES if trace.state else 1
    for by_rows in (False, True):
        try:
            start = member.at_start(by_rows=by_rows)
            met = [stated(one.test(start), one.text) for one in setting.given]  # type: ignore[arg-type]
            s = (
                start
                if is_loop
                else member.at_any_state(tuple(trace.state), trace.times)
                if trace.state
                else member.along()
            )
            every = all_stated(setting, s) if is_loop or by_rows else None
        except Exception as error:
            if not by_rows and isinstance(error, AttributeError) and hasattr(RowArray, error.name or ""):
                continue  # it reads `.first` or the like, which only a trajectory's arrays have
            raise MismatchError(f"it raised {explain(error)}", member) from None
        for one, facts in zip(met, trace.assumed, strict=True):
            if facts:
                _compare([one], facts, values, member)
            elif not one.holds:
                raise MismatchError(f"the hypothesis “{one.label}” fails, though not in its trace", member)
        if every is not None:
            _compare(every, trace.goals, values, member)
            if len(s._offers.assumed) != len(trace.supposed):
                raise MismatchError("it assumes other hypotheses than its trace has", member)
            for hypothesis, facts in zip(s._offers.assumed, trace.supposed, strict=True):
                _compare([supposed(hypothesis)], facts, values, member)
    _confirm_facts(trace, values, member)
    return True


def supposed(hypothesis: Inequality) -> Stated:
    """Returns what `s.assume` was given on arrays. Of a comparison of plain floats, only its truth is left."""
    is_truth = type(hypothesis.lhs) is int and type(hypothesis.rhs) is int
    return stated(hypothesis.lhs <= hypothesis.rhs if is_truth else hypothesis, hypothesis.label)


def _confirm_facts(trace: Trace, values: Valuation, member: ConcreteCase) -> None:
    """Raises MismatchError unless a class's own conditions hold between the points of a real member."""
    for one in trace.problem.parts.values():
        if not one.part.is_labelled or one.part.of.has_remainder or not one.calls:
            continue
        points = [values.point(call) for call in one.calls]
        size = 1 + max(float(np.abs(v).max()) for point in points for v in point[:3] if v is not None) ** 2
        pairs = (found for a, b in itertools.permutations(points, 2) for found in one.part.between(a, b))
        for found in (*pairs, *(found for a in points for found in one.part.at_solution(a, points[0]))):
            excess = found.lhs - found.rhs
            if (abs(excess) if found.relation == "=" else excess) > _RELATIVE**0.5 * (size + abs(found.rhs)):
                raise MismatchError(f"the condition “{found.label}” fails on a member of its own class", member)


def all_stated(setting: Setting, s: Arrays) -> list[Stated]:
    """Returns the inequalities that the statement gives on arrays."""
    given: Any = setting.statement(s)  # type: ignore[arg-type]
    given = with_returned(given) if isinstance(given, Generator) else given
    is_single = isinstance(given, np.ndarray) or not isinstance(given, Iterable)
    return [stated(one, f"inequality {k}") for k, one in enumerate([given] if is_single else given, start=1)]


def stated(one: Any, label: str) -> Stated:
    """Returns an inequality or a bare comparison of arrays in one form."""
    if isinstance(one, Inequality):
        where = np.asarray(one.where, dtype=bool).reshape(-1)
        return Stated(
            one.label, np.atleast_2d(one.lhs), one.relation, np.atleast_2d(one.rhs), where, None, one.role == "worst"
        )
    lhs, relation, rhs = getattr(one, "compared", None) or (None, "", None)
    lhs, rhs = (None if side is None else np.atleast_2d(np.asarray(side)) for side in (lhs, rhs))
    return Stated(label, lhs, relation, rhs, np.ones(1, dtype=bool), bool(np.all(np.asarray(one))))


def _compare(every: Sequence[Stated], goals: Sequence[Goal], values: Valuation, member: ConcreteCase) -> None:
    if any(goal.origin[0] >= len(every) for goal in goals):
        raise MismatchError("it yields fewer inequalities than its trace has", member)
    for index, one in enumerate(every):
        own = [goal for goal in goals if goal.origin[0] == index]
        if fault := _fault_of_truth(one, own, values) if one.lhs is None else _fault(one, own, values):
            raise MismatchError(f"“{one.label}” {fault}", member)


def _fault_of_truth(one: Stated, goals: Sequence[Goal], values: Valuation) -> str | None:
    sides = [(values.scaled(goal.lhs), values.scaled(goal.rhs)) for goal in goals]
    margins = [(rhs - lhs, lhs_error + rhs_error) for (lhs, lhs_error), (rhs, rhs_error) in sides]
    surely_fails, surely_holds = any(m < -error for m, error in margins), all(m > error for m, error in margins)
    is_wrong = surely_fails if one.holds else surely_holds
    return f"{'holds' if one.holds else 'fails'}, but not in its trace" if is_wrong or not goals else None


def _fault(one: Stated, goals: Sequence[Goal], values: Valuation) -> str | None:
    """Returns how the goals differ from the inequality that they were traced from, if they do."""
    lhs, rhs, where = np.broadcast_arrays(np.asarray(one.lhs), np.asarray(one.rhs), one.where[:, None])
    relation = one.relation
    if lhs.shape[1] > 1 and relation == "=":
        lhs, rhs, relation = ((lhs - rhs) ** 2).sum(axis=1, keepdims=True), 0 * rhs[:, :1], "≤"
    checks = {(row, way) for row in np.flatnonzero(where[:, 0]).tolist() for way in {False, relation == "="}}
    if lhs.shape[1] > 1 or checks != {goal.origin[1:] for goal in goals}:
        return "is asserted at other steps than in its trace"
    for goal in goals:
        _, row, is_reversed = goal.origin
        if goal.is_strict != (relation == "<"):
            return "has another relation than in its trace"
        for name, plain, traced in zip(
            ("left", "right"), (lhs, rhs), (goal.lhs, goal.rhs)[:: 1 - 2 * is_reversed], strict=True
        ):
            found, (value, error) = float(plain[row, 0]), values.scaled(traced)
            found *= abs(found) ** (goal.power - 1)
            if not abs(found - value) <= values.leniency * (error + _RELATIVE * abs(value)):
                square = "the square of " * (goal.power > 1)
                return f"has {found:.6g} for {square}its {name} side, where its trace gives {value:.6g}"
    return None

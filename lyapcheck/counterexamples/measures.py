"""Computes the values that a claim asks for with `worst`, and keeps them to hold real runs against."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.symbolic.tracer import ONE_CONSTANT, Goal, Setting, Trace, traced
from lyapcheck.symbolic.values import UntraceableError
from theorems.language.claim import Claim

Values = dict[str, float | None]
_KNOWN = WeakKeyDictionary[Claim, dict[object, Values]]()


def values(programs: Sequence[Program]) -> Values:
    """Returns the value of each `worst` by its label, which along a run is the greatest over the steps."""
    found: dict[str, list[float | None]] = {}
    for program in programs:
        if (goal := program.goal.traced) and goal.worst:
            found.setdefault(goal.worst, []).append(program.worst)
    return {label: None if None in each else max(one or 0.0 for one in each) for label, each in found.items()}


def _keys(parameters: Mapping[str, float]) -> tuple[object, object]:
    """Returns the key of values that hold for every L, and that of values for this one."""
    return tuple(sorted((k, float(v)) for k, v in parameters.items() if k != "L")), tuple(sorted(parameters.items()))


def remember(claim: Claim, parameters: Mapping[str, float], trace: Trace, programs: Sequence[Program]) -> Values:
    """Caches and returns the claim's worst values. A run that is traced only in part has none that bound all of it."""
    is_whole = trace.limit in (None, ONE_CONSTANT)
    found = _KNOWN.setdefault(claim, {})[_keys(parameters)[trace.limit == ONE_CONSTANT]] = (
        values(programs) if is_whole else {}
    )
    return found


def worst_values(claim: Claim, parameters: Mapping[str, float]) -> dict[str, float]:
    """Returns the values that are known to be finite, for these parameters and this L."""
    known = _KNOWN.setdefault(claim, {})
    if (found := next((known[key] for key in _keys(parameters) if key in known), None)) is None:
        found = known[_keys(parameters)[1]] = {}
        with suppress(UntraceableError):
            posed = Posed(trace := traced(replace(Setting.of(claim, parameters), L=parameters["L"])))
            found = remember(claim, parameters, trace, [Program(posed, goal) for goal in posed.goals if goal.is_worst])
    return {label: value for label, value in found.items() if value is not None}


def claimed(goals: Sequence[Goal]) -> float | None:
    """Returns the c for which an inequality of the claim says that its first `worst` is at most c, if there is one."""

    def ratio(a: Goal, b: Goal, side: int) -> float | None:
        above, below = a[side].exact.above, b[side].exact.above  # type: ignore[union-attr]
        ratios = {c / below[key] for key, c in above.items()} if above.keys() == below.keys() else set()
        return float(min(ratios)) if ratios and max(ratios) - min(ratios) <= 1e-12 * abs(max(ratios)) else None

    first = next(goal for goal in goals if goal.worst)
    for goal in (goal for goal in goals if not goal.worst and goal.power == first.power):
        if (left := ratio(goal, first, 1)) and left > 0 and (right := ratio(goal, first, 2)) and right > 0:
            return float((right / left) ** (1 / goal.power))
    return None

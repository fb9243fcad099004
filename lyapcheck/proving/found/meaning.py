"""Checks that a trace is the claim's own statement, which no check of a proof's arithmetic can see."""

from __future__ import annotations

from lyapcheck.proving.found import rounding
from lyapcheck.tracing import guard
from lyapcheck.tracing.formal import UntraceableError
from lyapcheck.tracing.program import Goal, Program
from lyapcheck.tracing.repeatable import difference
from lyapcheck.tracing.statements import Setting, Traced, traced


def require_repeatable(setting: Setting) -> None:
    """Raises UntraceableError if the claim's code differs from call to call."""

    def fingerprint() -> list[object]:
        try:
            trace = traced(setting)
        except UntraceableError as reason:
            return [str(reason)]
        sides = [side for goal in trace.goals for side in (goal.lhs, goal.rhs)]
        sides += [fact for _, fact in trace.oracles.basis.given]
        sides += [call.x @ call.x for calls in trace.oracles.calls.values() for call in calls]
        return [part.tobytes() for side in sides for part in (side.linear, *sum(side.products, ()))]

    if reason := difference(fingerprint):
        raise UntraceableError(reason)


def require_faithful(exact: Traced) -> None:
    """Raises UntraceableError unless every root is defined, and the code does on plain arrays what this trace says."""
    if exact.oracles.basis.radicands:
        _require_roots(exact, traced(exact.setting))
    guard.confirm(exact)


def _require_roots(exact: Traced, rounded: Traced) -> None:
    pairs = zip(exact.oracles.basis.radicands, rounded.oracles.basis.radicands, strict=True)
    for (line, radicand), (_, in_floats) in pairs:
        for row in range(len(radicand.linear)):
            goal, twin = (Goal("a radicand", 0 * one.rows([row]), one.rows([row])) for one in (radicand, in_floats))
            if not rounding.proof(Program(rounded.oracles, twin), exact.oracles, goal, rounding.ONE):
                raise UntraceableError(f"the radicand{line} may be negative")

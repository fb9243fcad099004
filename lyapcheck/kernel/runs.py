"""Proves that goals hold at every step of an iteration, or at every time of a flow, by way of an invariant.

A run has a `clock`, a state with its `start`, the lines of one `step`, and the state's `next` value or derivative. The
lines that it `claims` speak of any one state that it reaches. The `invariant` belongs to the proof. Its inequalities are
proved at the start and along the run, and may then be used for the claims.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .algebra import ONE, ZERO, Scalar, Value, Vector
from .expressions import evaluate, sides
from .lines import apply, follow
from .scope import Fact, Json, Scope, require


def run(scope: Scope, line: Json) -> int:
    """Checks a run, and returns how many goals it sets."""
    start = {line["clock"]: ZERO} | {name: scope.value(formula) for name, formula in line["start"].items()}
    require(not any(value.is_indexed for value in start.values()), "its state depends on i")
    require(line["next"].keys() == line["start"].keys() and len(start) > len(line["start"]), "its state is misnamed")
    first = scope.copy()
    for name, value in start.items():
        first.bind(name, value)
    first.goals = _invariant(first, line)
    follow(first, line["invariant"]["at the start"], is_proof=True)
    {"iteration": _induction, "flow": _derivative}[line["run"]](scope, line, start)
    reached = _any_state(scope, line, start, "≥")
    for name, fact in _invariant(reached, line).items():
        reached.learn(name, fact)
    return follow(reached, line["claims"], is_proof=False)


def _any_state(outer: Scope, line: Json, start: dict[str, Value], relation: str) -> Scope:
    scope = outer.copy()
    for name, value in start.items():
        scope.bind(name, scope.fresh(name, "vector" if isinstance(value, Vector) else "number"))
    scope.learn(line["clock"], Fact(scope.names[line["clock"]], relation))
    return scope


def _invariant(scope: Scope, line: Json, names: dict[str, Value] | None = None) -> dict[str, Fact]:
    """Returns what the invariant says of the scope's state, or of the one that has these values."""
    facts = {name: scope.stated(text, names) for name, text in line["invariant"]["states"].items()}
    require(not any(fact.is_indexed for fact in facts.values()), "an invariant depends on i")
    return facts


def _step(scope: Scope, line: Json) -> dict[str, Value]:
    """Follows the lines of one step, and returns the next state or its derivative."""
    for one in line["step"]:
        require(next(iter(one)) != "goal", "a step sets no goal")
        apply(scope, one, is_proof=False)
    result = {name: scope.value(formula) for name, formula in line["next"].items()}
    require(not any(value.is_indexed for value in result.values()), "its state depends on i")
    require(all(type(value) is type(scope.names[name]) for name, value in result.items()), "its state changes kind")
    return result


def _induction(outer: Scope, line: Json, start: dict[str, Value]) -> None:
    """Checks that a step from any state that meets the invariant ends in one that does."""
    scope = _any_state(outer, line, start, "≥")
    for name, fact in _invariant(scope, line).items():
        scope.learn(name, fact)
    following = _step(scope, line) | {line["clock"]: scope.names[line["clock"]] + ONE}
    scope.goals = _invariant(scope, line, outer.names | following)
    follow(scope, line["invariant"]["along the run"], is_proof=True)


def _derivative(outer: Scope, line: Json, start: dict[str, Value]) -> None:
    """Checks dI/dt ≥ λI for t > 0, for each inequality I ≥ 0 or I > 0 of the invariant and a constant λ of its own.

    Then I·exp(−λt) does not fall, so I keeps its sign. Each of these may use the inequalities before it.
    """
    invariant, scope = line["invariant"], _any_state(outer, line, start, ">")
    facts, rates = _invariant(scope, line), _step(scope, line) | {line["clock"]: ONE}
    moving = {name: _Moving(value, value * ZERO) for name, value in outer.names.items() if isinstance(value, Value)}
    moving |= {name: _Moving(scope.names[name], rate) for name, rate in rates.items()}
    for name, fact in facts.items():
        left, relation, right = sides(invariant["states"][name])
        rate = (evaluate(right, moving, _Calculus(scope)) - evaluate(left, moving, _Calculus(scope))).rate
        exponent = scope.value(invariant.get("exponents", {}).get(name, "0"), outer.names)
        require(relation != "=" and not exponent.is_indexed, "a flow's invariant is one inequality")
        own = scope.copy()
        own.goals = {name: Fact(rate - exponent * fact.value, "≥")}
        follow(own, invariant["along the run"][name], is_proof=True)
        scope.learn(name, fact)


class _Moving:
    """A value with its derivative along the flow. Its operators follow the rules of differentiation."""

    def __init__(self, value: Any, rate: Any) -> None:
        self.value, self.rate = value, rate

    def __add__(self, other: _Moving) -> _Moving:
        return _Moving(self.value + other.value, self.rate + other.rate)

    def __neg__(self) -> _Moving:
        return _Moving(-self.value, -self.rate)

    def __sub__(self, other: _Moving) -> _Moving:
        return self + -other

    def __mul__(self, other: _Moving) -> _Moving:
        return _Moving(self.value * other.value, self.rate * other.value + self.value * other.rate)

    def __matmul__(self, other: _Moving) -> _Moving:
        return _Moving(self.value @ other.value, self.rate @ other.value + self.value @ other.rate)

    def __truediv__(self, other: _Moving) -> _Moving:
        quotient = self.value / other.value
        return _Moving(quotient, (self.rate - quotient * other.rate) / other.value)

    def __pow__(self, power: int) -> _Moving:
        return self * self ** (power - 1) if power else _Moving(ONE, ZERO)


@dataclass
class _Calculus:
    """The arithmetic of moving values. A function of one has a derivative only if it is declared with a gradient."""

    scope: Scope

    def whole(self, number: int) -> _Moving:
        return _Moving(Scalar.of(number), ZERO)

    def divisor(self, value: _Moving) -> _Moving:
        return value  # the invariant has been read once already, with its divisors

    def call(self, function: str, arguments: list[_Moving]) -> _Moving:
        value = self.scope.call(function, [one.value for one in arguments])
        if all(one.rate.is_zero for one in arguments):
            return _Moving(value, value * ZERO)
        (x,) = arguments
        return _Moving(value, self.scope.call(self.scope.functions[function]["gradient"], [x.value]) @ x.rate)

"""Holds what is known at one place in a proof: the names, the functions, the axioms and the facts."""

from __future__ import annotations

import ast
from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from math import isqrt
from typing import Any, NamedTuple

from .algebra import INDEX, ONE, Factor, RejectedError, Scalar, Value, Vector, factor_of
from .box import End, Interval, signs
from .expressions import evaluate, sides, speaks_of_i

Json = Any
SORTS: dict[str, type[Scalar] | type[Vector]] = {"number": Scalar, "vector": Vector}
BUILT_IN = ("total", "sqrt", "norm", "sqrt_i")


class Fact(NamedTuple):
    """This says that a value is "=", "≥" or ">" 0.

    An indexed fact holds for each i, so says nothing if there is no i.
    """

    value: Any
    relation: str
    is_indexed: bool = False


class Point(dict[str, Value]):
    """These are values that belong to a part together, such as a point x of a set with a normal g there."""

    def __init__(self, part: str, fields: Mapping[str, Value]) -> None:
        super().__init__(fields)
        self.part = part


def require(condition: object, fault: str) -> None:
    if not condition:
        raise RejectedError(fault)


@dataclass
class Scope:
    names: dict[str, Any] = field(default_factory=dict)
    """These are the numbers, the vectors and the points, by their names."""
    functions: dict[str, Json] = field(default_factory=dict)
    calls: list[tuple[str, list[Value], Value]] = field(default_factory=list)
    """This lists each function that has been called, with its arguments and its result."""
    axioms: dict[str, tuple[Json, Mapping[str, Any]]] = field(default_factory=dict)
    facts: dict[str, Fact] = field(default_factory=dict)
    goals: dict[str, Json] = field(default_factory=dict)
    """These are the lines that are still to be proved."""
    box: dict[str, Interval] = field(default_factory=dict)
    nonzero: set[Factor] = field(default_factory=set)
    radicands: dict[str, Scalar] = field(default_factory=dict)
    """This holds the square of each root."""
    symbols: set[str] = field(default_factory=set)
    convex: set[str] = field(default_factory=set)
    """These are the parts that are closed convex sets."""
    run: dict[str, Any] = field(default_factory=dict)
    """This holds the kind of an iteration or a flow, its clock, and the names that are constant along it."""
    starts: dict[str, str] = field(default_factory=dict)
    nexts: dict[str, str] = field(default_factory=dict)
    """These give, for each part of the state, the formula of its start, and of its next value or its derivative."""

    def copy(self) -> Scope:
        return Scope(**{name: held.copy() for name, held in vars(self).items()})

    def bind(self, name: str, value: Any) -> None:
        require(name.isidentifier() and name.isascii() and name not in self.names, f"{name} cannot be a new name")
        self.names[name] = value

    def fresh(self, name: str, sort: str) -> Any:
        """Returns a number or a vector of which nothing is known."""
        self.symbols.add(symbol := f"{len(self.symbols)}·{name}" if name in self.symbols else name)
        return SORTS[sort].of(symbol)

    def value(self, formula: str | ast.expr, names: Mapping[str, Any] | None = None) -> Any:
        return evaluate(formula, self.names if names is None else names, self)

    def common(self, formula: str, names: Mapping[str, Any] | None = None) -> Any:
        """Returns the value of a formula that does not depend on i."""
        require(not speaks_of_i(formula), "it depends on i")
        return self.value(formula, names)

    def stated(self, text: str, names: Mapping[str, Any] | None = None) -> Fact:
        """Returns what an inequality or an equation says."""
        left, relation, right = sides(text)
        value = self.value(right, names) - self.value(left, names)
        require(relation == "=" or isinstance(value, Scalar), "vectors are not ordered")
        return Fact(value, relation, speaks_of_i(text))

    def whole(self, number: int) -> Scalar:
        return Scalar.of(number)

    def divisor(self, value: Scalar) -> Scalar:
        require(0 not in signs(value, self.box) or factor_of(value.above) in self.nonzero, "a divisor may be 0")
        return value

    def call(self, function: str, arguments: list[Any]) -> Any:
        """Returns a function's result. All that is known of it is that equal arguments give equal results."""
        if function in BUILT_IN[:3]:
            (a,) = arguments
            return a.total() if function == "total" else self._root(a @ a if function == "norm" else a, function)
        line = self.functions[function]
        require(not any(one.is_indexed for one in arguments), "an argument depends on i")
        if line.get("linear"):
            (a,) = arguments
            results = (c * self._result(function, [Vector({atom: ONE})], "vector") for atom, c in a.parts.items())
            return sum(results, Vector({}))
        names, count = dict(zip(line.get("at", ()), arguments, strict="at" in line)), len(self.calls)
        for name in line.get("positive", ()):
            require(signs(names[name], self.box) == {1}, f"the {name} of {function} may not be positive")
        result = self._result(function, arguments, line["gives"])
        for other, formula in line.get("where", {}).items() if len(self.calls) > count else ():
            self.calls.append((other, [result], self.common(formula, names)))  # an implicit step: F(result) = …
        return result

    def _result(self, function: str, arguments: list[Value], sort: str) -> Any:
        for called, given, result in self.calls:
            if called == function and len(given) == len(arguments) and all(map(self.same, given, arguments)):
                return result
        self.calls.append((function, arguments, result := self.fresh(function, sort)))
        return result

    def _root(self, radicand: Scalar, function: str) -> Any:
        """Returns the root of a square, of what is not negative on the box, or of a known fact."""
        c = abs(radicand.above.get((), Fraction(0)))
        if self.same(radicand, (rational := Scalar.of(Fraction(*map(isqrt, c.as_integer_ratio())))) ** 2):
            return rational
        facts = [fact for fact in self.facts.values() if fact.is_indexed == radicand.is_indexed]
        relations = {fact.relation for fact in facts if self.same(fact.value, radicand)}
        found = signs(radicand, self.box)
        require(function == "norm" or relations or -1 not in found, "a radicand may be negative")
        root = self._result("sqrt" + INDEX * radicand.is_indexed, [radicand], "number")
        (symbol,), end = root.names, End(Fraction(0), ">" in relations or found == {1})
        self.box[symbol] = self.box.get(symbol, Interval()).narrowed(end, is_low=True)
        self.radicands.setdefault(symbol, radicand)
        return root

    def learn(self, name: str, fact: Fact) -> None:
        """Adds a fact. If it bounds one name by a constant, it narrows the box."""
        require(name not in self.facts, f"two facts are called “{name}”")
        value = self.facts.setdefault(name, fact).value
        if isinstance(value, Vector) or fact.is_indexed != Scalar(value.above).is_indexed:
            return
        if fact.relation == ">":
            self.nonzero.add(factor_of(value.above))
        varying = [monomial for monomial in value.above if monomial]
        if not value.below and len(varying) == 1 and len(varying[0]) == 1 and varying[0][0][1] == 1:
            symbol, slope = varying[0][0][0], value.above[varying[0]]
            end = End(-value.above.get((), 0) / slope, fact.relation == ">")
            self.box[symbol] = self.box.get(symbol, Interval()).narrowed(end, is_low=slope > 0)

    def same(self, a: Value, b: Value) -> bool:
        """Returns True only if two values are equal identically."""
        if isinstance(a, Vector) and isinstance(b, Vector):
            return a.parts.keys() == b.parts.keys() and self.is_zero(a - b)
        return isinstance(a, Scalar) and isinstance(b, Scalar) and self.is_zero(a - b)

    def is_zero(self, value: Value) -> bool:
        """Returns whether a value is 0 identically, once the square of each root is written out."""
        if isinstance(value, Vector):
            return all(map(self.is_zero, value.parts.values()))
        for name, radicand in reversed(self.radicands.items()):
            if set(powers := value.by_powers(name)) - {0, 1}:
                least, root = min(0, *powers), Scalar.of(name)  # a root with a negative power has been a divisor
                pairs = [(c, *divmod(power - least, 2)) for power, c in powers.items()]
                value = Scalar.sum(c * radicand**squares * root**odd for c, squares, odd in pairs)
        return value.is_zero

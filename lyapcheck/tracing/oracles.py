"""A formal member of a class. Each call of an oracle adds a point, and the class says what holds between points."""

from __future__ import annotations

from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from generators.numerics.precise import Array, Number
from lyapcheck.tracing.formal import Basis, Definition, Formal, Opaque, Root, Scalar, UntraceableError, Vector, wide
from theorems.language.classes.base import Point, ProblemClass, Rule, within

MOST_POINTS = 64
"""Of each oracle. That is 60 steps of a method that calls it once a step, and a few to spare."""

Pair = tuple[int, int]
_SLOPES = {"field": "g", "penalty": "s", "set": "n"}


class Call(NamedTuple):
    name: str
    x: Vector
    """Less x*."""
    g: Vector | None
    """None where only a value is known, or only that x is in the set."""
    place: int
    """The last unknown so far. As a number, it is the height at x above the tangent at x*."""


class Oracles:
    """It stands in for the problem. Its points are kept for L = 1."""

    def __init__(self, problems: ProblemClass, L: Number, *, exact: bool) -> None:
        self.problems, self.lipschitz, self.basis = problems, L, Basis(exact)
        self.solution = self.vector("x*", Definition("solution"))
        self._levels = {
            oracle: Scalar(self.basis, self.basis.new(f"{oracle}*", Definition("level", (oracle,))))
            for oracle in ("field", "penalty")
        }
        self._width = Root(Scalar(self.basis, self.basis.new("D²", Definition("diameter")), is_square=True))
        # At x*, the slopes of the field, the penalty and the set add up to 0.
        *others, last = problems.rules
        slopes = {oracle: self.vector(f"{_SLOPES[oracle]}*", Definition("optimal", (oracle,))) for oracle in others}
        slopes[last] = -sum(slopes.values(), zero := 0 * self.solution)
        self.calls = {oracle: [Call("x*", zero, slope, 0)] for oracle, slope in slopes.items()}
        self._names = {self._key(zero): "x*"}
        self._known = {(oracle, self._key(zero)): calls[0] for oracle, calls in self.calls.items()}
        self._assumed = set[int]()
        self._answers: dict[object, Vector] = {}
        self.region = self
        self.rules: dict[str, tuple[str, Rule]] = {oracle: (oracle, rule) for oracle, rule in problems.rules.items()}
        self.rules["solution"] = "field", problems.at_solution
        if problems.bounded:
            self.rules["diameter"] = "set", within(self._width)

    def vector(self, name: str, definition: Definition | None = None) -> Vector:
        return Vector(self.basis, self.basis.new(name, definition))

    def point(self, variable: str, *, inside: bool) -> Vector:
        """Any point, or any of the set."""
        name = "x₀" if variable == "x" else variable
        x = self.vector(f"({name} − x*)", Definition("point", (variable,)))
        self._names[self._key(x)] = name
        if inside and "set" in self.calls:
            self._add("set", x, None)
        return self.solution.plus(x)

    @property
    def strong_convexity(self) -> Number:
        return self.problems.constants(self.lipschitz)["ell"]

    def gradient(self, x: Vector) -> Number:
        return self.lipschitz * Vector.stacked([call.g for call in self._calls("field", x)])  # type: ignore[misc]

    def operator(self, x: Vector) -> Number:
        return self.problems.shown(x, self.gradient(x))

    def value(self, x: Vector) -> Number:
        return self.lipschitz * (self._levels["field"] + self._values("field", self._calls("field", x)))

    def penalty_at(self, x: Vector) -> Number:
        return self.lipschitz * (self._levels["penalty"] + self._values("penalty", self._calls("penalty", x)))

    def objective(self, x: Vector) -> Number:
        return self.value(x) + self.penalty_at(x)

    def prox(self, x: Vector, step: Number) -> Vector:
        return self._implicit("penalty", x, step)

    def resolvent(self, x: Vector, step: Number) -> Vector:
        return self._implicit("field", x, step)

    def project(self, x: Vector) -> Vector:
        if "set" not in self.calls:
            return x.copy()
        return Vector.stacked([self._in_set("project", z, z, -1) for z in self._offsets(x)])

    def implicit(self, x: Vector, step: Number) -> Vector:
        """The y with y = π(x − step·F(y)), for one x."""
        y = self.vector(f"({self._next_name} − x*)")
        call = self._add("set", y, None)
        self.calls["set"][-1] = call._replace(g=x - self.solution - self.operator(self.solution + y) * step - y)
        return self.solution + y  # type: ignore[no-any-return]

    def linear_minimiser(self, slope: Vector) -> Vector:
        slopes = [Vector(self.basis, row[None]) for row in slope.parts]
        return Vector.stacked([self._in_set("minimise", g, -g, 0) for g in slopes])

    @property
    def diameter(self) -> Root:
        return self._width

    def _in_set(self, operation: str, argument: Vector, normal: Vector, share: int) -> Vector:
        """A new point y of the set, at which `normal` + `share`·(y − x*) points outward."""
        if (question := (operation, self._key(argument))) not in self._answers:
            y = self.vector(f"({self._next_name} − x*)", Definition(operation, (argument,)))
            self._add("set", y, normal + share * y)
            self._answers[question] = self.solution + y
        return self._answers[question]

    def _implicit(self, oracle: str, x: Vector, step: Number) -> Vector:
        step = step * self.lipschitz
        if isinstance(step, Formal) or np.size(length := self.basis.read(step)) > 1 or not length > 0:
            raise UntraceableError("a step is not one positive number over L")

        def answer(z: Vector) -> Vector:
            if (question := (oracle, self._key(z), str(length))) not in self._answers:
                g = self._slope(oracle, self._next_name, Definition("implicit", (oracle, z, length)))
                self._answers[question] = self.solution + self._add(oracle, z - step * g, g).x
            return self._answers[question]

        return Vector.stacked([answer(z) for z in self._offsets(x)])

    def _offsets(self, x: Vector) -> list[Vector]:
        if not isinstance(x, Vector):
            raise UntraceableError(x.reason if isinstance(x, Opaque) else "it calls an oracle at plain numbers")
        return [Vector(self.basis, row[None]) for row in (x - self.solution).parts]

    def _calls(self, oracle: str, x: Vector) -> list[Call]:
        """A closed convex function need have no subgradient at a point, so only a proximal step gives one."""

        def call(z: Vector) -> Call:
            if known := self._known.get((oracle, self._key(z))):
                return known
            g = self._slope(oracle, self._names.get(self._key(z), self._next_name), Definition("call", (oracle, z)))
            return self._add(oracle, z, g if oracle == "field" else None)

        return [call(z) for z in self._offsets(x)]

    def _slope(self, oracle: str, point: str, definition: Definition) -> Vector:
        """The unknown is the change from x*, so that a tilt which cancels leaves no trace in the program."""
        letter, base = _SLOPES[oracle], self.calls[oracle][0].g
        assert base is not None
        name = letter + (point[1:] if point[0] == "x" and point[1:].isdigit() else f"({point})")
        return base.plus(self.vector(name if base.is_zero else f"({name} − {letter}*)", definition))

    def _add(self, oracle: str, x: Vector, g: Vector | None) -> Call:
        if len(self.calls[oracle]) == MOST_POINTS:
            raise UntraceableError(f"it calls an oracle at more than {MOST_POINTS - 1} points")
        name = self._names.setdefault(self._key(x), self._next_name)
        call = self._known[oracle, self._key(x)] = Call(name, x, g, len(self.basis.names) - 1)
        self.calls[oracle].append(call)
        return call

    @property
    def _next_name(self) -> str:
        count = sum(name[0] == "x" and name[1:].isdigit() for name in self._names.values())
        return "x" + str(count).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"))

    @staticmethod
    def _key(x: Vector) -> tuple[Number, ...]:
        parts = x.parts[0].tolist()
        while parts and not parts[-1]:
            parts.pop()
        return tuple(parts)

    def _values(self, oracle: str, calls: Sequence[Call]) -> Number:
        heights = Scalar(self.basis, self.basis.units([c.place for c in calls]) * [[c.place > 0] for c in calls])
        tilt = self.calls[oracle][0].g
        return heights if tilt is None or tilt.is_zero else heights + tilt @ Vector.stacked([c.x for c in calls])

    def assume(self, label: str, number: Scalar) -> None:
        """That it is at least 0."""
        self.basis.given.append((label, number))
        self._assumed |= _unknowns(number)

    def names(self, rule: str) -> list[str]:
        """Of the points that a rule's pairs refer to."""
        if rule not in self.rules:
            return [str(place) for place in range(len(self.basis.given))]
        return [call.name for call in self.calls[self.rules[rule][0]]]

    def points(self, oracle: str) -> Point:
        """With a row for each call."""
        calls = self.calls[oracle]
        slopes = Vector.stacked([0 * call.x if call.g is None else call.g for call in calls])
        return Point(Vector.stacked([call.x for call in calls]), slopes, self._values(oracle, calls))

    def needed(self, *numbers: Scalar) -> set[int]:
        """The unknowns that they depend on. Any other point can be added to a worst case afterwards."""
        needed = {0}.union(self._assumed, *map(_unknowns, numbers))
        defining = [(call.place, call.x @ (call.x if call.g is None else call.g)) for call in self._every_call]
        defining += [(max(_unknowns(fact), default=0), fact) for _, fact in self.basis.given]
        for place, number in sorted(defining, key=lambda pair: -pair[0]):
            needed |= _unknowns(number) if place in needed else set()
        return needed

    @property
    def _every_call(self) -> list[Call]:
        return [call for calls in self.calls.values() for call in calls]

    def pairs(self, rule: str, needed: Container[int]) -> list[Pair]:
        """Where a rule holds. Each pair has places among the calls of its oracle."""
        if rule == "given":
            return [(k, k) for k, (_, fact) in enumerate(self.basis.given) if max(_unknowns(fact), default=0) in needed]
        calls = {k: call for k, call in enumerate(self.calls[self.rules[rule][0]]) if call.place in needed}
        others = [k for k, call in calls.items() if call.g is not None or rule == "diameter"]
        return [(a, b) for a in calls for b in ([0] if rule == "solution" else others) if a != b]

    def facts(self, rule: str, pairs: Sequence[Pair]) -> list[tuple[str, Scalar]]:
        """Numbers that are at least 0, each with a row for each pair."""
        if rule == "given":
            return [self.basis.given[pairs[0][0]]]
        oracle, between = self.rules[rule]
        points = self.points(oracle)
        a, b = (Point(*(part.rows(list(rows)) for part in points)) for rows in zip(*pairs, strict=True))
        return [(one.label, one.rhs - one.lhs) for one in between(a, b)]

    def located(self, needed: Container[int], coordinates: Array, numbers: Array) -> dict[str, Point]:
        """The points in a worst case, given a row of coordinates and a number for each of the first unknowns."""
        n, gram, found = len(numbers), coordinates @ coordinates.T, {}
        for name, oracle in [
            *zip(self.calls, self.calls, strict=True),
            *[("values", "penalty")] * ("penalty" in self.calls),
        ]:
            calls = enumerate(self.calls[oracle])
            rows = [
                k for k, c in calls if c.place in needed and (oracle == "set" or (c.g is None) == (name == "values"))
            ]
            x, g, f = (part.rows(rows) for part in self.points(oracle))
            found[name] = Point(wide(x.parts, n) @ coordinates, wide(g.parts, n) @ coordinates, f.at(gram, numbers))
        return found


def _unknowns(number: Scalar) -> set[int]:
    arrays = [number.linear, *(part for product in number.products for part in product)]
    return {place for array in arrays for place in np.nonzero(array)[1].tolist()}

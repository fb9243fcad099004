"""Writes a traced statement in coefficients: its goals, and the constraints that its classes and hypotheses give."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.kernel.expressions import evaluate, sides
from lyapcheck.sdp.batches import BatchArithmetic, Numbers, Vectors, wide
from lyapcheck.symbolic import tracer
from lyapcheck.symbolic.parts import Call
from lyapcheck.symbolic.tape import UNIT
from lyapcheck.symbolic.tracer import Setting, Trace, traced
from theorems.classes.part import Point

Pair = tuple[int, int]


@dataclass(frozen=True, eq=False)
class PosedGoal:
    """A posed goal is lhs ≤ rhs in coefficients, with the traced goal that it stands for."""

    lhs: Numbers
    rhs: Numbers
    traced: tracer.Goal | None = None

    @property
    def power(self) -> int:
        return self.traced.power if self.traced else 1

    @property
    def is_worst(self) -> bool:
        return bool(self.traced and self.traced.worst)

    @property
    def has_square_rhs(self) -> bool:
        return bool(self.traced and self.traced.rhs.is_square)


class Constraint(NamedTuple):
    """A constraint is an axiom at a pair of its part's points, or a hypothesis, whose pair is its own index twice."""

    label: str
    pair: Pair

    @property
    def is_near(self) -> bool:
        """Tells whether the points are neighbours, or one of them is x*. Most proofs need only such constraints."""
        return abs(self.pair[0] - self.pair[1]) <= 1 or 0 in self.pair


class Posed:
    """A posed statement holds a trace's goals and constraints as coefficients of the unknowns.

    Each unknown has an index, and stands for a vector and a number. Both are measured from their bases.
    """

    def __init__(self, trace: Trace, *, in_fractions: bool = False) -> None:
        self.trace, self.setting, tape = trace, trace.setting, trace.problem.tape
        self.unknowns, self._names = tape.unknowns, dict[str, Any]()
        self._units = np.eye(len(self.unknowns), dtype=int).astype(object if in_fractions else float)
        self._zero = Numbers(0 * self._units[:1])
        self.given: dict[str, Numbers] = {}
        """This gives each hypothesis as a number that is at least 0."""
        self.axioms = {line["axiom"]: line for line in tape.lines if "axiom" in line and line["at"]}
        self._indices = {name: k for k, one in enumerate(self.unknowns) for name in (one.vector, one.number) if name}
        self._defined = set[str]()
        self.equations = {
            k for line in tape.lines for k in [next(iter(line.values()))] if "==" in line.get("states", "")
        }
        """These are the labels of the axioms and the hypotheses that are equations."""
        for line in tape.lines:
            self._read(line)
        self.goals = list(map(self.goal, trace.goals))

    @staticmethod
    def of(setting: Setting) -> Posed:
        return Posed(traced(setting))

    @cached_property
    def exact(self) -> Posed:
        """Returns the same statement with its coefficients in fractions."""
        return Posed(self.trace, in_fractions=True)

    def _read(self, line: Any) -> None:
        match kind := next(iter(line)):
            case "let":
                self._names[line[kind]] = self.value(line["be"])
            case "vectors":
                base = self.value(self.unknowns[index := self._indices[line[kind]]].bases[0])
                self._names[line[kind]] = Vectors(self._units[[index]]) + base
            case "numbers" | "least":
                base = self.value(self.unknowns[index := self._indices[line[kind]]].bases[1])
                number = self._names[line[kind]] = Numbers(self._units[[index]]) + base
                terms = {
                    f"{line[kind]} {k}": self.value(text) - number for k, text in enumerate(line.get("of", ()), start=1)
                }
                self.given |= terms
                self._defined |= terms.keys()
            case "assume":
                self.given[line[kind]] = self._slack(line["states"], {})

    def value(self, formula: Any, points: Any = None) -> Any:
        return evaluate(formula, self._names | points if points else self._names, BatchArithmetic())

    def _slack(self, text: str, points: Any) -> Numbers:
        left, _, right = sides(text)
        return self._zero + self.value(right, points) - self.value(left, points)  # type: ignore[no-any-return]

    def goal(self, goal: tracer.Goal) -> PosedGoal:
        return PosedGoal(self._zero + self.value(goal.lhs.text), self._zero + self.value(goal.rhs.text), goal)

    def calls(self, label: str, variable: str = "a") -> list[Call]:
        """Returns the points that an axiom's variable stands for."""
        at = self.axioms[label]["at"]
        return self.trace.problem.parts[at.get(variable, at["a"])].calls  # type: ignore[no-any-return]

    @cached_property
    def _points(self) -> dict[str, dict[str, Any]]:
        """Returns, for each part, a batch for each field of its points. A field that a point lacks is 0 there."""

        def batch(calls: Sequence[Call], key: str) -> Any:
            values = (self.value(call.fields[key].text) if key in call.fields else 0 for call in calls)
            if key == "f":
                return Numbers(np.vstack([(self._zero + one).linear for one in values]))
            return Vectors(np.vstack([getattr(one, "parts", self._zero.linear) for one in values]))

        found = {}
        for name, part in ((name, part) for name, part in self.trace.problem.parts.items() if part.calls):
            found[name] = own = {key: batch(part.calls, key) for key in dict.fromkeys([*"xgf", *part.calls[0].fields])}
            if part.part.value:  # each value is a height above the tangent at x*, so its one product is the tangent's
                own["f"] = own["f"] + own["g"].rows([0]) @ (own["x"] - own["x"].rows([0]))
        return found

    def needed(self, *numbers: Numbers) -> set[int]:
        """Returns the unknowns that the numbers depend on. Any other point can be added to a worst case afterwards."""
        assumed = [fact for name, fact in self.given.items() if name not in self._defined]
        needed = {0, UNIT}.union(*(one.unknowns for one in (*numbers, *assumed)))
        defining = [({max(fact.unknowns, default=0)}, fact.unknowns) for fact in self.given.values()]
        for name, fields in self._points.items():
            vectors = [one - one.rows([0]) if key == "x" else one for key, one in fields.items() if key != "f"]
            used = np.any([one.parts != 0 for one in vectors], axis=0) | (fields["f"].linear != 0)
            used[:, self.levels] = False
            for call, row in zip(self.trace.problem.parts[name].calls, used, strict=True):
                defining.append(({*call.own}, {*call.own, *np.flatnonzero(row).tolist()}))
        while more := set[int]().union(*(unknowns for own, unknowns in defining if own & needed)) - needed:
            needed |= more
        return needed

    def pairs(self, label: str, needed: Container[int]) -> list[Pair]:
        """Returns the pairs of points at which an axiom or a hypothesis is imposed."""
        if label in self.given:
            index = list(self.given).index(label)
            return [(index, index)] if max(self.given[label].unknowns, default=0) in needed else []
        line = self.axioms[label]
        a, b = (
            [
                k
                for k, call in enumerate(self.calls(label, name))
                if call.own.start in needed and (call.g is not None or f"{name}.g" not in line["states"])
            ]
            for name in "ab"
        )
        if "b" not in line["at"]:
            return [(i, 0) for i in a]
        return [(i, j) for i in a for j in b if i != j or label in self.equations]

    def facts(self, label: str, pairs: Sequence[Pair]) -> Numbers:
        """Returns numbers that are at least 0, or are 0 for an equation, with a row for each pair."""
        if label in self.given:
            return self.given[label]
        line, rows = self.axioms[label], dict(zip("ab", map(list, zip(*pairs, strict=True)), strict=True))
        points = {
            name: {
                key: one.rows(rows[name])
                for key, one in self._points[part].items()
                if f"{name}.{key}" in line["states"]
            }
            for name, part in line["at"].items()
        }
        return self._slack(line["states"], points) + Numbers(np.zeros((len(pairs), 1), self._units.dtype))

    @cached_property
    def levels(self) -> list[int]:
        """Returns the indices of the unknowns that are the parts' function values at x*."""
        parts = self.trace.problem.parts.values()
        return [self._indices[part.calls[0].f.text] for part in parts if part.calls and part.part.value]

    def located(self, needed: Container[int], coordinates: Array, numbers: Array) -> dict[str, Point]:
        """Returns each part's points in a worst case, given coordinates and a number for each of the first unknowns."""
        n, gram, found = len(numbers), coordinates @ coordinates.T, {}
        for name, part in self.trace.problem.parts.items():
            if not part.calls:
                found[name] = Point(0 * coordinates[:1], 0 * coordinates[:1], np.zeros(1))
                continue
            x, g, f = (self._points[name][key] for key in "xgf")
            x, f = x - x.rows([0]), f - f.rows([0])
            for key, has_slope in [(name, True), (f"{name}'s values", False)]:
                rows = [
                    k
                    for k, c in enumerate(part.calls)
                    if c.own.start in needed and (c.g is not None or c.f is None) == has_slope
                ]
                found[key] = Point(
                    wide(x.parts[rows], n) @ coordinates,
                    wide(g.parts[rows], n) @ coordinates,
                    f.rows(rows).at(gram, numbers),
                )
        return found

    @cached_property
    def _vector_formulas(self) -> list[str]:
        def formula(name: str | None, base: str) -> str:
            is_plain = not np.any(getattr(self.value(base), "parts", 0))
            return str(name) if is_plain else f"({name} - {base})" if base.isidentifier() else f"({name} - ({base}))"

        return [formula(one.vector, one.bases[0]) for one in self.unknowns]

    def formula(self, combination: Mapping[int, Fraction]) -> str:
        """Returns a combination of the unknown vectors in the kernel's notation."""
        terms = (f"{c}*" * (c != 1) + self._vector_formulas[index] for index, c in sorted(combination.items()))
        return " + ".join(terms).replace("+ -", "- ") or "0"

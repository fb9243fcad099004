"""A traced statement in coefficients: its goals, and the facts that its classes and hypotheses give."""

from __future__ import annotations

from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.kernel.expressions import evaluate, sides
from lyapcheck.sdp.batches import Arithmetic, Numbers, Vectors, wide
from lyapcheck.symbolic import tracer
from lyapcheck.symbolic.parts import Call
from lyapcheck.symbolic.tracer import Setting, Trace, traced
from theorems.classes.base import Point

Pair = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Goal:
    """lhs ≤ rhs, with the traced goal that it stands for."""

    lhs: Numbers
    rhs: Numbers
    traced: tracer.Goal | None = None

    @property
    def power(self) -> int:
        return self.traced.power if self.traced else 1

    @property
    def has_square_rhs(self) -> bool:
        return bool(self.traced and self.traced.rhs.is_square)


class Fact(NamedTuple):
    """An axiom at a pair of its part's points; or a hypothesis, whose pair is its own index twice."""

    label: str
    pair: Pair

    @property
    def is_near(self) -> bool:
        """Most proofs need only the facts between neighbours, and with x*."""
        return abs(self.pair[0] - self.pair[1]) <= 1 or 0 in self.pair


class Posed:
    """Each unknown has an index, and stands for a vector and a number. Both are measured from their bases."""

    def __init__(self, trace: Trace, *, in_fractions: bool = False) -> None:
        self.trace, self.setting, tape = trace, trace.setting, trace.problem.tape
        self.unknowns, self._names = tape.unknowns, dict[str, Any]()
        self._units = np.eye(len(self.unknowns), dtype=int).astype(object if in_fractions else float)
        self._zero = Numbers(0 * self._units[:1])
        self.given: dict[str, Numbers] = {}
        """The hypotheses, each as a number that is at least 0."""
        self.axioms = {line["axiom"]: line for line in tape.lines if "axiom" in line and line["at"]}
        self._indices = {name: k for k, one in enumerate(self.unknowns) for name in (one.vector, one.number) if name}
        self._defined = set[str]()
        for line in tape.lines:
            self._read(line)
        self.goals = list(map(self.goal, trace.goals))

    @staticmethod
    def of(setting: Setting) -> Posed:
        return Posed(traced(setting))

    @cached_property
    def exact(self) -> Posed:
        """The same in fractions."""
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
        return evaluate(formula, self._names | points if points else self._names, Arithmetic())

    def _slack(self, text: str, points: Any) -> Numbers:
        left, _, right = sides(text)
        return self._zero + self.value(right, points) - self.value(left, points)  # type: ignore[no-any-return]

    def goal(self, goal: tracer.Goal) -> Goal:
        return Goal(self._zero + self.value(goal.lhs.text), self._zero + self.value(goal.rhs.text), goal)

    def calls(self, label: str) -> list[Call]:
        """Returns the points that an axiom is about."""
        return self.trace.problem.parts[self.axioms[label]["at"]["a"]].calls

    @cached_property
    def _points(self) -> dict[str, dict[str, Any]]:
        """For each part, batches of its points' fields. A field that a point lacks is 0 there."""

        def batch(formulas: Sequence[Any], zero: Any) -> list[Any]:
            return [zero if one is None else zero + self.value(one.text) for one in formulas]

        found = {}
        for name, part in self.trace.problem.parts.items():
            x, g = (batch([getattr(call, key) for call in part.calls], Vectors(self._zero.linear)) for key in "xg")
            xs, gs = (Vectors(np.vstack([one.parts for one in rows])) for rows in (x, g))
            heights = Numbers(np.vstack([one.linear for one in batch([call.f for call in part.calls], self._zero)]))
            offsets = xs - xs.rows([0])
            # Each value is a height above the tangent at x*, so its one product is that of the tangent.
            found[name] = {"x": xs, "g": gs, "f": heights + gs.rows([0]) @ offsets if part.part.value else heights}
        return found

    def needed(self, *numbers: Numbers) -> set[int]:
        """Returns the unknowns that they depend on. Any other point can be added to a worst case afterwards."""
        assumed = [fact for name, fact in self.given.items() if name not in self._defined]
        needed = {0}.union(*(one.unknowns for one in (*numbers, *assumed)))
        defining = [(max(fact.unknowns, default=0), fact.unknowns) for fact in self.given.values()]
        for name, part in self.trace.problem.parts.items():
            used = (self._points[name]["x"].parts != 0) | (self._points[name]["g"].parts != 0)
            defining += [
                (call.last, set(np.flatnonzero(row).tolist())) for call, row in zip(part.calls, used, strict=True)
            ]
        for index, unknowns in sorted(defining, key=lambda pair: -pair[0]):
            needed |= unknowns if index in needed else set()
        return needed

    def pairs(self, label: str, needed: Container[int]) -> list[Pair]:
        """Returns where an axiom or a hypothesis holds."""
        if label in self.given:
            index = list(self.given).index(label)
            return [(index, index)] if max(self.given[label].unknowns, default=0) in needed else []
        line, calls = self.axioms[label], {k: call for k, call in enumerate(self.calls(label)) if call.last in needed}
        a, b = (
            [k for k, call in calls.items() if call.g is not None or f"{name}.g" not in line["states"]] for name in "ab"
        )
        return [(i, j) for i in a for j in (b if "b" in line["at"] else [0]) if i != j]

    def facts(self, label: str, pairs: Sequence[Pair]) -> Numbers:
        """Returns numbers that are at least 0, with a row for each pair."""
        if label in self.given:
            return self.given[label]
        fields = self._points[self.axioms[label]["at"]["a"]]
        rows = dict(zip("ab", map(list, zip(*pairs, strict=True)), strict=True))
        slack = self._slack(
            self.axioms[label]["states"], {k: {f: v.rows(r) for f, v in fields.items()} for k, r in rows.items()}
        )
        return slack + Numbers(np.zeros((len(pairs), 1), self._units.dtype))

    @property
    def levels(self) -> list[int]:
        """The indices of the parts' values at x*."""
        return [
            self._indices[part.calls[0].f.text]
            for part in self.trace.problem.parts.values()
            if part.calls[0].f is not None and part.part.value
        ]

    def located(self, needed: Container[int], coordinates: Array, numbers: Array) -> dict[str, Point]:
        """Returns each part's points in a worst case, given coordinates and a number for each of the first unknowns."""
        n, gram, found = len(numbers), coordinates @ coordinates.T, {}
        for name, part in self.trace.problem.parts.items():
            x, g, f = self._points[name].values()
            x, f = x - x.rows([0]), f - f.rows([0])
            for key, has_slope in [(name, True), (f"{name}'s values", False)]:
                rows = [
                    k
                    for k, c in enumerate(part.calls)
                    if c.last in needed and (c.g is not None or c.f is None) == has_slope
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

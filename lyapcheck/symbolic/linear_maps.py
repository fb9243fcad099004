"""Traces linear maps, and the blocks of coordinates. A combination of earlier arguments needs no new unknown."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from lyapcheck.symbolic.parts import PartTrace, TracedProblem, Variable, key_of
from lyapcheck.symbolic.values import Vector
from theorems.classes.linear import Linear
from theorems.classes.named import NamedPart
from theorems.classes.part import Part
from theorems.language.inequality import equal


@dataclass
class Span:
    """A span knows a linear function at some vectors, and so at their combinations. Each value is a list of vectors."""

    problem: TracedProblem
    new: Callable[[Vector], list[Vector]]
    """This declares the value at a vector outside the span."""
    count: int = 1
    _rows: list[tuple[Any, dict[Any, Fraction], dict[int, Fraction]]] = field(default_factory=list)
    _values: list[list[Vector]] = field(default_factory=list)

    def __call__(self, v: Vector) -> list[Vector]:
        """Returns the function's value at v.

        It treats x* apart, so that x* cancels in a statement about differences.
        """
        star, degree, v = self.problem.solution, v.degree, v.copy()
        v.degree = 0
        found = self.at(v - v.weight * star if v.weight else v)
        if v.weight:
            found = [v.weight * a + b for a, b in zip(self.at(star), found, strict=True)]
        for one in (found := [one.copy() for one in found]):
            one.degree = degree
        return found

    def __contains__(self, v: Vector) -> bool:
        return not self._reduced(v)[0]

    def _reduced(self, v: Vector) -> tuple[dict[Any, Fraction], dict[int, Fraction]]:
        """Returns what is left of a vector beside a combination of the known ones, and that combination."""
        rest, weights = dict(key_of(v)), dict[int, Fraction]()
        for pivot, row, combination in self._rows:
            if c := rest.get(pivot, 0) / row[pivot]:
                rest = {k: one for k in rest | row if (one := rest.get(k, 0) - c * row.get(k, 0))}
                weights = {k: weights.get(k, 0) + c * combination.get(k, 0) for k in weights | combination}
        return rest, weights

    def at(self, v: Vector, new: Callable[[Vector], list[Vector]] | None = None) -> list[Vector]:
        rest, weights = self._reduced(v)
        if rest:
            self._rows.append((min(rest), rest, {k: -c for k, c in weights.items()} | {len(self._values): Fraction(1)}))
            self._values.append((new or self.new)(v))
            return self._values[-1]
        zero = 0 * self.problem.solution
        return [sum((c * self._values[k][i] for k, c in weights.items() if c), zero) for i in range(self.count)]


def _started(problem: TracedProblem, part: NamedPart) -> PartTrace:
    """Declares a part whose first point is 0."""
    trace = problem.parts[part.name] = PartTrace(part, problem)
    problem.tape.add({"part": part.name, "words": part.words})
    trace.add(zero := 0 * problem.solution, zero.copy(), own=range(1))
    return trace


def of_map(problem: TracedProblem, name: str) -> tuple[Span, Span | None]:
    """Declares a linear map. Returns it and its transpose, unless that is the map itself or its negative."""
    part, tape = problem.parts[name].part, problem.tape
    assert isinstance(part.of, Linear)
    words = f"{name}_T is the transpose of {name}. At each point x, g is the image"
    parts = [part, *[replace(part, name=f"{name}_T", words=words)] * (not part.of.sign)]
    traces = [_started(problem, one) for one in parts]
    for trace in traces:
        trace.declare_axioms(Variable(None, None, None))
    a, b = map(traces[0].variable, "ab")
    with tape.template():
        adjoint = equal("", a.g @ b.x, (part.of.sign or 1) * (a.x @ b.g))
        tape.axiom(f"the transpose of {name}", {"a": name, "b": parts[-1].name}, adjoint)

    def span(trace: PartTrace) -> Span:
        def new(v: Vector) -> list[Vector]:
            def real(on: Any) -> tuple[Any, Any]:
                return on.parts.image(name, on.vector(v), is_transposed=trace is not traces[0]), 0

            title = f"{trace.part.name}_{len(trace.calls)}"
            return [trace.add(v, tape.unknown(title, title, None, real=real)[0]).g]

        return Span(problem, new)

    return span(traces[0]), span(traces[1]) if traces[1:] else None


class _Block(Part):
    kind, oracles = "linear map", ()


def of_blocks(problem: TracedProblem, count: int) -> Span:
    """Declares `count` orthogonal subspaces that span the whole space. Returns the map from a vector to its blocks."""
    tape, words = problem.tape, "a block of the coordinates. Each point x is 0 outside it"
    traces = [_started(problem, NamedPart(f"block {k}", _Block(), words, ("", None))) for k in range(count)]
    a, b = map(traces[0].variable, "ab")
    with tape.template():
        for i, j in itertools.combinations(range(count), 2):
            tape.axiom(
                f"blocks {i} and {j} are orthogonal", {"a": f"block {i}", "b": f"block {j}"}, equal("", a.x @ b.x, 0)
            )

    def new(v: Vector) -> list[Vector]:
        first, pieces = len(tape.unknowns), list[Vector]()
        for k in range(count - 1):
            real = lambda on, k=k: (on.parts.block(on.vector(v), k, count), 0)  # noqa: E731
            pieces.append(tape.unknown(title := f"v{len(traces[0].calls)}_block{k}", title, None, real=real)[0])
        pieces.append(v - sum(pieces, 0 * v))
        for trace, piece in zip(traces, pieces, strict=True):
            trace.add(piece.copy(), own=range(first, len(tape.unknowns)))
        return pieces

    return Span(problem, new, count)

"""Answers the questions of `theorems/language/parts.py` on symbols, for given parameters."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any

from generators.composed import Inclusion
from lyapcheck.symbolic import linear_maps
from lyapcheck.symbolic.derivatives import Moving
from lyapcheck.symbolic.linear_maps import Span
from lyapcheck.symbolic.parts import REPEATED, PartTrace, TracedProblem, key_of, require_vector, step_length
from lyapcheck.symbolic.values import Constant, Formal, Root, Rows, UntraceableError, Vector, fraction
from theorems.language.approx import square
from theorems.language.real_oracles import error_row

ATTAINED = "each minimum that the code asks for is attained, and the parts' subgradients and normals there show it"


def _each(function: Callable[..., Any], *values: Any) -> Any:
    """Applies a function at each step of a run, if some value varies along one."""
    return Rows.each(function, *values) if any(isinstance(one, Rows) for one in values) else function(*values)


@dataclass
class TracedOracles:
    """These oracles answer each call on a part with new unknowns, for given parameters."""

    problem: TracedProblem
    step: int = 0
    errors: int = 0
    """This counts the calls of `error` in this step."""
    error_vectors: dict[int, Vector] = field(default_factory=dict)
    """These are the results of `error`, by their rows in an instance."""
    searches: list[tuple[Vector, Sequence[Vector]]] = field(default_factory=list)
    """These are the moves of the searches, with their directions. Their facts are necessary, and not sufficient."""
    _known: dict[object, Any] = field(default_factory=dict)

    def value(self, name: str, x: Any) -> Any:
        if isinstance(x, Moving):
            return x.with_gradient(self.value(name, x.value), self.slope(name, x.value), self.problem.parts[name].part)
        return _each(lambda y: self.problem.parts[name].value(require_vector(y)).copy(), x)

    def slope(self, name: str, x: Any) -> Any:
        if isinstance(x, Moving):
            return x.unknown(self.slope(name, x.value))
        return _each(lambda y: self.problem.parts[name].slope(require_vector(y)).copy(), x)

    def _map(self, name: str) -> tuple[Span, Span | None]:
        if name not in self._known:
            self._known[name] = linear_maps.of_map(self.problem, name)
        return self._known[name]  # type: ignore[no-any-return]

    def image(self, name: str, x: Any, *, is_transposed: bool) -> Any:
        if isinstance(x, Moving):
            return Moving(*(self.image(name, one, is_transposed=is_transposed) for one in (x.value, x.rate)))
        (forward, backward), sign = self._map(name), self.problem.parts[name].part.of.sign
        span, factor = (backward or forward, sign or 1) if is_transposed else (forward, 1)
        return _each(lambda y: factor * span(require_vector(y))[0], x)

    def require_image(self, name: str, y: Vector, image: Vector) -> None:
        """Declares that a map's transpose takes a new vector to this one."""
        (forward, backward), sign = self._map(name), self.problem.parts[name].part.of.sign
        trace = self.problem.parts[f"{name}_T" if backward else name]
        (backward or forward).at(y, lambda v: [trace.add(v, (sign or 1) * image, own=range(1)).g])

    def block(self, v: Any, index: int, count: int) -> Any:
        if isinstance(v, Moving):
            return Moving(self.block(v.value, index, count), self.block(v.rate, index, count))
        if "the blocks" not in self._known:
            self._known["the blocks"] = linear_maps.of_blocks(self.problem, count)
        return _each(lambda y: self._known["the blocks"](require_vector(y))[index], v)

    def _define(self, label: str, compared: Any) -> None:
        tape = self.problem.tape
        tape.add({"assume": tape.label(label, tape.scope.facts), "states": tape.states(compared)})

    def error(self, radius: Any) -> Vector:
        row, self.errors, tape = error_row(self.step, self.errors), self.errors + 1, self.problem.tape
        if row in self.error_vectors:
            raise UntraceableError("it calls s.error more than four times in a step")
        if isinstance(radius, Root):
            bound = radius.square
        elif isinstance(radius, Formal) and not isinstance(radius, Constant):
            raise UntraceableError(getattr(radius, "reason", "the bound on an error is no norm, root or constant"))
        else:
            bound = 0 * square(tape.solution) + radius * radius

        def real(on: Any) -> tuple[Any, Any]:
            return on.parts.error_at(row, max(on.scaled(bound)[0], 0) ** 0.5) / on.L ** (bound.degree / 2), 0

        v: Vector = 0 * tape.solution
        if not bound.exact.is_zero:
            v = tape.unknown(title := f"error{len(self.error_vectors) + 1}", title, None, real=real)[0]
            self._define("the bound on an error", square(v) <= bound)
        v.degree = bound.degree / 2
        return self.error_vectors.setdefault(row, v).copy()

    def solve(self, asked: Inclusion) -> Any:
        def at(tilt: Any, near: Any, start: Any, *along: Any) -> Any:
            return self._solved(asked._replace(tilt=tilt, near=near, start=start, along=along)).copy()

        return _each(at, asked.tilt, asked.near, asked.start, *asked.along)

    def _normalised(self, asked: Inclusion) -> Inclusion:
        """Returns the same question about the problem divided by L, in which the greatest weight is 1."""
        problem, unit = self.problem, max(asked.weights.values(), key=lambda one: getattr(one, "number", one))
        weights = {name: weight / unit for name, weight in asked.weights.items()}
        if any(isinstance(one, Formal) or not one > 0 for one in weights.values()):
            raise UntraceableError("the weights of a sum are not positive numbers times one power of L")
        tilt, near, start = (
            None if one is None else require_vector(one).copy() for one in (asked.tilt, asked.near, asked.start)
        )
        is_set = all(problem.parts[name].part.of.kind == "set" for name in weights)
        if (
            tilt is not None
            and not is_set
            and (tilt := tilt / unit / problem.lipschitz).degree
            and not tilt.exact.is_zero
        ):
            raise UntraceableError("it is not homogeneous in L")
        step = None if near is None else 1 if is_set else step_length(asked.step * unit * problem.lipschitz)
        near = None if near is None else problem.centred(near)
        along = [require_vector(one).copy() for one in asked.along]
        for one in (one for one in (tilt, *along) if one is not None):
            one.degree = 0
        return Inclusion({name: fraction(one) for name, one in weights.items()}, tilt, near, step, start, along)

    def _solved(self, asked: Inclusion) -> Vector:
        asked = self._normalised(asked)
        vectors = (asked.tilt, asked.near, asked.start, *asked.along)
        question = (frozenset(asked.weights.items()), asked.step, *(None if v is None else key_of(v) for v in vectors))
        if question not in self._known:
            self._known[question] = self._declared(asked)
        elif asked.near is None:
            self.problem.tape.assumes[REPEATED] = None
        return self._known[question]  # type: ignore[no-any-return]

    def _declared(self, asked: Inclusion) -> Vector:
        """Declares an inclusion's solution. Except in a search, x or one subgradient follows from the others."""
        problem, tape = self.problem, self.problem.tape
        traces = sorted((problem.parts[name] for name in asked.weights), key=lambda one: one.part.of.kind == "set")
        real, first, title = cache(lambda on: on.answer(asked)), len(tape.unknowns), problem.title()
        if asked.near is not None and len(traces) == 1 and traces[0].part.of.kind != "set":
            (trace,), (near, step) = traces, (asked.near, asked.step)
            g, f = trace.answer(title, lambda g: near - step * g, _answer_of(trace, real), has_slope=True)
            return trace.add_proximal(near - step * g, g, f)  # type: ignore[no-any-return]
        x = problem.any_point(title, lambda on: real(on)[0], traces[0].calls[0].x)
        problem.title(x)
        total = 0 * x if asked.tilt is None else asked.tilt
        total, found = total if asked.near is None else total + (x - asked.near) / asked.step, []
        for trace in traces:
            is_free, g, f = trace is not traces[-1] or asked.start is not None, None, None
            if is_free or trace.part.value:
                g, f = trace.answer(title, lambda _: x, _answer_of(trace, real), has_slope=is_free)
            found.append((g if is_free else -total / asked.weights[trace.part.name], f))
            total = total + asked.weights[trace.part.name] * found[-1][0]
        own = range(first, len(tape.unknowns))
        for trace, (g, f) in zip(traces, found, strict=True):
            if asked.near is None:
                trace.add(x, g, f, own, is_optimal=True)
            else:
                trace.add_proximal(x, g, f, own)
        if asked.start is not None:
            for direction in self._directions(x - asked.start, asked.along):
                self._define("a search ends where the slope is orthogonal", total @ direction == 0)
        if asked.near is None or len(traces) > 1:
            tape.assumes[ATTAINED] = None
        return x

    def _directions(self, move: Vector, along: Sequence[Vector]) -> list[Vector]:
        """Returns vectors in a search's span: its directions, its move, and each earlier move that lies there too."""
        span, found = Span(self.problem, lambda _: [], count=0), [move, *along]
        for direction in along:
            span.at(direction)
        for earlier, directions in self.searches:
            if all(one in span for one in directions) and earlier not in span:
                span.at(earlier)
                found.append(earlier)
        self.searches.append((move, along))
        return found


def _answer_of(trace: PartTrace, real: Callable[[Any], Any]) -> Callable[[Any], tuple[Any, Any]]:
    return lambda on: (real(on)[1][trace.part.name], on.value(trace.part, real(on)[0]))

"""Answers the questions of `parts.py` on a real problem: on plain arrays, or on numbers with error bounds."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np

from generators.composed import Inclusion, Placed, answer, parts_of
from generators.numerics.precise import Array, floats, like, norm
from theorems.language.approx import Approx, approx, lengths_of
from theorems.language.mistakes import UsageError

ERRORS = "error_vectors"
"""This parameter of an instance has the vectors that `s.error` gives, a row for each call, before they are cut."""
PER_STEP = 4  # rows of it


def error_row(step: int, call: int) -> int:
    """Returns the row for a call of `s.error`. The rows repeat after the last."""
    return PER_STEP * step + call


@dataclass
class PlainOracles:
    """These oracles take and give single points, as plain arrays."""

    problem: Any
    name: str
    """This names the part of a problem that is not composed."""
    parameters: Mapping[str, Any]
    step: int = 0
    errors: int = 0
    """This counts the calls of `error` in this step."""

    @cached_property
    def parts(self) -> Mapping[str, Placed]:
        return parts_of(self.problem, self.name)

    def apply(self, function: Callable[..., Any], *arguments: Any, part: str | None = None) -> Any:
        """Applies a function of points, and of numbers as arrays of one entry. `part` names one that it evaluates."""
        return function(*(np.atleast_1d(one) for one in arguments))

    def value(self, name: str, x: Any) -> Any:
        return self.apply(self.parts[name].value, x, part=name)

    def slope(self, name: str, x: Any) -> Any:
        return self.apply(self.parts[name].gradient, x, part=name)

    def answer(self, asked: Inclusion) -> tuple[Array, dict[str, Array]]:
        return answer(self.parts, self.problem.solution, asked)

    def solve(self, asked: Inclusion) -> Any:
        given = {k: v for k in ("tilt", "near", "start", "step") if (v := getattr(asked, k)) is not None}
        count = len(asked.weights)

        def at(*rows: Array) -> Array:
            weights = {name: one[0] for name, one in zip(asked.weights, rows, strict=False)}
            fields = {k: one[0] if k == "step" else one for k, one in zip(given, rows[count:], strict=False)}
            if not min(*weights.values(), fields.get("step", 1)) > 0:
                raise UsageError("a step, and each weight of a sum that is minimised, must be above 0")
            return self.answer(Inclusion(weights, **fields, along=rows[count + len(given) :]))[0].copy()

        return self.apply(at, *asked.weights.values(), *given.values(), *asked.along)

    def image(self, name: str, x: Any, *, is_transposed: bool) -> Any:
        matrix = self.problem.matrix(name)
        return self.apply(partial(np.dot, matrix.T if is_transposed else matrix), x)

    def block(self, v: Any, index: int, count: int) -> Any:
        """Returns v with only block i kept, which has the coordinates i, i + count, and so on."""
        return self.apply(lambda y: y * (np.arange(len(y)) % count == index), v)

    def error_at(self, row: int, radius: Any) -> Array:
        if (rows := self.parameters.get(ERRORS)) is None:
            rows = like(np.random.default_rng(0).integers(-9, 10, (7, len(x := self.problem.solution))) / 4, x)
        if radius < 0:
            raise UsageError("s.error needs at_most to be at least 0")
        if len(v := rows[row % len(rows)]) != len(self.problem.solution):
            raise ValueError("the errors have another dimension than the problem")
        return np.asarray(v.copy() if norm(v) <= radius else v * (radius / norm(v)))

    def error(self, radius: Any) -> Any:
        row, self.errors = error_row(self.step, self.errors), self.errors + 1
        return self.apply(lambda r: self.error_at(row, r[0]), radius)


@dataclass
class BoundedOracles(PlainOracles):
    """These oracles take and give a row for each of the samples `s`, with error bounds."""

    s: Any = None

    def apply(self, function: Callable[..., Any], *arguments: Any, part: str | None = None) -> Any:
        s, given = self.s, [self._column(one) for one in arguments]
        member = self.parts[part].member if part else None
        steepness = float(member.lipschitz) if member else 1.0
        size = getattr(self.problem, "steepness", 0) + (0 if member else float(self.problem.lipschitz))
        if part and getattr(function, "__name__", "") == "value":
            slopes = s.apply(partial(self.parts[part].gradient), *given, steepness=steepness)
            return s.level(function, *given, size + lengths_of(slopes.size), steepness)
        return s.apply(function, *given, steepness=steepness, size=size)

    def _column(self, number: Any) -> Approx:
        if isinstance(number, Approx):
            return number
        return Approx._of(like(approx(number).value, self.problem.solution), np.zeros((1, 1)), approx(number).marks)

    def image(self, name: str, x: Any, *, is_transposed: bool) -> Any:
        matrix = self.problem.matrix(name)
        mapped = partial(np.dot, matrix.T if is_transposed else matrix)
        return self.s.apply(mapped, x, steepness=float(np.linalg.norm(floats(matrix))))

    def error(self, radius: Any) -> Any:
        if self.s.trajectory is not None:
            raise UsageError("along a run, s.error belongs in the function of the Iteration or the Flow")
        return super().error(radius)

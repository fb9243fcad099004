"""Defines a linear recurrence with the inequalities that it asserts, as a statement that runs on arrays and symbols."""

from __future__ import annotations

import operator
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, NamedTuple

from lyapcheck.probing.questions import Question
from lyapcheck.symbolic.values import Vector
from theorems.language.approx import sqrt, square
from theorems.language.inequality import Inequalities, Inequality

Combination = Mapping[int, float]
"""This gives the coefficient of each vector or number that takes part, by its index."""


class QuadraticForm(NamedTuple):
    """A quadratic form is a constant, plus a combination of the numbers, plus weighted squares; or that sum's root."""

    constant: float
    numbers: Combination
    squares: Sequence[tuple[float, Combination]]
    is_root: bool = False


@dataclass(frozen=True)
class Recurrence:
    """A recurrence lists a method's oracle calls, each at linear combinations of earlier vectors."""

    names: Sequence[str]
    """These name the first vectors: the solution, and the claim's points."""
    calls: Sequence[tuple[Question, int]]
    """These are the oracle calls, each with the index of its answer.

    A call's vectors are combinations, and its numbers other than step sizes are quadratic forms.
    """
    stated: Sequence[Inequality]
    """These are the asserted inequalities, whose sides are quadratic forms."""
    L: float
    noise: float
    """This is the relative error of its coefficients."""
    degrees: Sequence[float] | None = None
    """If the code scales with L, this gives the power of L in the ratio of each inequality's sides."""

    @property
    def measured(self) -> list[Combination]:
        """Returns the points whose values, or whose distances from x*, are in the sides."""
        points = [call.vectors[0] for call, _ in self.calls if call.gives_number and call.vectors]
        offsets = [v for one in self.stated for side in (one.lhs, one.rhs) for _, v in side.squares if 0 in v]
        return [*filter(None, [*points, *({k: -c / v[0] for k, c in v.items() if k} for v in offsets)])]

    def __call__(self, s: Any, unit: Any = 1) -> Inequalities:
        """Runs the recurrence on a problem whose L is `unit` times its own, by dividing the functions by `unit`."""
        vectors = {k: getattr(s, name) for k, name in enumerate(self.names)}
        numbers = {0: s.diameter**2} if s._offers.problems.bounded else {}

        def vector(combination: Combination) -> Any:
            total = _total([c * vectors[k] for k, c in combination.items()], 0 * s.solution)
            if isinstance(total, Vector) and 0 < abs(missing := round(total.weight) - total.weight) < self.noise**0.5:
                return total + s.solution * missing  # or the worst case would depend on where x* lies
            return total

        def number(form: QuadraticForm) -> Any:
            terms = [c * numbers[k] for k, c in form.numbers.items()]
            terms += [weight * square(vector(combination)) for weight, combination in form.squares]
            total = _total([*terms, *[form.constant] * bool(form.constant)], 0.0)
            return sqrt(total) if form.is_root else total

        for call, index in self.calls:
            asked = call.with_vectors(vector)
            factor = unit if call.is_slope or call.oracle in ("value", "objective", "error") else 1
            given = [one / unit for one in call.steps] or [number(form) * factor for form in call.numbers]
            if call.oracle == "solve" and call.vectors[0] is not None:
                asked = asked._replace(vectors=(asked.vectors[0] * unit, *asked.vectors[1:]))
            (numbers if call.gives_number else vectors)[index] = asked._replace(numbers=tuple(given)).put_to(s) / factor
        for one, degree in zip(self.stated, self.degrees or [0] * len(self.stated), strict=True):
            lhs, rhs = number(one.lhs), number(one.rhs)
            lhs = lhs * unit**degree if degree else lhs
            if one.role == "hypothesis":
                s.assume((lhs, one.relation, rhs))
            else:
                yield replace(one, lhs=lhs, rhs=rhs, scale=None)


def _total(terms: Sequence[Any], zero: Any) -> Any:
    return reduce(operator.add, terms) if terms else zero

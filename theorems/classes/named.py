"""Defines one part of a problem: a class under a name, with its weight in the problem's sum."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from generators.composed import Composed
from theorems.classes.part import Part
from theorems.language.inequality import Inequalities, is_in_force


@dataclass(frozen=True)
class NamedPart:
    """A named part is one function, operator, set or linear map of a problem, with its class and its weight."""

    name: str
    of: Part
    words: str
    """This says what its class is, and what its points are."""
    letters: tuple[str, str | None]
    """These name its points' g and f. An operator and a set have no f."""
    weight: Fraction = Fraction(1)
    """This is 0 for a part that is outside the sum."""
    has_constant: bool = False
    """This says that its class's conditions are written for L = 1."""
    constant: Any = None
    """This is its own L, if that is not the problem's."""
    is_labelled: bool = False
    """This says that each of its conditions carries its name, since other parts may have the same."""

    @property
    def slope(self) -> str:
        return self.letters[0]

    @property
    def value(self) -> str | None:
        return self.letters[1]

    def between(self, a: Any, b: Any) -> Inequalities:
        return self._labelled(self.of.between(self._scaled(a), self._scaled(b)))

    def at_solution(self, a: Any, solution: Any) -> Inequalities:
        return self._labelled(self.of.at_solution(self._scaled(a), self._scaled(solution)))

    def among(self, a: Any, b: Any, solution: Any) -> Inequalities:
        return self._labelled(self.of.among(a, b, solution))

    def _scaled(self, point: Any) -> Any:
        if self.constant is None:
            return point
        return point._replace(g=point.g / self.constant, f=None if point.f is None else point.f / self.constant)

    def _labelled(self, conditions: Inequalities) -> Inequalities:
        for one in filter(is_in_force, conditions):
            label, is_renamed = re.subn(r"^[fF]\b", self.name, one.label)
            yield replace(one, label=label if is_renamed or not self.is_labelled else f"{label}, for {self.name}")

    def real_slope(self, problem: Any, x: Any) -> Any:
        """Returns its g at x on a real problem."""
        if isinstance(problem, Composed):
            return problem.parts[self.name].gradient(x)
        return (problem.gradient if self.value else problem.field)(x)

    def real_value(self, problem: Any, x: Any) -> Any:
        """Returns its f at x on a real problem."""
        if not self.value:
            return 0
        if isinstance(problem, Composed):
            return problem.parts[self.name].value(x)
        return problem.value(x) if self.has_constant else problem.nonsmooth_value(x)

    def optimal_slope(self, problem: Any) -> Any:
        """Returns its g at x* on a real problem. With their weights, those of all the parts add up to 0."""
        if isinstance(problem, Composed):
            return problem.parts[self.name].slope
        if self.of.kind == "set":
            slope = getattr(problem, "field", None) or problem.gradient
            return -slope(problem.solution) - getattr(problem, "tilt", 0)
        return self.real_slope(problem, problem.solution) if self.has_constant else problem.tilt

"""What the class of one part of a problem tells the tracer: its words, and its interpolation conditions."""

from __future__ import annotations

from typing import Any, ClassVar, NamedTuple

from theorems.language.inequality import Inequalities


class Point(NamedTuple):
    """What a part's oracles tell at x, for L = 1: a gradient, an operator's value or an outward normal; and a value."""

    x: Any
    g: Any
    f: Any


class Part:
    name: ClassVar[str]
    slope: ClassVar[str] = "g"
    value: ClassVar[str | None] = None
    """The letters for its points' g and f. An operator and a set have no f."""
    is_single_valued: ClassVar[bool] = True
    """Whether it has one g at every x."""
    words: ClassVar[str]
    """What its class is, and what its points are."""

    def between(self, a: Point, b: Point) -> Inequalities:
        """Yields the interpolation conditions, which hold between any two of its points."""
        raise NotImplementedError

    def at_solution(self, a: Point, solution: Point) -> Inequalities:
        """Yields what else holds between a point and x*."""
        yield from ()

    def real_slope(self, problem: Any, x: Any) -> Any:
        """Returns its g at x on a real problem."""
        return (problem.gradient if self.value else problem.field)(x)

    def real_value(self, problem: Any, x: Any) -> Any:
        """Returns its f at x on a real problem."""
        return problem.value(x) if self.value else 0

    def optimal_slope(self, problem: Any) -> Any:
        """Returns its g at x* on a real problem. Those of all the parts add up to 0."""
        return self.real_slope(problem, problem.solution)


def untilted(points: Point, slope: Any = None) -> Point:
    """Returns points less the tangent at x*, whose slope is that of the first unless it is given."""
    slope = points.g[0] if slope is None else slope
    return Point(points.x, points.g - slope, points.f - points.x @ slope)

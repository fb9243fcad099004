"""Declares each oracle of a whole problem: on plain arrays, on numbers with error bounds, and on symbols."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from generators.numerics.batches import batched
from generators.numerics.precise import floats
from theorems.language.approx import Approx, approx, lengths_of


class Oracle(NamedTuple):
    """An oracle has three versions: on plain arrays, on numbers with error bounds, and on symbols."""

    plain: Callable[[Any], Callable[..., Any]]
    """This returns the function on arrays, given a real problem. It raises AttributeError if the problem has none."""
    bounded: Callable[..., Approx]
    """This takes the samples and its arguments, and returns its result with an error bound."""
    symbolic: Callable[..., Any]
    """This takes a traced problem and the arguments, adds a point to one of its parts, and returns the result."""


def _positive(step: Any) -> Approx:
    if (approx(step).value <= 0).any():
        raise ValueError("a proximal step or a resolvent needs a step above 0")
    return Approx._of(approx(step).value, np.zeros((1, 1)), approx(step).marks)


def _value(s: Any, x: Approx) -> Any:
    return s.level(s.oracle("value"), x, lengths_of(s.gradient(x).size), s.problem.lipschitz)


def _steepest(problem: Any) -> Any:
    return problem.penalty.steepest + abs(problem.tilt).sum()


def _objective(s: Any, x: Approx) -> Any:
    """Returns f + h. Where h is infinite, nothing is known of it."""
    h = s.apply(s.problem.nonsmooth_value, x, steepness=_steepest(s.problem))
    is_finite = np.isfinite(floats(h.value))
    return s.value(x) + type(h)(np.where(is_finite, h.value, 0), np.where(is_finite, h.error, np.inf))


def _plain_objective(problem: Any) -> Callable[..., Any]:
    h = problem.nonsmooth_value
    return lambda x: problem.value(x) + h(x)


def _prox(s: Any, x: Approx, step: Any) -> Any:
    problem, step = s.problem, _positive(step)
    return s.apply(
        lambda y, h: problem.prox(y, h[0]), x, step, steepness=1, size=step.size * floats(_steepest(problem))
    )


def _resolvent(s: Any, x: Approx, step: Any) -> Any:
    problem, step = s.problem, _positive(step)
    size = step.size * (floats(problem.lipschitz) * s.reach(x) + floats(abs(problem.slope).sum()))
    at = batched(lambda y, h: problem.resolvent(y, h[0]) if y.ndim == 1 else problem.resolvents(y, h))
    return s.apply(at, x, step, steepness=1, size=size)


def _copying(function: Callable[..., Any]) -> Callable[..., Any]:
    """Wraps an oracle that may return its own argument, or an array of the problem's, which `+=` would then change."""
    return lambda *arguments, **keywords: function(*arguments, **keywords).copy()


def _projected(p: Any, x: Any) -> Any:
    return p.parts["Q"].with_normal("project", lambda y, z: z - y, p.centred(x)) if "Q" in p.parts else x


ORACLES = {
    "value": Oracle(lambda p: p.value, _value, lambda p, x: p.main.value(x)),
    "gradient": Oracle(
        lambda p: p.gradient,
        lambda s, x: s.apply(s.oracle("gradient"), x, steepness=s.problem.lipschitz),
        lambda p, x: p.main.slope(x),
    ),
    "operator": Oracle(
        lambda p: p.operator,
        lambda s, x: s.apply(s.oracle("operator"), x, steepness=s.problem.lipschitz),
        lambda p, x: p.problems.shown(x, p.main.slope(x)),
    ),
    "resolvent": Oracle(
        lambda p: _copying(p.resolvent),
        _resolvent,
        lambda p, x, step: p.main.implicit("resolvent", x, step),
    ),
    "objective": Oracle(_plain_objective, _objective, lambda p, x: p.main.value(x) + p.parts["h"].value(x)),
    "prox": Oracle(lambda p: p.prox, _prox, lambda p, x, step: p.parts["h"].implicit("prox", x, step)),
    "project": Oracle(
        lambda p: _copying(p.project),
        lambda s, x: s.apply(s.oracle("project"), x, steepness=1),
        _projected,
    ),
    # It jumps where two corners tie, and on a trajectory its error bound does not show that.
    "linear_minimiser": Oracle(
        lambda p: _copying(p.region.linear_minimiser),
        lambda s, slope: s.apply(s.problem.region.linear_minimiser, slope, steepness=0),
        lambda p, slope: p.parts["Q"].with_normal("linear_minimiser", lambda _, z: -z, slope),
    ),
}

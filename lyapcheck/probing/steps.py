"""Reads a recurrence as a method with a step and a momentum, where it has that form."""

from __future__ import annotations

import itertools
from collections.abc import Container, Sequence
from typing import NamedTuple

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.probing.recurrence import Combination, Recurrence


class MomentumStep(NamedTuple):
    """This is xₖ = prox(yₖ₋₁ − step·∇f(yₖ₋₁), proximal step), and then yₖ = xₖ + momentum·(xₖ − xₖ₋₁)."""

    step: float
    momentum: float = 0.0
    """The last step has a momentum only if the code returns y rather than x."""
    proximal_step: float | None = None
    inertia: float = 0.0
    """This is the heavy ball's kind of momentum, which adds inertia·(xₖ₋₁ − xₖ₋₂) to the gradient step."""


class MomentumMethod(NamedTuple):
    """A momentum method is a sequence of gradient steps, each perhaps followed by a proximal step or a projection."""

    steps: Sequence[MomentumStep]
    backward: str | None = None
    """This is "prox" or "project", if each step ends with one."""
    slope: str = "∇f"
    """This is the symbol of what the steps follow, which is F for an operator."""


class _Move(NamedTuple):
    """A move goes from the point y, with the gradient g, to the next point that the code queries or measures."""

    y: Array
    g: Array
    following: Array


def method_of(recurrence: Recurrence, sets: Container[str], *, prefers_momentum: bool = False) -> MomentumMethod | None:
    """Returns the recurrence as a momentum method, or None. `sets` names the parts whose prox is a projection.

    Two steps with a momentum are also two plain steps of different lengths, and the flag chooses between those.
    """
    calls = [(call, k) for call, k in recurrence.calls if not call.gives_number]
    units, tolerance = np.eye(max([len(recurrence.names), *(k for _, k in calls)]) + 1), recurrence.noise**0.5

    def dense(combination: Combination) -> Array:
        return np.array([combination.get(k, 0.0) for k in range(len(units))])

    slopes = [(dense(call.vectors[0]), units[k]) for call, k in calls if call.is_slope and call.vectors != ({0: 1},)]
    others = [(call, units[k]) for call, k in calls if not call.is_slope]
    if not slopes or len({call.part for call, _ in calls if call.is_slope}) > 1 or (slopes[0][0] != units[1]).any():
        return None
    last = others[-1][1] if len(others) >= len(slopes) else slopes[-1][1]
    points = [y for y, _ in slopes[1:]] + [end for end in map(dense, recurrence.measured) if end @ last][:1]
    moves = [_Move(y, g, following) for (y, g), following in zip(slopes, points, strict=False)]
    slope = "F" if any(call.oracle == "operator" for call, _ in calls) else "∇f"
    if not others:
        steps = _smooth(moves, tolerance, prefers_momentum=prefers_momentum) if moves else None
        goes_back = any(abs(step.inertia + 1) < tolerance for step in steps or ())  # as the extragradient method does
        return MomentumMethod(steps, slope=slope) if steps and not goes_back else None
    if len(others) != len(moves) or not all(call.steps or call.oracle == "project" for call, _ in others):
        return None
    steps, xs = [], [units[1], units[1], *(x for _, x in others)]
    for (y, g, following), (call, x), older, previous in zip(moves, others, xs, xs[1:], strict=False):
        forward = _fit(y - dense(call.vectors[call.oracle == "solve"]), [g, older - previous], tolerance)
        if not (forward and (momentum := _fit(following - x, [x - previous], tolerance))):
            return None
        is_projection = not call.steps or (call.oracle == "solve" and all(name in sets for name, _ in call.part))
        steps.append(MomentumStep(forward[0], momentum[0], None if is_projection else call.steps[0], forward[1]))
    return MomentumMethod(steps, "project" if steps[0].proximal_step is None else "prox", slope)


def _fit(target: Array, directions: list[Array], tolerance: float) -> list[float] | None:
    """Returns the coefficients with which the directions give the target, if they can."""
    found = np.linalg.lstsq(matrix := np.array(directions).T, target)[0]
    is_exact = np.allclose(matrix @ found, target, 0, tolerance)
    return [float(one) * (abs(one) > tolerance / 100) for one in found] if is_exact else None


def _smooth(moves: list[_Move], tolerance: float, *, prefers_momentum: bool) -> list[MomentumStep] | None:
    """Fits the steps of a method with no proximal step, or returns None.

    No oracle sees the points x of such a method, so this tries the step sizes that the moves suggest.
    """

    def accelerated(size: float) -> list[MomentumStep] | None:
        xs = [moves[0].y, *(y - size * g for y, g, _ in moves)]
        fits = [_fit(move.following - x, [x - old], tolerance) for move, old, x in zip(moves, xs, xs[1:], strict=False)]
        return [MomentumStep(size, one[0]) for one in fits if one] if all(fits) else None

    starts = [moves[0].y, *(move.y for move in moves)]
    fits = [_fit(y - following, [g, old - y], tolerance) for old, (y, g, following) in zip(starts, moves, strict=False)]
    heavy = [MomentumStep(one[0], inertia=one[1]) for one in fits if one] if all(fits) else None
    sizes = [-float(move.following @ move.g) for move in (moves[-1], moves[0])]
    for old, (y, g, following) in list(itertools.pairwise(moves))[-1:]:
        if (found := _fit(following - y, [y - old.y, old.g, g], tolerance)) and found[0]:
            sizes.append(found[1] / found[0])  # they are the momentum, and the step size times it
    fast = next(filter(None, map(accelerated, sizes)), None)
    is_plain = heavy and not any(step.inertia for step in heavy)
    return heavy if is_plain and not (prefers_momentum and fast) else fast or heavy

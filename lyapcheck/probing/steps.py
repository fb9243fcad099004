"""Reads a recurrence as a method with a step and a momentum, where it has that form."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.probing.recurrence import Combination, Recurrence


class Step(NamedTuple):
    """This is xₖ = prox(yₖ₋₁ − step·∇f(yₖ₋₁), proximal step), and then yₖ = xₖ + momentum·(xₖ − xₖ₋₁)."""

    step: float
    momentum: float = 0.0
    """The last step has one only if the code returns its y, and not its x."""
    proximal_step: float | None = None
    inertia: float = 0.0
    """This is the heavy ball's kind of momentum, which adds inertia·(xₖ₋₁ − xₖ₋₂) to the gradient step."""


class Method(NamedTuple):
    steps: Sequence[Step]
    backward: str | None = None
    """This is "prox" or "project", if each step ends with one."""


def method_of(recurrence: Recurrence, *, prefers_momentum: bool = False) -> Method | None:
    """Two steps with a momentum are also two plain steps of different lengths, and the flag chooses between those."""
    calls = [(call, k) for call, k in recurrence.calls if not call.gives_number]
    size, tolerance = max([1, *(k for _, k in calls), len(recurrence.names)]) + 1, recurrence.noise**0.5

    def dense(combination: Combination) -> Array:
        return np.array([combination.get(k, 0.0) for k in range(size)])

    def fit(target: Array, *directions: Array) -> list[float] | None:
        found = np.linalg.lstsq(matrix := np.array(directions).T, target)[0]
        return (
            [*np.where(abs(found) > tolerance / 100, found, 0)]
            if np.allclose(matrix @ found, target, 0, tolerance)
            else None
        )

    units, calls = np.eye(size), [(call, k) for call, k in calls if call.vectors != ({0: 1},)]
    slopes = [(dense(call.vectors[0]), units[k]) for call, k in calls if call.is_slope]
    backward = [(call, units[k]) for call, k in calls if not call.is_slope]
    if not slopes or len({call.part for call, _ in calls if call.is_slope}) > 1 or (slopes[0][0] != units[1]).any():
        return None
    last = backward[-1][1] if len(backward) >= len(slopes) else slopes[-1][1]
    points = [y for y, _ in slopes] + [end for end in map(dense, recurrence.measured) if end @ last][:1]
    moves = [(y, g, following) for (y, g), following in zip(slopes, points[1:], strict=False)]

    def with_momentum(step: float | None) -> list[Step] | None:
        steps, previous = list[Step](), units[1]
        for k, (y, g, following) in enumerate(moves):
            call, x = backward[k] if step is None else (None, y - step * g)
            near = call and (
                call.vectors[0] if call.oracle in ("prox", "project") else call.vectors[1:2] and call.vectors[1]
            )
            length = fit(y - dense(near), g) if near else None if step is None else [step]
            if not (length and (momentum := fit(following - x, x - previous))):
                return None
            steps.append(Step(length[0], momentum[0], call.steps[0] if call and call.steps else None))
            previous = x
        return steps

    if backward:
        steps = with_momentum(None) if len(backward) == len(moves) else None
        return Method(steps, "project" if steps[0].proximal_step is None else "prox") if steps else None
    fits = [
        fit(y - following, g, before - y)
        for before, (y, g, following) in zip([points[0], *points], moves, strict=False)
    ]
    heavy = [Step(one[0], inertia=one[1]) for one in fits if one] if all(fits) else None
    lengths = [-following @ g for _, g, following in (*moves[-1:], *moves[:1])]
    for (before, older, _), (y, g, following) in list(itertools.pairwise(moves))[-1:]:
        if (found := fit(following - y, y - before, older, g)) and found[0]:  # the momentum, and the step times it
            lengths.append(found[1] / found[0])
    accelerated = next(filter(None, map(with_momentum, lengths)), None)
    is_plain = heavy and not any(step.inertia for step in heavy)
    steps = heavy if is_plain and not (prefers_momentum and accelerated) else accelerated or heavy
    return Method(steps) if steps else None

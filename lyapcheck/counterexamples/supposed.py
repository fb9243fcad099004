"""Evaluates the hypotheses that a statement gives to `s.assume`, and moves an instance onto their equations."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from generators.numerics.precise import Array, floats, inexact, is_precise, like, solve
from generators.numerics.tolerance import PRECISE
from generators.problem import Instance
from methods.flows.process import Process
from methods.flows.trajectory import Trajectory
from theorems.language.approx import approx
from theorems.language.claim import Claim
from theorems.language.inequality import Inequality
from theorems.language.samples import Samples
from theorems.language.sides import meets
from theorems.short import Short

_MOST_STEPS = 8


def hypotheses(claim: Claim, instance: Instance) -> list[Inequality]:
    """Returns them with a row for each drawn state, or for the start of a run."""
    short, method = claim.at_states or claim.along, claim.experiments[0].method
    assert isinstance(short, Short)
    s = Samples.at_states(instance, None)
    if method:
        start = (process := Process(method, instance.problem, instance.parameters)).start(instance)
        s = Samples.along(instance, process, Trajectory(np.zeros(1), start[None], np.zeros((1, 1, 1))))
    with np.errstate(all="ignore"):
        return [one for one in short.stated(s) if one.role == "hypothesis"]


def residuals(claim: Claim, instance: Instance) -> Array:
    """Returns by how much the first state misses each equation."""
    gaps = (approx(one.lhs) - one.rhs for one in hypotheses(claim, instance) if one.relation == "=")
    return np.concatenate([like([], instance.problem.solution), *(gap.value[0] for gap in gaps)])


def corrected(residual: Callable[[Array], Array], numbers: Array) -> Array | None:
    """Returns numbers nearby at which a function is 0, by Newton's method in their own arithmetic; or None."""
    is_exact, found = is_precise(numbers), residual(numbers)
    step, size = like(10.0 ** (-4 if is_exact else -7), numbers)[()], np.abs(floats(numbers)).max() + 1
    step, enough = step**3 if is_exact else step * size, PRECISE / 1000 if is_exact else 1e-15 * size**2
    slopes = np.array(
        [(residual(numbers + step * unit) - found) / step for unit in like(np.eye(len(numbers)), numbers)]
    ).T
    rows = np.flatnonzero(np.abs(floats(slopes)).max(axis=1) > 1e-9)
    for _ in range(_MOST_STEPS):
        if np.abs(floats(found)).max() <= enough:
            return numbers
        numbers = numbers - solve(slopes[rows] @ slopes[rows].T, found[rows]) @ slopes[rows]
        found = residual(numbers)
    return None if is_exact else numbers


def met(claim: Claim, instance: Instance, within: float = 1e-3) -> Instance:
    """Returns an instance of one state with its points moved onto the equations that they nearly meet.

    An equation seldom has a rational solution, so exact points become numbers of high precision.
    """
    missed = [one for one in hypotheses(claim, instance) if one.relation == "=" and not meets(one).all()]
    if not missed or any(
        abs(approx(one.lhs) - one.rhs).value.max() > within * (1 + approx(one.lhs).size.max()) for one in missed
    ):
        return instance

    def moved(numbers: Any) -> Instance:
        rows = numbers.reshape(len(instance.vectors), 1, -1)
        return replace(instance, vectors=dict(zip(instance.vectors, rows, strict=True)))

    numbers = np.ravel(list(instance.vectors.values()))
    found = corrected(lambda one: residuals(claim, moved(one)), inexact(numbers) if is_precise(numbers) else numbers)
    return instance if found is None else moved(found)

"""Tests a recovered recurrence against the real code, on random members of the class and for several values of L."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from generators import planting
from generators.numerics.errors import SolverError, UnmetError
from generators.numerics.tolerance import SOLVED
from generators.problem import Instance
from generators.source import Source
from lyapcheck.probing.probes import NotLinearError
from lyapcheck.probing.real import Observation, PerturbedOracles, observed
from lyapcheck.probing.recurrence import Recurrence
from theorems.language.approx import Approx
from theorems.short import Short

Runs = list[tuple[Instance, Observation | None]]
"""These are instances with the code's results on them. A run that failed has None."""

_UNITS = (1, 1, 1, 1, 1, 1, 1, 1, 0.00013, 0.037, 23, 7700)  # multiples of L
_DEGREES = (0, 1, -1, 0.5, -0.5, 2, -2)
_FEWEST = 3


def real_runs(short: Short, parameters: Mapping[str, Any]) -> Runs:
    problems, runs = short.problems.at(parameters), Runs()
    for k, unit in enumerate(_UNITS):
        source = Source.seeded("confirmation", k, size=2 + k % 5, samples=1)
        problem = problems.draw(source, L := problems.fixed_constant or float(parameters["L"]) * unit)
        points = {name: planting.points(source, problem, inside=name == "x") for name in short.points}
        instance = Instance(problem, {**parameters, "L": L}, points)
        try:
            runs.append((instance, observed(short, instance)))
        except (UnmetError, SolverError):
            continue
        except (Exception, SystemExit):
            runs.append((instance, None))
    return runs


def confirmed(short: Short, recurrence: Recurrence, runs: Runs, calls: int) -> tuple[Recurrence, int, bool]:
    """Returns the recurrence with the way that it scales with L, if it does; and on how many runs it was confirmed.

    The last result says that a run differed after making fewer than the probe's `calls`, so that it stopped early.
    """
    has_stopped = False
    degrees, counts = [list(_DEGREES) for one in recurrence.stated for _ in "lr"], [0, 0]
    for instance, run in runs:
        unit = float(instance.parameters["L"]) / recurrence.L
        if run and not all(np.isfinite((one.lhs - one.rhs).error).all() for one in run.stated):
            continue
        fitting = _degrees(short, recurrence, instance, run, unit)
        if run and run.calls < calls and not all(fitting):
            has_stopped = True
            continue
        if unit == 1 and not all(fitting):
            raise NotLinearError("on a real problem it " + ("departs from what the probes showed" if run else "fails"))
        degrees = [[d for d in before if d in now] for before, now in zip(degrees, fitting, strict=True)]
        counts[unit != 1] += 1
    if counts[0] < _FEWEST:
        raise NotLinearError("too few real runs went steadily to their end, to confirm what the probes showed")
    if not (all(degrees) and counts[1]):
        return recurrence, counts[0], has_stopped
    ratios = [
        0 if {*left} & {*right} else left[0] - right[0] for left, right in zip(degrees[::2], degrees[1::2], strict=True)
    ]
    return replace(recurrence, degrees=ratios), sum(counts), has_stopped


def _degrees(
    short: Short, recurrence: Recurrence, instance: Instance, run: Observation | None, unit: float
) -> list[list[float]]:
    """Returns, for each side, the exponents d for which the code's side is unitᵈ times the recurrence's."""
    oracles = PerturbedOracles(instance.problem, short.constants(instance.parameters))
    s = oracles.samples({name: rows[0] for name, rows in instance.vectors.items()})[1]

    def fitting(real: Approx, other: Approx, predicted: float) -> list[float]:
        allowed = real.error.item() + max(SOLVED / 100, 32 * recurrence.noise) * (real.size + other.size).item()
        return [d for d in _DEGREES if abs(real.value.item() - predicted * unit**d) <= allowed]

    with suppress(ArithmeticError, ValueError, SolverError), np.errstate(all="ignore"):
        found = list(recurrence(s, unit))
        return [
            degrees
            for real, one in zip(run.stated if run else [], [*s._offers.assumed, *found], strict=True)
            for degrees in (fitting(real.lhs, real.rhs, one.lhs), fitting(real.rhs, real.lhs, one.rhs))
        ]
    return [[] for _ in recurrence.stated for _ in "lr"]

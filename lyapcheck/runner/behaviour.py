"""Computes the few numbers of an instance that `diff` compares between runs."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from generators.numerics.precise import Array, floats
from generators.problem import Instance
from lyapcheck.sampling.outcome import rounded
from lyapcheck.sampling.trial import Trial
from reports.record import Behaviour, Shadow
from theorems.language.approx import Approx

_KEPT_TIMES = 8


def identity(instance: Instance) -> list[float]:
    """Returns numbers that tell one instance from another, whatever the method does on it."""
    parameters = [value for value in instance.parameters.values() if isinstance(value, int | float)]
    sizes = [np.abs(floats(rows)).sum() + 1 for rows in (instance.problem.solution, *instance.vectors.values())]
    return rounded([instance.dimension, float(instance.problem.lipschitz), *parameters, *sizes], 13)


def behaviour(trial: Trial | None, numbers: list[float] | None) -> Behaviour:
    """Returns samples of the method's output, and of its trajectory if a claim has needed that."""
    found = Behaviour(numbers=numbers, result=None, trajectory=None, evaluations=0)
    if trial is None or (process := trial.process) is None:
        return found
    with suppress(Exception), np.errstate(all="ignore"):  # some experiments draw no state, and a user's may raise
        states = trial.states
        result = states.output - states.solution if process.method.discrete else states.output
        found["result"] = _shadow(result, np.arange(len(result.value)))
    if path := trial.path_if_run:
        fixed = path.samples(path.fixed)
        rows = np.linspace(0, len(path.fixed) - 1, _KEPT_TIMES + 1)[1:].astype(int)
        found["trajectory"] = _shadow(fixed.e.rows(rows), fixed.time.value[rows], fixed.e.first)
    return found | {"evaluations": process.evaluations}


def _shadow(vectors: Approx, at: Array, scale: Approx | None = None) -> Shadow | None:
    direction = 1.5 + np.sin(np.arange(vectors.value.shape[1]) ** 2)
    shadow = vectors @ (direction / np.linalg.norm(direction))
    scales = np.broadcast_to(np.linalg.norm((scale or vectors).size, axis=1), len(at))
    if not np.isfinite([shadow.value, shadow.error]).all():
        return None
    values, errors = rounded(shadow.value, 15), rounded(shadow.error, 2)
    return Shadow(at=rounded(at, 13), values=values, errors=errors, scales=rounded(scales, 2))

"""Searches from the worst cases of a black box's linear relatives, where its own cannot be computed.

The relatives are the way that the code took when it was probed, gradient descent, FISTA and the subgradient method. The
linear members are tried too.
"""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from generators.composed import Inclusion
from generators.data import Data
from generators.numerics.errors import SolverError
from generators.problem import Instance
from lyapcheck.counterexamples.linear import linear_runs
from lyapcheck.counterexamples.worst import Worst
from lyapcheck.probing.recurrence import Recurrence
from lyapcheck.probing.references import fista_momenta
from lyapcheck.sampling.trial import RealRun, Trial
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.symbolic.tracer import Setting
from lyapcheck.symbolic.values import UntraceableError
from theorems.language.approx import minimum, square
from theorems.language.claim import Claim, Statement
from theorems.language.inequality import Inequalities, worst

_MOST_STEPS, _STARTS, _MOVES = 12, 4, 48  # of a relative; from each worst case; of the local search
_POWERS = {"slopes": 1, "breaks": 1, "corners": 1, "costs": 2}
"""This gives the power of length with which each field scales. A member stays in its class when these fields change."""


def runs(claim: Claim, setting: Setting, own: Recurrence | None) -> Iterator[RealRun]:
    """Yields runs of the real code, up to the first violation."""
    best, rng = None, np.random.default_rng(0)
    for run in _starts(claim, setting, own):
        yield run
        best = max(best or run, run, key=_score)
        if run.violated:
            return
    for _ in range(_MOVES):
        with suppress(SolverError, ArithmeticError, ValueError), np.errstate(all="ignore"):
            if not best or best.violated:
                return
            if not (trial := Trial(claim.experiments[0], _moved(best.trial.instance, rng))).unmet(claim):
                yield (run := RealRun(trial, "states", trial.findings(claim, "states")))
                best = max(best, run, key=_score)


def _score(run: RealRun) -> float:
    return max((finding.score for finding in run.findings), default=-np.inf)


def _starts(claim: Claim, setting: Setting, own: Recurrence | None) -> Iterator[RealRun]:
    assert setting.short
    counts = [one for one in setting.short.constants(setting.parameters).values() if type(one) is int and one > 0]
    steps = min(max(counts, default=_MOST_STEPS // 2), _MOST_STEPS)
    momenta = ([0.0] * steps, list(itertools.islice(fista_momenta(), steps)))
    statements: list[Statement] = [own] if own else []
    statements += [partial(_descent, momenta=one) for one in momenta[: 1 + (steps > 2)]]
    statements += [partial(_subgradients, steps=steps)] * ("subgradient" in setting.problems.used)
    for statement in statements:
        with suppress(UntraceableError):
            posed = Posed.of(replace(setting, statement=statement))
            yield from itertools.islice(
                Worst(claim, claim.experiments[0], Program(posed, posed.goals[-1])).runs(), _STARTS
            )
    yield from linear_runs(claim, claim.experiments[0], setting.parameters)[:1]


def _descent(s: Any, momenta: list[float]) -> Inequalities:
    """Takes forward steps on the smooth parts and backward steps on the others, and asks for the worst result."""
    problems, oracles, L = s._offers.problems, s._offers.oracles, s._offers.parameters["L"]
    parts = [part for part in problems.parts if part.weight and not part.of.inner]
    smooth = [part for part in parts if part.of.is_single_valued]
    others = {part.name: float(part.weight) for part in parts if part not in smooth}
    step = 1 / (L * (sum(float(part.weight) * (part.constant or 1) for part in smooth) or 1))
    x = y = s.x
    for momentum in momenta:
        z = sum((-step * float(part.weight) * oracles.slope(part.name, y) for part in smooth), y)
        x, previous = oracles.solve(Inclusion(others, near=z, step=step)) if others else z, x
        y = x + momentum * (x - previous)
    gaps = [float(p.weight) * (oracles.value(p.name, x) - oracles.value(p.name, s.solution)) for p in parts if p.value]
    yield worst("a relative", step * sum(gaps) if gaps else square(y - previous), per=square(s.e))


def _subgradients(s: Any, steps: int) -> Inequalities:
    """Takes the classical steps along the subgradients of the Lipschitz parts, and asks for the least gap."""
    parts, oracles = s._offers.problems.parts, s._offers.oracles
    if not (bounds := {part.name: M for part in parts if part.weight and (M := getattr(part.of, "lipschitz", None))}):
        raise UntraceableError("no part is Lipschitz")
    s.assume(square(s.e) <= 1)
    xs, step = [s.x], 1 / (sum(bounds.values()) * (steps + 1) ** 0.5)
    for _ in range(steps):
        xs.append(sum((-step * oracles.slope(name, xs[-1]) for name in bounds), xs[-1]))
    gaps = [sum(oracles.value(name, x) - oracles.value(name, s.solution) for name in bounds) for x in xs]
    yield worst("a relative", minimum(gaps))


def _moved(instance: Instance, rng: np.random.Generator) -> Instance:
    """Returns the instance with the lengths of its problem and its points scaled, and perhaps perturbed."""
    size, kind = 10 ** rng.uniform(-2, -0.3), rng.integers(4)
    scale = 10 ** rng.normal(0, 0.7) if kind == 0 else 1.0

    def shaken(numbers: Any) -> Any:
        return numbers * np.exp(size * rng.normal(size=np.shape(numbers)) * (kind > 1))

    def changed(thing: Any, name: str = "") -> Any:
        if isinstance(thing, Data):
            return replace(
                thing, **{f.name: changed(getattr(thing, f.name), f.name) for f in dataclasses.fields(thing)}
            )
        if isinstance(thing, dict):
            return {key: changed(one) for key, one in thing.items()}
        return shaken(thing) * scale ** _POWERS[name] if name in _POWERS else thing

    star, stretch = instance.problem.solution, scale * np.exp(size * rng.normal() * (kind == 1))
    vectors = {name: star + stretch * shaken(x - star) for name, x in instance.vectors.items()}
    return Instance(changed(instance.problem), instance.parameters, vectors)

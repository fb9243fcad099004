"""Runs a claim on the linear members of its class: quadratics of one variable, and rotations of the plane."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from generators.numerics.errors import SolverError
from generators.problem import Instance
from lyapcheck.sampling.trial import RealRun, Trial, parts
from theorems.classes.sum import Sum
from theorems.language.claim import Claim, Experiment
from theorems.short import Short

_GRID = 17  # in each of two rounds, the second between the neighbours of the first one's worst


def linear_runs(claim: Claim, experiment: Experiment, parameters: Mapping[str, Any]) -> list[RealRun]:
    """Returns runs of a claim in the short form on the edge of its class's linear members, the worst first."""
    if not isinstance(short := claim.at_states or claim.along, Short) or isinstance(short.problems, Sum):
        return []
    problems, fractions, runs = short.problems.at(parameters), np.linspace(0, 1, _GRID), dict[float, RealRun]()
    for _ in range(2):
        for fraction, value in zip(fractions, problems.eigenvalues(fractions), strict=True):
            problem = problems.linear(complex(value), float(parameters["L"]))
            units = np.eye(len(problem.solution))
            points = {name: units[[k % len(units)]] * (-1) ** k for k, name in enumerate(short.points)}
            trial, (part,) = Trial(experiment, Instance(problem, dict(parameters), points)), parts(claim)
            with suppress(SolverError, ArithmeticError), np.errstate(all="ignore"):
                runs |= {} if trial.unmet(claim) else {fraction: RealRun(trial, part, trial.findings(claim, part))}
        if not runs:
            break
        worst, step = max(runs, key=lambda fraction: _score(runs[fraction])), fractions[1] - fractions[0]
        fractions = np.linspace(max(worst - step, 0), min(worst + step, 1), _GRID)
    return sorted(runs.values(), key=_score, reverse=True)


def _score(run: RealRun) -> float:
    return max((finding.score for finding in run.findings), default=-np.inf)


def diverging(claim: Claim, trial: Trial) -> Trial | None:
    """Returns a linear member's trial that diverges, if any does, for one that may merely converge too slowly."""
    violated = [finding for finding in trial.findings(claim, "trajectory") if finding.violated]
    if trial.subject.problem or trial.subject.functions or not all(f.is_limit and not f.diverges for f in violated):
        return None
    runs = linear_runs(claim, trial.experiment, trial.instance.parameters) if violated else []
    return next((run.trial for run in runs if any(finding.diverges for finding in run.findings)), None)

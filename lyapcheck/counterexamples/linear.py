"""Runs a claim on the linear members of its class: quadratics of one variable, and rotations of the plane."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array
from generators.problem import Instance
from lyapcheck.sampling.trial import RealRun, Trial, parts
from theorems.classes.sum import Sum
from theorems.language.claim import Claim, Experiment
from theorems.language.real_oracles import ERRORS
from theorems.short import Short

_GRID = 17  # in each of two rounds, the second between the neighbours of the first one's worst


def _runs(claim: Claim, experiment: Experiment, parameters: Mapping[str, Any], shares: Array) -> dict[float, RealRun]:
    """Returns the runs of a claim in the short form on some linear members, by their places on the class's edge."""
    if not isinstance(short := claim.at_states or claim.along, Short) or isinstance(short.problems, Sum):
        return {}
    problems, runs = short.problems.at(parameters), dict[float, RealRun]()
    for share, value in zip(shares, problems.eigenvalues(shares), strict=True):
        problem = problems.linear(complex(value), float(parameters["L"]))
        units = np.eye(len(problem.solution))
        points = {name: units[[k % len(units)]] * (-1) ** k for k, name in enumerate(short.points)}
        errors = {k: rows @ np.eye(rows.shape[1], len(units)) for k, rows in parameters.items() if k == ERRORS}
        trial, (part,) = Trial(experiment, Instance(problem, {**parameters, **errors}, points)), parts(claim)
        with suppress(SolverError, ArithmeticError), np.errstate(all="ignore"):
            runs |= {} if trial.unmet(claim) else {share: RealRun(trial, part, trial.findings(claim, part))}
    return runs


def linear_runs(claim: Claim, experiment: Experiment, parameters: Mapping[str, Any]) -> list[RealRun]:
    """Returns runs of a claim in the short form on the edge of its class's linear members, the worst first."""
    if runs := _runs(claim, experiment, parameters, np.linspace(0, 1, _GRID)):
        worst, step = max(runs, key=lambda share: _score(runs[share])), 1 / (_GRID - 1)
        runs |= _runs(claim, experiment, parameters, np.linspace(max(worst - step, 0), min(worst + step, 1), _GRID))
    return sorted(runs.values(), key=_score, reverse=True)


def simpler(claim: Claim, trial: Trial) -> RealRun | None:
    """Returns a violating run on an extreme linear member, if one has fewer variables than this trial."""
    if trial.subject.problem or trial.subject.functions or claim.is_black_box or trial.instance.dimension == 1:
        return None
    with suppress(Exception):  # a class may have no linear members, and the statement may need a larger problem
        runs = _runs(claim, trial.experiment, trial.instance.parameters, np.array([1.0, 0.0])).values()
        return next((r for r in runs if r.violated and r.trial.instance.dimension < trial.instance.dimension), None)
    return None


def _score(run: RealRun) -> float:
    return max((finding.score for finding in run.findings), default=-np.inf)


def diverging(claim: Claim, trial: Trial) -> Trial | None:
    """Returns a linear member's trial that diverges, if any does, for one that may merely converge too slowly."""
    violated = [finding for finding in trial.findings(claim, "trajectory") if finding.violated]
    if trial.subject.problem or trial.subject.functions or not all(f.is_limit and not f.diverges for f in violated):
        return None
    runs = linear_runs(claim, trial.experiment, trial.instance.parameters) if violated else []
    return next((run.trial for run in runs if any(finding.diverges for finding in run.findings)), None)

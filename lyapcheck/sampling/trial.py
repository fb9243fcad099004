"""Defines a trial: one instance under test, with its hypotheses, its trajectory, and what each claim finds on it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from generators.numerics.errors import SolverError, UnmetError
from generators.numerics.precise import Array
from generators.numerics.tolerance import ROUNDING
from generators.numerics.warm import warm
from generators.problem import Instance, Problem
from lyapcheck.sampling.finding import Finding, Judgement
from lyapcheck.sampling.path import Path
from methods.flows.process import Process
from reports.record import Part
from theorems.language.approx import BranchError
from theorems.language.claim import Claim, Condition, Experiment, Statement
from theorems.language.samples import Samples


@dataclass(frozen=True)
class Subject:
    """A subject holds what a user puts under test: their functions, by the name of the method, or their problem."""

    functions: Mapping[str, Callable[..., Array]] = field(default_factory=dict)
    accuracy: float = 0.0
    problem: Problem | None = None
    noise: float = 0.0
    """This is the error of that problem's derivatives, if they are finite differences."""

    def function(self, experiment: Experiment) -> Callable[..., Array] | None:
        return self.functions.get(experiment.method.name) if experiment.method else None


_SHORTER = 0.01
_DIFFERENCED_BUDGET = 4000  # since each gradient then costs from 6 to 50 values for each variable
OURS = Subject()
PLANTED = Condition("the planted point is a solution", lambda s: s.problem.defect() <= ROUNDING)


def parts(claim: Claim) -> list[Part]:
    present: dict[Part, object] = {"states": claim.at_states, "trajectory": claim.along}
    return [part for part, statement in present.items() if statement]


@dataclass
class Trial:
    experiment: Experiment
    instance: Instance
    subject: Subject = OURS
    second_opinion: bool = False
    moments: Sequence[float] = ()
    """A flow is checked at these times, besides the usual ones."""
    _met: dict[object, bool] = field(default_factory=dict, init=False)
    _judgements: dict[Claim, Judgement] = field(default_factory=dict, init=False)
    """This caches the judgements of the claims that had to run before their hypotheses were known to hold."""

    @cached_property
    def process(self) -> Process | None:
        method, function = self.experiment.method, self.subject.function(self.experiment)
        if method is None:
            return None
        accuracy = max(self.subject.accuracy if function else 0.0, self.subject.noise)
        problem, parameters = self.instance.problem, self.instance.parameters
        process = Process(method, problem, parameters, function, accuracy, self.second_opinion)
        return replace(process, budget=_DIFFERENCED_BUDGET) if self.subject.noise else process

    @cached_property
    def states(self) -> Samples:
        return Samples.at_states(self.instance, self.process)

    @cached_property
    @warm()
    def _path(self) -> Path | SolverError:
        """Runs the method once. A failure is cached too, so that each claim need not wait for it again."""
        try:
            return Path.of(self.experiment, self.states, self.moments)
        except SolverError as failure:
            return failure

    @cached_property
    @warm()
    def _shorter(self) -> Path | None:
        with suppress(SolverError):
            path = (
                None if self.path.process.method.discrete else Path.of(self.experiment, self.states, fraction=_SHORTER)
            )
            return path if path and path.trajectory.reached is None else None
        return None

    @property
    def path(self) -> Path:
        if isinstance(self._path, SolverError):
            raise self._path
        return self._path

    @property
    def path_if_run(self) -> Path | None:
        path = vars(self).get("_path")
        return path if isinstance(path, Path) else None

    def meets(self, condition: Condition) -> bool:
        if condition.test not in self._met:
            met = condition.test(self.states)
            self._met[condition.test] = bool(met if isinstance(met, bool | np.bool_) else np.all(met))
        return self._met[condition.test]

    def unmet(self, claim: Claim) -> Condition | None:
        """Returns the first of the claim's hypotheses that this instance fails, if any."""
        planted = [] if self.instance.problem is self.subject.problem else [PLANTED]
        broken = next((c for c in (*planted, *claim.hypotheses) if not self.meets(c)), None)
        if not broken and getattr(claim.at_states or claim.along, "may_be_unmet", False):
            try:
                with suppress(SolverError):  # it is met again, and reported, when the findings are read
                    self._judgements[claim] = self.judged(claim, *parts(claim))
            except UnmetError as error:
                return Condition(str(error), lambda _: False)
        return broken

    @warm()
    def judged(self, claim: Claim, part: Part) -> Judgement:
        if claim in self._judgements:
            return self._judgements[claim]
        if part == "states" or claim.along is None:
            return self._at_states(claim.at_states) if claim.at_states and part == "states" else Judgement([], [])
        if claim.subfamily is None or self.meets(claim.subfamily):
            return self.path.judged(claim.along, lambda: self._shorter)
        # With no proof that the horizon is long enough, a trajectory can speak for the claim, and not against it.
        with suppress(ArithmeticError, ValueError, SolverError):
            judgement = self.path.judged(claim.along, lambda: self._shorter)
            if not any(found.violated or found.tied for found in judgement.findings):
                return judgement
        return Judgement([], [], "horizon")

    @np.errstate(all="ignore")
    def _at_states(self, statement: Statement) -> Judgement:
        """Judges a statement at all states, or one by one if it branches. A state where rounding decides is dropped."""
        with suppress(BranchError):
            return Judgement.of(statement(self.states))
        findings: list[Finding] = []
        for row in range(len(self.states.time.value)):
            with suppress(BranchError, UnmetError):
                found = Judgement.of(statement(self.states.rows(slice(row, row + 1)))).findings
                findings += [replace(finding, row=row) for finding in found]
        return Judgement(findings, [])

    def findings(self, claim: Claim, part: Part) -> list[Finding]:
        return self.judged(claim, part).findings


@dataclass(frozen=True)
class RealRun:
    """A run holds what one part of a claim found on a real problem."""

    trial: Trial
    part: Part
    findings: list[Finding]

    @property
    def suspect(self) -> Finding | None:
        return max((f for f in self.findings if f.violated or f.tied), key=lambda f: f.score, default=None)

    @property
    def violated(self) -> bool:
        return any(finding.violated for finding in self.findings)

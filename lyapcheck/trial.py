"""One instance under test: its hypotheses, its trajectory, and what each claim finds on it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from generators.errors import SolverError
from generators.precise import Array
from generators.problem import Instance, Problem
from generators.tolerance import ROUNDING
from lyapcheck.judge import Finding, judge
from methods.process import Process, sample_times
from theorems.claim import Claim, Experiment
from theorems.samples import Samples

Part = Literal["states", "trajectory"]


@dataclass(frozen=True)
class Subject:
    """What is under test in place of our own: a user's functions, by the name of the method, or their problem."""

    functions: Mapping[str, Callable[..., Array]] = field(default_factory=dict)
    accuracy: float = 0.0
    problem: Problem | None = None
    noise: float = 0.0
    """How accurate that problem's derivatives are, where they are differences."""

    def function(self, experiment: Experiment) -> Callable[..., Array] | None:
        return self.functions.get(experiment.method.name) if experiment.method else None


OURS = Subject()


def parts(claim: Claim) -> list[Part]:
    present: dict[Part, object] = {"states": claim.at_states, "trajectory": claim.along}
    return [part for part, statement in present.items() if statement]


@dataclass
class Trial:
    experiment: Experiment
    instance: Instance
    subject: Subject = OURS
    second_opinion: bool = False

    @cached_property
    def process(self) -> Process | None:
        method, function = self.experiment.method, self.subject.function(self.experiment)
        if method is None:
            return None
        accuracy = max(self.subject.accuracy if function else 0.0, self.subject.noise)
        problem, parameters = self.instance.problem, self.instance.parameters
        return Process(method, problem, parameters, function, accuracy, self.second_opinion)

    @cached_property
    def states(self) -> Samples:
        return Samples.at_states(self.instance, self.process)

    @cached_property
    def _path(self) -> Samples | SolverError:
        """A failure is kept too, so that the claims that share the trajectory do not each wait for it."""
        if self.process is None or self.experiment.horizon is None:
            raise ValueError(f"{self.experiment.name} needs a method and a horizon to have trajectories")
        try:
            horizon, discrete = float(self.experiment.horizon(self.states)), self.process.method.discrete
            times = sample_times(horizon, self.experiment.times, discrete=discrete)
            return Samples.along(self.instance, self.process, times + float(self.states.time.value[0, 0]))
        except SolverError as failure:
            return failure

    @property
    def path(self) -> Samples:
        if isinstance(self._path, SolverError):
            raise self._path
        return self._path

    @property
    def path_if_run(self) -> Samples | None:
        path = vars(self).get("_path")
        return path if isinstance(path, Samples) else None

    @cached_property
    def _is_planted(self) -> bool:
        problem = self.instance.problem
        return bool(problem is self.subject.problem or problem.defect() <= ROUNDING)

    def unmet(self, claim: Claim) -> str | None:
        """The first hypothesis that fails."""
        if not self._is_planted:
            return "the planted point is a solution"
        return next((c.text for c in claim.hypotheses if not np.all(c.test(self.states))), None)

    def decides(self, claim: Claim, part: Part) -> bool:
        """A trajectory decides nothing outside the claim's subfamily."""
        return part == "states" or claim.subfamily is None or bool(np.all(claim.subfamily.test(self.states)))

    def findings(self, claim: Claim, part: Part) -> list[Finding]:
        statement = claim.at_states if part == "states" else claim.along
        if statement is None or not self.decides(claim, part):
            return []
        with np.errstate(all="ignore"):
            judged = map(judge, statement(self.states if part == "states" else self.path))
            return [finding for finding in judged if finding]

"""Three ways to make a claim fail. Each runs the claim's own statement, and names an inequality that must break."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from dataclasses import KW_ONLY, dataclass
from typing import Any
from unittest import mock

from generators.numerics.errors import SolverError
from generators.source import Source
from lyapcheck.sampling.trial import Subject, Trial, parts
from theorems.language.claim import Experiment


@dataclass
class Way:
    label: str
    """The inequality that it breaks: the claim's conclusion, and not a side inequality."""
    _: KW_ONLY
    instances: int = 24
    size: int = 3

    def experiments(self, claim):
        return claim.experiments

    def subject(self, experiment):
        return Subject()

    def setting(self):
        return nullcontext()

    def admits(self, trial, claim):
        return not trial.unmet(claim)

    def breaks(self, claim):
        """A solver's failure does not count, and nor does a trajectory that is left undecided."""
        for index in range(self.instances):
            for experiment in self.experiments(claim):
                instance = experiment.draw(Source.seeded("failing", index, size=self.size, most=3, samples=12))
                trial = Trial(experiment, instance, self.subject(experiment))
                for part in parts(claim) if self.admits(trial, claim) else ():
                    with self.setting(), suppress(SolverError):
                        if any(f.violated and f.label == self.label for f in trial.findings(claim, part)):
                            return True
        return False


@dataclass
class WrongMethod(Way):
    """The function takes the place of the method of the claim's first experiment."""

    function: Callable[..., Any]

    def experiments(self, claim):
        return [e for e in claim.experiments if e.method is claim.experiments[0].method]

    def subject(self, experiment):
        return Subject({experiment.method.name: self.function})


@dataclass
class BrokenHypothesis(Way):
    """Only the experiment's instances that break one of the claim's hypotheses count."""

    experiment: Experiment

    def experiments(self, claim):
        return [self.experiment]

    def admits(self, trial, claim):
        return trial.unmet(claim) in claim.hypotheses


@dataclass
class StrongerConstant(Way):
    """While the statement runs, a function or a property that gives one of its constants is replaced."""

    owner: Any
    name: str
    replacement: Any

    def setting(self):
        return mock.patch.object(self.owner, self.name, self.replacement)

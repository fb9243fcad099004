"""Looks at a user's claim for what would make its verdict mean less than it seems to."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TypedDict

from generators.source import Source
from lyapcheck.judging.trial import Trial, parts
from lyapcheck.running.job import Job
from lyapcheck.running.tasks import Task
from lyapcheck.selection import claim_named
from lyapcheck.tracing.formal import UntraceableError
from lyapcheck.tracing.program import Program
from lyapcheck.tracing.repeatable import difference
from lyapcheck.tracing.statements import Setting, traced
from theorems.language.approx import square
from theorems.language.claim import Claim
from theorems.language.inequality import Inequalities, at_most
from theorems.language.samples import Samples
from theorems.language.short import Short

_FEW = 50  # evaluations of a method tell as much as its whole run
_ZERO = 1e-8  # of |x − x*|², where the squares of all unknown vectors add up to 1


class Vetted(TypedDict):
    differs: str | None
    """That its code differs from call to call, if it does."""
    vacuous: str | None
    """That only x = x* meets its hypotheses, if that is so."""


SOUND = Vetted(differs=None, vacuous=None)


@dataclass(frozen=True)
class Vet(Task[Vetted]):
    claim: str

    def run(self, job: Job) -> Vetted:
        claim = claim_named(self.claim, job.known)
        return Vetted(differs=_differs(claim), vacuous=_vacuous(claim))

    @staticmethod
    def of(claims: list[Claim]) -> list[Vet]:
        return [Vet(claim.id) for claim in claims if isinstance(claim.at_states or claim.along, Short)]


def _differs(claim: Claim) -> str | None:
    (experiment,), (part,) = claim.experiments, parts(claim)

    def sides() -> str:
        trial = Trial(experiment, experiment.draw(Source.seeded("vet", size=2, samples=2)))
        trial.unmet(claim)
        if trial.process:
            trial.process.budget = _FEW
        return repr([(finding.lhs, finding.rhs) for finding in trial.findings(claim, part)])

    with suppress(Exception):  # the checks of its instances report a mistake
        return difference(sides)
    return None


def _at_the_solution(s: Samples) -> Inequalities:
    yield at_most("x = x*", square(s.e), 0)


def _vacuous(claim: Claim) -> str | None:
    short = claim.at_states or claim.along
    assert isinstance(short, Short)
    found = []
    for case in short.cases if short.given else ():
        setting = Setting.of(claim, case)
        with suppress(UntraceableError):
            trace = traced(
                replace(setting, statement=_at_the_solution, method=None, short=replace(short, dynamics=None))
            )
            program = Program(trace.oracles, trace.goals[0])
            found += [case] if any(trace.assumed) and program.gap.value + program.gap.error < _ZERO else []
    if not found:
        return None
    values = ", ".join(f"{name} = {value:g}" for name, value in found[0].items())
    return "only x = x* meets its hypotheses" + f", for {values}" * (len(found) < len(short.cases))

"""Checks a user's claim for what would weaken its verdict, such as vacuous hypotheses or an unused inequality."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import NotRequired, TypedDict

from generators.source import Source
from lyapcheck.probing.box import BlackBox
from lyapcheck.runner.job import Job
from lyapcheck.runner.tasks import Task
from lyapcheck.sampling.finding import Judgement
from lyapcheck.sampling.trial import Trial, parts
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.selection import claim_named
from lyapcheck.symbolic.repeatable import difference
from lyapcheck.symbolic.tracer import Setting
from lyapcheck.symbolic.values import UntraceableError
from reports.record import Observed
from theorems.language.approx import square
from theorems.language.claim import Claim
from theorems.language.inequality import BUILT, Inequalities, at_most
from theorems.language.samples import Samples
from theorems.short import Short

_FEW = 50  # this many evaluations of a method show as much as its whole run
_ZERO = 1e-8  # a squared length below this counts as 0, where the squares of all unknown vectors add up to 1


class Vetted(TypedDict):
    differs: str | None
    """This warns that the claim's code gives different results from call to call."""
    vacuous: str | None
    """This warns that nothing, or only x = x*, meets the claim's hypotheses."""
    unused: str | None
    """This warns that the claim builds an inequality which it never yields."""
    observed: NotRequired[Observed]


SOUND = Vetted(differs=None, vacuous=None, unused=None)


@dataclass(frozen=True)
class Vet(Task[Vetted]):
    claim: str

    def run(self, job: Job) -> Vetted:
        claim = claim_named(self.claim, job.known)
        found = Vetted(differs=_differs(claim), vacuous=_vacuous(claim), unused=_unused(claim))
        return found | {"observed": claim.at_states.observed()} if isinstance(claim.at_states, BlackBox) else found

    @staticmethod
    def of(claims: list[Claim]) -> list[Vet]:
        return [Vet(claim.id) for claim in claims if isinstance(claim.at_states or claim.along, Short)]


def _judged(claim: Claim) -> Judgement:
    (experiment,), (part,) = claim.experiments, parts(claim)
    trial = Trial(experiment, experiment.draw(Source.seeded("vet", size=2, samples=2)))
    trial.unmet(claim)
    if trial.process:
        trial.process.budget = _FEW
    return trial.judged(claim, part)


def _differs(claim: Claim) -> str | None:
    with suppress(Exception):  # the checks of its instances report a mistake
        return difference(lambda: repr([(finding.lhs, finding.rhs) for finding in _judged(claim).findings]))
    return None


def _unused(claim: Claim) -> str | None:
    token = BUILT.set(built := list[tuple[str, str]]())
    try:
        judgement = _judged(claim)
    except Exception:
        return None
    finally:
        BUILT.reset(token)
    yielded = {*judgement.unasserted, *(finding.label for finding in judgement.findings)}
    unused = (
        f"“{label}”{line} is never yielded, so it is not checked" for label, line in built if label not in yielded
    )
    return next(unused, None) if judgement.findings else None


def _extremes(statement: Callable[[Samples], Iterable[object]], s: Samples) -> Inequalities:
    """Runs a statement for what it assumes, and yields two inequalities that only narrow hypotheses imply."""
    list(statement(s))
    yield at_most("nothing meets its hypotheses", 1, 0 * square(s.e))
    yield at_most("only x = x* meets its hypotheses", square(s.e), 0)


def _implied(setting: Setting) -> str | None:
    """Returns the label of the first of the `_extremes` that follows from a setting's hypotheses, or None."""
    with suppress(UntraceableError):
        posed = Posed.of(setting)
        for goal in posed.goals if any(posed.trace.assumed) or any(posed.trace.supposed) else ():
            if (gap := Program(posed, goal).gap).value + gap.error < _ZERO:
                return goal.traced and goal.traced.label
    return None


def _vacuous(claim: Claim) -> str | None:
    short = claim.at_states or claim.along
    assert isinstance(short, Short)
    assumes, found = "assume" in short.problems.used and not short.dynamics, []
    for case in short.cases if short.given or assumes else ():
        setting = Setting.of(claim, case)
        statement = partial(_extremes, setting.statement if assumes else lambda _: ())
        if warning := _implied(replace(setting, statement=statement, method=None, short=replace(short, dynamics=None))):
            found.append((warning, case))
    if not found:
        return None
    values = ", ".join(f"{name} = {value:g}" for name, value in found[0][1].items() if isinstance(value, int | float))
    return found[0][0] + f", for {values}" * (len(found) < len(short.cases))

"""Defines the tasks of a run. Each is a few plain values, from which a worker computes a result for JSON."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from importlib import import_module
from typing import TYPE_CHECKING, Generic, NotRequired, TypedDict, TypeVar, cast

from generators.data import Encoded, encode
from generators.numerics.errors import InputError, SolverError
from lyapcheck import proving
from lyapcheck.counterexamples import witness
from lyapcheck.counterexamples.refutation import Refutation, smallest
from lyapcheck.runner.behaviour import behaviour, identity
from lyapcheck.runner.job import Job
from lyapcheck.sampling.outcome import Outcome, cause_of, checked, outcome
from lyapcheck.sampling.trial import OURS, Subject, Trial
from lyapcheck.sampling.verdict import Suspect
from lyapcheck.selection import claim_named
from methods import subproblems
from reports.record import Behaviour, Counterexample, Part, Picture
from theorems import catalogue
from theorems.language.claim import Claim

if TYPE_CHECKING:
    from lyapcheck.linear_rates.functions import System
    from lyapcheck.linear_rates.rates import RateFigures

DRAWN_TRAJECTORIES = 10  # for each experiment, so many instances keep their curves for the report
ADVERSARY = -1  # among stored instances, the number of one that refuted a claim, under that claim's id
ACCURACIES = [float(f"1e-{k}") for k in range(13, 3, -1)]
"""After a failure of a user's function, the run may advise one of these accuracies."""

Result = TypeVar("Result", covariant=True)


@dataclass(frozen=True)
class Task(Generic[Result]):
    """A task is a unit of work for a worker. Its `repr` is its key in the journal."""

    def run(self, job: Job) -> Result:
        raise NotImplementedError


@dataclass(frozen=True)
class Compile(Task[None]):
    """This task compiles a solver into Numba's cache, so that the other workers need not."""

    module: str

    def run(self, job: Job) -> None:
        import_module(f"{subproblems.__name__}.{self.module}")


class Examined(TypedDict):
    dimension: int | None
    claims: dict[str, Outcome]
    behaviour: Behaviour
    instance: Encoded
    """This is the encoded instance if the run stores its instances, and None otherwise."""
    failing: NotRequired[Encoded]
    """This is the encoded instance on which a black box raised an exception or hung."""


@dataclass(frozen=True)
class Check(Task[Examined]):
    """This task checks every claim of an experiment on one instance."""

    experiment: str
    index: int
    states_only: bool = field(default=False, repr=False)

    def failed(self, job: Job, reason: str) -> Examined:
        claims = {claim.id: outcome("error", reason) for claim in job.claims_on(self.experiment)}
        return Examined(dimension=None, claims=claims, behaviour=behaviour(None, None), instance=None)

    def run(self, job: Job) -> Examined:
        try:
            trial = job.trial(self.experiment, self.index)
            instance, numbers = trial.instance, identity(trial.instance)
        except Exception as error:
            return self.failed(job, f"the instance cannot be drawn: {cause_of(error)}")
        is_drawn, instead = self.index < DRAWN_TRAJECTORIES, self._instead(job)
        claims = {c.id: checked(trial, c, drawn=is_drawn, instead=instead) for c in job.claims_on(self.experiment)}
        has_failed = any(c.is_black_box and claims[c.id]["status"] == "error" for c in job.claims_on(self.experiment))
        problem = instance.problem if instance.problem.portable else None
        stored = encode(vars(instance) | {"problem": problem}) if job.store else None
        examined = Examined(
            dimension=instance.dimension, claims=claims, behaviour=behaviour(trial, numbers), instance=stored
        )
        return examined | {"failing": encode(vars(instance))} if has_failed else examined

    def _instead(self, job: Job) -> Outcome | None:
        if self.states_only:
            return outcome("error", "its trajectory was not tried, since others had failed")
        reason = job.problem.unfollowed(self.index) if job.problem else None
        return outcome("undecided", reason) | {"cause": "unfollowed"} if reason else None


class Refuted(TypedDict):
    counterexample: Counterexample
    text: str
    """This is the content of the stored witness's file."""


@dataclass(frozen=True)
class StoredWitness(Task[Refuted]):
    """This task recomputes a false statement's stored witness, so that its verdict never depends on the seed."""

    claim: str

    def run(self, job: Job) -> Refuted:
        claim = claim_named(self.claim, job.claims)
        found, confirmation = witness.replay(catalogue.stored_witness(claim), [claim])
        return Refuted(counterexample=found.record(confirmation, _drawn_on(job, claim, OURS)), text=found.text())


@dataclass(frozen=True)
class Refute(Task[Refuted | None]):
    """This task shrinks a violation and confirms it."""

    claim: str
    suspect: Suspect

    def run(self, job: Job) -> Refuted | None:
        claim, (part, _, experiment, index, row) = claim_named(self.claim, job.claims), self.suspect
        trial = job.trial(experiment, index)
        if job.problem and (wrong := job.problem.wrong_constant(trial, part, row)):
            raise RefusalError(wrong)
        return refuted(job, found, trial, part) if (found := smallest(claim, trial, part, row)) else None


def _drawn_on(job: Job, claim: Claim, subject: Subject) -> Subject | None:
    """Returns the subject for a counterexample's picture, or None for a control or a misprint, which get no picture."""
    is_minor = claim in catalogue.claims() and claim.expected == "refuted"
    is_minor = is_minor and (not claim.erratum or claim.erratum.fault == "misprint")
    return subject if job.illustrated and not is_minor else None


def refuted(job: Job, found: Refutation, trial: Trial, part: Part) -> Refuted:
    example = found.witness.record(found.confirmation, _drawn_on(job, found.witness.claim, trial.subject))
    example["passes_at_accuracy"] = _passing_accuracy(found.witness.claim, trial, part)
    return Refuted(counterexample=example, text=found.witness.text())


@dataclass(frozen=True)
class StoredAttack(Task[Refuted | None]):
    """This task confirms the counterexample that the adversary found in the run that `--instances-from` names."""

    claim: str

    def run(self, job: Job) -> Refuted | None:
        claim, stored = claim_named(self.claim, job.claims), job.numbers(self.claim, ADVERSARY)
        found = witness.of_document(stored, "a stored instance", [claim]).repaired()
        subject = job.subject(found.experiment)
        if not (confirmation := found.confirm(subject)).confirmed:
            return None
        return refuted(job, Refutation(found, confirmation, 0), found.trial(subject), found.part)


class RefusalError(InputError):
    """A task has found that the user's input is wrong, which ends the run."""


def _passing_accuracy(claim: Claim, trial: Trial, part: Part) -> float | None:
    """Returns the least inaccuracy of the user's inner solver that explains a violation, if a small one does."""
    for accuracy in ACCURACIES if trial.subject.function(trial.experiment) else ():
        lenient = Trial(trial.experiment, trial.instance, replace(trial.subject, accuracy=accuracy))
        with suppress(SolverError):
            if accuracy > trial.subject.accuracy and not any(f.violated for f in lenient.findings(claim, part)):
                return accuracy
    return None


@dataclass(frozen=True)
class Illustrate(Task[Picture | None]):
    paper: str
    section: str

    def run(self, job: Job) -> Picture | None:
        sections = {(paper.key, section.name): section for paper in catalogue.papers() for section in paper.sections}
        draw = sections[self.paper, self.section].picture
        return cast(Picture, asdict(draw())) if draw else None


@dataclass(frozen=True)
class Compare(Task[Picture | None]):
    """This task plots the rate of a theorem of ours, beside the printed rate and the one that is attained."""

    claim: str

    def run(self, job: Job) -> Picture | None:
        from lyapcheck.linear_rates.rates import computed

        headline = claim_named(self.claim, job.claims).headline
        return cast(Picture, asdict(headline.picture(computed))) if headline else None


@dataclass(frozen=True)
class RateTask(Task["RateFigures"]):
    system: System

    def run(self, job: Job) -> RateFigures:
        from lyapcheck.linear_rates.rates import figures

        return figures(self.system)


@dataclass(frozen=True)
class Certify(Task[proving.Piece]):
    """This task computes one piece of a claim's proof and worst cases."""

    claim: str
    piece: int

    @staticmethod
    def of(claim: Claim) -> list[Certify]:
        return [Certify(claim.id, piece) for piece in range(proving.pieces(claim))]

    def run(self, job: Job) -> proving.Piece:
        return proving.certified(claim_named(self.claim, job.known), self.piece)

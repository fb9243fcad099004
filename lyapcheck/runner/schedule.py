"""Decides which tasks a run needs, and puts their results in the journal. What is there already is not redone."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar, cast

from generators.data import Encoded, encode
from generators.numerics.errors import InputError
from lyapcheck.counterexamples.search import described
from lyapcheck.counterexamples.witness import Witness, instance_from
from lyapcheck.counterexamples.worst import Cleared
from lyapcheck.probing.box import BlackBox
from lyapcheck.runner.attacks import AttackTask, PassesAt, merged
from lyapcheck.runner.job import Job
from lyapcheck.runner.pool import Pool, PoolError
from lyapcheck.runner.tasks import (
    ACCURACIES,
    ADVERSARY,
    Certify,
    Check,
    Compare,
    Compile,
    Illustrate,
    Refute,
    Refuted,
    StoredAttack,
    StoredWitness,
    Task,
)
from lyapcheck.runner.vetting import Vet
from lyapcheck.runner.worker import Reply
from lyapcheck.sampling.trial import Trial
from lyapcheck.sampling.verdict import Tally
from reports import record
from reports.folder import Journal
from reports.record import unattacked
from theorems import catalogue
from theorems.language.claim import Claim
from theorems.short import Short

Progress = Callable[[int, int], None]
Result = TypeVar("Result")

_TOP_UP, _MOST_TOP_UPS = 4, 8  # further instances, a few at a time, for a claim that lacks evidence
_TOLERATED_FAILURES = 2  # of a user's function, on one experiment's trajectories


@dataclass
class TaskSchedule:
    job: Job
    journal: Journal
    pool: Pool
    progress: Progress
    counts: dict[str, int] = field(default_factory=dict)
    """This counts the instances that each experiment has had."""
    tallies: dict[str, Tally] = field(default_factory=dict)
    refuted: dict[str, Refuted | None] = field(default_factory=dict)
    by_adversary: dict[str, Refuted | None] = field(default_factory=dict)
    attacks: dict[str, record.Attack] = field(default_factory=dict)
    failing: dict[str, str] = field(default_factory=dict)
    """This holds the file of the first problem on which each black box raised an exception or hung."""
    _failures: Counter[str] = field(default_factory=Counter)
    _fatal: dict[str, str] = field(default_factory=dict)
    """This says how a user's code crashed or hung a worker, for each method or experiment on which it did."""
    _unproved: set[str] = field(default_factory=set)
    """A piece of a proof has failed for each of these claims, so their other pieces are skipped."""
    _done: int = 0
    _total: int = 0

    def run(self) -> None:
        job = self.job
        self.tallies = {claim.id: Tally(claim) for claim in job.claims}
        self.counts = dict.fromkeys(job.experiments, 0)
        self._check(list(job.experiments), job.instances, self._fixed_tasks())
        for _ in range(job.problem.top_ups if job.problem else _MOST_TOP_UPS):
            lacking = [t.claim for t in self.tallies.values() if t.lacks_evidence and not self._has_witness(t.claim)]
            names = {experiment.name for claim in lacking for experiment in claim.experiments}
            self._check([name for name in job.experiments if name in names], _TOP_UP)
        self._confirm()
        self._attack()
        own = [claim for claim in job.claims if claim in job.own_claims and not self.tallies[claim.id].counts["error"]]
        self._do(Vet.of(own))
        self._advise_accuracy()

    def result(self, task: Task[Result]) -> Result:
        return cast(Result, self.journal[repr(task)])

    def result_if_any(self, task: Task[Result]) -> Result | None:
        return self.result(task) if repr(task) in self.journal else None

    @property
    def _is_ours(self) -> bool:
        return not self.job.functions and self.job.problem is None

    def _has_witness(self, claim: Claim) -> bool:
        is_false = claim.expected == "refuted" and claim in catalogue.claims()
        return self._is_ours and is_false and catalogue.stored_witness(claim).exists()

    def _fixed_tasks(self) -> list[Task[object]]:
        """Returns the tasks that depend on no instance: stored witnesses, and the report's pictures."""
        sections = [(p, s) for p in catalogue.papers() for s in p.sections if {*s.claims} & {*self.job.claims}]
        witnesses = [StoredWitness(claim.id) for claim in self.job.claims if self._has_witness(claim)]
        if not (self._is_ours and self.job.illustrated and sections):
            return [*witnesses]
        compared = [Compare(claim.id) for claim in self.job.claims if claim.headline]
        return [*witnesses, *compared, *(Illustrate(p.key, s.name) for p, s in sections if s.picture)]

    def _check(self, names: list[str], count: int, others: Sequence[Task[object]] = ()) -> None:
        """Checks `count` more instances of each experiment. Those that wait for Numba come after the `others`."""
        solvers = {name: method.compiled if (method := self.job.experiments[name].method) else () for name in names}
        checks = [Check(name, self.counts[name] + i) for i in range(count) for name in names]
        compiling = [Compile(module) for module in sorted(set(itertools.chain(*solvers.values())))]
        early, late = ([check for check in checks if bool(solvers[check.experiment]) == way] for way in (False, True))
        self._do([*compiling, *early, *others, *late])
        for check in checks:
            for claim, outcome in self.result(check)["claims"].items():
                self.tallies[claim].add(check.experiment, check.index, outcome)
                if (
                    outcome["status"] == "error"
                    and not outcome["cause"]
                    and "not run, since" not in f"{outcome['reason']}"
                ):
                    self._keep_failing(one := self.tallies[claim].claim, self._failed_on(one, check))
        for name in names:
            self.counts[name] += count

    def _failed_on(self, claim: Claim, check: Check) -> Encoded:
        """Returns the instance on which a black box failed a check, or None.

        A crash reports none, so it is drawn again, unless a hypothesis in the claim's body would run the code again.
        """
        numbers, box = self.result(check).get("failing"), claim.at_states
        if not numbers and isinstance(box, BlackBox) and "assume" not in box.problems.used:
            return encode(vars(self.job.trial(check.experiment, check.index).instance))
        return numbers

    def _keep_failing(self, claim: Claim, numbers: Encoded) -> None:
        if numbers and claim.id not in self.failing:
            trial = Trial(claim.experiments[0], instance_from(numbers))
            self.failing[claim.id] = Witness.of(claim, trial, "states", 0).text()

    def _confirm(self) -> None:
        found = self.refuted = {claim.id: self.result_if_any(StoredWitness(claim.id)) for claim in self.job.claims}
        queues = {name: list(tally.suspects) for name, tally in self.tallies.items()}

        def is_open(name: str) -> bool:
            return bool(queues[name]) and not ((one := found[name]) and one["counterexample"]["confirmed"])

        while batch := [Refute(name, queues[name].pop(0)) for name in queues if is_open(name)]:
            self._do([*batch, *self._proofs(task.claim for task in batch)])  # proofs occupy the workers that would wait
            found |= {task.claim: self.result(task) or found[task.claim] for task in batch}

    def _proofs(self, names: Iterable[str]) -> list[Certify]:
        """Returns the proving tasks still to do. A claim's last cases tend to take longest, so they go first."""
        sound = [self.tallies[name].claim for name in names if not self.tallies[name].counts["error"]]
        # Where no drawn instance meets the hypotheses, a proof can still decide.
        wanted = [
            c for c in sound if self.job.illustrated or (c in self.job.own_claims and self.tallies[c.id].lacks_evidence)
        ]
        tasks = [task for claim in wanted if self._is_ours for task in Certify.of(claim)[::-1]]
        return [task for task in tasks if repr(task) not in self.journal]

    def _spared(self, claim: Claim) -> str | None:
        """Returns the reason why the adversary does not attack a claim, or None if it does."""
        found = self.refuted[claim.id]
        reasons = {
            "it was refuted already": found and found["counterexample"]["confirmed"],
            "only the stored instances run": self.job.stored,
            "the problem is fixed: lyapcheck search moves its parameters and states": self.job.problem,
            "its instances could not be computed": self.tallies[claim.id].counts["error"],
        }
        return next((reason for reason, applies in reasons.items() if applies), None)

    def _attack(self) -> None:
        job, spared = self.job, {claim.id: self._spared(claim) for claim in self.job.claims}
        self.attacks = {name: unattacked(reason) for name, reason in spared.items() if reason}
        again = [
            StoredAttack(name) for name in spared if (name, ADVERSARY) in (job.stored or {}) and not self.refuted[name]
        ]
        names = [name for name, reason in spared.items() if not reason]
        self._do(self._proofs(name for name in names if isinstance(self.tallies[name].claim.at_states, Short)))
        attacks = [AttackTask(name, solved=self._solved(name)) for name in names]
        self._do([*attacks, *again])
        shards = {attack: attack.shards(job, self.result(attack)) for attack in attacks}
        self._do([*itertools.chain(*shards.values()), *self._proofs(self.tallies)])
        self.by_adversary = {task.claim: self.result(task) for task in again}
        for attack in attacks:
            name, result = attack.claim, merged([self.result(task) for task in (attack, *shards[attack])])
            self.attacks[name] = unattacked(result["error"]) if "error" in result else described(result)
            self.by_adversary[name] = result.get("refuted")
            self.tallies[name].add_attack(result["closest"], result.get("error"))
            self._keep_failing(self.tallies[name].claim, result.get("failing"))
        self.refuted |= {name: found for name, found in self.by_adversary.items() if found}

    def _solved(self, name: str) -> dict[int, Cleared]:
        pieces = {task.piece: self.result_if_any(task) for task in Certify.of(self.tallies[name].claim)}
        return {index: Cleared(*piece["cleared"]) for index, piece in pieces.items() if piece and piece["cleared"]}

    def _advise_accuracy(self) -> None:
        """Advises an accuracy for the user's inner solver, but only if that one accuracy explains every violation."""
        found = [one["counterexample"] for one in self.refuted.values() if one]
        records = [one for one in found if "passes_at_accuracy" in one]
        accuracies = [one["passes_at_accuracy"] or 0 for one in records]
        tried = [a for a in ACCURACIES if records and all(accuracies) and a >= max(accuracies)]
        enough = next(filter(self._passes_at, tried), None)
        for one in records:
            one["passes_at_accuracy"] = enough

    def _passes_at(self, accuracy: float) -> bool:
        """Repeats the run at this accuracy as far as its first violation, and tells whether there was none."""
        most = max(self.counts.values())
        rounds = [[Check(name, i) for name, count in self.counts.items() if i < count] for i in range(most)]
        attacks = [] if self.job.problem or self.job.stored else [AttackTask(name) for name in self.tallies]
        batches: list[Sequence[Check | AttackTask]] = [*rounds, attacks]
        for tasks in batches:
            self._do(batch := [PassesAt(task, accuracy) for task in tasks])
            if not all(map(self.result, batch)):
                return False
        return True

    def _do(self, batch: Sequence[Task[object]]) -> None:
        self._total += len(batch)
        for task, reply in self.pool.map(self._spare_trajectory(task) for task in batch if not self._is_settled(task)):
            if reply.is_accident(self.job):  # so the task gets another worker
                ((_, reply),) = self.pool.map([task])
            self._finish(task, reply.result if reply.status == "done" else self._without_result(task, reply))

    def _spare_trajectory(self, task: Task[object]) -> Task[object]:
        """Limits a check to states once the user's function has failed too often on its experiment."""
        if isinstance(task, Check) and self._failures[task.experiment] >= _TOLERATED_FAILURES:
            return replace(task, states_only=True)
        return task

    def _is_settled(self, task: Task[object]) -> bool:
        """Tells whether a task has a result. A task that would only fail as another did is first given that result."""
        if repr(task) in self.journal:
            self._advance()
        elif isinstance(task, Check) and (cause := self._fatal.get(self._culprit(task))):
            self._finish(task, task.failed(self.job, f"not run, since on {cause}"))
        elif isinstance(task, Certify) and task.claim in self._unproved:
            self._finish(task, None)
        return repr(task) in self.journal

    def _culprit(self, task: Check) -> str:
        """Returns what to blame if a check ends a worker: the user's function, or else the experiment."""
        method = self.job.experiments[task.experiment].method
        return method.name if method and method.name in self.job.functions else task.experiment

    def _without_result(self, task: Task[object], reply: Reply) -> object:
        if reply.status == "refused":
            raise InputError(reply.reason)
        if isinstance(task, Refute | StoredAttack | Certify | PassesAt | Vet) and not reply.is_accident(self.job):
            self._unproved |= {task.claim} if isinstance(task, Certify) else set()
            return None
        if not isinstance(task, Check | AttackTask) or reply.status == "failed" or reply.is_accident(self.job):
            raise PoolError(f"{reply.trouble}, on {task}")
        if isinstance(task, AttackTask):
            return task.failed(reply.reason) | {"failing": reply.result}
        self._fatal.setdefault(self._culprit(task), f"instance {task.index} of {task.experiment} {reply.reason}")
        return task.failed(self.job, reply.reason) | {"failing": reply.result}

    def _finish(self, task: Task[object], result: object) -> None:
        self.journal.add(repr(task), result)
        if isinstance(task, Check) and self.job.functions:
            self._failures[task.experiment] += any(o["status"] == "error" for o in self.result(task)["claims"].values())
        self._advance()

    def _advance(self) -> None:
        self._done += 1
        self.progress(self._done, self._total)

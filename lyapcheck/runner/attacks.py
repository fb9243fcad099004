"""Defines the adversary's tasks: one solves for a claim's worst cases, and a fixed number of shards search the rest."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import cast

from generators.data import Encoded, encode
from lyapcheck.counterexamples.search import Effort, Hunt, Summary
from lyapcheck.counterexamples.worst import Cleared
from lyapcheck.runner.job import Job
from lyapcheck.runner.tasks import Check, Refuted, Task, refuted
from lyapcheck.sampling.outcome import cause_of
from lyapcheck.sampling.trial import Subject
from lyapcheck.selection import claim_named
from reports.record import Part


class Attacked(Summary, total=False):
    """This is the result of an attack: a summary of its work, and the counterexample or error that ended it, if any."""

    refuted: Refuted
    error: str
    failing: Encoded
    """This is the instance on which a black box raised that error, or hung."""


@dataclass(frozen=True)
class AttackTask(Task[Attacked]):
    """This task solves for the worst cases of a claim. Given a `shard`, it searches the `untraced` parts instead."""

    claim: str
    shard: int | None = None
    untraced: dict[Part, str] = field(default_factory=dict, repr=False, compare=False)
    solved: Mapping[int, Cleared] = field(default_factory=dict, repr=False, compare=False)

    def failed(self, reason: str) -> Attacked:
        return Attacked(programs=0, searched=0, trajectories=0, untraced={}, closest=[], error=reason)

    def run(self, job: Job) -> Attacked:
        claim, subject = claim_named(self.claim, job.claims), Subject(job.functions, job.accuracy)
        hunt = Hunt(claim, job.seed, subject, solved=self.solved, untraced=dict(self.untraced))
        effort = Effort.on(claim, job.instances)
        (failures := getattr(claim.at_states, "failures", [])).clear()
        try:
            if self.shard is None:
                hunt.solve(effort.programs)
            else:
                hunt.search(effort, shard=self.shard)
        except Exception as error:  # a user's statement may raise anything
            return self.failed(f"on an instance of the adversary's: {cause_of(error)}")
        result = cast(Attacked, hunt.summary())
        if found := hunt.refutation:
            result["refuted"] = refuted(job, found, found.witness.trial(subject), found.witness.part)
        elif hunt.doubt:
            result["error"] = hunt.doubt
        elif failures:
            failing = encode(vars(failures[0].instance))
            return self.failed(f"on an instance of the adversary's: {failures[0]}") | {"failing": failing}
        return result

    def shards(self, job: Job, result: Attacked) -> list[AttackTask]:
        """Returns the searches that must follow this task. Their number does not depend on the workers."""
        if "refuted" in result or not result["untraced"]:
            return []
        count = Effort.on(claim_named(self.claim, job.claims), job.instances).shards
        return [AttackTask(self.claim, shard, result["untraced"]) for shard in range(count)]


def merged(results: Sequence[Attacked]) -> Attacked:
    """Adds up the results of one claim's tasks. The first counterexample is kept, and it outweighs an error."""
    total = Attacked(
        programs=sum(result["programs"] for result in results),
        searched=sum(result["searched"] for result in results),
        trajectories=sum(result["trajectories"] for result in results),
        untraced=results[0]["untraced"],
        closest=[one for result in results for one in result["closest"]],
    )
    if found := [result["refuted"] for result in results if "refuted" in result]:
        return total | {"refuted": found[0]}
    return next((result for result in results if "error" in result), total)


def attacked(job: Job, attack: AttackTask) -> Attacked:
    """Runs a claim's whole attack in this process."""
    first = attack.run(job)
    return merged([first, *(shard.run(job) for shard in attack.shards(job, first))])


@dataclass(frozen=True)
class PassesAt(Task[bool]):
    """This task tells whether a check or a whole attack passes if the user's function may be this inaccurate."""

    task: Check | AttackTask
    accuracy: float

    def run(self, job: Job) -> bool:
        job = replace(job, accuracy=self.accuracy)
        if isinstance(self.task, AttackTask):
            return "refuted" not in attacked(job, self.task)
        return not any(found["violated"] for one in self.task.run(job)["claims"].values() for found in one["findings"])

"""The adversary solves for a claim's worst case where it can trace the claim, and searches locally elsewhere.

It tries low dimensions first, and never reads a stored witness.
"""

from __future__ import annotations

import itertools
import math
import time
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import TypedDict

import numpy as np

from generators.source import Source
from lyapcheck.counterexamples import drawn
from lyapcheck.counterexamples.cycles import cycling
from lyapcheck.counterexamples.local_search import LocalSearch
from lyapcheck.counterexamples.refutation import Refutation, by_simplicity, refutations, refute
from lyapcheck.counterexamples.worst import Cleared, Worst
from lyapcheck.sampling.trial import OURS, RealRun, Subject, parts
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.symbolic.tracer import OutsideError, Setting, traced
from lyapcheck.symbolic.values import UntraceableError
from reports.record import Attack, How, Part
from theorems import catalogue
from theorems.language.claim import Claim, Experiment
from theorems.short import Short

_EVALUATIONS = {"states": 400, "trajectory": 160}  # evaluations
_UNREALISED = 4  # worst cases that refute nothing in a real run, after which a long form is left to the search
_STEPS = 2000  # of real runs, for each program that the effort allows
_NEAR = (-0.25, -1e-5)  # scores; a higher one is an equality, as a tight bound has
_WELL_PAST = 1.0005  # a ratio of the sides that rounding in a hypothesis does not explain
_MOST_SHRUNK = 4  # violations that are shrunk, of which the simplest is kept
_PATIENCE = 3  # further local searches for an exact witness, once there is one that is not
_LATER_SIZES = (3, 4, 6, 12)


@dataclass(frozen=True)
class Effort:
    """An effort is the adversary's budget for each part of a claim. None of it depends on the clock."""

    programs: int
    """This limits the semidefinite programs of a claim in the long form. The short form solves all its cases."""
    states: float
    trajectory: float
    """A search may spend this much on trajectories, and `states` on states, as `LocalSearch.spent` counts it."""
    persistence: float = 0
    """A shard gives this multiple of the budget to the inequalities that came near to failing in it."""
    shards: int = 1
    """The search is split into this many independent shards, which can run side by side."""

    @staticmethod
    def on(claim: Claim, instances: int) -> Effort:
        """Returns the effort for a run with so many instances. The papers' true claims get the least."""
        if claim.expected == "refuted":
            return Effort(8 * instances, 160 * instances, 40 * instances)
        if claim in catalogue.claims():
            return Effort(instances // 4 + 1, instances, instances / 8)
        return Effort(4 * instances, 24 * instances, 8 * instances, persistence=2, shards=2)


class Summary(TypedDict):
    """A summary holds the counts of a `Hunt`, and the largest tightness of each inequality, in plain values."""

    programs: int
    searched: int
    trajectories: int
    untraced: dict[Part, str]
    closest: list[tuple[Part, str, float]]


@dataclass
class Hunt:
    claim: Claim
    seed: int
    subject: Subject = OURS
    deadline: float = math.inf
    solved: Mapping[int, Cleared] = field(default_factory=dict)
    """These cases showed no violation when the claim was proved, and are not solved again. The keys are indices."""
    refutation: Refutation | None = None
    untraced: dict[Part, str] = field(default_factory=dict)
    """This gives each part that needs a search, with the reason why solving did not settle it."""
    programs: int = 0
    searched: int = 0
    """This counts the instances that the local searches have evaluated."""
    trajectories: int = 0
    """This counts the trajectories among those instances."""
    unconfirmed: int = 0
    """This counts the local searches whose violations in floating point were not confirmed."""
    failure: str | None = None
    """This is the first reason why an instance could not be checked."""
    doubt: str | None = None
    """This says that a real run on a worst case was well past the bound, though no witness was confirmed."""
    _steps: int = 0
    """This counts the method's evaluations in real runs on worst cases."""
    _within: dict[tuple[Part, str], float] = field(default_factory=dict)
    _beyond: dict[tuple[Part, str], float] = field(default_factory=dict)

    @property
    def closest(self) -> dict[tuple[Part, str], float]:
        """Returns each inequality's largest tightness in real runs. Violations count only once one is confirmed."""
        return self._within | (self._beyond if self.refutation else {})

    @property
    def _experiments(self) -> list[Experiment]:
        return [e for e in self.claim.experiments if self.subject.function(e)] or list(self.claim.experiments)

    def _rng(self, *key: object) -> np.random.Generator:
        return np.random.default_rng(Source.seeded(self.seed, self.claim.id, *key).uniform(0, 2**32, 4).astype(int))

    @property
    def tightness(self) -> float | None:
        return max(self.closest.values(), default=None)

    def _seen(self, run: RealRun) -> None:
        for found in (found for found in run.findings if found.tightness is not None):
            into, key = self._beyond if found.violated else self._within, (run.part, found.label)
            into[key] = max(into.get(key, -math.inf), found.tightness or 0)

    def summary(self) -> Summary:
        return Summary(
            programs=self.programs,
            searched=self.searched,
            trajectories=self.trajectories,
            untraced=self.untraced,
            closest=[(*key, tightness) for key, tightness in self.closest.items()],
        )

    def solve(self, programs: int) -> None:
        """Solves for the worst case over the whole class, in each part of the claim that can be traced."""
        for part in parts(self.claim):
            try:
                if self.subject.functions or self.subject.problem:
                    raise UntraceableError("it runs on your own method or problem")
                if not self.refutation:
                    self._solve(part, programs)
            except UntraceableError as reason:
                self.untraced[part] = str(reason)

    def _settings(self, part: Part, programs: int) -> Iterator[tuple[Experiment, Setting]]:
        if isinstance(short := self.claim.at_states or self.claim.along, Short):
            return ((self.claim.experiments[0], Setting.of(self.claim, case)) for case in short.cases + short.edges)
        draws = (drawn.settings(self.claim, e, part, self.seed, programs) for e in self._experiments)
        each = [zip(itertools.repeat(e), settings) for e, settings in zip(self._experiments, draws, strict=True)]
        return filter(None, itertools.chain.from_iterable(itertools.zip_longest(*each)))

    def _solve(self, part: Part, programs: int) -> None:
        first, unrealised = self.programs, 0
        for index, (experiment, setting) in enumerate(self._settings(part, programs)):
            if index in self.solved:
                self._adopt(part, self.solved[index])
                continue
            is_new = part == "trajectory" and (setting.short or not index)
            if is_new and self._cycles(experiment, setting, programs):
                return
            if setting.short and {"derivative", "worst"} & setting.problems.used == {"derivative"}:
                # The worst of all states may be a flow's start. The search must still follow the flow.
                self.untraced.setdefault(part, "it follows a flow")
                setting = replace(setting, problems=setting.problems.changed(used=setting.problems.used | {"worst"}))
            try:
                trace = traced(setting)
            except OutsideError:
                continue
            except UntraceableError as reason:
                if not setting.short:
                    raise
                self.untraced.setdefault(part, str(reason))  # a smaller case may yet be traced
                runs = list(setting.short.relatives(self.claim, setting)) if time.monotonic() < self.deadline else []
                self.searched += len(runs)
                if self._refutes(runs):
                    return
                continue
            if limit := trace.limit or setting.beyond:
                self.untraced.setdefault(part, limit)
            for goal in (posed := Posed(trace)).goals:
                self.programs += 1
                worst = Worst(self.claim, experiment, Program(posed, goal))
                if self._refutes(
                    runs := [*(self._affordable(worst.runs(), programs) if trace.is_cut else worst.runs())]
                ):
                    return
                ratio = max((worst.attained(run) or 0 for run in runs if run.violated), default=0)
                if setting.short and worst.holds is False and ratio > _WELL_PAST:
                    self.doubt = f"on a worst case its sides have the ratio {ratio:.4g} in floating point, unconfirmed"
                unrealised += worst.holds is False
                if worst.doubt:
                    self.untraced.setdefault(part, worst.doubt)
            is_spent = self.programs - first >= programs or unrealised >= _UNREALISED
            if time.monotonic() > self.deadline or (is_spent and not setting.short):
                break
        if self.programs == first:
            self.untraced.setdefault(part, "no value of its parameters could be traced")

    def _adopt(self, part: Part, case: Cleared) -> None:
        self.programs += case.programs
        if case.doubt:
            self.untraced.setdefault(part, case.doubt)
        for label, tightness in case.tightness:
            self._within[part, label] = max(self._within.get((part, label), -math.inf), tightness)

    def _affordable(self, runs: Iterator[RealRun], programs: int) -> Iterator[RealRun]:
        """Yields runs until their steps have used up the budget, since a horizon may be very long."""
        while self._steps <= _STEPS * programs and (run := next(runs, None)):
            self._steps += run.trial.process.evaluations if run.trial.process else 0
            yield run

    def _cycles(self, experiment: Experiment, setting: Setting, programs: int) -> bool:
        runs = self._affordable(cycling(self.claim, experiment, setting), programs)
        if found := self._refutes(itertools.islice((run for run in runs if run.violated), 1)):
            self.programs += 1
        return found

    def _refutes(self, runs: Iterable[RealRun]) -> bool:
        """Records the runs' tightness, and tells whether one refutes the claim. Low dimensions come first."""
        for run in (runs := list(runs)):
            self._seen(run)
        for run in [run for run in runs if run.violated][:_MOST_SHRUNK]:
            if run.suspect and (found := refute(self.claim, run.trial, run.part, run.suspect.row)):
                self.refutation = found
                return True
        return False

    def search(self, effort: Effort, patience: int = 0, shard: int = 0) -> None:
        """Searches the parts that `solve` left. `patience` allows so many more local searches for an exact witness."""
        rng, plan = self._rng(*[shard] * bool(shard)), itertools.islice(_plan(), shard, None, effort.shards)
        left = {part: getattr(effort, part) / effort.shards for part in self.untraced}
        peaks: dict[tuple[Part, str], tuple[float, LocalSearch]] = {}
        turns = list(itertools.product(left, self._experiments))
        for (size, most), (part, experiment) in ((step, turn) for step in plan for turn in turns) if turns else ():
            if best := self.refutation:
                is_final = best.confirmation.exact or self.claim.is_black_box
                if is_final or best.witness.part == "trajectory" or (patience := patience - 1) < 0:
                    return
                if size > best.dimension or part != best.witness.part:
                    continue
            if time.monotonic() > self.deadline or not any(count > 0 for count in left.values()):
                break
            local = LocalSearch(self.claim, experiment, part, size, most, self.subject, rng, self._seen, self.deadline)
            budget = math.ceil(
                min(_EVALUATIONS[part], max(getattr(effort, part) / 2 / len(self._experiments), 4), left[part])
            )
            if budget > 0:
                local.search(budget)
                left[part] -= local.spent
                self._keep(local)
                for label, (score, _) in local.best.items():
                    if score >= peaks.get((part, label), (-math.inf,))[0]:
                        peaks[part, label] = score, local
        near = [(label, local) for (_, label), (score, local) in peaks.items() if _NEAR[0] < score < _NEAR[1]]
        for label, earlier in near:
            if effort.persistence and not self.refutation:
                local = replace(earlier, tried=0, spent=0, suspects=[])
                local.persist(label, effort.persistence * getattr(effort, local.part) / len(near))
                self._keep(local)

    def _keep(self, local: LocalSearch) -> None:
        self.searched += local.tried
        self.trajectories += local.tried * (local.part == "trajectory")
        suspects = sorted(local.suspects, key=lambda point: len(point.source.drawn))
        found = refutations(local, suspects[: _MOST_SHRUNK if local.part == "states" else 1])
        self.refutation = min(filter(None, [*found, self.refutation]), key=by_simplicity, default=None)
        self.unconfirmed += not found and any(point.violated for point in suspects)
        self.failure = self.failure or local.failure


def described(summary: Summary) -> Attack:
    """Returns the record of an attack, which says how it was made and why a search was needed."""
    programs, searched, trajectories = summary["programs"], summary["searched"], summary["trajectories"]
    how: How = "class" if not searched else "class and search" if programs else "search"
    reason = "; ".join(dict.fromkeys(filter(None, summary["untraced"].values()))) if searched else None
    return Attack(how=how, reason=reason or None, programs=programs, searched=searched, trajectories=trajectories)


def hunt(claim: Claim, seed: int = 0, seconds: float = 45.0, subject: Subject = OURS) -> Hunt:
    """Attacks every part of a claim for so many seconds, or until it is refuted."""
    result = Hunt(claim, seed, subject, time.monotonic() + seconds / 2)
    result.solve(64)
    result.deadline += seconds / 2
    result.untraced = dict.fromkeys(parts(claim), "") | result.untraced
    result.search(Effort(0, math.inf, math.inf), _PATIENCE * len(claim.experiments) * len(parts(claim)))
    return result


def _plan() -> Iterator[tuple[int, int]]:
    """Yields, without end, the dimension and the cap on the number of constraints for each local search."""
    for turn in itertools.count():
        for size in [1, 2] if turn < 2 else [1, 2, _LATER_SIZES[turn % len(_LATER_SIZES)]]:
            yield size, 1 + (turn + 1) % 4

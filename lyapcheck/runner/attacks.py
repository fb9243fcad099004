"""The adversary as tasks. A long search follows its `Attack` in lanes, whose number no count of workers affects."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TypedDict

from lyapcheck.counterexamples.search import Effort, Hunt, Peak, described, near
from lyapcheck.counterexamples.worst import Cleared
from lyapcheck.runner.job import Job
from lyapcheck.runner.tasks import Check, Refuted, Task, refuted
from lyapcheck.sampling.outcome import cause_of
from lyapcheck.sampling.trial import Subject
from lyapcheck.selection import claim_named
from reports import record
from reports.record import Part


class Piece(TypedDict):
    programs: int
    searched: int
    trajectories: int
    untraced: dict[Part, str]
    closest: list[tuple[Part, str, float]]
    """The greatest tightness of each inequality."""
    peaks: list[Peak]
    refuted: Refuted | None
    error: str | None


@dataclass(frozen=True)
class Attack(Task[Piece]):
    """Looks for the worst case of a claim that no drawn instance has refuted."""

    claim: str
    cleared: Mapping[int, Cleared] = field(default_factory=dict, repr=False, compare=False, kw_only=True)

    def failed(self, reason: str) -> Piece:
        return Piece(
            programs=0, searched=0, trajectories=0, untraced={}, closest=[], peaks=[], refuted=None, error=reason
        )

    def run(self, job: Job) -> Piece:
        claim = claim_named(self.claim, job.claims)
        hunt = Hunt(claim, job.seed, Subject(job.functions, job.accuracy), cleared=self.cleared)
        try:
            self._work(hunt, Effort.on(claim, job.instances))
        except Exception as error:  # a user's statement may raise anything
            return self.failed(f"on an instance of the adversary's: {cause_of(error)}")
        found = hunt.refutation
        return Piece(
            programs=hunt.programs,
            searched=hunt.searched,
            trajectories=hunt.trajectories,
            untraced=hunt.untraced,
            closest=[(*key, tightness) for key, tightness in hunt.closest.items()],
            peaks=hunt.peaks,
            refuted=refuted(job, found, found.witness.trial(hunt.subject), found.witness.part) if found else None,
            error=None,
        )

    def _work(self, hunt: Hunt, effort: Effort) -> None:
        hunt.solve(effort.programs)
        if effort.lanes == 1:
            hunt.search(effort)


@dataclass(frozen=True)
class Search(Attack):
    lane: int
    untraced: dict[Part, str] = field(repr=False, compare=False)

    def _work(self, hunt: Hunt, effort: Effort) -> None:
        hunt.untraced = self.untraced
        hunt.search(effort, lane=self.lane)


@dataclass(frozen=True)
class Persist(Attack):
    lane: int
    peaks: list[Peak] = field(repr=False, compare=False)

    def _work(self, hunt: Hunt, effort: Effort) -> None:
        hunt.persist(self.peaks, effort, self.lane)


@dataclass
class Attacked:
    """What the pieces of one claim's attack have found."""

    pieces: list[Piece] = field(default_factory=list)

    @property
    def refuted(self) -> Refuted | None:
        """The first lane has the lowest dimension."""
        return next((piece["refuted"] for piece in self.pieces if piece["refuted"]), None)

    @property
    def error(self) -> str | None:
        return None if self.refuted else next((piece["error"] for piece in self.pieces if piece["error"]), None)

    @property
    def closest(self) -> list[tuple[Part, str, float]]:
        return [] if self.error else [one for piece in self.pieces for one in piece["closest"]]

    def record(self) -> record.Attack:
        if self.error:
            return record.unattacked(self.error)
        programs, searched = sum(p["programs"] for p in self.pieces), sum(p["searched"] for p in self.pieces)
        trajectories = sum(piece["trajectories"] for piece in self.pieces)
        return described(programs, searched, trajectories, self.pieces[0]["untraced"].values())


def attacked(
    job: Job, attacks: Sequence[Attack], do: Callable[[Sequence[Attack]], Sequence[Piece]]
) -> dict[str, Attacked]:
    """In three rounds, whose tasks `do` may spread."""
    found = {attack.claim: Attacked() for attack in attacks}

    def add(tasks: Sequence[Attack]) -> None:
        for task, piece in zip(tasks, do(tasks), strict=True):
            found[task.claim].pieces.append(piece)

    def lanes() -> list[tuple[str, int, list[Piece]]]:
        going = {name: one.pieces for name, one in found.items() if not (one.refuted or one.error)}
        counts = {name: Effort.on(claim_named(name, job.claims), job.instances).lanes for name in going}
        return [(name, lane, going[name]) for name, count in counts.items() if count > 1 for lane in range(count)]

    def peaks(pieces: list[Piece]) -> list[Peak]:
        return near(Peak(*peak) for piece in pieces for peak in piece["peaks"])

    add(attacks)
    add([Search(name, lane, first["untraced"]) for name, lane, (first,) in lanes() if first["untraced"]])
    add([Persist(name, lane, peaks(pieces)) for name, lane, pieces in lanes() if peaks(pieces)])
    return found


@dataclass(frozen=True)
class Granted(Task[bool]):
    """Whether a check, or a claim's whole attack, finds no fault if the user's function is granted this accuracy."""

    task: Check | Attack
    accuracy: float

    def run(self, job: Job) -> bool:
        job = replace(job, accuracy=self.accuracy)
        if isinstance(self.task, Attack):
            (found,) = attacked(job, [self.task], lambda tasks: [task.run(job) for task in tasks]).values()
            return not found.refuted
        return not any(found["violated"] for one in self.task.run(job)["claims"].values() for found in one["findings"])

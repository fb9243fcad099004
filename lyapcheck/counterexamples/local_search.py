"""Moves a generator's choices towards a violation.

Any choices give a valid instance, so the search moves the problem, the parameters and the state together, and stays
inside the hypotheses. It needs no smoothness: worst cases sit on kinks, and at the ends of ranges.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, floats
from generators.source import Source, Supply
from lyapcheck.sampling.trial import RealRun, Subject, Trial
from reports.record import Part
from theorems import catalogue
from theorems.language.claim import Claim, Experiment

Choices = list[tuple[Array, bool]]

_STATES = {"states": 6, "trajectory": 1}  # in an instance that is to be moved
_MANY = 40  # and in one that is drawn for luck
_EVALUATIONS, _CALLS = 1000, 100  # of a method, or in a loop, cost as much as the rest of an instance
_STRETCH = 10
_FLAT = -0.99  # a score below this has no slope left
_LOWEST = -1e9
_UNCHOSEN = np.array([0.4])


@dataclass(frozen=True)
class Candidate(RealRun):
    source: Source

    def objective(self, label: str, *, is_late: bool) -> float:
        """Returns the value to maximise. Many bounds are tight at the start, so `is_late` uses only the second half.

        Where the sides are too far apart to give a slope, a slower run is higher. That leads to cycles.
        """
        found = [f for f in self.findings if f.label == label]
        late = [np.nan_to_num(f.closeness[len(f.closeness) // 2 :], nan=-9).max() for f in found if is_late]
        score = max(late or (f.score for f in found), default=_LOWEST)
        return float(score if score > _FLAT or self.part == "states" or not found else _FLAT + self._slowness)

    @cached_property
    def _slowness(self) -> float:
        """Returns the mean logarithm of the distance from x* relative to the first, shifted to be at most 0."""
        if not (path := self.trial.path_if_run):
            return _LOWEST
        distances = np.linalg.norm(floats(path.trajectory.states[:, 0] - self.trial.instance.problem.solution), axis=1)
        ratios = np.nan_to_num(distances / (distances[0] or 1)).clip(1e-9, 1e9)
        return float(np.log(ratios).mean()) - math.log(1e9)


def replaying(choices: Choices) -> Supply:
    """Returns a supply that repeats these choices, and pads or cuts them where they do not fit."""
    blocks = (block for block, _ in choices)
    return lambda count, _: block.copy() if len(block := next(blocks, _UNCHOSEN)) == count else np.resize(block, count)


@dataclass
class LocalSearch:
    """This searches one part of a claim for a violation, in one dimension and with a cap on the constraints."""

    claim: Claim
    experiment: Experiment
    part: Part
    size: int
    most: int
    subject: Subject
    rng: np.random.Generator
    seen: Callable[[RealRun], None] = lambda run: None
    deadline: float = math.inf
    tried: int = 0
    spent: float = 0.0
    """Each instance costs 1, and more if its method or its oracles are called often."""
    failure: str | None = None
    suspects: list[Candidate] = field(default_factory=list)
    best: dict[str, tuple[float, Candidate]] = field(default_factory=dict)
    """This keeps each inequality's highest score, with the candidate that reached it."""

    @np.errstate(all="ignore")
    def evaluate(self, supply: Supply, samples: int) -> Candidate | None:
        self.tried, self.spent, trial = self.tried + 1, self.spent + 1, None
        source = Source(supply, size=self.size, most=self.most, samples=samples)
        if self.claim not in catalogue.claims():  # a user's worst case may need a start beyond the family's own scale
            source.stretch = source.log_uniform(1 / _STRETCH, _STRETCH)
        try:
            trial = Trial(self.experiment, self.experiment.draw(source, self.subject.problem), self.subject)
            if trial.unmet(self.claim):
                self.spent -= 3 / 4
                return None
            point = Candidate(trial, self.part, trial.findings(self.claim, self.part), source)
        except (SolverError, np.linalg.LinAlgError) as error:
            self.failure = str(error)
            return None
        finally:
            self.spent += trial.process.evaluations / _EVALUATIONS if trial and trial.process else 0
        self.spent += trial.states.calls.total() / _CALLS
        self.seen(point)
        for found in (f for f in point.findings if f.score > self.best.get(f.label, (_LOWEST,))[0]):
            self.best[found.label] = found.score, point
        self.suspects += [point] if point.suspect else []
        return point

    def _goes_on(self, last: float) -> bool:
        return self.spent < last and time.monotonic() < self.deadline

    def drawn(self, count: int, *, many: bool = False) -> list[Candidate]:
        """Draws random instances at a cost of `count`, from very simple ones to those that the family usually gives."""

        def supply(simplicity: float) -> Supply:
            return lambda length, discrete: self.rng.random(length) * (not discrete or self.rng.random() > simplicity)

        last, samples, points = self.spent + count, _MANY if many and self.part == "states" else _STATES[self.part], []
        while self._goes_on(last) and len(self.suspects) < 4:
            points.append(self.evaluate(supply(self.rng.choice([0, 0, 0.2, 0.5])), samples))
        return [point for point in points if point]

    def search(self, count: int) -> None:
        """Spends `count` evaluations, first on random draws, and then on improving the closest of them."""
        last = self.spent + count
        points = self.drawn(count // 8, many=True) + self.drawn(count // 4 + 1)
        labels = sorted({finding.label for point in points for finding in point.findings})
        while labels and self._goes_on(last) and not self.suspects:
            label, is_late = self.rng.choice(labels), self.part == "trajectory" and self.rng.random() < 0.3
            points.sort(key=lambda point: -point.objective(label, is_late=is_late))
            # The closest instances are often equalities with nowhere to go, so others get their turn.
            start = points.pop(int(len(points) * self.rng.random() ** 4)) if len(points) > 1 else points[0]
            self._maximise(start, lambda point: point.objective(label, is_late=is_late), last)  # noqa: B023

    def persist(self, label: str, count: float) -> None:
        """Improves an inequality's best candidate, and in turn tries new draws, as that may be only a local maximum."""
        last = self.spent + count
        while self._goes_on(last) and not self.suspects:
            self._maximise(self.best[label][1], lambda point: point.objective(label, is_late=False), last)
            self.search(int(min(count / 4, last - self.spent)))

    def _maximise(self, best: Candidate, objective: Callable[[Candidate], float], last: float) -> None:
        """Makes random moves, and doubles and repeats one that gains. It stops when many in a row gain little."""
        idle, idle_blocks, move = 0, set[int](), None
        while self._goes_on(last) and not self.suspects and idle < 20 + len(best.source.drawn):
            move = move or self._move(best.source.drawn, idle_blocks)
            choices = [((block + move.get(k, 0)).clip(0, 1), d) for k, (block, d) in enumerate(best.source.drawn)]
            point = self.evaluate(replaying(choices), best.source.samples)
            gain = objective(point) - objective(best) if point else -math.inf
            is_discrete = any(best.source.drawn[k][1] for k in move)
            idle = 0 if gain > 0.02 * abs(objective(best)) + 1e-9 else idle + 1
            if abs(gain) < 1e-9 and len(move) == 1 and not is_discrete:
                idle_blocks |= move.keys()
            if point and gain > 1e-9:
                is_alike = [len(b) for b, _ in point.source.drawn] == [len(b) for b, _ in best.source.drawn]
                best, idle_blocks = point, idle_blocks if is_alike else set()
                move = {k: 2 * step for k, step in move.items()} if is_alike and not is_discrete else None
            else:
                move = None

    def _move(self, choices: Choices, idle_blocks: set[int]) -> dict[int, Array]:
        """Returns a random step, of any length, in one choice, in one block of choices, or in all of them."""
        rng = self.rng
        discrete = [k for k, (block, is_discrete) in enumerate(choices) if is_discrete and len(block)]
        moving = [k for k, (block, is_discrete) in enumerate(choices) if len(block) and not is_discrete]
        moving = [k for k in moving if k not in idle_blocks] or moving
        if discrete and (rng.random() < 0.12 or not moving):
            k = rng.choice(discrete)
            return {k: rng.random(len(choices[k][0])) - choices[k][0]}
        size, blocks = 10 ** rng.uniform(-1.7, -0.2), moving if rng.random() < 0.25 else rng.choice(moving, 1)
        steps = {k: size / len(blocks) ** 0.5 * rng.normal(size=len(choices[k][0])) for k in blocks}
        return {k: s * (rng.random(len(s)) < rng.choice([0.5, 1]) if len(s) > 1 else 1) for k, s in steps.items()}

    def simplified(self, point: Candidate) -> Candidate:
        """Takes the simplest option at each choice, and drops the draws that the other option had made."""
        position = 0
        while position < len(choices := point.source.drawn):
            block, discrete = choices[position]
            for dropped in range(4 if self.part == "states" else 2) if discrete and block.any() else ():
                fewer = [*choices[:position], (0 * block, True), *choices[position + 1 + dropped :]]
                candidate = self.evaluate(replaying(fewer), point.source.samples)
                if candidate and candidate.suspect:
                    point = candidate
                    break
            position += 1
        return point

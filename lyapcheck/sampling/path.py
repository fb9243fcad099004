"""Runs a method on an instance, and chooses the times at which a statement is checked.

An iteration is checked at every step. A flow is integrated once, and kept at many more times than a statement can
afford. The statement is checked at a few of them, and then between those, where its sides have come closest.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, floats, is_precise
from generators.numerics.tolerance import TAIL
from lyapcheck.sampling.finding import Finding, Judgement
from methods.flows.process import Process, sample_steps, sample_times
from methods.flows.trajectory import Trajectory
from theorems.language.claim import Experiment, Statement
from theorems.language.samples import Known, Samples

_SUBDIVISIONS = 32  # times, from each of a flow's fixed samples to the next
_PEAKS, _PARTS = 2, 8  # how many of an inequality's closest approaches are refined, and into how many parts
_MARGIN = 4  # by which `Experiment.until` must hold


@dataclass(frozen=True)
class Path:
    states: Samples
    process: Process
    trajectory: Trajectory
    fixed: Array
    """These are the rows of the trajectory whose times depend on the horizon alone."""
    first: Array
    """These are the rows of the trajectory at which a statement is checked first."""
    known: Known = field(default_factory=dict)

    @staticmethod
    def of(experiment: Experiment, states: Samples, moments: Sequence[float] = (), fraction: float = 1.0) -> Path:
        """Runs the method over a fraction of its horizon. `moments` are further times to check, from a witness."""
        process, instance = states.process, states.instance
        if process is None or experiment.horizon is None:
            raise ValueError(f"{experiment.name} needs a method and a horizon to have trajectories")
        start, begin = process.start(instance), float(states.time.value[0, 0])
        horizon = fraction * float(experiment.horizon(states))
        if not 0 <= horizon < math.inf:
            raise SolverError(f"the horizon must be a positive number, not {horizon:g}")
        process.prepare(start, begin, begin + horizon)
        if process.method.discrete:
            until = experiment.until
            ends = (lambda path: _holds_with_margin(until, Samples.along(instance, process, path))) if until else None
            trajectory = process.iterate(start, int(begin), int(begin) + math.ceil(horizon), ends)
            steps = sample_steps(math.ceil(horizon), experiment.times)
            fixed = steps[steps < len(trajectory.times) - bool(trajectory.reached)].astype(int)
            return Path(states, process, trajectory, fixed, np.arange(len(trajectory.times)))
        grid = begin + sample_times(horizon, experiment.times)
        kept = first = np.union1d(grid, [t for t in moments if grid[0] < t < grid[-1]])
        if not is_precise(start):  # there, each further time costs a step
            between = grid[:-1, None] + np.diff(grid)[:, None] * (np.arange(_SUBDIVISIONS) / _SUBDIVISIONS)
            # Each instance also looks at times of its own, so that together they leave no gap.
            phase = int(1000 * np.abs(floats(start)).sum() + math.pi)
            kept, first = np.union1d(kept, between), np.union1d(first, between[len(grid) // 2 :, phase % _SUBDIVISIONS])
        return Path(states, process, process.trajectory(start, kept), kept.searchsorted(grid), kept.searchsorted(first))

    def samples(self, rows: Array) -> Samples:
        known = None if is_precise(self.trajectory.states) else self.known
        return Samples.along(self.states.instance, self.process, self.trajectory.rows(rows), known)

    def judged(self, statement: Statement, shorter: Callable[[], Path | None]) -> Judgement:
        """Judges a statement. If noise hides a limit, it tries earlier times, and a `shorter`, more accurate run."""
        judgement = self._closely(statement)
        if self.trajectory.reached is not None:
            return replace(judgement, undecided="budget")
        if not any(found.is_lost_limit for found in judgement.findings):
            return judgement
        if limits := self._earlier_limits(statement) or ((path := shorter()) and path._earlier_limits(statement)):
            return replace(judgement, findings=[f for f in judgement.findings if not f.is_limit or f.violated] + limits)
        return replace(judgement, undecided="noise")

    def _earlier_limits(self, statement: Statement) -> list[Finding]:
        """Returns the findings of convergence at an earlier time, before growing errors have hidden it."""
        elapsed = self.trajectory.times - self.trajectory.times[0]
        for end in elapsed[-1] / 3.0 ** np.arange(16):
            tail = elapsed[:-1].searchsorted(np.linspace(1 - TAIL, 1, _PARTS) * end)
            rows = np.union1d(self.first[self.first < tail[-1]], tail)
            limits = [found for found in self._judged(statement, rows).findings if found.is_limit]
            if not any(found.is_lost_limit for found in limits):
                return [] if any(found.violated for found in limits) else limits
        return []

    def _closely(self, statement: Statement) -> Judgement:
        rows, judgement = self.first, self._judged(statement, self.first)
        while not any(found.violated for found in judgement.findings):
            closer = np.union1d(rows, [row for found in judgement.findings for row in _around_peaks(found, rows)])
            if len(closer) == len(rows):
                break
            before, rows = judgement, closer.astype(int)
            judgement = self._judged(statement, rows)
            if _closest(judgement) == _closest(before):
                break
        return judgement

    @np.errstate(all="ignore")
    def _judged(self, statement: Statement, rows: Array) -> Judgement:
        judgement, times = Judgement.of(statement(self.samples(rows))), self.trajectory.times[rows]
        return replace(judgement, findings=[replace(f, times=times) for f in judgement.findings])


def _holds_with_margin(statement: Statement, s: Samples) -> bool:
    return all(_MARGIN * (found.lhs + found.error) <= found.rhs for found in Judgement.of(statement(s)).findings)


def _closeness(found: Finding, rows: Array) -> Array:
    """Returns how close each row is to failing. An inequality between neighbouring rows is measured per unit time."""
    closeness = np.nan_to_num(found.closeness, nan=-np.inf)
    if len(closeness) == len(rows) or found.times is None:
        return closeness
    return np.append(-np.inf, closeness / np.diff(found.times))


def _around_peaks(found: Finding, rows: Array) -> list[int]:
    if len(found.closeness) not in (len(rows) - 1, len(rows)):
        return []
    closeness = _closeness(found, rows)
    beside = np.concatenate([[-np.inf], closeness, [-np.inf]])
    peaks = np.flatnonzero((closeness > beside[:-2]) & (closeness >= beside[2:]))
    gaps = [gap for peak in peaks[np.argsort(-closeness[peaks])[:_PEAKS]] for gap in (peak - 1, peak)]
    inside = [gap for gap in gaps if 0 <= gap < len(rows) - 1]
    return [int(row) for gap in inside for row in np.linspace(rows[gap], rows[gap + 1], _PARTS + 1)]


def _closest(judgement: Judgement) -> list[float]:
    return [round(found.score, 4) for found in judgement.findings]

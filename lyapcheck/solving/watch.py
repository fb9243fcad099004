"""Follows a run until it has converged, or has got where it was asked to, or its time is up."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array
from lyapcheck import watchdog
from lyapcheck.problems.description import differenced
from lyapcheck.solving.course import Course
from lyapcheck.solving.judge import Assessment, judged
from lyapcheck.solving.paths import Path
from lyapcheck.solving.setups import Parameters

_PLOTTED = 1000  # points of a path, for a plot
_PATIENCE = 2000  # steps, before a point that stands still ends the run
_SUSPECT, _ENDLESS = 30, 800  # outward steps of Newton's: an exponential has left the floats after 710

_FAILURES = (SolverError, np.linalg.LinAlgError)


class Passed(NamedTuple):
    time: float
    x: Array
    parameters: Parameters
    error: float | None


class Watch:
    def __init__(self, run: Course, deadline: float) -> None:
        self.run, self._deadline = run, deadline
        self.now: tuple[float, Array] = (0.0, run.form.outward(run.form.start))
        self.history = [self.now]
        self.best: Passed | None = None
        """This is the last point that passed the test of a solution."""
        self.latest = Assessment(None)

    def reach(self, end: float) -> str | None:
        """Runs until the time `end`. Returns the reason why it could not, or else None."""
        try:
            for _ in self._following(self.run.exactly(end)):
                if self.now[0] == end:
                    break
        except _FAILURES as failure:
            return str(failure)
        self.latest = judged(self.run.survey, self.now[1]) if self.run.survey.problem.file else self.latest
        return None

    def converge(self) -> str | None:
        """Runs until the point passes as a solution. Returns the reason why it could not, or else None."""
        reason, due, enough, before = "the flow has come to rest", 1.0, np.inf, self.now[1]
        try:
            for count in self._following(self.run.freely()):
                if count < min(due, enough):
                    continue
                self._judge()
                is_steady = self.now[0] <= self.run.steady_until
                if self.best:  # as many steps again, or a restart more, square the error
                    enough = min(enough, 2 * count if is_steady or self.run.survey.problem.file else count + 2)
                is_still = np.array_equal(self.now[1], before)
                if count >= enough or (self.best and is_still):
                    return None
                if count > _PATIENCE and is_still:
                    raise SolverError("the method has stopped moving")
                due, before = (1.3 if is_steady else 1.1) * count, self.now[1]
        except _FAILURES as failure:
            reason = str(failure)
        self._judge()
        return None if self.best else "; ".join(filter(None, [reason, self.latest.doubt]))

    def _following(self, path: Path) -> Iterator[int]:
        began, stride = watchdog.now(), 1
        for count, now in enumerate(path, start=1):
            self.now = now
            if count == 1:  # which may have compiled a solver
                self._deadline += watchdog.now() - began
            if not count % stride:
                self.history.append(self.now)
            if len(self.history) > _PLOTTED:
                self.history, stride = self.history[::2], 2 * stride
            yield count
            is_late = watchdog.now() > self._deadline
            if self.run.outward > (_SUSPECT if is_late else _ENDLESS):
                raise SolverError("the objective keeps falling as the point moves away, so it may have no minimum")
            if is_late:
                raise SolverError(f"the time ran out, and {self._advice()} would help")

    def _advice(self) -> str:
        run, helps = self.run, []
        helps += [f"giving {name}" for name in differenced(run.survey.problem)]
        helps += ["leaving the parameters to us"] * bool(run.given) + ["leaving the method to us"] * run.is_named
        return " or ".join([*helps, "more --seconds"])

    def _judge(self) -> None:
        self.latest = judged(self.run.survey, self.now[1])
        if not self.latest.doubt:
            self.best = Passed(*self.now, dict(self.run.parameters), self.latest.error)

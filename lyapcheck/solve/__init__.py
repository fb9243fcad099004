"""Runs one of the papers' methods on a user's problem."""

from __future__ import annotations

import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np

from generators.errors import InputError, SolverError
from generators.own.statement import Program, Statement
from generators.precise import Array
from lyapcheck import problems
from lyapcheck.selection import method_named
from lyapcheck.solve import chart, course
from lyapcheck.solve.course import Course
from lyapcheck.solve.facts import TOLERANCE, Facts
from lyapcheck.solve.recipes import RECIPES, fitting, number, validated

_KEPT = 1000  # points of a path, for a plot


@dataclass(frozen=True)
class Result:
    status: Literal["converged", "reached", "not-converged"]
    """It is "reached" when the run ended at `until`, whether or not it had converged by then."""
    x: Array
    """For a game, the row player's strategy and then the column player's."""
    objective: float | None
    """A game's value. Another equilibrium problem has none."""
    residual: float | None
    error: float | None
    """Of the objective, or else of x, where it could be told: relative, and absolute below 1."""
    method: str
    parameters: dict[str, Any]
    time: float
    """The flow's time, or the number of steps."""
    reason: str | None
    """Why it has not converged."""
    notes: list[str]
    warnings: list[str]

    @property
    def ok(self) -> bool:
        return self.status != "not-converged"


def solve(
    problem: problems.Given,
    *,
    method: str | None = None,
    parameters: Mapping[str, Any] | None = None,
    start: Any = None,
    until: float | None = None,
    seconds: float = 30.0,
    plot: str | Path | None = None,
) -> Result:
    """Runs a method on a problem or a problem file, as the command of the same name does."""
    if not number(seconds, "--seconds") > 0:
        raise InputError(f"--seconds must be a positive number, not {seconds}")
    if until is not None and not 0 <= number(until, "--until") <= course.FOREVER:
        raise InputError(f"--until must be from 0 to {course.FOREVER:g}, not {until}")
    if plot is not None:
        from reports.plot import objection

        if wrong := objection(Path(plot)):
            raise InputError(wrong)
    named, stated = method is not None and method_named(method), problems.load(problem)[0]
    watch = _Watch(time.monotonic() + float(seconds))
    with np.errstate(all="ignore"):
        try:
            x0 = _start(stated, start)
            facts = Facts.of(stated, x0)
            chosen = named or method_named(fitting(facts))
            given = validated(chosen, dict(parameters or {}))
            is_fixed = until is not None and (start is not None or not stated.file)
            run = Course(chosen, facts, RECIPES[chosen.name].form(chosen, facts, x0, is_fixed), given)
            warnings, first = run.warnings(), dict(run.parameters)
        except SolverError as error:
            raise InputError(f"the method cannot start: {error}") from None
        if chosen.discrete and until is not None and float(until) % 1:
            raise InputError(f"{chosen.name} takes whole steps, so --until must be a whole number, not {until}")
        result = watch.result(run, None if until is None else float(until), warnings)
        if plot is not None:
            from reports.plot import save

            history = [*(entry for entry in watch.history if entry[0] < result.time), (result.time, result.x)]
            drawn = chart.panels(run, None if warnings else first, history, has_converged=result.status == "converged")
            try:
                save(drawn, Path(plot))
            except OSError as error:
                result.warnings.append(f"cannot write {plot}: {error.strerror}")
    return result


def _start(problem: Statement, given: Any) -> Array:
    if given is None:
        return problem.start
    entries = given.split(",") if isinstance(given, str) else np.ravel(np.array(given, dtype=object))
    if len(entries) != len(problem.start):
        raise InputError(f"--start needs {len(problem.start)} numbers, one for each variable, not {len(entries)}")
    return np.array([number(entry, "each entry of --start") for entry in entries])


@dataclass
class _Watch:
    """Follows a run until it has converged or its time is up."""

    deadline: float
    history: list[tuple[float, Array]] = field(default_factory=list)
    _stride: int = 1
    _doubt: str | None = None
    """Why the last point with a small residual was not accepted."""

    def result(self, run: Course, until: float | None, warnings: list[str]) -> Result:
        facts, now = run.facts, (0.0, run.form.outward(run.form.start))
        self.history.append(now)
        best, reason, due, enough = None, None, 1.0, np.inf
        began, last_judged = time.monotonic(), None
        try:
            for count, now in enumerate(run.freely() if until is None else run.exactly(until), start=1):
                if count == 1:  # which may have compiled a solver
                    self.deadline += time.monotonic() - began
                self._keep(count, now)
                is_late = time.monotonic() > self.deadline and now[0] != until
                if until is None and (count >= due or is_late):
                    due, residual = 1.1 * count, self._accepted(facts, now[1])
                    if residual is not None and (not best or residual < best[0]):
                        # As many steps again square the error, which is cheap beside reaching it.
                        best, enough = (residual, now, dict(run.parameters)), min(enough, 2 * count)
                    if best and (count >= enough or best[0] < TOLERANCE**2 * 100):
                        break
                    if count > 2 * _KEPT and np.array_equal(now[1], last_judged):  # type: ignore[arg-type]
                        reason = "the method has stopped moving"
                        break
                    last_judged = now[1]
                if is_late:
                    reason = "the time ran out (see --seconds)"
                    break
            else:
                if until is None and not best and (residual := self._accepted(facts, now[1])) is not None:
                    best = residual, now, run.parameters
                reason = "the flow has come to rest" if until is None else None
        except (SolverError, np.linalg.LinAlgError) as error:
            reason = str(error)
        status: Any = "converged" if best else "not-converged" if reason else "reached"
        _, (t, x), parameters = best or (None, now, run.parameters)
        reason = None if best else reason and "; ".join(filter(None, [reason, self._doubt]))
        figures = [_measured(measure, x) for measure in (facts.objective, facts.residual)]
        error = _measured(facts.error, x) if best or facts.optimum or facts.problem.file else None
        notes = [*facts.problem.notes, *_remarks(facts), *run.form.notes, *(run.notes if t > run.steady_until else [])]
        return Result(status, x, figures[0], figures[1], error, run.method.name, parameters, t, reason, notes, warnings)

    def _keep(self, count: int, now: tuple[float, Array]) -> None:
        if not count % self._stride:
            self.history.append(now)
        if len(self.history) > _KEPT:
            self.history, self._stride = self.history[::2], 2 * self._stride

    def _accepted(self, facts: Facts, x: Array) -> float | None:
        """The residual, if both it and the error are small."""
        self._doubt = None
        try:
            if (residual := facts.residual(x)) <= TOLERANCE:
                if (error := facts.error(x)) <= TOLERANCE:
                    return residual
                self._doubt = f"the residual is small, but the error is {error:.2g}"
        except SolverError as failure:
            self._doubt = str(failure)
        return None


def _measured(measure: Any, x: Array) -> float | None:
    with suppress(SolverError):
        if (value := measure(x)) is not None and np.isfinite(value):
            return float(value)
    return None


def _remarks(facts: Facts) -> list[str]:
    remarks = [f"{name} is not declared, so it was estimated from samples." for name in facts.constants.estimated]
    if isinstance(facts.problem, Program) and not (facts.convex_objective and facts.convex_rows):
        remarks.append("The problem is not convex, so a minimum may be only a local one.")
    return remarks

"""Runs one of the papers' methods on a user's problem."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from generators.numerics.errors import InputError, SolverError
from generators.numerics.precise import Array
from lyapcheck import problems, watchdog
from lyapcheck.problems.statement import Statement, UserProgram
from lyapcheck.selection import method_named
from lyapcheck.solving import chart, paths
from lyapcheck.solving.course import Course
from lyapcheck.solving.forms import Form
from lyapcheck.solving.setups import SETUPS, Parameters, fitting, number, validated
from lyapcheck.solving.survey import Survey
from lyapcheck.solving.watch import Watch
from methods.flows.method import Method


@dataclass(frozen=True)
class Result:
    status: Literal["converged", "reached", "not-converged"]
    """This is "reached" when the run ended at `until`, whether or not it had converged by then."""
    x: Array
    """This is the last point. For a game, it is the row player's strategy and then the column player's."""
    objective: float | None
    """This is the objective at x, or a game's value. Another equilibrium problem has none."""
    residual: float | None
    error: float | None
    """This is the error of the objective, or else of x, if it is known. It is relative, and absolute below 1."""
    method: str
    parameters: Parameters
    time: float
    """This is the flow's time, or the number of steps."""
    reason: str | None
    """This says why the run has not converged."""
    notes: list[str]
    warnings: list[str]

    @property
    def ok(self) -> bool:
        return self.status != "not-converged"


def solve(
    problem: problems.Given,
    *,
    method: str | None = None,
    parameters: Mapping[str, object] | None = None,
    start: ArrayLike | None = None,
    until: float | None = None,
    seconds: float = 30.0,
    plot: str | Path | None = None,
    timeout: float = 10.0,
) -> Result:
    """Runs a method on a problem or a problem file, as the command of the same name does."""
    if not number(seconds, "--seconds") > 0:
        raise InputError(f"--seconds must be a positive number, not {seconds}")
    if until is not None and not 0 <= number(until, "--until") <= paths.FOREVER:
        raise InputError(f"--until must be from 0 to {paths.FOREVER:g}, not {until}")
    picture, named = (
        None if plot is None else chart.picture_path(plot),
        None if method is None else method_named(method),
    )
    with watchdog.visit(timeout), np.errstate(all="ignore"):
        stated = problems.load(problem)[0]
        deadline = watchdog.now() + number(seconds, "--seconds")
        try:
            run = _course(stated, named, dict(parameters or {}), start, has_end=until is not None)
            warnings, first = run.warnings(), dict(run.parameters)
        except SolverError as error:
            raise InputError(f"the method cannot start: {error}") from None
        if run.method.discrete and until is not None and float(until) % 1:
            raise InputError(f"{run.method.name} takes whole steps, so --until must be a whole number, not {until}")
        watch = Watch(run, deadline)
        result = _result(watch, watch.converge() if until is None else watch.reach(float(until)), warnings)
        if picture:
            from reports.panels import save

            history = [*(entry for entry in watch.history if entry[0] < result.time), (result.time, result.x)]
            drawn = chart.panels(run, None if warnings else first, history, has_converged=result.status == "converged")
            try:
                save(drawn, picture)
            except OSError as error:
                result.warnings.append(f"cannot write {plot}: {error.strerror}")
    return result


def _course(
    problem: Statement, named: Method | None, parameters: Parameters, start: ArrayLike | None, *, has_end: bool
) -> Course:
    function = problem.objective if isinstance(problem, UserProgram) else problem.operator
    is_exact, x0 = has_end or bool(parameters.keys() - {"theta"}), _start(problem, start)
    if start is None and not (has_end or problem.file):  # within the bounds, and where the function has a value
        x0 = function.centre
    (survey := Survey(problem, x0)).require_solution()
    chosen = named or method_named(fitting(survey, is_exact=is_exact or bool(parameters)))
    is_fixed = has_end and (start is not None or not problem.file)
    given, setup = validated(chosen, parameters), SETUPS[chosen.name]
    with_restarts = chosen.name == "barrier-inequality-step" and isinstance(problem, UserProgram) and not is_exact
    form = Form(problem.region, survey.force, x0) if with_restarts else setup.form(chosen, survey, x0, is_fixed)
    return Course(chosen, survey, form, given, is_exact, bool(named))


def _start(problem: Statement, given: ArrayLike | None) -> Array:
    if given is None:
        return problem.start
    entries = given.split(",") if isinstance(given, str) else np.ravel(np.array(given, dtype=object))
    if len(entries) != len(problem.start):
        raise InputError(f"--start needs {len(problem.start)} numbers, one for each variable, not {len(entries)}")
    return np.array([number(entry, "each entry of --start") for entry in entries])


def _result(watch: Watch, reason: str | None, warnings: list[str]) -> Result:
    run, survey = watch.run, watch.run.survey
    t, x, parameters, error = watch.best or (*watch.now, run.parameters, watch.latest.error)
    return Result(
        status="converged" if watch.best else "not-converged" if reason else "reached",
        x=x,
        objective=_measured(survey.objective, x),
        residual=_measured(survey.residual, x),
        error=error,
        method=run.method.name,
        parameters=parameters,
        time=t,
        reason=reason,
        notes=[*survey.problem.notes, *run.form.notes, *(run.notes if t > run.steady_until else []), *_remarks(run)],
        warnings=warnings,
    )


def _measured(measure: Callable[[Array], float | None], x: Array) -> float | None:
    with suppress(SolverError):
        if (value := measure(x)) is not None and np.isfinite(value):
            return float(value)
    return None


def _remarks(run: Course) -> list[str]:
    survey, estimated = run.survey, run.survey.constants.estimated if run.is_exact else []
    remarks = [f"{name} is not declared, so it was estimated from samples." for name in estimated]
    if isinstance(survey.problem, UserProgram) and not (survey.convex_objective and survey.convex_rows):
        remarks.append("The problem is not convex, so a minimum may be only a local one.")
    return remarks

"""Implements `rate`, which finds a method's Lyapunov function and the linear rate that it proves."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import cast

from generators.numerics.errors import InputError
from lyapcheck.interface.inputs import Place, printing_here, resumable, written
from lyapcheck.linear_rates import ranges
from lyapcheck.linear_rates.functions import Rated
from lyapcheck.linear_rates.ranges import Row, Value, Values
from lyapcheck.linear_rates.rates import RateQuestion, certified
from lyapcheck.linear_rates.reading import Code, Given
from lyapcheck.linear_rates.runs import Runs
from lyapcheck.runner import tasks
from lyapcheck.runner.checkpoint import Checkpoint, checkpointed
from lyapcheck.runner.job import Job
from lyapcheck.runner.schedule import Progress
from lyapcheck.sampling.verdict import Tally
from lyapcheck.selection import defined_in, method_named
from lyapcheck.solving.chart import picture_path
from lyapcheck.watchdog import visit
from reports.folder import atomically
from theorems.classes.smooth_convex import SmoothConvex

PROOF, PLOT = "proof.json", "rate.png"
UNFINISHED = "unfinished-rates.jsonl"
_CLASSES = ("operators", "functions")


@dataclass(frozen=True)
class Rate:
    """This is the result of `rate`: r² falls at least as exp(−exponent·t), or as exp(−exponent·k).

    For a range of parameters, it describes the best point.
    """

    method: str
    discrete: bool
    equations: list[str]
    problems: str
    parameters: dict[str, float]
    exponent: float | None
    proved: bool
    lyapunov: str | None
    """This is the Lyapunov function V, which has V ≥ r²."""
    legend: str | None
    inequality: str | None
    limit: float
    """This is the least exponent that a concrete problem shows."""
    slowest: str
    """This describes the problem that shows the exponent `limit`."""
    verdict: str | None
    """This is the verdict of real runs on the claim that V falls at the rate."""
    reason: str | None
    checks: int
    proof: Path | None = None
    plot: Path | None = None
    grid: list[Row] = field(default_factory=list, repr=False)
    assumes: list[str] = field(default_factory=list)
    """This lists what the proof takes on trust."""

    @property
    def ok(self) -> bool:
        return self.exponent is not None and self.verdict != "refuted"


def rate(
    method: str | Given,
    problems: Rated | None = None,
    /,
    *,
    kappa: Value | None = None,
    on: str | None = None,
    unconstrained: bool = False,
    parameters: Mapping[str, Value] | None = None,
    out: Place | None = None,
    plot: Place | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    resume: bool = False,
    timeout: float = 10.0,
    progress: Progress = lambda done, total: None,
    **values: Value,
) -> Rate:
    """Finds the best linear rate that a quadratic Lyapunov function certifies, for L = 1.

    Give a class with its kappa; or `kappa` alone, for the class whose oracles the method calls. The method's
    parameters go by keyword, or in `parameters`. `out`, a new or empty folder, gets the proof, and a range's plot.
    `resume` finishes a range that was interrupted there.
    """
    if problems is not None and not (isinstance(problems, Rated) and problems.kappa):
        raise InputError("a linear rate needs SmoothConvex(kappa=…) or Monotone(kappa=…)")
    if (kappa is None) == (problems is None):
        raise InputError("give L/ℓ once: as kappa, or in the class")
    if problems:
        kappa, on, unconstrained = problems.kappa, _CLASSES[isinstance(problems, SmoothConvex)], not problems.on_set
    if on not in (None, *_CLASSES):
        raise InputError(f"--on takes functions or operators, not {on!r}")
    if "kappa" in (given := {**(parameters or {}), **values}):
        raise InputError("L/ℓ is given by --kappa, and is no parameter of the method")
    progress = printing_here(progress)
    with visit(timeout):
        question = RateQuestion(_code(method), None if on is None else on == "functions", projects=not unconstrained)
        question.code.require(list(given))
        assert kappa is not None
        grid, folder, rows = (
            ranges.axes({"kappa": kappa, **given}),
            resumable(out, resume, UNFINISHED, "range"),
            list[Row](),
        )
        is_ranged, point = (
            any(len(values) > 1 for values in grid.values()),
            {name: one[0] for name, one in grid.items()},
        )
        if plot and not is_ranged:
            raise InputError("a plot needs a range, as in --set alpha=0.1:2")
        picture = picture_path(plot) if plot else folder / PLOT if folder and is_ranged else None
        if is_ranged:
            _runs(question, point)  # a mistake shows before anything is written
            journal = folder and folder / UNFINISHED
            with written(folder or Path()), checkpointed(Job([]), journal, jobs, scheduler, progress) as work:
                rows = ranges.explored(grid, partial(_rated, question, work))
            point = ranges.best(rows)["parameters"]
        runs = _runs(question, point)
        lyapunov, proved, limit = certified(runs)
        tally = runs.tally(lyapunov) if lyapunov else None
    verdict, reason = _verdict(tally) if tally else (None, None)
    is_proved, discrete = bool(proved) and verdict != "refuted", runs.system.space.discrete
    if folder and proved and is_proved:
        with written(folder / PROOF), atomically(folder / PROOF) as file:
            file.write(proved.text())
    if picture:
        from reports.panels import save

        with written(picture):
            save(ranges.picture(grid, rows, "per step" if discrete else "in unit time"), picture)
    if folder:
        (folder / UNFINISHED).unlink(missing_ok=True)
    return Rate(
        method=question.code.name,
        discrete=discrete,
        equations=runs.system.equations,
        problems=runs.system.words,
        parameters=point,
        exponent=lyapunov.exponent if lyapunov else None,
        proved=is_proved,
        lyapunov=lyapunov.formula if lyapunov else None,
        legend=lyapunov.legend if lyapunov else None,
        inequality=lyapunov.falls if lyapunov else None,
        limit=limit.exponent,
        slowest=limit.problem,
        verdict=verdict,
        reason=reason,
        checks=tally.figures()["informative"] if tally else 0,
        proof=folder / PROOF if folder and is_proved else None,
        plot=picture,
        grid=rows,
        assumes=proved.assumes if proved and is_proved else [],
    )


def _code(method: str | Given) -> Code:
    if not isinstance(method, str):
        return Code.of(
            method,
            getattr(method, "name", None) or getattr(getattr(method, "function", method), "__name__", "the method"),
        )
    if ":" not in method and method.endswith(".py"):
        raise InputError(f"name the function too, as in {method}:FUNCTION")
    return (
        Code.of(defined_in(method)[1], method.rpartition(":")[2])
        if ":" in method
        else Code.of(method_named(method), method)
    )


def _runs(question: RateQuestion, point: Values) -> Runs:
    values = {name: value for name, value in point.items() if name != "kappa"}
    return Runs(question.code, values, question.system(point["kappa"], values))


def _rated(question: RateQuestion, work: Checkpoint, points: list[Values], later: int) -> list[Row]:
    found = work.results([tasks.RateTask(_runs(question, point).system) for point in points], later)
    return [cast(Row, {"parameters": point, **figures}) for point, figures in zip(points, found, strict=True)]


def _verdict(tally: Tally) -> tuple[str, str | None]:
    if tally.counts["violated"]:
        return "refuted", "on real numbers, the code does not do what it does on formal vectors"
    return tally.verdict(None, users_problem=False)

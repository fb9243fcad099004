"""Computes, at each step size of a sweep, the worst case over the class and what real runs of the method show."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cache
from typing import cast

import numpy as np

from generators import planting
from generators.numerics.errors import SolverError
from generators.problem import Instance
from generators.source import Source
from lyapcheck.counterexamples.worst import Worst
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import ACCURACY, Program
from lyapcheck.symbolic.tracer import Role, Setting
from methods.flows.process import Process
from reports import record
from theorems import catalogue
from theorems.language.approx import square
from theorems.language.claim import Claim, Experiment
from theorems.language.inequality import Inequalities, at_most
from theorems.language.picture import Panel, Picture, Series
from theorems.language.samples import Samples
from theorems.sweep import Sweep

RUNS = 2
_SHIFT = 2  # more than any gain, so that the least gain is the greatest of a positive ratio


@dataclass(frozen=True)
class SweepRow:
    """A row of a sweep holds the paper's figures, the worst case and the observed values at one step size."""

    values: dict[str, float]
    paper: dict[str, float]
    worst: float
    is_attained: bool
    observed: list[float]


def drawn(sweep: Sweep, values: dict[str, float], index: int) -> Samples:
    source, origin = Source.seeded("certify", values["alpha"], index), np.zeros(3)
    region, slope = source.choice([planting.space, planting.orthant, planting.ball])(source, origin)
    problem = sweep.problems.member(source, origin, slope, region, 1.0)
    instance = Instance(problem, values, {name: planting.offsets(source, 3) for name in sweep.method.state})
    return Samples.at_states(instance, Process(sweep.method, problem, values))


def slowest(sweep: Sweep, s: Samples) -> float:
    """Returns the least ratio of the gain to |x − x*|², among the states where rounding leaves that ratio accurate."""
    ratio = sweep.gain(s) / square(s.e)
    return float(ratio.value[ratio.error < ACCURACY].min())


def row(sweep: Sweep, values: dict[str, float]) -> SweepRow:
    def statement(s: Samples) -> Inequalities:
        yield at_most(sweep.quantity, _SHIFT * square(s.e) - sweep.gain(s), square(s.e))

    roles: dict[str, Role] = {name: "point" if name == "x" else "offset" for name in sweep.method.state}
    posed = Posed.of(Setting(sweep.problems, statement, values, roles, method=sweep.method, given=sweep.given))
    experiment = Experiment("sweep", sweep.method, sweep.problems.draw, lambda *_: (values, {}))
    claim = Claim("sweep", "", [experiment], at_states=statement)
    worst = Worst(claim, experiment, Program(posed, posed.goals[0]))
    if (ratio := worst.program.worst) is None:
        raise SolverError(f"the solver is not sure of the worst case of {sweep.quantity}")
    runs = [drawn(sweep, values, index) for index in range(RUNS)]
    paper = {name: float(printed(runs[0])) for name, printed in sweep.paper.items()}
    is_attained = sweep.problems.is_interpolable and any(map(worst.is_attained, worst.runs()))
    return SweepRow(values, paper, _SHIFT - ratio, is_attained, [slowest(sweep, s) for s in runs])


@cache
def _rows(sweep: Sweep) -> list[SweepRow]:
    return [row(sweep, {"alpha": alpha, **sweep.constants}) for alpha in sweep.steps]


def _picture(claim: Claim, sweep: Sweep, rows: list[SweepRow], *, sharp: bool) -> Picture:
    def series(label: str, points: list[tuple[SweepRow, float]]) -> tuple[str, list[float], list[float]]:
        return label, [float(one.values["alpha"]) for one, _ in points], [y for _, y in points]

    floor = min(0, *(one.worst for one in rows))
    curves = [
        Series(
            *series("the rate as stated", [(r, r.paper[claim.id]) for r in rows if r.paper[claim.id] >= floor]), "bound"
        ),
        Series(
            *series("the worst case" if sharp else "a bound on the worst case", [(r, r.worst) for r in rows]), "line"
        ),
        Series(*series("slowest on a drawn problem", [(r, rate) for r in rows for rate in r.observed]), "points"),
    ]
    return Picture(sweep.caption, [Panel("αL", sweep.quantity, curves)])


def worst_case(claim: Claim, sweep: Sweep) -> record.WorstCase:
    rows = _rows(sweep)
    sharp, is_false = all(one.is_attained for one in rows), claim.expected == "refuted"
    return {
        "sharp": sharp,
        "quantity": sweep.quantity,
        "rows": [{**r.values, "paper": r.paper[claim.id], "worst": r.worst, "observed": min(r.observed)} for r in rows],
        "witness": catalogue.stored_witness(claim).read_text("utf-8") if is_false else None,
        "picture": cast(record.Picture, asdict(_picture(claim, sweep, rows, sharp=sharp))),
    }

"""Records what one instance shows of one claim, in the form that the run's journal keeps."""

from __future__ import annotations

from typing import Literal, NotRequired, TypedDict

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array
from lyapcheck.sampling.finding import Finding
from lyapcheck.sampling.trial import Trial, parts
from lyapcheck.usercode import explain
from methods.flows.process import sample_steps
from reports.record import Curve, Part
from theorems.language.claim import Claim
from theorems.language.mistakes import UsageError

_DRAWN_SAMPLES = 64
MISTAKE = "mistake"
"""This is the cause of an error that is a recognised mistake in a user's code."""

Status = Literal["checked", "undecided", "outside", "error"]


class Found(TypedDict):
    """This is a `Finding` in plain values, as the journal stores it."""

    on: Part
    inequality: str
    lhs: float | None
    relation: str
    rhs: float | None
    error: float | None
    checks: int
    informative: int
    tightness: float | None
    violated: bool
    score: float
    row: int
    ratio: NotRequired[float]
    """This is the greatest value of a `worst` in the instance's runs."""
    curve: NotRequired[Curve]


class Outcome(TypedDict):
    status: Status
    cause: str | None
    """This says why the instance is undecided, or that its error is a `MISTAKE`."""
    reason: str | None
    findings: list[Found]
    unasserted: list[tuple[Part, str]]


def outcome(status: Status, reason: str | None = None) -> Outcome:
    return Outcome(status=status, cause=None, reason=reason, findings=[], unasserted=[])


def cause_of(error: Exception) -> str:
    return str(error) if isinstance(error, SolverError) else explain(error)


def rounded(numbers: Array | list[float], digits: int) -> list[float]:
    listed = np.ravel(numbers).tolist()
    return list(map(float, (f"%.{digits}g " * len(listed) % tuple(listed)).split()))


def checked(trial: Trial, claim: Claim, *, drawn: bool, instead: Outcome | None = None) -> Outcome:
    """Checks a claim on a trial. `drawn` keeps curves for the report, and `instead` replaces a trajectory's outcome."""
    result = outcome("checked")
    try:
        if unmet := trial.unmet(claim):
            return outcome("outside", unmet.marked)
        for part in parts(claim):
            if part == "trajectory" and instead:
                return instead | {"findings": result["findings"], "unasserted": result["unasserted"]}
            judgement = trial.judged(claim, part)
            result["findings"] += [_found(finding, part, drawn) for finding in judgement.findings]
            result["unasserted"] += [(part, label) for label in judgement.unasserted]
            if cause := judgement.undecided:
                result |= {"status": "undecided", "cause": cause, "reason": _needed(trial, claim, cause)}
    except Exception as error:  # a user's statement or function may raise anything
        result |= {
            "status": "error",
            "reason": cause_of(error),
            "cause": MISTAKE if isinstance(error, UsageError) else None,
        }
    return result


def _needed(trial: Trial, claim: Claim, cause: str) -> str:
    """Returns, in words, what would have decided an undecided instance."""
    if cause == "budget":
        path = trial.path.trajectory
        return f"a trajectory fits the budget, but one got to only {path.reached:.3g} of {path.times[-1]:.3g}"
    if cause == "horizon" and claim.subfamily:
        return claim.subfamily.text
    return "a trajectory is accurate enough to show whether it converges"


def _found(f: Finding, part: Part, drawn: bool) -> Found:
    found = Found(
        on=part,
        inequality=f.label,
        lhs=float(f.lhs),
        relation=f.relation,
        rhs=float(f.rhs),
        error=f.error,
        checks=f.checks,
        informative=f.informative,
        tightness=f.tightness,
        violated=f.violated,
        score=f.score,
        row=f.row,
    )
    if f.ratio is not None:
        found["ratio"] = f.ratio
    if drawn and f.times is not None and (curves := f.curves) and len(f.times) == len(curves[0]) > 1:
        rows = np.union1d(sample_steps(len(f.times) - 1, _DRAWN_SAMPLES), [f.row]).astype(int)
        time, lhs, rhs = (rounded(curve[rows], 4) for curve in (f.times, *curves))
        found["curve"] = Curve(label=f.label, time=time, lhs=lhs, rhs=rhs)
    return found

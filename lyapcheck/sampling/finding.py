"""Judges an inequality, by the error bounds that its sides carry."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from generators.numerics.batches import largest_entry
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, Precise, floats, like
from generators.numerics.tolerance import CONVERGED, INFORMATIVE, SOLVED
from theorems.language.approx import Approx, approx
from theorems.language.inequality import Inequality, asserted
from theorems.language.mistakes import UsageError


@dataclass(frozen=True)
class Finding:
    """A finding sums up the checks of one inequality on one instance, and keeps the sides of the worst check."""

    label: str
    relation: str
    checks: int
    informative: int
    tightness: float | None
    """This is 1 for a sharp inequality, more for a violated one, and None for an equation."""
    violated: bool
    tied: bool
    """This is true of a strict inequality whose sides are equal to within their error."""
    score: float
    """This is the violation beyond the error bound, relative to the sides. A search maximises it."""
    row: int
    lhs: Any
    rhs: Any
    error: float
    sides: tuple[Approx, Approx, Array] | None
    """For a scalar inequality, these are both sides at every sample, and a mask of where it is asserted."""
    closeness: Array
    """This is the left side's largest relative excess at each sample, or NaN where that is noise."""
    is_limit: bool
    times: Array | None = None
    """These are the times of a trajectory's samples. An inequality that has fewer rows is about the last ones."""
    ratio: float | None = None
    """For a `worst`, this is the greatest value per its unit, where rounding leaves that known."""

    @property
    def curves(self) -> tuple[Array, Array] | None:
        """Returns both sides of a scalar inequality at every sample, with NaN where their error hides them."""
        return self.sides and (_visible(self.sides[0], self.sides[2]), _visible(self.sides[1], self.sides[2]))

    @property
    def is_lost_limit(self) -> bool:
        return self.is_limit and self.informative < self.checks and not self.violated

    @property
    def diverges(self) -> bool:
        """Tells whether a run that should converge ends farther from its limit than it began."""
        return self.is_limit and self.violated and CONVERGED * float(self.lhs) > float(self.rhs)

    @property
    def moments(self) -> list[float]:
        """Returns the time of the worst check, preceded by the time before it, which the check may refer to."""
        if self.times is None:
            return []
        index = self.row + len(self.times) - len(self.closeness)
        return [float(t) for t in self.times[max(0, index - 1) : index + 1]]

    @property
    def exact(self) -> bool:
        return all(isinstance(side, Precise) and side.exact for side in (self.lhs, self.rhs))


@np.errstate(all="ignore")
def judge(inequality: Inequality) -> Finding | None:
    """Compares an inequality's sides at every sample. Returns None if it is asserted for no sample."""
    lhs, rhs = approx(inequality.lhs), approx(inequality.rhs)
    scale = sides = np.maximum(lhs.size, rhs.size)
    if inequality.scale is not None:
        scale = np.maximum(scale, approx(inequality.scale).size)
    where = np.ones(scale.shape, dtype=bool) & np.asarray(inequality.where)
    if not (checks := int(np.count_nonzero(where))):
        return None
    gap = lhs - rhs
    if (undefined := gap.marks.undefined) and (where & (undefined.depth > 0)).any():
        raise UsageError(f"“{inequality.label}” has no meaning, since {undefined.fault}", "")
    excess, error = floats(gap.value), np.fmin(gap.error, np.inf)
    if np.count_nonzero(where & np.isnan(excess)):
        raise SolverError(f"a side of {inequality.label} is NaN")
    excess = np.abs(excess) if inequality.relation == "=" else excess
    violated = where & (excess > error)
    informative = where & (error < inequality.resolution * scale)
    relative = (excess - error) / scale  # NaN where a side overflowed
    closeness = np.where(informative | violated, np.where(np.isnan(relative), 1.0, relative), np.nan)
    rank = score = np.fmax(closeness, -9.0)
    is_violated, is_tied = bool(np.count_nonzero(violated)), False
    if inequality.relation == "<":
        tied = informative & (np.abs(excess) <= error)
        rank, is_tied = rank + 10 * tied, bool(np.count_nonzero(tied))
    rank = rank + 100 * violated if is_violated else rank
    worst = np.unravel_index((rank if checks == where.size else np.where(where, rank, -np.inf)).argmax(), where.shape)
    if inequality.is_rate:
        tightness = _exponent_ratio(lhs, rhs)
    elif inequality.relation == "=":
        tightness = None
    else:
        ratios = np.where(informative & (error < INFORMATIVE * sides), excess / scale, -np.inf)
        tightness = 1 + highest if (highest := largest_entry(ratios.ravel())) > -np.inf else None

    def at_worst(numbers: Array) -> Any:
        return numbers[tuple(k % size for k, size in zip(worst[-numbers.ndim :], numbers.shape, strict=True))]

    return Finding(
        label=inequality.label,
        relation=inequality.relation,
        checks=checks,
        informative=int(np.count_nonzero(informative)),
        tightness=None if tightness is None else float(tightness),
        violated=is_violated,
        tied=is_tied,
        score=float(score[worst]),
        row=int(worst[0]),
        lhs=at_worst(like(lhs.value, gap.value)),
        rhs=at_worst(like(rhs.value, gap.value)),
        error=float(at_worst(error)),
        sides=(lhs, rhs, where) if where.shape[1:] == (1,) else None,
        closeness=np.fmax.reduce(closeness.reshape(len(closeness), -1), axis=1),
        is_limit=inequality.is_limit,
        ratio=_greatest_ratio(lhs, approx(inequality.scale), where) if inequality.role == "worst" else None,
    )


def _greatest_ratio(value: Approx, per: Approx, where: Array) -> float | None:
    ratio = value / per
    is_known = where & (floats(per.value) > 0) & (ratio.error < 10 * SOLVED * np.maximum(ratio.size, 1))
    return float(np.broadcast_to(floats(ratio.value), is_known.shape)[is_known].max()) if is_known.any() else None


@dataclass(frozen=True)
class Judgement:
    """A judgement holds the findings of one statement on one instance."""

    findings: list[Finding]
    unasserted: list[str]
    """These are the labels of the inequalities whose `where` left no sample."""
    undecided: Literal["budget", "horizon", "noise"] | None = None
    """This is the reason why a trajectory decides nothing, or None if it decides the statement."""

    @staticmethod
    def of(inequalities: Iterable[Inequality]) -> Judgement:
        with np.errstate(all="ignore"):
            judged = [(inequality, judge(inequality)) for inequality in asserted(inequalities)]
        # One about no coordinates at all, such as the bounds of a problem that has none, asserts nothing.
        unasserted = [i.label for i, found in judged if not found and (approx(i.lhs) - i.rhs).value.size]
        return Judgement([found for _, found in judged if found], unasserted)


def _visible(side: Approx, where: Array) -> Array:
    return np.asarray(np.where(where & (side.error < INFORMATIVE * side.size), floats(side.value), np.nan)[:, 0])


def _exponent_ratio(value: Approx, envelope: Approx) -> float | None:
    """Returns the claimed exponent over the observed one, from the start to the last sample above the noise."""
    everywhere = np.ones((len(value.value), 1), dtype=bool)
    observed, claimed = _visible(value, everywhere), _visible(envelope, everywhere)
    above = np.flatnonzero((observed > 0) & (claimed > 0))
    if len(above) < 2:
        return None
    observed, claimed = np.log(observed[above]), np.log(claimed[above])
    if observed[0] - observed[-1] < 1:
        return None
    return float((claimed[0] - claimed[-1]) / (observed[0] - observed[-1]))

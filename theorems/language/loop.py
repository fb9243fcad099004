"""Finds error bounds for a statement that runs an algorithm as a plain loop.

Bounds that are carried through such a loop double at each step, and soon say nothing. So it runs three times with none:
once as it is, and twice with every input perturbed by its own error bound. How far the sides move is their error.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from generators.numerics.precise import floats, is_precise
from generators.numerics.tolerance import PERTURBATION_FACTOR, ROUNDING
from theorems.language.approx import Approx, BranchError, Comparison, approx
from theorems.language.claim import Statement
from theorems.language.inequality import Inequalities, Inequality, asserted
from theorems.language.marks import Undefined
from theorems.language.samples import Samples

_RUNS = (0, 1, 2)
_SMALL = 1200  # numbers in the states; with more, one call for three runs saves little, and might pass for a hang
_BY_ROW = ("lhs", "rhs", "scale", "where")


def perturbed(statement: Statement, s: Samples) -> Inequalities:
    main, *others = _together(statement, s) or (list(asserted(statement(s.perturbed(run)))) for run in _RUNS)
    for place, inequality in enumerate(main):
        twins = [run[place] for run in others if place < len(run) and run[place].label == inequality.label]
        is_steady = len(twins) == len(others)  # or a branch turned on rounding
        lhs = _bounded(inequality.lhs, [twin.lhs for twin in twins], s, is_steady)
        yield replace(inequality, lhs=lhs, rhs=_bounded(inequality.rhs, [twin.rhs for twin in twins], s, is_steady))


def _together(statement: Statement, s: Samples) -> list[list[Inequality]] | None:
    """Evaluates the plain and the perturbed runs in one call of the statement, for small states in floats.

    Returns None if that cannot be done, as when the statement branches or mixes rows.
    """
    count = len(s.time.value)
    if is_precise(s.problem.solution) or any(is_precise(v.value) or v.value.size > _SMALL for v in s.vectors.values()):
        return None

    def part(side: Any, run: int) -> Any:
        side = np.asarray(side) if isinstance(side, Comparison) else side
        values = side.value if isinstance(side, Approx) else side
        if np.ndim(values) < 2 or len(values) == 1:
            return side
        if len(values) != len(_RUNS) * count:
            raise BranchError
        rows = slice(run * count, (run + 1) * count)
        return side.rows(rows) if isinstance(side, Approx) else side[rows]

    with suppress(BranchError, ValueError):  # a real mistake shows again in a single run
        found = list(asserted(statement(s.perturbed(*_RUNS))))
        return [
            [replace(one, **{name: part(getattr(one, name), run) for name in _BY_ROW}) for one in found]
            for run in _RUNS
        ]
    return None


def _bounded(side: Any, twins: list[Any], s: Samples, is_steady: bool) -> Approx:
    side = approx(side)
    moves = [np.abs(floats(approx(twin).value) - floats(side.value)) for twin in twins]
    marks = side.marks
    if marks.undefined:  # a radicand is negative only if it stays so when the inputs move
        depth, fault = marks.undefined
        others = [other.depth if (other := approx(twin).marks.undefined) else 0 for twin in twins]
        doubt = PERTURBATION_FACTOR * np.maximum(*(abs(other - depth) for other in others)) if is_steady else np.inf
        # An identity that rounding has broken does not move with the inputs.
        doubt += ROUNDING * (max(1, float(s.instance.parameters["L"])) * s.reach(s.x).max()) ** 2
        marks = marks._replace(undefined=Undefined(np.maximum(depth - doubt, 0), fault))
    return Approx(side.value, side.error + PERTURBATION_FACTOR * np.maximum(*moves) if is_steady else np.inf, marks)

"""Reads a function's formula off its own code. A function of one variable may come in cases."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from generators.numerics.precise import Array, Precise, precise
from lyapcheck.explaining.expressions import Builder
from lyapcheck.explaining.notation import numeral, written
from lyapcheck.explaining.polynomials import Expander, NotPolynomialError
from lyapcheck.explaining.traced import StepTape

Function = Callable[[Array], Any]

_FAR, _BEYOND = 10**9, Fraction(1, 10**20)
_MOST_PIECES, _LONGEST = 200, 40


class NoFormulaError(Exception):
    """A function branches in several variables, or its formula is too long to read."""


def formula(function: Function, names: Sequence[str]) -> str:
    text, breaks = _at(function, [Fraction(3 + k, 7) for k in range(len(names))], names)
    if not breaks:
        return text
    cases: list[tuple[str, Fraction]] = [("", Fraction(-_FAR))]
    start: Fraction | None = cases[0][1]
    for _ in range(_MOST_PIECES):
        if start is None:
            return _in_cases(cases[1:], names[0])
        text, breaks = _at(function, [start + _BEYOND], names)
        cases += [(text, start)] * (text != cases[-1][0])
        start = min((point for point in breaks if point > start + _BEYOND), default=None)
    raise NoFormulaError


def _in_cases(cases: Sequence[tuple[str, Fraction]], name: str) -> str:
    starts = [numeral(start) for _, start in cases[1:]]
    if not starts:
        return cases[0][0]
    inner = [f"{low} ≤ {name} ≤ {high}" for low, high in pairwise(starts)]
    ranges = [f"{name} ≤ {starts[0]}", *inner, f"{name} ≥ {starts[-1]}"]
    return "; ".join(f"{text} if {where}" for (text, _), where in zip(cases, ranges, strict=True))


def _at(function: Function, point: Sequence[Fraction], names: Sequence[str]) -> tuple[str, list[Fraction]]:
    """Returns the formula near a point, and the points at which a comparison in the function's code changes."""
    tape, texts = StepTape(), []
    x = np.array([tape.given(name, [Precise(value)])[0] for name, value in zip(names, point, strict=True)])
    expand = Expander(tape.steps)
    for number in np.ravel(precise(function(x))):
        try:
            tree = expand.tree(expand(number))
        except NotPolynomialError:
            if (tree := Builder()([number])).size > _LONGEST or len(tape.steps) > len(names):
                raise NoFormulaError from None
        texts.append(written(tree, lambda step: step.name))
    try:
        gaps = [gap for gap in map(expand.gap, [*tape.branches, *expand.branches]) if not gap.is_constant()]
    except NotPolynomialError:
        raise NoFormulaError from None
    if any(len(names) > 1 or gap.total_degree() > 1 for gap in gaps):
        raise NoFormulaError
    breaks = [Fraction(str(-gap[0,] / gap[1,])) for gap in gaps]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})", breaks

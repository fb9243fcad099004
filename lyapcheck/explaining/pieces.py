"""A function's formula, read off its own code. One of a single variable may come in cases."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from generators.numerics.precise import Array, Precise, precise
from lyapcheck.explaining.expressions import Builder
from lyapcheck.explaining.notation import numeral, written
from lyapcheck.explaining.polynomials import Expander, NotPolynomialError
from lyapcheck.explaining.traced import Ledger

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
    place: Fraction | None = cases[0][1]
    for _ in range(_MOST_PIECES):
        if place is None:
            return _in_cases(cases[1:], names[0])
        text, breaks = _at(function, [place + _BEYOND], names)
        cases += [(text, place)] * (text != cases[-1][0])
        place = min((point for point in breaks if point > place + _BEYOND), default=None)
    raise NoFormulaError


def _in_cases(cases: Sequence[tuple[str, Fraction]], name: str) -> str:
    starts = [numeral(start) for _, start in cases[1:]]
    if not starts:
        return cases[0][0]
    inner = [f"{low} ≤ {name} ≤ {high}" for low, high in pairwise(starts)]
    ranges = [f"{name} ≤ {starts[0]}", *inner, f"{name} ≥ {starts[-1]}"]
    return "; ".join(f"{text} if {where}" for (text, _), where in zip(cases, ranges, strict=True))


def _at(function: Function, point: Sequence[Fraction], names: Sequence[str]) -> tuple[str, list[Fraction]]:
    """The formula near this point, and where a comparison in the code would turn."""
    ledger, expand, build = Ledger(), Expander(), Builder()
    x = np.array([ledger.given(name, [Precise(value)])[0] for name, value in zip(names, point, strict=True)])
    entries, texts = np.ravel(precise(function(x))), []
    for number in entries:
        tree = build([number])
        with suppress(NotPolynomialError):
            tree = expand.tree(expand(number))
            texts.append(written(tree, lambda step: step.name))
            continue
        if tree.size > _LONGEST or len(ledger.steps) > len(names):
            raise NoFormulaError
        texts.append(written(tree, lambda step: step.name))
    try:
        gaps = [gap for branch in (*ledger.branches, *expand.branches) if any(gap := expand.gap(branch))]
    except NotPolynomialError:
        raise NoFormulaError from None
    if gaps and (len(names) > 1 or any(len(term) > 1 for gap in gaps for term in gap)):
        raise NoFormulaError
    breaks = [-gap.get((), Fraction(0)) / gap[(x[0].key,)] for gap in gaps]
    return texts[0] if len(texts) == 1 else f"({', '.join(texts)})", breaks

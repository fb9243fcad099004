"""Checks that a claim in the short form compares numbers, where a slip of notation has left it a vector."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from theorems.language.approx import Comparison, approx, surely_below
from theorems.language.claim import Statement
from theorems.language.inequality import Inequalities, Inequality, asserted
from theorems.language.marks import Kind
from theorems.language.mistakes import UsageError, line_of
from theorems.language.samples import Samples

_REMEDY = "write lc.square(v) for |v|², lc.norm(v) for |v|, and a @ b for ⟨a, b⟩"


def located(statement: Statement, s: Samples) -> Inequalities:
    """Yields the statement's inequalities, each with the line that yields it."""
    for inequality in asserted(source := statement(s)):
        yield replace(inequality, place=line_of(source) or line_of(statement))


def between_numbers(inequalities: Inequalities) -> Inequalities:
    """Passes inequalities on, and raises UsageError at one that has a vector where a number belongs."""
    for inequality in inequalities:
        require_numbers(inequality.label, inequality, inequality.place)
        yield inequality


def require_numbers(label: str, compared: Inequality | Comparison, place: str) -> None:
    """Raises UsageError if a side is a vector by mistake.

    Two vectors may be equal, and a bound may hold for every coordinate. But no coordinate may refute a claim that was
    meant to be about a length.
    """
    lhs, rhs = approx(compared.lhs), approx(compared.rhs)
    if line := lhs.marks.product_at or rhs.marks.product_at:
        fault = f"“{label}” has a vector where a number belongs, since * and ** act on each coordinate: {_REMEDY}"
        raise UsageError(fault, line)
    if not (lhs.is_vector or rhs.is_vector):
        return
    if compared.relation == "=":
        is_slip = Kind.NUMBER in (lhs.marks.kind, rhs.marks.kind)
    else:
        is_slip = isinstance(compared, Inequality) and bool(np.any(surely_below(rhs, lhs) & np.asarray(compared.where)))
    if is_slip:
        raise UsageError(f"“{label}” has a vector where a number belongs: {_REMEDY}", place)

"""Checks the sides of what a claim in the short form states: that they are numbers, and that hypotheses are met."""

from __future__ import annotations

import os
import re
import traceback
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from generators.numerics.precise import Array, floats, is_precise
from generators.numerics.tolerance import PRECISE, ROUNDING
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


def meets(hypothesis: Inequality) -> Array:
    """Returns a column that says at which samples a hypothesis holds: to rounding in floats, and else exactly."""
    lhs, rhs = approx(hypothesis.lhs), approx(hypothesis.rhs)
    gap, size = rhs - lhs, lhs.size + rhs.size
    if is_precise(gap.value):  # only an equation, or a number that is no longer a fraction, gets any slack
        is_exact = np.vectorize(lambda one: one.exact and hypothesis.relation != "=")(gap.value)
        slack = np.where(is_exact, 0, PRECISE * np.maximum(size, gap.error / ROUNDING))
    else:
        slack = gap.error
    value = floats(gap.value)
    is_met = {"≤": value >= -slack, "<": value > slack, "=": np.abs(value) <= slack}[hypothesis.relation]
    return np.asarray((is_met & np.isfinite(gap.error)).all(axis=1, keepdims=True))


def with_remedy(error: TypeError, parameters: Iterable[str]) -> TypeError:
    """Returns a usage error, if a statement took a parameter for a list; and otherwise the error itself."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    names = [name for name in parameters if re.search(rf"\.{name}\b", frame.line or "")]
    if isinstance(error, UsageError) or not (names and re.search("not iterable|not subscriptable|no len", str(error))):
        return error
    fault = f"s.{names[0]} is one number of its list at a time: for a schedule, nest it, as in {names[0]}=[[1, 2, 1]]"
    return UsageError(fault, f" ({os.path.basename(frame.filename)}, line {frame.lineno})")

"""Runs a black box's statement once, and reads what it asserts as floats."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from lyapcheck.probing.questions import Door
from theorems.language.approx import ON_SQUARE
from theorems.language.inequality import Inequality
from theorems.language.mistakes import UsageError
from theorems.language.sides import located, with_remedy
from theorems.short import Short

_RELATIONS = {"less_equal": "≤", "less": "<", "equal": "=", "greater_equal": "≤", "greater": "<"}


class _Truth(int):
    compared: tuple[float, str, float]


class _Comparable(NDArrayOperatorsMixin, float):  # type: ignore[misc]
    """This is a float whose comparisons remember their sides, which `s.assume` reads."""

    __hash__ = float.__hash__

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        plain = [float(one) if isinstance(one, _Comparable) else one for one in inputs]
        if isinstance(options.get("out", [None])[0], _Comparable):
            del options["out"]
        found = getattr(ufunc, method)(*plain, **options)
        if isinstance(found, np.bool_) and (relation := _RELATIONS.get(ufunc.__name__)):
            lhs, rhs = reversed(plain) if ufunc.__name__.startswith("greater") else plain
            (truth := _Truth(bool(found))).compared = (lhs, relation, rhs)
            return truth
        return _Comparable(found) if isinstance(found, np.floating) else found


@contextmanager
def _comparing(door: Door, number: Callable[[float], float] | None) -> Iterator[None]:
    door.number = number or float
    token = ON_SQUARE.set(number and (lambda square: number(door.read(square).item())))
    try:
        yield
    finally:
        ON_SQUARE.reset(token)


def run(short: Short, door: Door, s: Any) -> list[Inequality]:
    """Returns the hypotheses of `s.assume`, and then what the statement yields, with float64 arrays for sides."""

    def read(one: Inequality) -> Inequality:
        lhs, rhs = door.read(one.lhs), door.read(one.rhs)
        if one.relation != "=" and max(lhs.size, rhs.size) > 1:
            raise UsageError(f"“{one.label}” has a vector where a number belongs: use lc.square or lc.norm", one.place)
        scale = None if one.scale is None else door.read(one.scale)
        return replace(one, lhs=lhs.ravel(), rhs=rhs.ravel(), scale=scale, where=bool(one.where))

    number = _Comparable if "assume" in short.problems.used else None
    with _comparing(door, number), np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        try:
            found = list(located(short.statement, s))
        except TypeError as error:
            raise with_remedy(error, short.ranges) from None
        return [read(one) for one in (*s._offers.assumed, *found)]


def layout(stated: list[Inequality]) -> list[object]:
    """Returns all that two runs must share for their sides to be compared."""
    return [(one.label, one.relation, one.where, one.lhs.size, one.rhs.size) for one in stated]

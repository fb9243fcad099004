"""Defines what a claim asserts. Write each side as the paper does, so that their ratio shows how tight it is."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Literal, cast

import numpy as np

from generators.numerics.precise import Number, floats
from generators.numerics.tolerance import CONVERGED, INFORMATIVE, TAIL
from theorems.language.approx import Approx, Comparison, Computed, norm, surely_below, where
from theorems.language.mistakes import UsageError, calling_line, line_of

BUILT: ContextVar[list[tuple[str, str]] | None] = ContextVar("built", default=None)
"""While this holds a list, the label and the line of each new inequality are appended to the list."""


@dataclass(frozen=True)
class Inequality:
    """This makes one check for each sample, and for each coordinate if the sides are vectors."""

    label: str
    lhs: Any
    relation: Literal["≤", "<", "="]
    rhs: Any
    scale: Number | None = None
    """This is the scale against which a difference between the sides is measured, where the sides may be 0."""
    where: Any = True
    """This marks the samples for which the inequality is asserted."""
    is_rate: bool = False
    resolution: float = INFORMATIVE
    """A check is evidence if its error is below this fraction of what it compares."""
    is_limit: bool = False
    """This says whether the inequality decides convergence. An instance on which it is lost in the noise is
    undecided.
    """
    place: str = ""
    """This is the line that yields the inequality, in brackets, if that is known."""
    role: Literal["bound", "hypothesis", "worst"] = "bound"
    """This says what the inequality is for. `s.assume` makes a hypothesis, and `worst` asks for the greatest ratio
    of the sides without asserting any.
    """

    def __post_init__(self) -> None:
        if not isinstance(self.label, str):
            raise UsageError('an inequality takes its label first, as in at_most("the gap", lhs, rhs)')
        if isinstance(self.where, Approx):
            raise UsageError("where= takes a comparison, such as s.k % 2 == 1, and not a number")
        if (built := BUILT.get()) is not None and self.role != "hypothesis":
            built.append((self.label, calling_line()))
        for name in ("lhs", "rhs"):  # a later `+=` must not change what is asserted now
            if hasattr(type(side := getattr(self, name)), "copy"):
                object.__setattr__(self, name, side.copy())

    def __bool__(self) -> bool:
        raise UsageError(f"“{self.label}” must be yielded, and is not true or false: a condition is written lhs <= rhs")


def is_in_force(condition: Inequality) -> bool:
    """Tells whether a hypothesis, or a condition of a class, applies. Its `where` must be plainly true or false."""
    if not isinstance(condition.where, bool | np.bool_):
        raise UsageError(
            f"“{condition.label}” is assumed, so its where= may depend only on listed values: for the start of a run, "
            "write .first"
        )
    return bool(condition.where)


Inequalities = Iterator[Inequality]


def asserted(statement: Iterable[Inequality | Comparison] | Inequality | Comparison | None) -> Inequalities:
    """Yields what a statement yields or returns, as inequalities. A bare comparison is named by its position."""
    if statement is None:
        raise UsageError("the claim's function gave nothing: `yield` its inequalities", "")
    is_single = not isinstance(statement, Iterable) or hasattr(statement, "elementary")
    for index, one in enumerate([statement] if is_single else with_returned(statement), start=1):
        if isinstance(one, Comparison) and one.relation != "≠":
            yield Inequality(f"inequality {index}", one.lhs, one.relation, one.rhs)
        elif isinstance(one, Inequality):
            yield one
        else:
            kind = "a number" if isinstance(one, Approx | float) else f"a {type(one).__name__}"
            kind = "!=" if isinstance(one, Comparison) else kind
            fault = f"the claim's function yielded {kind}: yield at_most(label, lhs, rhs)"
            raise UsageError(fault, line_of(statement))


def with_returned(given: Any) -> Iterator[object]:
    """Yields what a generator yields, and then what it returns, if that is an inequality too."""
    if isinstance(last := (yield from given), Inequality | Comparison | np.bool_ | np.ndarray):
        yield last


def at_most(label: str, lhs: Number, rhs: Number, *, scale: Number | None = None, where: Any = True) -> Inequality:
    return Inequality(label, lhs, "≤", rhs, scale, where)


def less(label: str, lhs: Number, rhs: Number, *, scale: Number | None = None, where: Any = True) -> Inequality:
    """States the strict inequality lhs < rhs.

    Sides that are equal to rounding decide nothing; exactly equal ones violate it.
    """
    return Inequality(label, lhs, "<", rhs, scale, where)


def equal(label: str, lhs: Number, rhs: Number, *, scale: Number | None = None, where: Any = True) -> Inequality:
    return Inequality(label, lhs, "=", rhs, scale, where)


def worst(label: str, value: Number, per: Number = 1, *, where: Any = True) -> Inequality:
    """Asks for the greatest `value` over the class, where `per` is 1: the least c with value ≤ c·per."""
    return Inequality(label, value, "≤", per, per, where, role="worst")


def under_envelope(label: str, value: Approx, envelope: Number) -> Inequality:
    """States a rate bound on a trajectory. Every envelope is tight at the start, so tightness compares exponents."""
    return Inequality(label, value, "≤", envelope, is_rate=True)


def never_increases(label: str, value: Approx) -> Inequality:
    """States that each sample of a trajectory is at most the one before."""
    tape = getattr(value, "__dict__", {}).get("tape")  # a symbol refuses to be asked for what it lacks
    if falls := getattr(tape, "never_increases", None):  # it is traced for every step
        return cast(Inequality, falls(label, value))
    if isinstance(value, Computed) or not hasattr(value, "rows"):
        raise UsageError("never_increases needs the trajectory of an Iteration or a Flow: in a loop, use at_most")
    return at_most(label, value.rows(slice(1, None)), value.rows(slice(-1)))


def converged(label: str, distance: Approx, initial: Number | None = None) -> Inequality:
    """States that by the horizon the distance is a small fraction of `initial`, which is by default its first value."""
    threshold = _threshold(distance.first if initial is None else initial)
    # The threshold is a small fraction already: an error below it still tells convergence from its absence.
    return Inequality(label, distance.last, "≤", threshold, resolution=1, is_limit=True)


def settled(label: str, x: Approx, time: Approx, initial: Number) -> Inequality:
    """States that over the `TAIL` of its time, x stays at one point, to within a small fraction of `initial`."""
    is_late = floats((time.last - time).value) <= TAIL * floats((time.last - time.first).value)
    return Inequality(label, norm(x - x.last), "≤", _threshold(initial), where=is_late, resolution=1, is_limit=True)


def _threshold(initial: Number) -> Approx:
    """Returns the distance that counts as converged.

    A start that is a solution already sets no scale, and must stay there.
    """
    return CONVERGED * where(surely_below(0, initial), initial, 1)


def time_to_converge(rate: Number, factor: Number = 1) -> float:
    """Returns the horizon by which a distance of at most factor·exp(−rate·t) times its first must have `converged`.

    The bound gets to half of what `converged` asks, so that it holds with a margin.
    """
    return math.log(2 * max(1, float(factor)) / CONVERGED) / float(rate)

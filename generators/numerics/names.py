"""A statement or a method can give a quantity the paper's symbol for it, which a written calculation then uses."""

from collections.abc import Callable
from contextvars import ContextVar

from generators.numerics.precise import Number

NAMER = ContextVar[Callable[[str, Number, str], Number] | None]("namer", default=None)
"""This is set only while a counterexample is written out."""


def named(symbol: str, quantity: Number, meaning: str = "") -> Number:
    """Gives the same quantity. A written calculation shows it on a line of its own, with its symbol and meaning."""
    return namer(symbol, quantity, meaning) if (namer := NAMER.get()) else quantity

"""Lets a statement or a method give a quantity the paper's symbol, which a written calculation then uses."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import Any, TypeVar

_Named = TypeVar("_Named")

NAMER = ContextVar[Callable[[str, Any, str], Any] | None]("namer", default=None)
"""This holds the function that names quantities. It is set only while a counterexample is written out."""


def named(symbol: str, quantity: _Named, meaning: str = "") -> _Named:
    """Returns the same quantity. A written calculation shows it on a line of its own, with its symbol and meaning."""
    return namer(symbol, quantity, meaning) if (namer := NAMER.get()) else quantity

"""Converts problems to JSON and back, as floats or as exact fractions.

A witness stores the fields of a `Data` class under their own names, and the class under `stored_as`. Both are
therefore part of the stored format. Fields hold independent numbers; whatever follows from them (a Lipschitz
constant, say) is a property, so that no edit of a witness can make it lie.
"""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, ClassVar, TypeAlias

import numpy as np

from generators.numerics.errors import InputError
from generators.numerics.precise import Precise, Real

Encoded: TypeAlias = Any
"""This is data as JSON holds it: a tree of dicts, lists, numbers and words."""

_CLASSES: dict[str, type[Data]] = {}


@dataclasses.dataclass(frozen=True, eq=False)
class Data:
    """This is a frozen dataclass of numbers, arrays, words, other `Data`, or tuples and dicts of them.

    A field annotated `int` is structure, such as a size, and stays an integer.
    """

    formula: ClassVar[str] = ""
    """This says what the fields mean, for a reader of a witness."""

    stored_as: ClassVar[str]
    """This is the name of the class in a witness. It is the class's own name, unless the class sets another."""

    def __init_subclass__(cls) -> None:
        cls.stored_as = vars(cls).get("stored_as", cls.__name__)
        if _CLASSES.get(cls.stored_as, cls).__module__ != cls.__module__:
            raise TypeError(f"a witness could not tell two classes called {cls.stored_as} apart")
        _CLASSES[cls.stored_as] = cls  # a user's file may be run again


def simple_fraction(number: float) -> Fraction | None:
    fraction = Fraction(number).limit_denominator(1000)
    return fraction if float(fraction) == number else None


def _encode_number(number: float) -> int | float | str:
    if not math.isfinite(number):
        return str(number)
    if number.is_integer() and abs(number) < 2**53:
        return int(number)
    fraction = simple_fraction(number)
    return number if fraction is None else str(fraction)


def encode(thing: Any) -> Encoded:
    """Returns data that JSON can hold. Simple fractions become "1/3", and fields at their default are left out."""
    if isinstance(thing, Data):
        tree = {"type": thing.stored_as}
        for field in dataclasses.fields(thing):
            value = encode(getattr(thing, field.name))
            if field.default is dataclasses.MISSING or value != encode(field.default):
                tree[field.name] = value
        return tree
    if isinstance(thing, Mapping):
        return {name: encode(value) for name, value in thing.items()}
    if isinstance(thing, np.ndarray) and not thing.size:
        return {"type": "empty", "shape": "x".join(map(str, thing.shape))}
    if isinstance(thing, np.ndarray):
        return encode(thing.tolist())
    if isinstance(thing, list | tuple):
        return [encode(item) for item in thing]
    if thing is None or isinstance(thing, str | bool):
        return thing
    return _encode_number(float(thing))


def read_number(entry: Encoded, *, exact: bool = False) -> Real:
    """Returns a stored number. A decimal means what it says: 0.1 is one tenth."""
    if entry in ("inf", "-inf"):
        return Precise(float(entry)) if exact else float(entry)
    try:
        if isinstance(entry, str) and ("e" in entry.lower() or len(entry) > 1000):
            raise ValueError
        fraction = Fraction(str(entry))
        rounded = float(fraction)
    except (ValueError, ArithmeticError):
        raise InputError(f"{str(entry)[:40]!r} is not a number") from None
    return Precise(fraction) if exact else rounded


def decode(tree: Encoded, *, exact: bool = False) -> Any:
    """Rebuilds what `encode` was given. With `exact`, every number becomes a `Precise`."""
    if isinstance(tree, dict) and tree.get("type") == "empty":
        return np.zeros([int(size) for size in tree["shape"].split("x")], dtype=object if exact else float)
    if isinstance(tree, dict) and "type" in tree:
        return _decode_class(tree, exact)
    if isinstance(tree, dict):
        return {name: decode(value, exact=exact) for name, value in tree.items()}
    if isinstance(tree, list):
        if not exact and {*map(type, tree)} <= {float, int} and tree:  # a run folder has millions of these
            with suppress(OverflowError):
                if np.isfinite(row := np.array(tree, dtype=float)).all():
                    return row + 0.0  # with no −0
        items = [decode(item, exact=exact) for item in tree]
        if not items or isinstance(tree[0], dict):
            return tuple(items)
        return np.array(items, dtype=object if exact else float)
    return None if tree is None else read_number(tree, exact=exact)


def _decode_class(tree: dict[str, Encoded], exact: bool) -> Data:
    if tree["type"] not in _CLASSES:
        raise InputError(f"there is no kind of problem or set called {tree['type']!r}")
    cls = _CLASSES[tree["type"]]
    literal = {f.name for f in dataclasses.fields(cls) if f.type in (int, str, bool, "int", "str", "bool")}
    fields = {name: value for name, value in tree.items() if name != "type"}
    return cls(**{k: v if k in literal else decode(v, exact=exact) for k, v in fields.items()})


def describe(tree: Encoded, name: str) -> list[str]:
    """Describes encoded data in words and numbers, with a line for each part."""
    if isinstance(tree, list):
        return [line for part in tree for line in describe(part, name)]
    parts = {key: value for key, value in tree.items() if _is_part(value)}
    numbers = ", ".join(f"{k} = {number_text(v)}" for k, v in tree.items() if k != "type" and k not in parts)
    formula = _CLASSES[tree["type"]].formula if "type" in tree else ""
    line = ", with ".join(filter(None, [formula, numbers]))
    below = [line for key, part in parts.items() for line in describe(part, key)]
    return [f"{name}: {line}", *below] if line else below


def _is_part(value: Encoded) -> bool:
    first = value[0] if isinstance(value, list) and value else value
    return isinstance(first, dict) and first.get("type") != "empty"


def number_text(value: Encoded) -> str:
    if isinstance(value, list):
        return number_text(value[0]) if len(value) == 1 else "(" + ", ".join(map(number_text, value)) + ")"
    return "none" if isinstance(value, dict) else str(value).replace("inf", "∞").replace("-", "−")

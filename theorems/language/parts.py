"""Defines what a claim reads as `s.f`: a part of the problem, or a sum of parts, with its oracles.

The same objects serve on numbers and on symbols. They ask their `Oracles` for a few basic answers.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from numbers import Real
from typing import Any, Protocol

import numpy as np

from generators.composed import Inclusion
from theorems.language.approx import Comparison
from theorems.language.inequality import BUILT, Inequality, is_in_force
from theorems.language.mistakes import MissingOracleError, UsageError, calling_line

NEEDS = {
    "value": "a class of functions, such as Convex() or SmoothConvex()",
    "objective": "a class of functions, such as Convex() or SmoothConvex(composite=True)",
    "gradient": "a class of smooth functions, such as SmoothConvex() or Smooth(); Convex() has subgradient",
    "subgradient": "a class of functions, such as Convex() or SmoothConvex()",
    "operator": "a class of operators, such as Monotone(), Cocoercive() or Nonexpansive()",
    "prox": "a nonsmooth term, as in Convex() or SmoothConvex(composite=True); or any convex part of a Sum",
    "resolvent": "a single monotone operator, such as MaximalMonotone(), Monotone() or Cocoercive()",
    "project": "a ConvexSet(), or a class with on_set=True",
    "linear_minimiser": "a ConvexSet(), or a class with on_set=True, bounded=True",
    "diameter": "a ConvexSet(diameter=…), or a class with on_set=True, bounded=True",
    "minimiser": "convex functions and sets, such as Convex(), SmoothConvex() and ConvexSet(), alone or in a Sum",
    "divergence": "a class of functions, such as Convex() or SmoothConvex()",
    "T": "a Linear(norm=…) part",
    "L": "a class that has it, such as SmoothConvex(); where the parts of a Sum differ, read it from one, as s.f.L",
    "ell": "a class that has it, such as SmoothConvex(); where the parts of a Sum differ, read it from one, as s.f.ell",
    "block": "a number of blocks, as in SmoothConvex(blocks=2)",
}
"""This describes, for each oracle, the classes that have it."""

_ALSO = {"subgradient": "gradient", "objective": "value", "resolvent": "prox", "operator": "gradient"}
"""A class that has the oracle named by a value also has the oracle named by its key."""
_SCALING = ("L", "ell", "lipschitz", "norm")
"""These constants of a sum of parts are the weighted sums of the parts' constants."""
_OF_ANY_CLASS = ("subgradient", "minimiser", "divergence")
"""Outside a `Sum`, s.prox is that of a nonsmooth term, so a smooth class offers only these of its part's oracles."""


class Oracles(Protocol):
    """These are the basic answers of a problem's parts, on one kind of number."""

    def value(self, name: str, x: Any) -> Any: ...
    def slope(self, name: str, x: Any) -> Any: ...
    def solve(self, asked: Inclusion) -> Any: ...
    def image(self, name: str, x: Any, *, is_transposed: bool) -> Any: ...
    def block(self, v: Any, index: int, count: int) -> Any: ...
    def error(self, radius: Any) -> Any: ...


def are_equal(constants: Sequence[Any]) -> bool:
    """Tells whether some constants are the same number, or the same formula."""
    first, *others = (vars(c).get("text", vars(c)) if hasattr(type(c), "elementary") else c for c in constants)
    return all(one is first or bool(np.all(one == first)) for one in others)


@dataclass
class Offers:
    """This finds what `s` has beyond a class's own oracles: its parts, and `assume`, `error` and `block`."""

    problems: Any
    """This is the class of problems, for one value of its constants."""
    oracles: Oracles
    parameters: Mapping[str, Any]
    on_assumed: Callable[[Inequality], None] | None = None
    assumed: list[Inequality] = field(default_factory=list)

    def __post_init__(self) -> None:
        problem: Any = getattr(self.oracles, "problem", None)
        if hasattr(type(problem), "recording"):  # a counterexample is being written out
            self.oracles = problem.recording(self)

    @cached_property
    def classes(self) -> dict[str, Any]:
        """Returns the parts' classes by name; or none with on_set or composite, which bring their own oracles."""
        parts = self.problems.parts
        return {part.name: part.of for part in parts} if self.is_sum or len(parts) == 1 else {}

    @property
    def is_sum(self) -> bool:
        return hasattr(self.problems, "groups")

    @property
    def names(self) -> list[str]:
        parts = [*self.classes, *self.problems.groups] if self.is_sum else []
        return [*parts, "assume", "error", "block", "blocks", *NEEDS]

    def get(self, name: str) -> Any:
        """Returns one of its `names`, or raises MissingOracleError."""
        blocks = self.problems.blocks or self.parameters.get("blocks")
        if name in ("assume", "error") or (blocks and name in ("block", "blocks")):
            return {"assume": self.assume, "error": self.error, "blocks": blocks}.get(name) or partial(
                self.block, blocks
            )
        if self.is_sum and name in self.problems.groups:
            members = [Parts(self, {one: 1}) for one in self.problems.groups[name]]
            return Mean(self, (sum(members) / len(members)).weights, members)  # type: ignore[union-attr]
        if self.is_sum and name in self.classes:
            return Parts(self, {name: 1})
        if name in ("block", "blocks") or not self.classes or not (self.is_sum or name in _OF_ANY_CLASS):
            raise MissingOracleError(f"s.{name} needs {NEEDS[name.removesuffix('s')]}")
        if len(self.classes) == 1:
            return Parts(self, dict.fromkeys(self.classes, 1)).oracle(name, "s")
        weights = {k: float(weight) for k, weight in self.problems.weights.items()}
        if name not in ("L", "ell") and (k := next((k for k in weights if self.classes[k].inner), None)):
            example = f"s.{k}.value(s.{self.classes[k].inner}(x))"
            raise MissingOracleError(f"s.{name} does not apply a linear map for you: write each term, as in {example}")
        if name in ("L", "ell") or not weights:
            raise MissingOracleError(
                f"s.{name} is ambiguous in this Sum: name the part, as in s.{min(self.classes)}.{name}"
            )
        return Parts(self, weights).oracle(name, "s")

    def assume(self, *conditions: Any) -> None:
        """Adds hypotheses, each written a <= b or a == b."""
        for one in conditions:
            one = getattr(one, "compared", None) or one
            if isinstance(one, Inequality):
                if one.role == "worst":
                    raise UsageError("s.assume takes a comparison, and lc.worst asserts none")
                if built := BUILT.get():  # it need not be yielded
                    built[:] = [pair for pair in built if pair[0] != one.label]
                if not is_in_force(one):
                    continue
            if isinstance(one, bool | np.bool_):
                found = Inequality(f"the hypothesis{calling_line()}", 0, "≤", int(one) - 1, role="hypothesis")
            elif isinstance(one, tuple | Comparison | Inequality):
                lhs, relation, rhs = one if isinstance(one, tuple) else (one.lhs, one.relation, one.rhs)
                if relation == "≠":
                    raise UsageError("s.assume takes <= and ==, and not !=")
                found = Inequality(f"the hypothesis{calling_line()}", lhs, relation, rhs, role="hypothesis")
            elif isinstance(one, list | Iterator):
                self.assume(*one)
                continue
            else:
                raise UsageError("s.assume takes comparisons, as in s.assume(lc.square(s.e) <= 1, a == b)")
            self.assumed.append(found)
            if self.on_assumed:
                self.on_assumed(found)

    def error(self, at_most: Any) -> Any:
        """Returns any vector whose norm is at most this. Each call gives another."""
        return self.oracles.error(at_most)

    def block(self, count: Any, v: Any, index: int) -> Any:
        if not (isinstance(index, int | np.integer) and 0 <= index < count):
            raise UsageError(f"s.block takes a vector, and then a whole number from 0 to {int(count) - 1}")
        return self.oracles.block(v, int(index), int(count))


@dataclass
class Parts:
    """This is a weighted sum of parts. Parts add, subtract and scale, and a linear map is called as a function."""

    offers: Offers
    weights: Mapping[str, Any]

    __array_ufunc__ = None

    def __add__(self, other: Any) -> Parts:
        if isinstance(other, int) and not other:
            return self
        if not isinstance(other, Parts):
            raise UsageError("only parts add to a part: for a linear term, use tilt=")
        both = {k: self.weights.get(k, 0) + other.weights.get(k, 0) for k in {**self.weights, **other.weights}}
        return Parts(self.offers, {k: w for k, w in both.items() if not isinstance(w, int | float) or abs(w) > 1e-15})

    def __mul__(self, factor: Any) -> Parts:
        if isinstance(factor, Parts) or getattr(factor, "is_vector", False) or type(factor).__name__ == "Vector":
            raise UsageError("a part is multiplied only by a number: apply a linear map as s.A(x)")
        return Parts(self.offers, {name: factor * weight for name, weight in self.weights.items()})

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, divisor: Any) -> Any:
        return self * (1 / divisor)

    def __neg__(self) -> Parts:
        return self * -1

    def __sub__(self, other: Parts) -> Parts:
        return self + -other

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return self.oracle(name, f"s.{next(iter(self.weights))}" if len(self.weights) == 1 else "(a sum of parts)")

    def oracle(self, name: str, owner: str) -> Any:
        """Returns an oracle or a constant, or raises MissingOracleError."""
        offers, classes = self.offers, {k: self.offers.classes[k] for k in self.weights}
        if name == "L" and owner != "s" and len(free := getattr(offers.problems, "free", [])) > 1:
            raise UsageError(
                f"{free[0]} and {free[1]} both leave L out, so they have the same one: write s.L for it, or give each "
                "its own, as in L=[1, 10]"
            )
        if offers.is_sum and not hasattr(Parts, f"_{name}"):
            found = [offers.problems.constants_of(k, offers.parameters["L"]).get(name) for k in classes]
            if found and found[0] is not None and are_equal(found):
                return self._weighted(name, found[0])
        lacking = [k for k, one in classes.items() if not {name, _ALSO.get(name)} & {*one.oracles}]
        if name in ("value", "objective") and len(lacking) < len(classes):  # a set adds nothing at its own points
            lacking = [k for k in lacking if classes[k].kind != "set"]
        is_single = name in ("project", "linear_minimiser", "T") or any(
            one.kind == "operator" for one in classes.values()
        )
        if not lacking and classes and not (is_single and classes.keys() - {min(classes)} and name != "operator"):
            return getattr(self, f"_{name}")
        if name not in NEEDS:
            own = ", ".join(dict.fromkeys(one for cls in classes.values() for one in cls.oracles))
            raise MissingOracleError(f"{owner} has no {name}; it has {own}")
        having = [k for k, one in offers.classes.items() if name in one.oracles and [k] != [*classes]]
        remedy = f"; name the part, as in s.{having[0]}.{name}" if having and offers.is_sum else ""
        raise MissingOracleError(f"{owner}.{name} needs {NEEDS[name]}{remedy}")

    def _weighted(self, name: str, constant: Any) -> Any:
        """Returns the sum's own constant, given the one that all its parts have."""
        weights = list(self.weights.values())
        if all(isinstance(one, Real) and float(one) > 0 for one in weights):
            if math.isclose(total := sum(weights), 1, rel_tol=1e-15):
                return constant
            if name in _SCALING:
                return total * constant
        raise UsageError(f"this sum of parts has no {name} of its own: read it from a part, and scale it yourself")

    def _total(self, of: Callable[[str], Any]) -> Any:
        names = [name for name in self.weights if self.offers.classes[name].kind != "set"]
        terms = [of(k) if isinstance(w := self.weights[k], int | float) and w == 1 else w * of(k) for k in names]
        return sum(terms[1:], terms[0])

    def _value(self, x: Any) -> Any:
        return self._total(lambda name: self.offers.oracles.value(name, x))

    def _gradient(self, x: Any) -> Any:
        return self._total(lambda name: self.offers.oracles.slope(name, x))

    def _operator(self, x: Any) -> Any:
        return self._total(lambda name: self.offers.classes[name].shown(x, self.offers.oracles.slope(name, x)))

    def _divergence(self, x: Any, y: Any) -> Any:
        return self._value(x) - self._value(y) - self._gradient(y) @ (x - y)

    def _solved(self, **fields: Any) -> Any:
        for name, weight in self.weights.items():
            if isinstance(weight, int | float) and weight <= 0:
                raise UsageError(f"this needs a convex sum, but {name} has the weight {weight:g} in it")
        return self.offers.oracles.solve(Inclusion(self.weights, **fields))

    def _prox(self, x: Any, step: Any = None) -> Any:
        is_set = all(self.offers.classes[name].kind == "set" for name in self.weights)
        if (step is None and not is_set) or (isinstance(step, int | float) and step <= 0):
            raise UsageError("a proximal step or a resolvent needs a step above 0, as in prox(x, 0.5)")
        return self._solved(near=x, step=1 if is_set else step)

    def _minimiser(self, tilt: Any = None, *, start: Any = None, along: Any = None) -> Any:
        if (start is None) != (along is None) or not isinstance(along, list | tuple | None):
            raise UsageError("a search takes a point and a list of directions, as in minimiser(start=x, along=[d])")
        return self._solved(tilt=tilt, start=start, along=[one.copy() for one in along or ()])

    def _linear_minimiser(self, slope: Any) -> Any:
        return self._solved(tilt=slope)

    _objective, _subgradient, _resolvent, _project = _value, _gradient, _prox, _prox

    def _image(self, x: Any, *, is_transposed: bool = False) -> Any:
        if any(self.offers.classes[name].kind != "linear map" for name in self.weights):
            raise UsageError("only a Linear part can be called: a function has value(x), and an operator operator(x)")
        return self._total(lambda name: self.offers.oracles.image(name, x, is_transposed=is_transposed))

    __call__ = __matmul__ = _image

    @property
    def _T(self) -> _Transposed:
        return _Transposed(self)


@dataclass
class _Transposed:
    T: Parts

    def __call__(self, y: Any) -> Any:
        return self.T._image(y, is_transposed=True)

    __matmul__ = __call__


@dataclass
class Mean(Parts):
    """This is the mean of a list of parts, and that list too."""

    members: Sequence[Parts]

    def __iter__(self) -> Iterator[Parts]:
        return iter(self.members)

    def __len__(self) -> int:
        return len(self.members)

    def __getitem__(self, index: Any) -> Any:
        return self.members[index]

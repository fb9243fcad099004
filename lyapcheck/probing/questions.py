"""Runs a statement on plain arrays and floats, and turns each call of an oracle into a `Question`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from generators.composed import Inclusion
from generators.numerics.precise import Array
from lyapcheck.symbolic.arrays import Arrays
from theorems.language.approx import maximum, minimum
from theorems.language.dynamics import OFFERING
from theorems.language.mistakes import UsageError
from theorems.language.oracles import ORACLES
from theorems.language.parts import Offers

EXTREMES = {"minimum": minimum, "maximum": maximum}
SINGLE = float(np.finfo(np.float32).eps)
_EPSILONS = {4: SINGLE, 2: 2.0**-7}  # by the bytes of a float
_SHORT = 0xFF  # a float32 whose last bits are 0 may be a round number


class Question(NamedTuple):
    """A question is one call of an oracle, with its arguments."""

    oracle: str
    part: Any = None
    """This says which part is asked, or which sum or block. It is None for an oracle of the whole problem."""
    vectors: tuple[Any, ...] = ()
    """For "solve", these are the linear term, the proximal centre, the start and the directions. Some may be None."""
    numbers: tuple[Any, ...] = ()
    """This is a step, the bound on an error, or the numbers whose least or greatest is wanted."""

    @property
    def gives_number(self) -> bool:
        return self.oracle in ("value", "objective", *EXTREMES)

    @property
    def is_slope(self) -> bool:
        return self.oracle in ("gradient", "operator")

    @property
    def steps(self) -> tuple[Any, ...]:
        return () if self.oracle in ("error", *EXTREMES) else self.numbers

    def with_vectors(self, change: Callable[[Any], Any]) -> Question:
        return self._replace(vectors=tuple(None if v is None else change(v) for v in self.vectors))

    @property
    def key(self) -> object:
        """Returns a key that equal questions share. Each call of `error` gets a new key."""
        return object() if self.oracle == "error" else self.with_vectors(lambda v: (v + 0.0).tobytes())

    def put_to(self, s: Any) -> Any:
        """Returns the answer that this `s` gives, on arrays or on symbols."""
        oracles = s._offers.oracles
        match self.oracle:
            case "minimum" | "maximum":
                return EXTREMES[self.oracle](self.numbers)
            case "error":
                return oracles.error(*self.numbers)
            case name if self.part is None:
                return getattr(s, name)(*self.vectors, *self.numbers)
            case "value" | "gradient":
                return (oracles.slope if self.is_slope else oracles.value)(self.part, *self.vectors)
            case "image" | "transpose":
                return oracles.image(self.part, *self.vectors, is_transposed=self.oracle == "transpose")
            case "block":
                return oracles.block(*self.vectors, *self.part)
        tilt, near, start, *along = self.vectors
        return oracles.solve(Inclusion(dict(self.part), tilt, near, next(iter(self.numbers), None), start, along))


@dataclass
class Door:
    """This converts what a solver passes to an oracle, and returns each answer as a new float64 array or float."""

    answer: Callable[[Question], Any]
    dimension: int
    epsilon: float = 0.0
    """This is the coarsest rounding below float64 that the solver's numbers have shown, or 0."""
    number: Callable[[float], float] = float

    def read(self, given: Any) -> Array:
        """Returns a copy in float64, and notes the precision of its type, or of float32 that it has passed through."""
        array = np.asarray(given)
        found = np.array(array, dtype=float)
        if array.dtype.kind in "fV" and array.itemsize in _EPSILONS:
            self.epsilon = max(self.epsilon, _EPSILONS[array.itemsize])
        elif not self.epsilon:
            rounded = found.astype(np.float32).ravel()
            if (rounded.view(np.uint32) & _SHORT).any() and (rounded == found.ravel()).all():
                self.epsilon = SINGLE
        return found

    def _vector(self, given: Any) -> Array:
        if (found := self.read(given).ravel()).size != self.dimension:
            raise ValueError(f"an oracle got the shape {np.shape(given)}, where s.x has ({self.dimension},)")
        return found

    def _scalar(self, given: Any) -> float:
        if (found := self.read(given).ravel()).size > 1 and np.ptp(found):
            raise UsageError("an oracle takes one step for all coordinates")
        return float(found[0])

    def _ask(self, oracle: str, part: Any, vectors: tuple[Any, ...], *numbers: Any) -> Any:
        question = Question(oracle, part, vectors, tuple(map(self._scalar, numbers))).with_vectors(self._vector)
        found = self.answer(question)
        if question.gives_number:
            return self.number(found)
        shape = next((np.shape(v) for v in vectors if v is not None), ())
        return np.array(found, dtype=float).reshape(shape or -1)

    def whole(self, oracle: str, x: Any, step: Any = None) -> Any:
        if (step is None) == (oracle in ("prox", "resolvent")):
            raise UsageError(f"s.{oracle} takes a point" + " and a step" * (step is None))
        if step is not None and self._scalar(step) <= 0:
            raise ValueError(f"s.{oracle} needs a step above 0")
        return self._ask(oracle, None, (x,), *[step] * (step is not None))

    def value(self, name: str, x: Any) -> Any:
        return self._ask("value", name, (x,))

    def slope(self, name: str, x: Any) -> Any:
        return self._ask("gradient", name, (x,))

    def solve(self, asked: Inclusion) -> Any:
        weights = tuple((name, self._scalar(weight)) for name, weight in asked.weights.items())
        vectors = (asked.tilt, asked.near, asked.start, *asked.along)
        return self._ask("solve", weights, vectors, *[asked.step] * (asked.near is not None))

    def image(self, name: str, x: Any, *, is_transposed: bool) -> Any:
        return self._ask("transpose" if is_transposed else "image", name, (x,))

    def block(self, v: Any, index: int, count: int) -> Any:
        return self._ask("block", (index, count), (v,))

    def error(self, radius: Any) -> Any:
        return self._ask("error", None, (), radius)

    def samples(self, constants: Mapping[str, Any], points: Mapping[str, Array]) -> Any:
        """Returns an `s` whose oracles are answered through this object. `points` includes the solution."""
        names = dict(constants)
        problems, parameters = names.pop(OFFERING)
        offered = [name for name in ORACLES if name in problems.offered or (name == "project" and problems.offered)]
        names |= {name: partial(self.whole, name) for name in offered}
        return Arrays({**names, **points, "_offers": Offers(problems, self, parameters)}, ("x",))

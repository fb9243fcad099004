"""Runs a black box on made-up answers. Each is a fresh basis vector, so each question spells out its coefficients."""

from __future__ import annotations

import builtins
from collections.abc import Container, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.probing import statements
from lyapcheck.probing.questions import EXTREMES, Door, Question
from theorems.language.approx import ON_EXTREME
from theorems.language.inequality import Inequality
from theorems.short import Short

_CALLS_PER_ANSWER = 20


class NotLinearError(Exception):
    """The code was not seen to follow one linear recurrence. The message says why."""


class TooLongError(NotLinearError):
    """The code makes more oracle calls than a probe allows."""


@dataclass
class Probe:
    """A probe is one run of a black box on made-up answers of its oracles.

    The vectors are numbered: x*, the claim's points, and then the answers. Vector i is the basis vector i, followed by
    row i of `extra`. An answer that is a number comes from `values`.
    """

    short: Short
    parameters: Mapping[str, Any]
    extra: Array
    values: Array
    varying: Container[int] = ()
    """These calls of `min`, `max` and ours, by their order, depend on the problem. They are questions too."""
    drift: float = 0.0
    """This moves each point further against the slopes, so that a test of the duality gap does not stop the code."""
    questions: list[tuple[Question, int]] = field(default_factory=list)
    """These are the oracle calls, each with the index of its answer among the vectors or among the numbers."""
    extremes: list[tuple[float, ...]] = field(default_factory=list)
    stated: list[Inequality] = field(default_factory=list)
    epsilon: float = 0.0

    def __post_init__(self) -> None:
        self.size, self.extra = len(self.extra), self.extra.copy()
        self.names = ["solution", *self.short.points]
        self.vector_count, self.number_count, self.calls = len(self.names), 1, 0
        self._known: dict[object, tuple[Question, int]] = {}

    def vector(self, index: int) -> Array:
        return np.concatenate([1.0 * (np.arange(self.size) == index), self.extra[index]])

    def _answer(self, question: Question) -> Any:
        self.calls += question.oracle not in EXTREMES
        if max(self.vector_count, self.number_count, self.calls // _CALLS_PER_ANSWER) >= self.size:
            raise TooLongError(f"on made-up answers it asks more than {self.size} questions")
        key = object() if question.oracle in EXTREMES else question.with_vectors(lambda v: v[: self.size]).key
        if key not in self._known:
            self._known[key] = question, self.number_count if question.gives_number else self.vector_count
            self.questions.append(self._known[key])
            if question.gives_number:
                self.number_count += 1
            else:
                self.extra[self.vector_count, 0] += self.drift * (1 if question.is_slope else -self.vector_count)
                self.vector_count += 1
        index = self._known[key][1]
        return self.values[index] if question.gives_number else self.vector(index)

    def _extreme(self, name: str, numbers: Sequence[Any]) -> float | None:
        """Returns a made-up least or greatest of numbers that depend on the problem, and otherwise None."""
        if not all(getattr(one, "ndim", None) == 0 or isinstance(one, int | float) for one in numbers):
            return None
        self.extremes.append(floats := tuple(map(float, numbers)))
        return self._answer(Question(name, numbers=floats)) if len(self.extremes) - 1 in self.varying else None

    def _builtin(self, name: str, *given: Any, **options: Any) -> Any:
        listed = list(given[0]) if len(given) == 1 else given
        found = None if options else self._extreme(f"{name}imum", listed)
        return getattr(builtins, name)(listed, **options) if found is None else found

    @contextmanager
    def _watching_extremes(self) -> Iterator[None]:
        names, token = getattr(self.short.statement, "__globals__", {}), ON_EXTREME.set(self._extreme)
        names.update(added := {name: partial(self._builtin, name) for name in ("min", "max") if name not in names})
        try:
            yield
        finally:
            ON_EXTREME.reset(token)
            for name in added:
                del names[name]

    def run(self) -> Probe:
        """Runs the code, and records its calls and its inequalities. The set's squared diameter is `values[0]`."""
        constants = self.short.constants(self.parameters)
        constants |= {"diameter": float(abs(self.values[0]) ** 0.5)} if self.short.problems.bounded else {}
        door = Door(self._answer, self.size + self.extra.shape[1])
        s = door.samples(constants, {name: self.vector(k) for k, name in enumerate(self.names)})
        try:
            with self._watching_extremes():
                self.stated = statements.run(self.short, door, s)
        except NotLinearError:
            raise
        except (Exception, SystemExit) as error:
            raise NotLinearError(f"on made-up answers it raises {type(error).__name__}") from None
        self.epsilon = door.epsilon
        return self

    @property
    def shape(self) -> list[object]:
        """Returns the oracles that were asked, in order, and what was asserted."""
        return [*((question.oracle, question.part) for question, _ in self.questions), *statements.layout(self.stated)]

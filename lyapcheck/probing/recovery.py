"""Recovers a black box's recurrence by probing, and says how far the code was seen to follow it."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

import numpy as np

from generators.numerics.precise import Array
from generators.numerics.tolerance import ROUNDING
from lyapcheck.probing import confirmation
from lyapcheck.probing.fitting import Fitter, Reading, sparse
from lyapcheck.probing.probes import NotLinearError, Probe, TooLongError
from lyapcheck.probing.questions import Question
from lyapcheck.probing.recurrence import Combination, QuadraticForm, Recurrence
from theorems.short import Short

_SIZES = (64, 256)  # answers that a probe has room for
_FALL, _DRIFT = 8.0, 4.0  # from one made-up value or point to the next, so that a line search accepts its first step
_WILD_PROBES = 4


@dataclass(frozen=True)
class Recovery:
    """A recovery holds the recurrence that probing found, and the evidence that the code follows it."""

    recurrence: Recurrence | None
    """If there is a fault, this recurrence describes only the branch that the code took on one set of answers."""
    fault: str | None = None
    """This says why the code is not taken for that recurrence."""
    confirmations: int = 0
    may_stop: bool = False
    """This says that a stopping test has fired and changed the result, which the recurrence does not show."""


def recovered(short: Short, parameters: Mapping[str, Any]) -> Recovery:
    recurrence = None
    try:
        first = _first_probe(short, parameters)
        runs = confirmation.real_runs(short, parameters)
        epsilon = max([first.epsilon, *(run.epsilon for _, run in runs if run)])
        recurrence = _recurrence(first, epsilon)
        stops = [_stops(first, recurrence, seed) for seed in range(_WILD_PROBES)]
        recurrence, count, has_stopped = confirmation.confirmed(short, recurrence, runs, first.calls)
    except NotLinearError as fault:
        return Recovery(recurrence, str(fault))
    return Recovery(recurrence, None, count, has_stopped or any(stops))


def _first_probe(short: Short, parameters: Mapping[str, Any], size: int = _SIZES[0]) -> Probe:
    def probe(extra: Array, values: Array = -_FALL * np.arange(-1.0, size - 1), **options: Any) -> Probe:  # noqa: B008
        return Probe(short, parameters, extra, values, **options).run()

    try:
        still = np.zeros((size, 2))
        first = max((probe(still, drift=drift) for drift in (0, _DRIFT)), key=lambda one: one.vector_count)
        if not first.extremes:
            return first
        other = probe(np.random.default_rng(0).random((size, 2)) / 8, first.values * 1.125, drift=first.drift)
        varying = {k for k, (a, b) in enumerate(zip(first.extremes, other.extremes, strict=False)) if a != b}
        return probe(still, drift=first.drift, varying=varying)
    except TooLongError:
        if size == _SIZES[-1]:
            raise
        return _first_probe(short, parameters, _SIZES[-1])


@dataclass
class _Rounding:
    """This gives numbers that agree to within the noise one value, which is a simple one if any is that near.

    A step that differs from its proximal step's by rounding would let a long gradient at x* spoil any bound.
    """

    noise: float
    _seen: list[float] = field(default_factory=list)

    def __call__(self, number: float) -> float:
        size = abs(number)
        simple = [float(Fraction(size).limit_denominator(100)), float(f"{size:.3g}"), *self._seen]
        found = next((one for one in simple if abs(one - size) <= self.noise * size), size)
        self._seen += [found] * (found not in self._seen)
        return float(np.copysign(found, number))

    def combination(self, given: Combination) -> Combination:
        least = self.noise * max(map(abs, given.values()), default=0) / 8
        return {k: self(c) for k, c in given.items() if abs(c) > least}

    def form(self, form: QuadraticForm) -> QuadraticForm:
        squares = [(self(weight), self.combination(v)) for weight, v in form.squares]
        return QuadraticForm(self(form.constant), self.combination(form.numbers), squares, form.is_root)


def _recurrence(first: Probe, epsilon: float) -> Recurrence:
    """Fits the sides, and keeps the calls that feed them."""
    noise = max(4 * epsilon, ROUNDING)
    fitter, rounded, rough = Fitter(first, epsilon), _Rounding(noise), _Rounding(max(8 * noise, 256 * ROUNDING))
    vectors, numbers = set[int](), set[int]()

    def form(reading: Reading, what: str) -> QuadraticForm:
        found = rough.form(fitter.form(reading, what))
        numbers.update(found.numbers), vectors.update(k for _, v in found.squares for k in v)  # type: ignore[func-returns-value]
        return found

    def combination(v: Array) -> Combination:
        if not np.isfinite(v).all() or v[first.vector_count : first.size].any():
            raise NotLinearError("it asks about a point that is no combination of the answers")
        vectors.update(found := rounded.combination(sparse(v[: first.size])))
        return found

    def call(place: int, question: Question) -> Question:
        given = [rounded(step) for step in question.steps] or [
            form(lambda probe, k=k: probe.questions[place][0].numbers[k], f"an argument of {question.oracle}")  # type: ignore[misc]
            for k in range(len(question.numbers))
        ]
        return question.with_vectors(combination)._replace(numbers=tuple(given))

    stated = []
    for k, one in enumerate(first.stated):
        if max(one.lhs.size, one.rhs.size) > 1:
            raise NotLinearError(f"“{one.label}” compares vectors")
        what = f"with the code's result, a side of “{one.label}”"
        unread = NotLinearError(f"{one.label} cannot be read: write it with lc.square, lc.norm and s.value")
        try:
            lhs = form(lambda probe, k=k: probe.stated[k].lhs[0], what)  # type: ignore[misc]
            rhs = form(lambda probe, k=k: probe.stated[k].rhs[0], what)  # type: ignore[misc]
        except NotLinearError as fault:
            raise unread if one.role == "hypothesis" else fault from None
        if one.role == "hypothesis" and lhs == QuadraticForm(0, {}, []) and rhs == QuadraticForm(-1, {}, []):
            raise unread
        stated.append(replace(one, lhs=lhs, rhs=rhs))
    calls = [
        (call(place, question), index)
        for place, (question, index) in reversed(list(enumerate(first.questions)))
        if index in (numbers if question.gives_number else vectors)
    ]
    return Recurrence(first.names, calls[::-1], stated, float(first.parameters["L"]), noise)


def _stops(first: Probe, recurrence: Recurrence, seed: int) -> bool:
    """Tells whether the code stops early on erratic answers. Code that takes another branch there is not linear."""
    rng, size = np.random.default_rng(seed), first.size
    extra, values = 8.0**seed * rng.normal(size=first.extra.shape), np.abs(first.values) * rng.uniform(0.5, 1.5, size)
    with suppress(TooLongError):
        wild = replace(first, extra=extra, values=values, drift=0, questions=[], extremes=[]).run()
        if wild.vector_count < first.vector_count:
            return True
        kept, basis = {(call.gives_number, k) for call, k in recurrence.calls}, np.hstack([np.eye(size), extra])

        def agree(a: Question, b: Question) -> bool:
            pairs = [(v[:size] @ basis, w) for v, w in zip(a.vectors, b.vectors, strict=True) if v is not None]
            pairs += [(np.array(a.steps), np.array(b.steps))] * bool(a.steps)
            return all(np.linalg.norm(v - w) <= recurrence.noise**0.5 * np.linalg.norm(v) for v, w in pairs)

        both = zip(first.questions, wild.questions, strict=False)
        if wild.shape == first.shape and all(agree(a, b) for (a, k), (b, _) in both if (a.gives_number, k) in kept):
            return False
    raise NotLinearError("its steps depend on the answers, as with a line search or a restart")

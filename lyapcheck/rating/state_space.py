"""A method as plain data: its calls of the oracles and its results, each a combination of what came before."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from lyapcheck.proving.written import combination, number
from lyapcheck.symbolic.values import Formal

Oracle = Literal["field", "project", "prox", "resolvent", "implicit"]
"""The field is the gradient or the operator. An implicit step is the p with p = π(x − step·F(p))."""

Row = tuple[Fraction, ...]
"""Coefficients of the state's parts, and then of the calls' answers. Every point is measured from x*."""

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class Call(NamedTuple):
    oracle: Oracle
    at: Row
    step: Fraction = Fraction(0)


class Step(NamedTuple):
    points: list[Any]
    answers: list[Any]
    results: list[Any]


def times(thing: Any, c: Fraction) -> Any:
    """Only formal values are exact."""
    return thing * (c if isinstance(thing, Formal) else float(c))


def combined(row: Row, vectors: Sequence[Any]) -> Any:
    return sum((times(vector, c) for c, vector in zip(row, vectors, strict=False) if c), 0 * vectors[0])


@dataclass(frozen=True)
class Recipe:
    discrete: bool
    parts: tuple[str, ...]
    rests: tuple[int, ...]
    """For each part, 1 if it is a point, which is to tend to x*; and 0 if it is to tend to 0."""
    calls: tuple[Call, ...]
    results: tuple[Row, ...]
    """Each part's next value, or its derivative."""

    def run(self, ask: Callable[[Call, Any], Any], state: Sequence[Any]) -> Step:
        known, points = list(state), []
        for call in self.calls:
            points.append(combined(call.at, known))
            known.append(ask(call, points[-1]))
        return Step(points, known[len(state) :], [combined(row, known) for row in self.results])

    def uses(self, *oracles: Oracle) -> bool:
        return any(call.oracle in oracles for call in self.calls)

    def name(self, letter: str, place: int) -> str:
        """Of what belongs to a call. It keeps clear of the state's own names."""
        name = letter + str(place + 1).translate(_SUBSCRIPTS) * (len(self.calls) > 1)
        return name + "′" * (name in self.parts)

    def point(self, place: int) -> str:
        """The name of a call's argument."""
        used = [k for k, c in enumerate(self.calls[place].at) if c]
        is_plain = len(used) == 1 and self.calls[place].at[used[0]] == 1
        return self.symbols[used[0]] if is_plain else self.name("y", place)

    @property
    def symbols(self) -> list[str]:
        return [*self.parts, *(self.name("g" if c.oracle == "field" else "p", k) for k, c in enumerate(self.calls))]

    def equations(self, field: str) -> list[str]:
        """With `field` for ∇f or F."""
        lines, symbols = [], self.symbols
        for place, call in enumerate(self.calls):
            answer, y, step = symbols[len(self.parts) + place], self.point(place), number(call.step)
            lines += [] if y in symbols else [f"{y} = {combination(zip(call.at, symbols, strict=False))}"]
            forms = {
                "field": f"{field}({y})",
                "project": f"π({y})",
                "prox": f"prox({y}, {step})",
                "resolvent": f"{y} − {step} {field}({answer})",
                "implicit": f"π({y} − {step} {field}({answer}))",
            }
            lines.append(f"{answer} = {forms[call.oracle]}")
        for part, row in zip(self.parts, self.results, strict=True):
            left = f"{part}⁺" if self.discrete else f"d{part}/dt"
            lines.append(f"{left} = {combination(zip(row, symbols, strict=False))}")
        return lines

"""Holds a method as data: its calls of the oracles and its results, each a combination of what came before."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from lyapcheck.proving.written import combination, number
from lyapcheck.symbolic.values import Formal

Oracle = Literal["operator", "project", "prox", "resolvent", "implicit"]
"""These are the oracles. On functions, the operator is the gradient. An implicit step is the p with
p = π(x − step·F(p)).
"""

Row = tuple[Fraction, ...]
"""A row has coefficients for the state's parts, and then for the calls' answers. Points are measured from x*."""

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


class OracleCall(NamedTuple):
    oracle: Oracle
    at: Row
    step: Fraction = Fraction(0)


class Evaluation(NamedTuple):
    points: list[Any]
    answers: list[Any]
    results: list[Any]


def times(thing: Any, c: Fraction) -> Any:
    """Multiplies a value by a fraction: exactly if the value is formal, and otherwise in floating point."""
    return thing * (c if isinstance(thing, Formal) else float(c))


def combined(row: Row, vectors: Sequence[Any]) -> Any:
    return sum((times(vector, c) for c, vector in zip(row, vectors, strict=False) if c), 0 * vectors[0])


@dataclass(frozen=True)
class StateSpace:
    discrete: bool
    parts: tuple[str, ...]
    equilibrium_mask: tuple[int, ...]
    """Each part of the state has a 1 if it is a point, which is to tend to x*; and a 0 if it is to tend to 0."""
    calls: tuple[OracleCall, ...]
    results: tuple[Row, ...]
    """These give each part's next value, or its derivative."""

    def run(self, ask: Callable[[OracleCall, Any], Any], state: Sequence[Any]) -> Evaluation:
        known, points = list(state), []
        for call in self.calls:
            points.append(combined(call.at, known))
            known.append(ask(call, points[-1]))
        return Evaluation(points, known[len(state) :], [combined(row, known) for row in self.results])

    def uses(self, *oracles: Oracle) -> bool:
        return any(call.oracle in oracles for call in self.calls)

    def name(self, letter: str, index: int) -> str:
        """Returns a name for a quantity of an oracle's call, which differs from the names of the state's parts."""
        name = letter + str(index + 1).translate(_SUBSCRIPTS) * (len(self.calls) > 1)
        return name + "′" * (name in self.parts)

    def point(self, index: int) -> str:
        """Returns the name of a call's argument."""
        used = [k for k, c in enumerate(self.calls[index].at) if c]
        is_plain = len(used) == 1 and self.calls[index].at[used[0]] == 1
        return self.symbols[used[0]] if is_plain else self.name("y", index)

    @property
    def symbols(self) -> list[str]:
        return [*self.parts, *(self.name("g" if c.oracle == "operator" else "p", k) for k, c in enumerate(self.calls))]

    def equations(self, operator: str) -> list[str]:
        """Returns the method's equations, with `operator` written for ∇f or F."""
        lines, symbols = [], self.symbols
        for index, call in enumerate(self.calls):
            answer, y, step = symbols[len(self.parts) + index], self.point(index), number(call.step)
            lines += [] if y in symbols else [f"{y} = {combination(zip(call.at, symbols, strict=False))}"]
            forms = {
                "operator": f"{operator}({y})",
                "project": f"π({y})",
                "prox": f"prox({y}, {step})",
                "resolvent": f"{y} − {step} {operator}({answer})",
                "implicit": f"π({y} − {step} {operator}({answer}))",
            }
            lines.append(f"{answer} = {forms[call.oracle]}")
        for part, row in zip(self.parts, self.results, strict=True):
            left = f"{part}⁺" if self.discrete else f"d{part}/dt"
            lines.append(f"{left} = {combination(zip(row, symbols, strict=False))}")
        return lines

"""Finds the degree in L of each name in a statement, as one finds physical units.

If there are such degrees, the search sets L to 1, and puts its powers back into the proof that the kernel checks.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from flint import fmpq_mat

from lyapcheck.kernel.expressions import evaluate, sides
from lyapcheck.sdp.ratios import rational
from lyapcheck.symbolic.run_tape import RunTape

_KNOWN = ""  # the key of a degree's constant term


class _Degree:
    """This is a linear form in the unknown degrees. The number 0 has every degree, so its form is None."""

    def __init__(self, scaling: Scaling, terms: Mapping[str, Fraction] | None) -> None:
        self.scaling, self.terms = scaling, terms

    def __mul__(self, other: _Degree) -> _Degree:
        if self.terms is None or other.terms is None:
            return _Degree(self.scaling, None)
        return _Degree(
            self.scaling,
            {k: self.terms.get(k, 0) + other.terms.get(k, Fraction()) for k in {*self.terms, *other.terms}},
        )

    def __pow__(self, power: Fraction | int) -> _Degree:
        return _Degree(self.scaling, self.terms and {name: c * power for name, c in self.terms.items()})

    def __truediv__(self, other: _Degree) -> _Degree:
        return self * other**-1

    def __add__(self, other: _Degree) -> _Degree:
        self.scaling.equations += filter(None, [(self / other).terms])
        return other if self.terms is None else self

    def __neg__(self) -> _Degree:
        return self

    __sub__, __matmul__ = __add__, __mul__


class Scaling(dict[str, Any]):
    """This holds the degrees in L of a tape's names. `exists` says whether they make every formula homogeneous."""

    def __init__(self, tape: RunTape, potential: str | None) -> None:
        self.tape, self.equations, self._solved = tape, list[Mapping[str, Fraction]](), dict[str, Fraction]()
        self.update({name: self._of(0) for name in (tape.solution.text, *tape.points)} | {"L": self._of(1)})
        for text in [*self._formulas(), potential or "0"]:
            evaluate(text, self, self)
        self.exists = "L" in tape.parameters and self._solve()

    def _of(self, degree: int) -> _Degree:
        return _Degree(self, {_KNOWN: Fraction(degree)})

    def _formulas(self) -> Iterator[str]:
        """Yields a sum for each two formulas that must have one degree."""
        tape = self.tape
        for line in tape.lines:
            if "axiom" not in line:
                yield from (
                    line[key].replace("<=", "-").replace("<", "-")
                    for key in ("states", "where")
                    if isinstance(line.get(key), str)
                )
            if "point" in line and "g" in line["fields"]:
                yield f"{line['fields']['g']} + L"
        for name, start in tape.scope.starts.items():
            yield f"{name} - ({start}) - ({tape.scope.nexts[name]})" + f"*{tape.clock}" * tape.is_flow

    def _solve(self) -> bool:
        names = [*sorted({name for terms in self.equations for name in terms} - {_KNOWN}), _KNOWN]
        entries = [rational(terms.get(name, 0)) for terms in self.equations for name in names]
        reduced, rank = fmpq_mat(len(self.equations), len(names), entries).rref()
        for row in reduced.tolist()[:rank]:
            self._solved[names[next(k for k, c in enumerate(row) if c)]] = -Fraction(str(row[-1]))
        return _KNOWN not in self._solved and all(degree.denominator <= 2 for degree in self._solved.values())

    def __missing__(self, name: str) -> _Degree:
        formula = next((line["be"] for line in self.tape.lines if line.get("let") == name), None)
        degree: _Degree = evaluate(formula, self, self) if formula else _Degree(self, {name: Fraction(1)})
        self[name] = degree
        return degree

    def whole(self, number: int) -> _Degree:
        return self._of(0) if number else _Degree(self, None)

    def divisor(self, value: _Degree) -> _Degree:
        return value

    def call(self, function: str, arguments: list[_Degree]) -> _Degree:
        if function in ("sqrt", "norm"):
            return arguments[0] ** (Fraction(1, 2) if function == "sqrt" else 1)
        declared = self.tape.declared[function]
        for argument, degree in zip(arguments, declared.at or [0] * len(arguments), strict=True):
            _ = degree is None or argument + self._of(degree)
        return self._of(declared.degree) * (self._of(0) if declared.follows is None else arguments[declared.follows])

    def degree(self, text: str, tape: RunTape, points: Mapping[str, Mapping[str, str]] = {}) -> Fraction:
        """Returns the degree of a formula or of an inequality, on this tape or on one that goes on from it."""
        if not self.exists:
            return Fraction(0)
        self.tape, self.equations = tape, []
        self.update(
            {name: {k: evaluate(one, self, self) for k, one in fields.items()} for name, fields in points.items()}
        )
        terms = sum(
            (evaluate(side, self, self) for side in (sides(text)[::2] if "<" in text else [text])), self.whole(0)
        ).terms
        solved = defaultdict(Fraction, {**self._solved, _KNOWN: Fraction(1)})
        return sum((c * solved[name] for name, c in (terms or {}).items()), Fraction())

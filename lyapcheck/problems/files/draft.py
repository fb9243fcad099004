"""Collects a model as its file states it, and checks each entry. HiGHS's readers misread many files with no error."""

import math
import re
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from generators.numerics.errors import InputError
from lyapcheck.problems.files.model import MAX_ROWS, MAX_VARIABLES, QPModel
from lyapcheck.problems.files.text import MINUS_SIGNS, LineError, quote

INFINITE = 1e20
_NUMBER = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.ASCII)
NAN = re.compile(r"[+-]?([qs]?nan(\(\w*\))?|1\.#(qnan|ind)\d*)", re.IGNORECASE)

Entries = dict[tuple[int, int], float]


@dataclass
class Draft:
    """This is a model while it is read. `line` is the current line, and `hessian` holds the lower triangle."""

    name: str = ""
    sense: Literal["minimise", "maximise"] = "minimise"
    line: int = 0
    columns: dict[str, int] = field(default_factory=dict)
    rows: list[tuple[str, str]] = field(default_factory=list)
    linear: dict[int, float] = field(default_factory=dict)
    constant: float = 0.0
    matrix: Entries = field(default_factory=dict)
    hessian: Entries = field(default_factory=dict)
    sides: dict[int, float] = field(default_factory=dict)
    ranges: dict[int, float] = field(default_factory=dict)
    lower: dict[int, float] = field(default_factory=dict)
    upper: dict[int, float] = field(default_factory=dict)
    notes: dict[str, str] = field(default_factory=dict)

    def error(self, message: str) -> LineError:
        return LineError(self.line, message)

    def integer(self, name: str) -> LineError:
        return self.error(
            f"{quote(name)} is an integer variable, and the methods are for continuous problems. "
            "To solve the relaxation, declare it as continuous."
        )

    def unsupported(self, what: str) -> LineError:
        return self.error(f"{what} are not supported. A model has linear constraints and continuous variables.")

    def note(self, topic: str, sentence: str) -> None:
        """Keeps the first note on each topic."""
        self.notes.setdefault(topic, sentence)

    def column(self, name: str) -> int:
        if name not in self.columns and len(self.columns) == MAX_VARIABLES:
            raise self.error(f"the model has more than the limit of {MAX_VARIABLES:,} variables.")
        return self.columns.setdefault(name, len(self.columns))

    def row(self, name: str, kind: str) -> int:
        """Adds a row of kind L (≤), G (≥) or E (=)."""
        if len(self.rows) == MAX_ROWS:
            raise self.error(f"the model has more than the limit of {MAX_ROWS:,} rows.")
        self.rows.append((name, kind))
        return len(self.rows) - 1

    def _number(self, text: str) -> float:
        plain = (text if text.isascii() else text.translate(MINUS_SIGNS)).lower().replace("d", "e")
        if _NUMBER.fullmatch(plain):
            return float(plain)
        if NAN.fullmatch(text):
            raise self.error("the data hold NaN (not a number). Put a number in its place.")
        hint = " Write a decimal point, and no thousands separator." if "," in text else ""
        raise self.error(f"{quote(text)} stands where a number should.{hint}")

    def coefficient(self, text: str) -> float:
        value = self._number(text)
        if abs(value) >= INFINITE:
            raise self.error(f"the coefficient {quote(text)} is infinite, or 1e20 or more. Rescale the model.")
        return value

    def limit(self, text: str) -> float:
        """Reads a bound, a range or a right-hand side."""
        value = self._number(text)
        if INFINITE <= abs(value) < math.inf:
            self.note("infinite", f"Limits of size 1e20 or more, as on line {self.line}, are read as infinite.")
            return math.copysign(math.inf, value)
        return value

    def side(self, row: int, value: float) -> None:
        name, kind = self.rows[row]
        if abs(value) >= INFINITE and kind != ("L" if value > 0 else "G"):
            raise self.error(f"the model is infeasible: row {quote(name)} would have to be infinite.")
        self.sides[row] = value

    def bound(self, name: str, lower: float | None = None, upper: float | None = None) -> None:
        """Sets one or both bounds. A finite bound may replace an infinite one, as in FR and then UP."""
        column = self.columns[name]
        if lower == math.inf or upper == -math.inf:
            raise self.error(f"the model is infeasible: {quote(name)} would have to be infinite.")
        for word, bounds, value in (("lower", self.lower, lower), ("upper", self.upper, upper)):
            if value is not None:
                if math.isfinite(old := bounds.get(column, math.inf)) and old != value:
                    raise self.error(f"{quote(name)} has two {word} bounds, {old} and {value}. Keep one.")
                bounds[column] = value

    def negative_uppers(self) -> list[str]:
        """Returns the variables with a negative upper bound and no stated lower one."""
        return [n for n, j in self.columns.items() if self.upper.get(j, 0) < 0 and j not in self.lower]

    def _limits(self, row: int) -> tuple[float, float]:
        """Returns a row's lower and upper limits, by the MPS format's rule for a range."""
        kind, side, width = self.rows[row][1], self.sides.get(row, 0.0), self.ranges.get(row)
        if kind == "E":
            return side + min(width or 0, 0), side + max(width or 0, 0)
        if width is None:
            return (-math.inf, side) if kind == "L" else (side, math.inf)
        return (side - abs(width), side) if kind == "L" else (side, side + abs(width))

    def build(self) -> QPModel:
        m, n = len(self.rows), len(self.columns)
        if n == 0:
            raise InputError("the model is empty: it has no variables.")
        matrix, triangle = np.zeros((m, n)), np.zeros((n, n))
        for dense, entries in ((matrix, self.matrix), (triangle, self.hessian)):
            for index, value in entries.items():
                dense[index] = value
        low, high = np.array([self._limits(row) for row in range(m)]).reshape(m, 2).T
        return QPModel(
            name=self.name,
            sense=self.sense,
            hessian=triangle + np.tril(triangle, -1).T,
            linear=np.array([self.linear.get(j, 0.0) for j in range(n)]),
            constant=self.constant,
            matrix=matrix,
            row_lower=low,
            row_upper=high,
            lower=np.array([self.lower.get(j, 0.0) for j in range(n)]),
            upper=np.array([self.upper.get(j, math.inf) for j in range(n)]),
            variable_names=tuple(self.columns),
            notes=tuple(self.notes.values()),
        )

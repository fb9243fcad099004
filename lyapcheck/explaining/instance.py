"""Writes a stored instance for a reader: its problem in formulas, its parameters and its points."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress

from generators.composed import Composed
from generators.data import Encoded, decode, describe
from generators.numerics.errors import SolverError
from lyapcheck.explaining.composed import composed
from lyapcheck.explaining.formulas import coordinates, whole
from lyapcheck.explaining.notation import Letters
from lyapcheck.explaining.pieces import NoFormulaError, formula
from theorems.language.real_oracles import ERRORS

_LARGEST = 6  # the dimension up to which formulas are easier to read than arrays


def in_words(numbers: dict[str, Encoded], letters: Letters, unused: Collection[str] = ()) -> list[str]:
    """Writes an encoded instance as lines, each a name, a colon and a text. Semicolons part a function's cases."""
    lines, given = [], decode(numbers["parameters"], exact=True)
    parameters = {letters.symbol(name): tree for name, tree in numbers["parameters"].items() if name not in unused}
    if tree := numbers["problem"]:
        problem = decode(tree, exact=True)
        with suppress(SolverError, NoFormulaError):
            if len(problem.solution) <= _LARGEST:
                lines = composed(problem) if isinstance(problem, Composed) else whole(problem, letters)
                parameters.pop(ERRORS, None)  # the calculation shows those that are used
        for name, value in given.items() if lines else ():
            with suppress(NoFormulaError):
                if callable(value):
                    text = formula(value, coordinates(letters.point, len(problem.solution)))
                    del parameters[letters.symbol(name)]
                    parameters[f"{letters.symbol(name)}({letters.point})"] = text
        lines = lines or describe(tree, "problem")
    vectors = {letters.symbol(name): rows for name, rows in numbers["vectors"].items()}
    return [*lines, *describe(parameters, "parameters"), *describe(vectors, "at")]

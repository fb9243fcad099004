"""Describes a rate's worst case over a class of problems, as the step varies.

A paper's `certificates.py` lists its `SWEEPS`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field

from methods.flows.method import Method
from theorems.classes.base import ProblemClass
from theorems.language.approx import Quantity
from theorems.language.claim import Condition
from theorems.language.samples import Samples


@dataclass(frozen=True, eq=False)
class Sweep:
    """This asks for the least `gain`/r² over a class, for L = 1, as the step varies."""

    problems: ProblemClass
    method: Method
    gain: Callable[[Samples], Quantity]
    paper: Mapping[str, Callable[[Samples], Quantity]]
    """This gives the lower bound on `gain`/r² that each claim asserts."""
    _: KW_ONLY
    quantity: str
    """This says what `gain`/r² is, in plain Unicode."""
    steps: Sequence[float]
    constants: Mapping[str, float] = field(default_factory=dict)
    """These are the method's other parameters, and those of the class, for the table."""
    given: Sequence[Condition] = ()
    caption: str

"""A rate's worst case over a class of problems, as the step varies. A paper's `certificates.py` lists its `SWEEPS`."""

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
    """The least `gain`/r², for L = 1."""

    problems: ProblemClass
    method: Method
    gain: Callable[[Samples], Quantity]
    paper: Mapping[str, Callable[[Samples], Quantity]]
    """What each claim says that it is at least."""
    _: KW_ONLY
    quantity: str
    """What `gain`/r² is, in plain Unicode."""
    steps: Sequence[float]
    constants: Mapping[str, float] = field(default_factory=dict)
    """The method's other parameters, and those of the class, for the table."""
    given: Sequence[Condition] = ()
    caption: str

"""Defines what a problem file holds, and how large it may be."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from lyapcheck.problems.units import balancing

Array = NDArray[np.float64]

MAX_VARIABLES = 2_000
MAX_ROWS = 10_000
MAX_STRATEGIES = 2_000
MAX_BYTES = 100_000_000


@dataclass(frozen=True, eq=False)
class QPModel:
    """This minimises or maximises ½xᵀHx + cᵀx + constant over row_lower ≤ Ax ≤ row_upper, lower ≤ x ≤ upper.

    H is the symmetric `hessian`, c is `linear` and A is `matrix`. They are as in the file: never negated
    for a maximum. A side with no limit is ±inf. `notes` are sentences to show to the user.
    """

    name: str
    sense: Literal["minimise", "maximise"]
    hessian: Array
    linear: Array
    constant: float
    matrix: Array
    row_lower: Array
    row_upper: Array
    lower: Array
    upper: Array
    variable_names: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

    @property
    def sign(self) -> float:
        """Returns the factor that turns the objective into one to minimise."""
        return 1.0 if self.sense == "minimise" else -1.0

    @cached_property
    def units(self) -> Array:
        """Returns units for the variables in which the data are alike in size."""
        matrix = np.vstack([self.matrix, self.linear, np.abs(self.hessian.diagonal()) ** 0.5])
        curved = np.divide(self.linear, d := self.hessian.diagonal(), out=0 * d, where=d != 0)
        return balancing(matrix, np.array([self.row_lower, self.row_upper]), [self.lower, self.upper, curved])

    def objective(self, x: Array) -> float:
        return float(x @ (self.hessian @ x / 2 + self.linear) + self.constant)


@dataclass(frozen=True, eq=False)
class Game:
    """This is a zero-sum game: `payoffs` go to the row player, who maximises. Labels that the file lacks are ()."""

    name: str
    payoffs: Array
    row_labels: tuple[str, ...] = ()
    column_labels: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()

"""Defines what every problem offers, and an instance: a problem with a method's parameters and states to check at."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar

from generators.data import Data
from generators.functions import Smooth
from generators.numerics.batches import by_rows
from generators.numerics.precise import Array, Real, norm
from generators.set_data import SetData, set_data
from generators.sets import Region


@dataclass(frozen=True, eq=False)
class Problem(Data):
    """This is a problem with a planted solution.

    A subclass adds `value` and `gradient`, `operator`, or `constraints`, `jacobian` and `constraint_lipschitz`,
    as fits its type.
    """

    portable: ClassVar[bool] = True
    """This says whether the problem is numbers alone. One that holds a user's functions cannot go into a witness."""

    def __init_subclass__(cls) -> None:
        """Lets the functions of a user's subclass, which may be written for single points, take batches as ours do."""
        super().__init_subclass__()
        if not cls.__module__.startswith((f"{__package__}.", "lyapcheck.")):
            for name in vars(cls).keys() & {"value", "gradient", "operator", "goal", "constraints", "jacobian"}:
                setattr(cls, name, by_rows(vars(cls)[name]))

    if TYPE_CHECKING:

        @property
        def region(self) -> Region:
            """Returns the simple set."""

    @cached_property
    def set(self) -> SetData:
        """Returns the data of the simple set."""
        return set_data(self.region, len(self.solution))

    def project(self, x: Array) -> Array:
        return self.region.project(x)

    @property
    def solution(self) -> Array:
        raise NotImplementedError

    @property
    def solution_error(self) -> float:
        """Returns how far `solution` may be from a true one, beyond rounding: 0 unless a solver found it."""
        return 0.0

    @property
    def lipschitz(self) -> Real:
        """Returns the Lipschitz constant of the gradient, or of the operator."""
        raise NotImplementedError

    def defect(self) -> Real:
        """Returns how far `solution` is from meeting the optimality conditions, relative to their terms.

        An instance counts only if this is at the level of rounding.
        """
        raise NotImplementedError

    def stationarity(self, gradient: Array) -> Real:
        """Returns the `defect` of the condition that −`gradient` is normal to the simple set at the solution."""
        length, x = norm(gradient), self.solution
        return norm(self.project(x - gradient / length if length else x) - x) / (1 + norm(x))


class SmoothProblem(Problem):
    """This is a problem whose objective is a `Smooth` function, written around the solution."""

    if TYPE_CHECKING:

        @property
        def objective(self) -> Smooth: ...

    def value(self, x: Array) -> Real:
        return self.objective.value(x)

    def gradient(self, x: Array) -> Array:
        return self.objective.gradient(x)

    @property
    def solution(self) -> Array:
        return self.objective.centre

    @property
    def lipschitz(self) -> Real:
        return self.objective.lipschitz


@dataclass(frozen=True, eq=False)
class Instance(Data):
    problem: Problem
    parameters: dict[str, Any]
    """These are the method's parameters: numbers, or `Data` such as a schedule."""
    vectors: dict[str, Array]
    """These have a row for each sample: the method's state, under its arguments' names, and test points.

    A trajectory starts from the first row. An entry "t", of one column, holds the samples' times.
    """

    @property
    def dimension(self) -> int:
        return len(self.problem.solution)

"""States what this paper's claims conclude about whole runs, for the kernel.

A claim that is not here says it in its `along`.

In the model, v* is any one of the solutions, so what is concluded of it holds for each.
"""

from collections.abc import Iterator

from theorems.language.approx import square
from theorems.language.certificate import Conclusion, Eventually, Vanishes
from theorems.language.inequality import Inequalities, at_most, equal, never_increases
from theorems.language.samples import Samples
from theorems.prediction.common import prediction


def prediction_arrives(s: Samples) -> Iterator[Conclusion]:
    yield Eventually(equal("ū = v*", prediction(s), s.solution))


def implicit_prediction_arrives(s: Samples) -> Iterator[Conclusion]:
    yield Eventually(equal("v + v̇ = v*", s.x + s.output, s.solution))


def lands(s: Samples) -> Iterator[Conclusion]:
    yield Eventually(equal("v⁺ = v*", s.output, s.solution))


def has_approached(s: Samples) -> Inequalities:
    r2 = square(s.e)
    yield at_most("(5.9) integrated", r2 + s.energy(), r2.first)


def converges(s: Samples) -> Iterator[Conclusion]:
    """States that v tends to a solution. Since Φ is convex in w, ū = v exactly at a solution, and there v̇ = 0 too."""
    yield Vanishes("v tends to a solution", square(prediction(s) - s.x), converges=True)


def converges_monotonically(s: Samples) -> Iterator[Conclusion]:
    yield never_increases("the distance from a solution falls", square(s.e))
    yield from converges(s)


def implicit_converges_monotonically(s: Samples) -> Iterator[Conclusion]:
    """States that v tends to a solution, and never moves away from one.

    By (4.5), v̇ = 0 exactly where v = π(v − αF(v)), which is at a solution.
    """
    yield never_increases("the distance from a solution falls", square(s.e))
    yield Vanishes("v tends to a solution", square(s.output), converges=True)

"""What this paper's claims conclude about whole trajectories, for the kernel. The others' `along` says it already."""

from collections.abc import Iterator

from theorems.language.approx import square
from theorems.language.certificate import Conclusion, Vanishes
from theorems.language.samples import Samples


def converges(s: Samples) -> Iterator[Conclusion]:
    """By (2.1), ẋ = 0 exactly at a solution."""
    yield Vanishes("x tends to a solution", square(s.output), converges=True)

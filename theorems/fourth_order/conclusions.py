"""States what the theorem concludes about whole trajectories, for the kernel, where α and the βᵢ are constant."""

from collections.abc import Iterator
from typing import Any

from theorems.fourth_order.common import derivatives
from theorems.fourth_order.frequency import coefficients, margins, weight
from theorems.language.approx import square
from theorems.language.certificate import Conclusion, Vanishes
from theorems.language.inequality import less
from theorems.language.model import Function

AT_REST = "u tends to a solution, and Σ|uₖ|² tends to 0 and has a finite integral"
LEAST = Function("mu")


def least_coefficient(s: Any) -> None:
    """Declares μ, which may be half the least of W's four coefficients. Nothing is supposed unless all are positive."""
    limit, mu = coefficients(s), s.call(LEAST)
    (c1, _, _, c4), (m2, m3) = limit.dissipation, margins(limit, weight(s))
    numbers = {"c₁": c1, "c₄": c4, "m₂": m2, "m₃": m3}
    if all(one > 0 for one in numbers.values()):
        s.suppose(less("μ > 0", 0, mu), *(less(f"μ < {name}", mu, one) for name, one in numbers.items()))


def comes_to_rest(s: Any) -> Iterator[Conclusion]:
    """States both conclusions of the theorem, since f is 0 for constant βᵢ.

    Where Σ|uₖ|² is 0, so is D. Then u = P(u − αJ′(u)) by (3), and so u is a solution.
    """
    s.trust("P(u − αJ′(u)) is continuous in u, and is u only at a solution, as Slater's condition ensures")
    s.trust("all solutions of a convex program have the same multipliers, so that one L₀ serves them all")
    yield Vanishes(AT_REST, sum(square(one) for one in derivatives(s)[1:]), converges=True)

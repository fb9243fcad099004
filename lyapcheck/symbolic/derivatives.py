"""Differentiates a function of a flow's state, by carrying each value with its rate of change."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from lyapcheck.symbolic.values import Formal, UntraceableError, entries, opaque
from theorems.language.approx import exp, log

CHAIN_RULE = (
    "along the flow, a convex function changes at the rate ⟨g, ẋ⟩ for its subgradient g, as it does at almost every t"
)


@dataclass(eq=False)
class Moving:
    """This is a symbol, a number or an array, with its derivative in time."""

    value: Any
    rate: Any

    __array_ufunc__ = None
    is_moving = True

    def copy(self) -> Moving:
        return self

    def __add__(self, other: Any) -> Moving:
        if isinstance(other, Moving):
            return Moving(self.value + other.value, self.rate + other.rate)
        return Moving(self.value + other, self.rate)

    def __mul__(self, other: Any) -> Moving:
        if isinstance(other, Moving):
            return Moving(self.value * other.value, self.rate * other.value + self.value * other.rate)
        return Moving(self.value * other, self.rate * other)

    def __matmul__(self, other: Any) -> Moving:
        if isinstance(other, Moving):
            return Moving(self.value @ other.value, self.rate @ other.value + self.value @ other.rate)
        return Moving(self.value @ other, self.rate @ other)

    __radd__, __rmul__, __rmatmul__ = __add__, __mul__, __matmul__

    def __neg__(self) -> Moving:
        return self * -1

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __pow__(self, power: Any) -> Moving:
        if isinstance(power, Moving | Formal):
            raise UntraceableError("it differentiates a power whose exponent varies")
        return Moving(self.value**power, power * self.value ** (power - 1) * self.rate)

    def __truediv__(self, other: Any) -> Moving:
        return self * other**-1 if isinstance(other, Moving) else Moving(self.value / other, self.rate / other)

    def __rtruediv__(self, other: Any) -> Any:
        return self**-1 * other

    def elementary(self, name: str, *others: Any) -> Moving:
        if name == "exp":
            return Moving(exp(self.value), exp(self.value) * self.rate)
        if name == "log":
            return Moving(log(self.value), self.rate / self.value)
        if name == "sqrt":
            return self**0.5
        raise UntraceableError(f"it differentiates a {name}")

    def with_gradient(self, value: Any, gradient: Any, part: Any = None) -> Moving:
        """Returns a function's value at this point, given its gradient there."""
        if part and not part.of.is_single_valued:
            entries(value)[0].tape.assumes[CHAIN_RULE] = None
        return Moving(value, gradient @ self.rate)

    def unknown(self, value: Any) -> Moving:
        """Returns an oracle's answer at this point, whose derivative is not known."""
        return Moving(value, opaque("it differentiates a gradient or an operator"))

    def moved_by(self, oracle: str, problem: Any) -> Moving:
        if oracle == "value":
            return self.with_gradient(problem.value(self.value), problem.gradient(self.value))
        return self.unknown(getattr(problem, oracle)(self.value))

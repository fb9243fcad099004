"""Finds the least exponent that a linear problem shows. No Lyapunov function can certify more."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from generators.numerics.precise import Array
from lyapcheck.linear_rates.functions import System
from lyapcheck.linear_rates.state_space import OracleCall


class Slowest(NamedTuple):
    exponent: float
    problem: str


def _exponents(system: System, values: Array, *, is_pinned: bool) -> Array:
    """Returns the decay rates on F(x) = λx, for each value λ. On a set that pins x, every projection is x*."""
    space, values = system.space, values[:, None]

    def ask(call: OracleCall, point: Array) -> Any:
        if call.oracle == "operator":
            return values * point
        moved = point / (1 + float(call.step) * values * (call.oracle != "prox"))
        return 0 * point if is_pinned and call.oracle != "resolvent" else moved

    state = [unit + 0 * values for unit in np.eye(len(space.parts))]
    modes = np.linalg.eigvals(np.stack(space.run(ask, state).results, axis=1))
    return np.asarray(-2 * (np.log(np.abs(modes) + 1e-16) if space.discrete else modes.real).max(axis=1))


def slowest(system: System) -> Slowest:
    found = []
    for is_pinned in (False, True)[: 1 + system.space.uses("project", "prox", "implicit")]:
        fractions = np.linspace(0, 1, 401)
        for _ in range(4):
            values = system.problems.eigenvalues(fractions)
            best = int((exponents := _exponents(system, values, is_pinned=is_pinned)).argmin())
            fractions = np.linspace(fractions[max(best - 1, 0)], fractions[min(best + 1, len(fractions) - 1)], 41)
        a, b = values[best].real, values[best].imag
        operator = f"F(u, v) = ({a:.6g} u − {b:.6g} v, {b:.6g} u + {a:.6g} v)" if b > 1e-7 else f"F(x) = {a:.6g} x"
        words = f"f(x) = {a / 2:.6g} x²" if system.on_functions else operator
        found.append(Slowest(float(exponents[best]), words + ", with x held to the set {0}" * is_pinned))
    return min(found, key=lambda one: one.exponent)

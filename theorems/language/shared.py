"""Holds quantities and statements that several papers have in the same words."""

from dataclasses import replace

import numpy as np

from generators.numerics.precise import Array, like
from generators.problem import Instance, Problem
from theorems.language.approx import Approx, norm
from theorems.language.inequality import Inequalities, at_most
from theorems.language.model import on_symbols
from theorems.language.samples import Samples


@on_symbols(lambda s, rows: rows @ rows)
def squares(s: Samples, rows: Approx) -> Approx:
    """Returns the squared length of each row: |∇gᵢ|² for a Jacobian."""
    return (rows * rows) @ like(np.ones(s.instance.dimension), rows.value)


def as_states(s: Samples) -> Samples:
    """Returns a trajectory's samples as exact points, for a statement that is true at every point."""
    return replace(s, vectors={**s.vectors, "x": Approx(s.x.value)})


def elsewhere(s: Samples, problem: Problem, x: Array) -> Samples:
    """Returns the same method with the same parameters, at one state of a problem that the statement has built."""
    instance = Instance(problem, s.instance.parameters, {"x": x[None]})
    return Samples.at_states(instance, s.process and replace(s.process, problem=problem))


def never_recedes(s: Samples) -> Inequalities:
    """States that a flow never moves away from x*."""
    yield at_most("⟨e, ẋ⟩ ≤ 0", s.e @ s.output, 0, scale=norm(s.e) * norm(s.output))


def solution_does_not_repel(s: Samples) -> Inequalities:
    """States that an iteration's linearisation at x* has no eigenvalue outside the unit circle."""
    yield at_most("the spectral radius at x* is at most 1", s.spectral_radius, 1)

"""Turns a solution of a semidefinite program into real problems, with their starts."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array
from generators.problem import Instance
from lyapcheck.sdp.batches import wide
from lyapcheck.sdp.linear import Solution
from lyapcheck.sdp.program import Program
from lyapcheck.symbolic.tape import UNIT
from lyapcheck.symbolic.values import Vector
from theorems.language.real_oracles import ERRORS


def realised(program: Program, solution: Solution, *, is_rough: bool) -> Iterator[Instance]:
    """Yields real problems that interpolate a solution's Gram matrix.

    With `is_rough`, approximations of low rank come first. Each problem is in its class by construction.
    """
    gram, numbers = program.whole(solution)
    if UNIT in program.vectors:
        gram, numbers = (one / max(gram[UNIT, UNIT], 1e-12) for one in (gram, numbers))
        gram[UNIT], gram[:, UNIT] = 0, 0
    if not np.isfinite(gram).all():
        return
    values, axes = np.linalg.eigh(gram)
    kept = np.flatnonzero(values >= min(1e-11 * values[-1], max(1e-9, 1e-15 * values[-1])))[::-1]
    coordinates = axes[:, kept] * np.sqrt(values[kept]) * np.where(axes[:, kept].sum(axis=0) < 0, -1, 1)
    coordinates[~gram.any(axis=1)] = 0
    coordinates = program.eliminated() @ coordinates
    for rank in (*(rank for rank in (1, 2, 3, 4, 6) if rank < len(kept) and is_rough), None):
        instance = None
        with suppress(SolverError, ArithmeticError, ValueError), np.errstate(all="ignore"):
            instance = _instance(program, _in_blocks(program, coordinates[:, :rank], numbers), numbers)
        yield from [instance] if instance else []


def _in_blocks(program: Program, coordinates: Array, numbers: Array) -> Array:
    """Turns the axes so that the vectors of block k have only the coordinates k, k + count, and so on."""
    count = sum(name.startswith("block ") for name in program.posed.trace.problem.parts)
    if not count:
        return coordinates
    points, left, bases = program.posed.located(program.needed, coordinates, numbers), np.eye(coordinates.shape[1]), []
    for k in range(count - 1):
        _, sizes, axes = np.linalg.svd(points[f"block {k}"].x @ left.T)
        rank = int((sizes > 1e-5 * np.abs(coordinates).max()).sum())
        bases.append(axes[:rank] @ left)
        left = axes[rank:] @ left
    turned = np.zeros((len(coordinates), count * max(map(len, [*bases, left]))))
    for k, basis in enumerate([*bases, left]):
        turned[:, k : count * len(basis) : count] = coordinates @ basis.T
    return turned


def _instance(program: Program, coordinates: Array, numbers: Array) -> Instance:
    posed, trace = program.posed, program.posed.trace
    setting, errors = trace.setting, trace.problem.oracles.error_vectors

    def real(v: Vector) -> Array:
        return np.asarray(wide(posed.value(v.text).parts, len(numbers)) @ coordinates)

    vectors = {name: real(v) for name, v in trace.vectors.items()}
    for name, v in trace.state.items():  # a flow is at that state only if it can start there
        start = setting.short.dynamics.starts.get(name)  # type: ignore[union-attr]
        vectors |= {start: real(v)} if isinstance(start, str) and start != "x" else {}
    vectors |= {"t": np.array([[setting.time]])} if setting.time else {}
    parameters = dict(setting.parameters)
    if "error" in setting.problems.used:
        rows = parameters[ERRORS] = np.zeros((max(errors, default=0) + 1, coordinates.shape[1]))
        rows[list(errors)] = np.reshape([real(v) * setting.L**v.degree for v in errors.values()], (-1, rows.shape[1]))
    points = posed.located(program.needed, coordinates, numbers)
    return Instance(setting.problems.realise(points, coordinates[0], setting.L), parameters, vectors)

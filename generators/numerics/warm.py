"""Lets a solver start from its last answer, which along a trajectory is a good guess at its next.

Solvers remember only within a `warm` block, which starts with no memory. So not even its rounding depends on what was
computed before it.
"""

from collections import Counter
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from generators.numerics.precise import Array, Real

Memory = TypeVar("Memory")
Face = TypeVar("Face", bound=Hashable)

WELL_CONDITIONED = 30
"""A face whose edges or normals have a greater condition number is left to its solver."""

_VISITS, _MOST_PIECES, _LARGEST = 3, 16, 200  # visits before a face gets a matrix; the most faces; the most variables

_memory: ContextVar[dict[object, Any] | None] = ContextVar("memory", default=None)


@contextmanager
def warm() -> Iterator[None]:
    token = _memory.set({})
    try:
        yield
    finally:
        _memory.reset(token)


def memory(owner: object, blank: Callable[[], Memory]) -> Memory:
    everyone = _memory.get()
    if everyone is None:
        return blank()
    kept: Memory = everyone.get(owner) or everyone.setdefault(owner, blank())
    return kept


@dataclass
class Faces(Generic[Face]):
    """This remembers the affine pieces of a map from ℝⁿ to ℝⁿ, such as a projection on a polyhedron."""

    last: Face | None = None
    _piece: tuple[Array, Array] | None = None
    _pieces: dict[Face, tuple[Array, Array] | None] = field(default_factory=dict)
    _visits: Counter[Face] = field(default_factory=Counter)

    def image(self, x: Array) -> Array | None:
        """Returns the image of x if x lies in the last piece, and otherwise None."""
        if self._piece is None or x.dtype.hasobject:
            return None
        found: Array = x.dot(self._piece[0]) + self._piece[1]
        margins = found[len(x) :]
        return found[: len(x)] if margins[margins.argmin()] >= 0 else None

    def images(
        self, points: Array, solve: Callable[[Array], Real], read: Callable[[Array, Array], Real] | None = None
    ) -> Array:
        """Applies the map to a batch.

        `solve` maps one point and visits its face, whose piece then serves all the points in it.

        If `solve` gives something other than the image, `read` gives that for those points, from their margins.
        """
        n, left, first = points.shape[1], np.arange(1, len(points)), np.asarray(solve(points[0]))
        results = np.repeat(first[None], len(points), axis=0)
        while True:
            if self._piece is not None and not points.dtype.hasobject:
                found = points[left].dot(self._piece[0]) + self._piece[1]
                is_inside = (found[:, n:] >= 0).all(axis=1)
                inside, found, left = left[is_inside], found[is_inside], left[~is_inside]
                results[inside] = read(points[inside], found[:, n:]) if read else found[:, :n]
            if not len(left):
                return results
            results[left[0]], left = solve(points[left[0]]), left[1:]

    def visit(self, face: Face, x: Array, affine: Callable[[Face, Array, Array], Array | None]) -> None:
        """Records that a point lay on this face.

        `affine(face, points, ones)` gives images, beside margins that are at least 0 in its piece.

        It must be linear in its last two arguments together: `ones` is a column, which multiplies every constant.
        """
        self.last = face
        self._visits[face] += 1
        if face not in self._pieces and self._visits[face] >= _VISITS and len(x) <= _LARGEST and not x.dtype.hasobject:
            if len(self._pieces) >= _MOST_PIECES:
                self._pieces.clear()
            basis = np.eye(len(x) + 1)
            table = affine(face, basis[:, :-1], basis[:, -1:])
            self._pieces[face] = None if table is None else (table[:-1], table[-1])
        self._piece = self._pieces.get(face)

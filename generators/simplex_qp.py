"""Solves the small quadratic program on a simplex behind convex interpolants, polytopes and proximal steps."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from generators.numerics.batches import dots, largest_entry
from generators.numerics.errors import SolverError
from generators.numerics.precise import DIGITS, Array, Real, floats, is_precise, like, solve
from generators.numerics.tolerance import EPSILON
from generators.numerics.warm import WELL_CONDITIONED, Faces, memory

Used = tuple[int, ...]


@dataclass(eq=False)
class SimplexQP:
    """Maximises ⟨g, e⟩ − step·|g|²/2 − Σwᵢ·costsᵢ over weights w in the simplex, where g = Σwᵢ·slopesᵢ.

    This is Wolfe's method for the nearest point of a polytope (1976), with costs. It runs in floats or in fractions.
    """

    slopes: Array
    costs: Array
    _faces: dict[Used, tuple[Array, Array, Array]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if self.slopes.ndim != 2 or self.costs.shape != self.slopes.shape[:1] or not len(self.costs):
            raise ValueError("each slope needs a cost")
        rounding = 10.0 ** (10 - DIGITS) if is_precise(self.slopes) else 8 * EPSILON
        self._longest = float(np.abs(floats(self.slopes)).sum(axis=1).max())
        self._rounding, self._largest_cost = rounding, float(np.abs(floats(self.costs)).max())

    def _face(self, used: Used) -> tuple[Array, Array, Array]:
        """Returns a face's edges from its first vertex, the inverse of their Gram matrix, and their costs."""
        if used not in self._faces:
            edges, costs = (part[list(used[1:])] - part[used[0]] for part in (self.slopes, self.costs))
            self._faces[used] = edges, solve(edges @ edges.T, like(np.eye(len(edges)), edges)), costs
        return self._faces[used]

    def _maximiser_on(self, used: Used, e: Array, step: float) -> Array:
        """Returns the best weights on these vertices that add up to 1, of any sign."""
        edges, inverse, costs = self._face(used)
        rest = e - step * self.slopes[used[0]]
        others = inverse.dot(edges.dot(rest) - costs) / step
        if len(used) > 2:  # the scalar products square the condition number, and this wins it back
            others = others + inverse.dot(edges.dot(rest - step * others.dot(edges)) - costs) / step
        weights = others.tolist()
        return np.array([1 - sum(weights), *weights], others.dtype)

    def maximise(self, e: Array, step: float = 1) -> tuple[Array, Real]:
        """Returns the maximiser g, and the maximum."""
        return self._solved(e, step)[:2]

    def gradient(self, e: Array) -> Array:
        """Returns the maximiser g for a step of 1, which is the gradient of the maximum by e."""
        if e.ndim > 1:
            return memory(self, Faces).images(e, self.gradient)
        g = memory(self, Faces).image(e)
        return self._solved(e, 1)[0] if g is None else g

    def value(self, e: Array) -> Real:
        """Returns the maximum for a step of 1."""
        if e.ndim == 1:
            return self._solved(e, 1)[1]
        faces: Faces[Used] = memory(self, Faces)

        def of_weights(points: Array, margins: Array) -> Real:
            used = np.roll(faces.last or (), -1)  # as `_affine` orders them
            weights, slopes = margins[:, : len(used)], self.slopes[used]
            weights = weights / weights.sum(axis=1, keepdims=True)
            g = weights.dot(slopes)
            return dots(weights, (points - g).dot(slopes.T) - self.costs[used]) + dots(g, g) / 2

        return faces.images(e, self.value, of_weights)

    def _affine(self, used: Used, e: Array, one: Array) -> Array | None:
        edges, _, costs = self._face(used)
        if len(edges) > 1 and np.linalg.cond(edges) > WELL_CONDITIONED:
            return None
        inverse, first = np.linalg.pinv(edges), one * self.slopes[used[0]]
        others = (e - first - one * (inverse @ costs)) @ inverse
        g = first + others @ edges
        gains = (e - g) @ self.slopes.T - one * self.costs
        noise = one * self._rounding * (self._largest_cost + self._longest**2)
        shortfalls = gains[:, used[:1]] - np.delete(gains, used, axis=1) + noise
        return np.hstack([g, others, one - others.sum(axis=1, keepdims=True), shortfalls])

    def _solved(self, e: Array, step: float) -> tuple[Array, Real, Used]:
        """Returns g, the maximum and the vertices in use. It starts from those of the last call."""
        faces: Faces[Used] = memory(self, Faces)
        used = faces.last or (0,)
        weights = self._maximiser_on(used, e, step)
        if weights[weights.argmin()] < 0:
            used, weights = (used[int(weights.argmax())],), like([1], e)
        noise = self._rounding * (
            self._largest_cost + self._longest * float(largest_entry(abs(e)) + step * self._longest)
        )
        for _ in range(20 * len(self.costs)):
            g = weights.dot(self.slopes.take(used, 0))
            gains = self.slopes.dot(e - step * g) - self.costs
            new, held = int(gains.argmax()), gains.take(used)
            if gains[new] - largest_entry(held) <= noise:
                faces.visit(used, e, self._affine)
                return g, weights.dot(held) + step * g.dot(g) / 2, used
            used, weights = self._with(new, used, weights, e, step)
        raise SolverError("the quadratic program on the simplex was not solved")

    def _with(self, new: int, used: Used, w: Array, e: Array, step: float) -> tuple[Used, Array]:
        edges, inverse, _ = self._face(used)
        edge = self.slopes[new] - self.slopes[used[0]]
        coordinates = inverse.dot(edges.dot(edge))
        off = edge - coordinates.dot(edges)
        used, w = (*used, new), np.append(w, 0 * w[0])
        # A slope in the span of the others can only take the place of one of them.
        is_spanned = off.dot(off) <= 16 * self._rounding * self._longest**2
        move = np.concatenate([[coordinates.sum() - 1], -coordinates, [1]]) if is_spanned else None
        while move is not None or (target := self._maximiser_on(used, e, step)).min() < 0:
            move = target - w if move is None else move
            falling = np.flatnonzero(move < 0)
            first = falling[int((w[falling] / -move[falling]).argmin())]
            w = np.delete(w - w[first] / move[first] * move, first)
            used, move = (*used[:first], *used[first + 1 :]), None
        return used, target

    def derivative(self, e: Array, step: float = 1) -> Array:
        """Returns the Jacobian of the maximiser g by e."""
        edges, inverse, _ = self._face(self._solved(e, step)[2])
        return np.asarray(edges.T @ inverse @ edges / step)

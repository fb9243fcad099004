"""Recovers a number that a black box computes, such as a side, from further probes.

For a linear method, that number or its square is linear in the oracles' values and quadratic in their vectors. The
vectors differ from those of the first probe only in one extra coordinate, so the code keeps to the same branches.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from generators.numerics.precise import Array
from generators.numerics.tolerance import EPSILON
from lyapcheck.probing.probes import NotLinearError, Probe
from lyapcheck.probing.recurrence import QuadraticForm

Reading = Callable[[Probe], float]
_ROUNDINGS = 64


@dataclass
class Fitter:
    """A fitter recovers a number that the code computes, by repeating the first probe with changed answers."""

    first: Probe
    epsilon: float
    _probes: dict[bytes, Probe] = field(default_factory=dict)

    def _probe(self, u: Array, change: Array) -> Probe:
        """Returns the probe whose vectors have u as their last coordinates, and whose values have this change."""
        if (key := np.concatenate([u + 0.0, change + 0.0]).tobytes()) not in self._probes:
            extra, values = np.zeros_like(self.first.extra), self.first.values.copy()
            extra[: len(u), -1], values[: len(change)] = u, values[: len(change)] + change
            probe = replace(self.first, extra=extra, values=values, questions=[], extremes=[]).run()
            if probe.shape != self.first.shape:
                raise NotLinearError("its calls depend on the answers")
            self._probes[key] = probe
        return self._probes[key]

    def form(self, reading: Reading, what: str) -> QuadraticForm:
        m, count, rng = self.first.vector_count, self.first.number_count, np.random.default_rng(0)
        h = 1.0 if self.epsilon else 1 / 8  # a coarser precision needs a longer move
        w, other, change = (h * rng.choice([-1, 1], size) * rng.uniform(0.5, 1, size) for size in (m, m, count))
        w[:2], stride, epsilon = (-h, h), 2 if self.epsilon else 0.5, _ROUNDINGS * max(self.epsilon, EPSILON)
        lines = np.array([[reading(self._probe(t * stride * u, t * change)) for t in range(4)] for u in (w, other)])
        for power in (1, 2):
            is_quadratic = np.abs(np.diff(lines**power, 3)).max() <= epsilon * np.abs(lines**power).max()
            if is_quadratic and (power == 1 or lines.min() >= 0):
                break
        else:
            raise NotLinearError(f"{what} is not linear in the values and quadratic in the vectors")

        def at(u: Array, change: Array = 0 * change) -> float:
            return float(reading(self._probe(u, change)) ** power)

        zero, units = 0 * w, h * np.eye(m)
        noise = epsilon * max(abs(at(zero)), abs(at(w)), abs(at(zero, change)))
        slopes = np.array([at(zero, unit) - at(zero) for unit in h * np.eye(count)]) / h
        slopes[np.abs(slopes) * h <= noise / _ROUNDINGS * 2] = 0
        squares = _squares(lambda u: at(u) - at(zero), w, units, noise)
        gram = np.eye(m) + self.first.extra[:m] @ self.first.extra[:m].T
        terms = [*slopes * self.first.values[:count], *(weight * v @ gram @ v for weight, v in squares)]
        constant = at(zero) - sum(terms)
        is_noise = abs(constant) <= max(self.epsilon, EPSILON) ** 0.5 * np.abs(terms).sum()
        return QuadraticForm(
            0.0 if is_noise else constant, sparse(slopes), [(c, sparse(v)) for c, v in squares], power == 2
        )


def _squares(q: Callable[[Array], float], w: Array, units: Array, noise: float) -> list[tuple[float, Array]]:
    """Writes a quadratic form as weighted squares, from as few columns as explain its diagonal and its slope at w."""
    used = np.flatnonzero([abs(q(w + unit) - q(w)) > noise / _ROUNDINGS * 2 for unit in units])
    h, noise = units[0, 0], noise / units[0, 0] ** 2

    def product(v: Array) -> Array:
        found = np.zeros(len(w))
        found[used] = [(q(v + units[k]) - q(v) - q(units[k])) / (2 * h) for k in used]
        return found

    columns, squares, target = dict[int, Array](), list[tuple[float, Array]](), product(w)
    while True:
        missed = np.abs(target - sum((weight * v * (v @ w) for weight, v in squares), 0 * w))
        missed[used] += [abs(q(units[k]) / h - h * sum(weight * v[k] ** 2 for weight, v in squares)) for k in used]
        missed[list(columns)] = 0
        if missed.max() <= noise * h * len(used) ** 0.5:
            return [(weight * (top := v[np.abs(v).argmax()]) ** 2, v / top) for weight, v in squares]
        pivot = int(missed.argmax())
        columns[pivot] = product(units[pivot]) / h
        known = np.array(list(columns.values())).T
        values, axes = np.linalg.eigh(known[list(columns)])
        squares = [(1 / value, known @ axis) for value, axis in zip(values, axes.T, strict=True) if abs(value) > noise]


def sparse(coefficients: Array) -> dict[int, float]:
    return {int(k): float(coefficients[k]) for k in np.flatnonzero(coefficients)}

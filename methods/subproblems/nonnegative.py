"""Maximises a concave quadratic over u ≥ 0, in floats or exactly. Its matrix may be singular."""

from functools import partial

import numpy as np

from generators.numerics.batches import each
from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, floats, is_precise, like, solve
from generators.numerics.tolerance import DRIFT, ROUNDING


def maximiser(gram: Array, linear: Array) -> Array:
    """Maximises ⟨linear, u⟩ − ½⟨gram·u, u⟩ over u ≥ 0, by the dual active-set method of Goldfarb and Idnani."""
    sizes = np.abs(floats(gram))
    if not np.isfinite(sizes).all():
        raise SolverError("M is not finite (NaN or overflow)")
    lengths = np.sqrt(np.where((diagonal := sizes.diagonal(0, -2, -1)) > 0, diagonal, 1))
    scaled = floats(gram) / (lengths[..., None] * lengths[..., None, :])
    if np.linalg.eigvalsh(scaled).min(initial=0) < -ROUNDING * linear.shape[-1]:
        raise SolverError("M is not concave in u, and may have no maximum: the iterate has left Π, so shorten α")
    return (partial(each, _maximiser) if linear.ndim > 1 else _maximiser)(gram, linear, sizes, lengths)


def _maximiser(gram: Array, linear: Array, sizes: Array, lengths: Array) -> Array:
    m, heights = len(linear), np.abs(floats(linear))
    noise = DRIFT**2 if is_precise(gram) else DRIFT
    u, used = like(np.zeros(m), linear), np.zeros(m, dtype=bool)
    slope, least = floats(linear), noise * heights
    for _ in range(20 * m + 1):
        if not np.count_nonzero(rising := ~used & (slope > least)):
            if np.count_nonzero(used):  # free of the path's rounding
                u[used] = np.maximum(solve(gram[used][:, used], linear[used]), 0)
            return u
        new = int((rising * slope / lengths).argmax())
        while not used[new]:
            ray = like(np.arange(m) == new, linear)
            if np.count_nonzero(used):
                ray[used] = -solve(gram[used][:, used], gram[used, new])
            curvature, spread = ray.dot(gram).dot(ray), np.abs(floats(ray))
            stops = {int(i): u[i] / -ray[i] for i in (ray < 0).nonzero()[0]}
            if curvature > noise * spread.dot(sizes).dot(spread):
                stops[new] = (linear - gram.dot(u)).dot(ray) / curvature
            if not stops:
                raise SolverError("M has no maximum over u ≥ 0: the linearised constraints are inconsistent")
            first = min(stops, key=lambda i: stops[i])
            u, used[first] = u + stops[first] * ray, first == new
            u[first] *= int(first == new)
        slope, least = floats(linear - gram.dot(u)), noise * (heights + sizes.dot(floats(u)))
    raise SolverError("the maximisation of M over u ≥ 0 did not finish")

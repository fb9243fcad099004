"""The maximum of a concave quadratic over u ≥ 0, in floats or exactly. Its matrix may be singular."""

import numpy as np

from generators.numerics.errors import SolverError
from generators.numerics.precise import Array, floats, is_precise, like, solve
from generators.numerics.stacks import each
from generators.numerics.tolerance import DRIFT, ROUNDING


def maximiser(gram: Array, linear: Array) -> Array:
    """A u ≥ 0 that maximises ⟨linear, u⟩ − ½⟨gram·u, u⟩, by the dual active-set method of Goldfarb and Idnani."""
    if linear.ndim > 1:
        return each(maximiser, gram, linear)  # type: ignore[no-any-return]
    m, sizes = len(linear), np.abs(floats(gram))
    if not np.isfinite(sizes).all():
        raise SolverError("M is not finite (NaN or overflow)")
    lengths = np.sqrt(np.where(sizes.diagonal() > 0, sizes.diagonal(), 1))
    if np.linalg.eigvalsh(floats(gram) / np.outer(lengths, lengths)).min(initial=0) < -ROUNDING * m:
        raise SolverError("M is not concave in u, and may have no maximum: the iterate has left Π, so shorten α")
    noise = DRIFT**2 if is_precise(gram) else DRIFT
    u, used = like(np.zeros(m), linear), np.zeros(m, dtype=bool)
    for _ in range(20 * m + 1):
        slope = floats(linear - gram @ u)
        rising = ~used & (slope > noise * (np.abs(floats(linear)) + sizes @ floats(u)))
        if not rising.any():
            u[used] = np.maximum(solve(gram[used][:, used], linear[used]), 0)  # free of the path's rounding
            return u
        new = int(np.argmax(np.where(rising, slope / lengths, 0)))
        while not used[new]:
            ray = like(np.arange(m) == new, linear)
            ray[used] = -solve(gram[used][:, used], gram[used, new])
            curvature, spread = ray @ gram @ ray, np.abs(floats(ray))
            stops = {int(i): u[i] / -ray[i] for i in np.flatnonzero(ray < 0)}
            if curvature > noise * (spread @ sizes @ spread):
                stops[new] = (linear - gram @ u) @ ray / curvature
            if not stops:
                raise SolverError("M has no maximum over u ≥ 0: the linearised constraints are inconsistent")
            first = min(stops, key=lambda i: stops[i])
            u, used[first] = u + stops[first] * ray, first == new
            u[first] *= int(first == new)
    raise SolverError("the maximisation of M over u ≥ 0 did not finish")

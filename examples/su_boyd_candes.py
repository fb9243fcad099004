"""W. Su, S. Boyd and E. Candès, A differential equation for modeling Nesterov's method (2016), Theorem 3."""

import lyapcheck as lc

flow = lc.Flow(lambda s: {"x": s.v, "v": -3 / s.t * s.v - s.gradient(s.x)}, v=0, until=lambda s: 30 / lc.sqrt(s.L))


@lc.claim(lc.SmoothConvex(), flow)
def su_boyd_candes(s):
    """From rest at t = 0, ẍ + (3/t)ẋ + ∇f = 0 has f − f* ≤ 2r₀²/t²."""
    yield lc.at_most("t² times the gap", s.t**2 * (s.value(s.x) - s.value(s.solution)), 2 * lc.square(s.e).first)


@lc.claim(lc.SmoothConvex(), flow)
def su_boyd_candes_energy(s):
    """Along that flow, t²(f − f*) + 2|e + tẋ/2|² never increases."""
    gap = s.value(s.x) - s.value(s.solution)
    yield lc.never_increases("the energy", s.t**2 * gap + 2 * lc.square(s.e + s.t / 2 * s.v))

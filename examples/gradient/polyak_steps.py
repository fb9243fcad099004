"""M. Barré, A. Taylor and A. d'Aspremont, Complexity guarantees for Polyak steps with momentum (2020).

Each claim is about the states at which the adaptive rule gives the step h.
"""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(L=1, ell=0.1), h=20 / 11)
def polyak_distance(s):
    """A step of 2(f − f*)/|∇f|²."""
    g = s.gradient(s.x)
    s.assume(s.h * lc.square(g) == 2 * (s.value(s.x) - s.value(s.solution)))
    yield lc.worst("the distance", lc.square(s.e - s.h * g), per=lc.square(s.e))


@lc.claim(lc.SmoothConvex(L=1, ell=0.1), h=20 / 11)
def polyak_gap(s):
    """A step of (2 − |∇f|²/(2L(f − f*)))/L."""
    g, best = s.gradient(s.x), s.value(s.solution)
    s.assume(lc.square(g) == 2 * s.L * (2 - s.L * s.h) * (s.value(s.x) - best))
    yield lc.worst("the gap", s.value(s.x - s.h * g) - best, per=s.value(s.x) - best)

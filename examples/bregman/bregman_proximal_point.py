"""Y. Censor and S. Zenios, Proximal minimization algorithm with D-functions (1992)."""

import lyapcheck as lc


@lc.claim(lc.Sum(f=lc.Convex(), also={"h": lc.Convex()}), N=5, step=3)
def bregman_proximal_point(s):
    """The proximal point method in the Bregman distance of h."""
    x = s.x
    for _ in range(s.N):
        x = (s.step * s.f + s.h).minimiser(tilt=-s.h.subgradient(x))
    yield lc.worst("the gap", s.f.value(x) - s.f.value(s.solution), per=s.h.divergence(s.solution, s.x))

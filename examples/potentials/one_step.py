"""N. Bansal and A. Gupta, Potential-function proofs for gradient methods (2019); A. Taylor and F. Bach, Stochastic
first-order methods: non-asymptotic and computer-aided analyses via potential functions (2019).
"""

import lyapcheck as lc


def gap(s, x):
    return s.value(x) - s.value(s.solution)


@lc.claim(lc.SmoothConvex(L=1), k=5)
def descent_potential(s):
    """A gradient step does not raise k(f − f*) + L|x − x*|²/2."""
    V = [k * gap(s, x) + lc.square(x - s.solution) / 2 for k, x in enumerate([s.x, s.x - s.gradient(s.x)], s.k)]
    yield lc.worst("the rise", V[1] - V[0])


@lc.claim(lc.SmoothConvex(L=1), k=5)
def descent_potential_with_gradient(s):
    """Nor does it raise one that also bounds the gradient."""

    def V(k, x):
        return (2 * k + 1) * gap(s, x) + k * (k + 2) * lc.square(s.gradient(x)) + lc.square(x - s.solution)

    yield lc.worst("the rise", V(s.k + 1, s.x - s.gradient(s.x)) - V(s.k, s.x))


@lc.claim(lc.SmoothConvex(L=1), t=10, points="z")
def nesterov_potential(s):
    """A step of Nesterov's method does not raise t²(f − f*) + L|z − x*|²/2."""
    t = (1 + (1 + 4 * s.t**2) ** 0.5) / 2
    g = s.gradient(y := s.x + (s.z - s.x) / t)
    after = t**2 * gap(s, y - g) + lc.square(s.z - t * g - s.solution) / 2
    yield lc.worst("the rise", after - s.t**2 * gap(s, s.x) - lc.square(s.z - s.solution) / 2)

"""PyProximal's solvers.

[BT] A. Beck and M. Teboulle, A fast iterative shrinkage-thresholding algorithm for linear inverse problems (2009).
[V] L. Vandenberghe, Fast proximal gradient methods (2010). The documentation of `ProximalGradient` cites both.
"""

import pyproximal
from pyproximal.optimization.primal import ProximalGradient, ProximalPoint

import lyapcheck as lc

LASSOS = lc.Sum(f=lc.SmoothConvex(), h=lc.Convex())


class Term(pyproximal.ProxOperator):
    def __init__(self, part):
        super().__init__()
        self.part = part

    def __call__(self, x):
        return self.part.value(x)

    def grad(self, x):
        return self.part.gradient(x)

    def prox(self, x, tau):
        return self.part.prox(x, tau)


def gap(s, tau, **options):
    x = ProximalGradient(Term(s.f), Term(s.h), s.x, tau=tau, niter=s.N, **options)
    return s.objective(x) - s.objective(s.solution)


@lc.claim(LASSOS, N=[1, 5], black_box=True, reference="ISTA")
def pyproximal_ista(s):
    """ProximalGradient keeps the bound of Theorem 3.1 in [BT]."""
    yield lc.at_most("the gap", gap(s, 1 / s.L), s.L * lc.square(s.e) / (2 * s.N))


@lc.claim(LASSOS, N=[1, 5], black_box=True, reference="FISTA")
def pyproximal_fista(s):
    """With acceleration="fista", it keeps the bound of Theorem 4.4 in [BT]."""
    yield lc.at_most("the gap", gap(s, 1 / s.L, acceleration="fista"), 2 * s.L * lc.square(s.e) / (s.N + 1) ** 2)


@lc.claim(LASSOS, N=[1, 5], black_box=True, reference="Nesterov")
def pyproximal_vandenberghe(s):
    """With acceleration="vandenberghe", it keeps the bound of [V]."""
    found = gap(s, 1 / s.L, acceleration="vandenberghe")
    yield lc.at_most("the gap", found, 2 * s.L * lc.square(s.e) / (s.N + 1) ** 2)


@lc.claim(LASSOS, N=5, black_box=True)
def pyproximal_backtracking(s):
    """With a step that starts at 5/L and is halved, FISTA keeps the bound of Theorem 4.4 in [BT], for α = 2."""
    found = gap(s, 5 / s.L, backtracking=True, beta=0.5, acceleration="fista")
    yield lc.at_most("the gap", found, 4 * s.L * lc.square(s.e) / (s.N + 1) ** 2)


@lc.claim(lc.Convex(), N=[1, 5], black_box=True)
def pyproximal_proximal_point(s):
    """ProximalPoint cites no theorem. It keeps the tight bound of Taylor, Hendrickx and Glineur (2017)."""
    x = ProximalPoint(Term(s), s.x, tau=0.3, niter=s.N)
    yield lc.at_most("the gap", s.value(x) - s.value(s.solution), lc.square(s.e) / (4 * 0.3 * s.N))

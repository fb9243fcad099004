"""SciPy's solvers, against the theorems of the sources that their documentation cites.

[NW] J. Nocedal and S. Wright, Numerical Optimization.
"""

from scipy.optimize import line_search, minimize
from scipy.sparse.linalg import LinearOperator, cg

import lyapcheck as lc


@lc.claim(lc.Quadratic(L=1, ell=0.04), N=[1, 4], black_box=True)
def scipy_cg(s):
    """cg keeps the convergence theorem of conjugate gradients, which the article that it cites states."""
    hessian = LinearOperator((len(s.x),) * 2, lambda v: s.gradient(s.solution + v), dtype=float)
    x, best = s.x + cg(hessian, -s.gradient(s.x), maxiter=s.N)[0], s.value(s.solution)
    yield lc.at_most("the gap", s.value(x) - best, 4 * (2 / 3) ** (2 * s.N) * (s.value(s.x) - best))


@lc.claim(lc.SmoothConvex(), black_box=True)
def scipy_line_search(s):
    """Where line_search reports success, its step meets the strong Wolfe conditions of [NW]."""
    g = s.gradient(s.x)
    step, *_, slope = line_search(s.value, s.gradient, s.x, -g, c1=1e-4, c2=0.9)
    x, has_ended = s.x - (step or 0) * g, slope is not None
    yield lc.at_most("the decrease", 1e-4 * (step or 0) * g @ g, s.value(s.x) - s.value(x), where=has_ended)
    yield lc.at_most("the curvature", abs(s.gradient(x) @ g), 0.9 * g @ g, where=has_ended)


@lc.claim(lc.SmoothConvex(), black_box=True)
def scipy_bfgs(s):
    """The first step of BFGS gains what the proof of Zoutendijk's theorem in [NW] says."""
    found = minimize(s.value, s.x, jac=s.gradient, method="BFGS", options={"maxiter": 1, "c1": 0.1, "c2": 0.5})
    least = 0.1 * (1 - 0.5) * lc.square(s.gradient(s.x)) / s.L
    yield lc.at_most("the decrease", least, s.value(s.x) - s.value(found.x), where=found.nit == 1)

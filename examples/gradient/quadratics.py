"""N. Bousselmi, J. Hendrickx and F. Glineur, Interpolation conditions for linear operators (2024)."""

import lyapcheck as lc


@lc.claim(lc.Quadratic(L=3, ell=0.3), N=4)
def descent_on_quadratics(s):
    """Gradient descent with the step 1/L, on a quadratic."""
    x = s.x
    for _ in range(s.N):
        x = x - s.gradient(x) / s.L
    yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=lc.square(s.e))


@lc.claim(lc.Sum(g=lc.SmoothConvex(L=3, ell=0.3).after("A"), A=lc.Linear(norm=1)), N=3)
def descent_after_a_matrix(s):
    """Gradient descent on g(Ax)."""
    x = s.x
    for _ in range(s.N):
        x = x - s.A.T(s.g.gradient(s.A(x))) / s.L
    yield lc.worst("the gap", s.g.value(s.A(x)) - s.g.value(s.A(s.solution)), per=lc.square(s.e))

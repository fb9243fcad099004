"""B. Van Scoy, R. Freeman and K. Lynch, The fastest known globally convergent first-order method for minimizing
strongly convex functions (2018).
"""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(L=1, ell=0.1), N=4)
def triple_momentum(s):
    """The triple momentum method."""
    rho, x, move = 1 - (s.ell / s.L) ** 0.5, s.x, 0 * s.e
    for _ in range(s.N):
        y = x + rho**2 / (1 + rho) / (2 - rho) * move
        move = rho**2 / (2 - rho) * move - (1 + rho) * s.gradient(y) / s.L
        x = x + move
    yield lc.worst("the gap", s.value(x + rho**2 / (1 - rho**2) * move) - s.value(s.solution), per=lc.square(s.e))

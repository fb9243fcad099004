"""S. Cyrus, B. Hu, B. Van Scoy and L. Lessard, A robust accelerated optimization algorithm for strongly convex
functions (2018).
"""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(L=1, ell=0.1), points="previous", robustness=0.2)
def robust_momentum(s):
    """One step lowers their Lyapunov function by the factor ρ²."""
    kappa, x, move, V = s.L / s.ell, s.x, s.x - s.previous, []
    rho = 1 - s.robustness / kappa - (1 - s.robustness) / kappa**0.5
    h, momentum = kappa * (1 - rho) ** 2 * (1 + rho), kappa * rho**3 / (kappa - 1)
    for _ in range(2):
        e, g = (y := x + momentum / h * move) - s.solution, s.gradient(y)
        x = x + (move := momentum * move - h * g / s.L)
        weight, z = s.ell**2 * (kappa * (1 - rho**2) - 1) / (2 * rho * (1 - rho)), x + rho**2 / (1 - rho**2) * move
        above = (s.L - s.ell) * (s.value(y) - s.value(s.solution) - s.ell * lc.square(e) / 2)
        V.append(weight * lc.square(z - s.solution) + above - lc.square(g - s.ell * e) / 2)
    yield lc.worst("its Lyapunov function", V[1], per=V[0])

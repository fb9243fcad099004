"""A. Taylor and Y. Drori, An optimal gradient method for smooth strongly convex minimization (2023)."""

import lyapcheck as lc


@lc.claim(lc.SmoothConvex(L=1, ell=0.001), N=5)
def item(s):
    """The information-theoretic exact method."""
    x, z, q, A = s.x, s.x, s.ell / s.L, 0
    for _ in range(s.N):
        B = ((1 + q) * A + 2 + 2 * ((1 + A) * (1 + q * A)) ** 0.5) / (1 - q) ** 2
        y = z + A / B / (1 - q) * (x - z)
        step, g = ((1 - q) ** 2 * B - (1 + q) * A) / (1 + q + q * A) / 2, s.gradient(y) / s.L
        x, z, A = y - g, z + step * (q * (y - z) - g), B
    yield lc.worst("the distance", lc.square(z - s.solution), per=lc.square(s.e))

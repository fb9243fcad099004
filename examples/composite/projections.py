"""J. von Neumann, On rings of operators: reduction theory (1949); J. Boyle and R. Dykstra, A method for finding
projections onto the intersection of convex sets in Hilbert spaces (1986).
"""

import lyapcheck as lc

SETS = lc.Sum(P=lc.ConvexSet(), Q=lc.ConvexSet())


@lc.claim(SETS, N=5)
def alternating_projections(s):
    """Projections on two sets in turn."""
    x = s.x
    for _ in range(s.N):
        x = s.Q.project(s.P.project(x))
    yield lc.worst("the distance between them", lc.square(x - s.P.project(x)), per=lc.square(s.e))


@lc.claim(SETS, N=5)
def averaged_projections(s):
    """The mean of the two projections."""
    x = s.x
    for _ in range(s.N):
        x = lc.mean(s.P.project(x), s.Q.project(x))
    yield lc.worst("the distance between them", lc.square(s.P.project(x) - s.Q.project(x)), per=lc.square(s.e))


@lc.claim(SETS, N=5)
def dykstra(s):
    """Dykstra's method, which adds back what each projection last took away."""
    x, p, q = s.x, 0 * s.e, 0 * s.e
    for _ in range(s.N):
        p = x + p - (y := s.P.project(x + p))
        q = y + q - (x := s.Q.project(y + q))
    yield lc.worst("the distance between them", lc.square(x - s.P.project(x)), per=lc.square(s.e))

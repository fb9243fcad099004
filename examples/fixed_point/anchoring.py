"""F. Lieder, On the convergence rate of the Halpern-iteration (2021); J. Park and E. Ryu, Exact optimal accelerated
complexity for fixed-point iterations (2022), and Accelerated infeasibility detection of constrained optimization and
fixed-point iterations (2023).
"""

import lyapcheck as lc


@lc.claim(lc.Nonexpansive(), N=5)
def halpern_worst(s):
    """Halpern's iteration."""
    x = s.x
    for k in range(s.N):
        x = (s.x + (k + 1) * s.operator(x)) / (k + 2)
    yield lc.worst("the residual", lc.square(x - s.operator(x)), per=lc.square(s.e))


@lc.claim(lc.Contraction(factor=1 / 1.1), N=5)
def halpern_contractive(s):
    """Its optimal form for a contraction."""
    x = s.x
    for k in range(s.N):
        x = s.operator(x) + (s.x - s.operator(x)) / sum(s.factor ** (-2 * i) for i in range(k + 2))
    yield lc.worst("the residual", lc.square(x - s.operator(x)), per=lc.square(s.e))


@lc.claim(lc.Sum(also={"T": lc.Nonexpansive()}), N=5)
def halpern_inconsistent(s):
    """Without a fixed point, the residual tends to the shortest one, v, which is that of x*."""
    xs, v = [s.x], s.solution - s.operator(s.solution)
    for k in range(s.N):
        xs.append((s.x + (k + 1) * s.operator(xs[-1])) / (k + 2))
    s.assume(lc.square(v) <= v @ (x - s.operator(x)) for x in xs)
    yield lc.worst("the residual", lc.square(xs[-1] - s.operator(xs[-1]) - v), per=lc.square(s.e))

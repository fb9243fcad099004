"""copt's solvers, against the theorems of the papers that their documentation cites.

[BT] A. Beck and M. Teboulle, Gradient-based algorithms with applications to signal recovery (2009).
[J] M. Jaggi, Revisiting Frank-Wolfe: projection-free sparse convex optimization (2013).

`minimize_proximal_gradient` makes one step more than its `max_iter`, which does the bounds no harm.
"""

import copt

import lyapcheck as lc

LASSOS = lc.SmoothConvex(composite=True)


def gap(s, *, accelerated):
    options = {"step": lambda _: 1 / s.L, "max_iter": s.N, "tol": 0, "accelerated": accelerated}
    x = copt.minimize_proximal_gradient(s.value, s.x, s.prox, jac=s.gradient, **options).x
    return s.objective(x) - s.objective(s.solution)


@lc.claim(LASSOS, N=[1, 5], black_box=True, reference="ISTA")
def copt_ista(s):
    """minimize_proximal_gradient keeps the bound of [BT] for the proximal gradient method."""
    yield lc.at_most("the gap", gap(s, accelerated=False), s.L * lc.square(s.e) / (2 * s.N))


@lc.claim(LASSOS, N=[1, 5], black_box=True, reference="FISTA")
def copt_fista(s):
    """With accelerated=True, it keeps the bound of [BT] for FISTA."""
    yield lc.at_most("the gap", gap(s, accelerated=True), 2 * s.L * lc.square(s.e) / (s.N + 1) ** 2)


@lc.claim(lc.SmoothConvex(on_set=True, bounded=True), N=[1, 5], black_box=True)
def copt_frank_wolfe(s):
    """minimize_frank_wolfe, with the step 2/(k + 2), keeps the bound of Theorem 1 in [J]."""

    def direction(downhill, x, _):
        return s.linear_minimiser(-downhill) - x, None, None, 1.0

    options = {"step": "sublinear", "lipschitz": s.L, "max_iter": s.N, "tol": 0}
    x = copt.minimize_frank_wolfe(s.value, s.x, direction, jac=s.gradient, **options).x
    yield lc.at_most("the gap", s.value(x) - s.value(s.solution), 2 * s.L * s.diameter**2 / (s.N + 2))

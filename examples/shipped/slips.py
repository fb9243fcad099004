"""Ten ordinary slips in plain NumPy solvers, each under the theorem of the method that was meant.

The bounds are those of Beck and Teboulle (2009) for FISTA and ISTA, of Drori and Teboulle (2014) for gradient descent,
and of Nesterov (2004) for constant momentum. A slip that is marked `false` breaks its bound. The others keep it for
these numbers of steps, and only the comparison with the reference method shows them.
"""

import numpy as np

import lyapcheck as lc


def fista(gradient, prox, x, step, count, slip=None):
    y, t = x.copy(), 1.0
    for _ in range(count):
        point = x if slip == "gradient_at_x" else y
        following = prox(y - step * gradient(point), 1.0 if slip == "prox_without_step" else step)
        t, before = (1 + np.sqrt(1 + 4 * t * t)) / 2, t
        momentum = (before - 1) / t
        if slip == "momentum_off_by_one":
            momentum = (t - 1) / ((1 + np.sqrt(1 + 4 * t * t)) / 2)
        if slip == "aliased_array":
            previous = x
            x[:] = following
        else:
            x, previous = following, x
        y = x + momentum * (previous - x if slip == "momentum_backwards" else x - previous)
    return y if slip == "extrapolated_point_returned" else x


def descent(gradient, x, L, count, slip=None):
    step = {"step_is_L": L, "step_halved": 1 / (2 * L)}.get(slip, 1 / L)
    for _ in range(count - (slip == "one_step_short")):
        x -= step * gradient(x)
    return x


def nesterov(gradient, x, L, ell, count, slip=None):
    root, y = L / ell if slip == "root_left_out" else np.sqrt(L / ell), x
    for _ in range(count):
        x, previous = y - gradient(y) / L, x
        y = x + (root - 1) / (root + 1) * (x - previous)
    return x


def of_fista(s, slip):
    x = fista(s.gradient, s.prox, s.x, 1 / s.L, s.N, slip)
    return s.objective(x) - s.objective(s.solution), 2 * s.L * lc.square(s.e) / (s.N + 1) ** 2


def of_descent(s, slip):
    x = descent(s.gradient, s.x, s.L, s.N, slip)
    return s.value(x) - s.value(s.solution), s.L * lc.square(s.e) / (4 * s.N + 2)


def of_nesterov(s, slip):
    x, best = nesterov(s.gradient, s.x, s.L, s.ell, s.N, slip), s.value(s.solution)
    start = s.value(s.x) - best + s.ell * lc.square(s.e) / 2
    return s.value(x) - best, (1 - np.sqrt(s.ell / s.L)) ** s.N * start


def planted(slip, problems, sides, reference, *, false=True):
    def statement(s):
        yield lc.at_most("the gap", *sides(s, slip))

    statement.__name__, statement.__doc__ = slip, f"{reference} keeps its rate, with this slip: {slip}."
    return lc.claim(problems, N=[3, 12], black_box=True, reference=reference, false=false)(statement)


COMPOSITE, SMOOTH = lc.SmoothConvex(composite=True), lc.SmoothConvex()
SLIPS = [
    planted("momentum_off_by_one", COMPOSITE, of_fista, "FISTA", false=False),
    planted("prox_without_step", COMPOSITE, of_fista, "FISTA"),
    planted("aliased_array", COMPOSITE, of_fista, "FISTA"),
    planted("extrapolated_point_returned", COMPOSITE, of_fista, "FISTA"),
    planted("gradient_at_x", COMPOSITE, of_fista, "FISTA"),
    planted("momentum_backwards", COMPOSITE, of_fista, "FISTA"),
    planted("step_is_L", SMOOTH, of_descent, "gradient descent"),
    planted("step_halved", SMOOTH, of_descent, "gradient descent"),
    planted("one_step_short", SMOOTH, of_descent, "gradient descent"),
    planted("root_left_out", lc.SmoothConvex(kappa=10), of_nesterov, "Nesterov"),
]

"""Optax's optimisers, in JAX's default float32, with exact gradients.

The documentation of `sgd` cites Sutskever and others (2013), who take their rates from Nesterov. That of `polyak_sgd`
cites N. Loizou, S. Vaswani, I. Laradji and S. Lacoste-Julien, Stochastic Polyak step-size for SGD (2021).
"""

import jax.numpy as jnp
import optax

import lyapcheck as lc


def optimised(s, optimiser, count, *, with_value=False):
    state = optimiser.init(x := jnp.asarray(s.x))
    for _ in range(count):
        value = {"value": s.value(x) - s.value(s.solution)} if with_value else {}
        updates, state = optimiser.update(jnp.asarray(s.gradient(x)), state, x, **value)
        x = optax.apply_updates(x, updates)
    return x


@lc.claim(lc.SmoothConvex(), N=[1, 5], black_box=True, reference="gradient descent")
def optax_sgd(s):
    """sgd keeps the tight bound of Drori and Teboulle (2014) for gradient descent."""
    x = optimised(s, optax.sgd(1 / s.L), s.N)
    yield lc.at_most("the gap", s.value(x) - s.value(s.solution), s.L * lc.square(s.e) / (4 * s.N + 2))


@lc.claim(lc.SmoothConvex(kappa=9), N=[2, 5], black_box=True, reference="Nesterov")
def optax_nesterov(s):
    """With nesterov=True its parameters are Nesterov's y, so one more gradient step keeps his bound (2004)."""
    y, best = optimised(s, optax.sgd(1 / s.L, momentum=0.5, nesterov=True), s.N - 1), s.value(s.solution)
    start = s.value(s.x) - best + s.ell * lc.square(s.e) / 2
    yield lc.at_most("the gap", s.value(y - s.gradient(y) / s.L) - best, (2 / 3) ** s.N * start)


@lc.claim(lc.SmoothConvex(kappa=9), N=3, black_box=True)
def optax_polyak(s):
    """polyak_sgd keeps the bound of Theorem 3.1 of Loizou and others, for c = 1 and one function."""
    x = optimised(s, optax.polyak_sgd(max_learning_rate=10 / s.L), s.N, with_value=True)
    yield lc.at_most("the distance", lc.square(x - s.solution), (1 - s.ell / (2 * s.L)) ** s.N * lc.square(s.e))

"""States theorems for every step, time and parameter, with and without potentials, and false variants of them."""

import math
from collections.abc import Callable
from typing import Any

import lyapcheck as lc

S = Any
EVERY_KAPPA = lc.SmoothConvex(kappa=lc.between(1, math.inf))
GIVEN: dict[str, lc.Claim] = {}
"""Each of these theorems is given its potential, unless it holds at any state and needs none."""
FOUND: dict[str, lc.Claim] = {}
FALSE: dict[str, lc.Claim] = {}


def add(table: dict[str, lc.Claim], name: str, statement: Callable[[S], Any], *given: Any, **keywords: Any) -> None:
    def asserts(s: S) -> Any:
        yield statement(s)

    asserts.__name__ = name
    table[name] = lc.claim(*given, **keywords)(asserts)


def both(name: str, statement: Callable[[S], Any], *given: Any, potential: Callable[[S], Any], **ranges: Any) -> None:
    add(GIVEN, name, statement, *given, potential=potential, **ranges)
    add(FOUND, f"{name}_found", statement, *given, **ranges)


def gap(s: S, x: S = None) -> S:
    return s.value(s.x if x is None else x) - s.value(s.solution)


def composite_gap(s: S) -> S:
    return s.objective(s.x) - s.objective(s.solution)


def r0(s: S) -> S:
    return lc.square(s.e).first


def root(s: S) -> S:
    return lc.sqrt(s.ell / s.L)


# Gradient descent.

descent = lc.Iteration(lambda s: s.x - s.gradient(s.x) / s.L, until=20)
steps = lc.Iteration(lambda s: s.x - s.h * s.gradient(s.x) / s.L, until=20)


def plain(s: S) -> S:
    return lc.at_most("the gap", s.k * gap(s), s.L * r0(s) / 2)


def with_step(s: S) -> S:
    return lc.at_most("the gap", s.k * s.h * gap(s), s.L * r0(s) / 2)


def energy(s: S) -> S:
    return s.k * s.h * gap(s) + s.L * lc.square(s.e) / 2


def of_taylor_and_bach(s: S) -> S:
    return (2 * s.k + 1) * s.L * gap(s) + s.k * (s.k + 2) * lc.square(s.gradient(s.x)) + s.L**2 * lc.square(s.e)


both("gd", plain, lc.SmoothConvex(), descent, potential=lambda s: s.k * gap(s) + s.L * lc.square(s.e) / 2)
both("gd_h", with_step, lc.SmoothConvex(), steps, potential=energy, h=lc.between(0, 1))
add(GIVEN, "gd_long_steps", with_step, lc.SmoothConvex(), steps, potential=energy, h=lc.between(0, 1.618))
add(FALSE, "gd_past_the_golden_ratio", with_step, lc.SmoothConvex(), steps, potential=energy, h=lc.between(0, 1.619))
add(
    FALSE,
    "gd_too_much_gap",
    lambda s: lc.never_increases("V", 1.001 * s.k * gap(s) + s.L * lc.square(s.e) / 2),
    lc.SmoothConvex(),
    descent,
)
add(
    GIVEN,
    "gd_taylor_bach",
    lambda s: lc.at_most("the gradient", s.k * (s.k + 2) * lc.square(s.gradient(s.x)), of_taylor_and_bach(s).first),
    lc.SmoothConvex(),
    descent,
    potential=of_taylor_and_bach,
)
add(FOUND, "gd_tight", lambda s: lc.at_most("the gap", gap(s), s.L * r0(s) / (4 * s.k + 2)), lc.SmoothConvex(), descent)
add(
    FOUND,
    "gd_gradient",
    lambda s: lc.at_most("the gradient", lc.norm(s.gradient(s.x)), s.L * lc.norm(s.e).first / (s.k + 1)),
    lc.SmoothConvex(),
    descent,
)
add(
    FALSE, "gd_squared", lambda s: lc.at_most("the gap", s.k**2 * gap(s), 100 * s.L * r0(s)), lc.SmoothConvex(), descent
)
add(
    GIVEN,
    "gd_contraction",
    lambda s: lc.under_envelope("the gap", gap(s), gap(s).first * (1 - s.h * s.ell / s.L) ** (2 * s.k)),
    EVERY_KAPPA,
    steps,
    potential=gap,
    h=lc.between(0, 1),
)

# Nesterov's method and its relatives.


def momentum(
    weight: Callable[[S], Any], h: Callable[[S], Any] = lambda s: 1, *, composite: bool = False
) -> lc.Iteration:
    def step(s: S) -> S:
        x = s.y - h(s) * s.gradient(s.y) / s.L
        x = s.prox(x, 1 / s.L) if composite else x
        return {"x": x, "y": x + weight(s) * (x - s.x)}

    return lc.Iteration(step, y="x", until=20)


def of_su_boyd_and_candes(r: Callable[[S], Any], h: Callable[[S], Any] = lambda s: 1) -> dict[str, Any]:
    """Returns a claim with the discrete energy of W. Su, S. Boyd and E. Candès (2016), for the momentum k/(k + r)."""

    def potential(s: S) -> S:
        z = (r(s) - 1) * s.e + (s.k + r(s) - 1) * (s.y - s.x)
        return 2 * h(s) * (s.k + r(s) - 2) ** 2 * gap(s) + s.L * lc.square(z)

    def statement(s: S) -> S:
        return lc.at_most("the gap", 2 * h(s) * (s.k + r(s) - 2) ** 2 * gap(s), potential(s).first)

    return {"statement": statement, "method": momentum(lambda s: s.k / (s.k + r(s)), h), "potential": potential}


for name, (r, h, ranges) in {
    "nesterov": (lambda s: 3, lambda s: 1, {}),
    "nesterov_r": (lambda s: s.r, lambda s: 1, {"r": lc.between(3, math.inf)}),
    "nesterov_r_h": (lambda s: s.r, lambda s: s.h, {"r": lc.between(3, math.inf), "h": lc.between(0, 1)}),
}.items():
    one = of_su_boyd_and_candes(r, h)
    add(GIVEN, name, one["statement"], lc.SmoothConvex(), one["method"], potential=one["potential"], **ranges)


def accelerated(value: Callable[[S], Any]) -> Callable[[S], Any]:
    return lambda s: lc.at_most("the gap", value(s), 2 * s.L * r0(s) / (s.k + 1) ** 2, where=s.k >= 1)


add(FOUND, "nesterov_found", accelerated(gap), lc.SmoothConvex(), momentum(lambda s: s.k / (s.k + 3)))
add(
    FOUND,
    "fista_k",
    accelerated(composite_gap),
    lc.SmoothConvex(composite=True),
    momentum(lambda s: s.k / (s.k + 3), composite=True),
)


def fista_step(s: S) -> S:
    x, t = s.prox(s.y - s.gradient(s.y) / s.L, 1 / s.L), (1 + lc.sqrt(1 + 4 * s.t**2)) / 2
    return {"x": x, "y": x + (s.t - 1) / t * (x - s.x), "t": t}


def fista_energy(s: S) -> S:
    return 2 * (s.t**2 - s.t) * composite_gap(s) + s.L * lc.square(s.e + s.t * (s.y - s.x))


def optimised_step(s: S) -> S:
    x, t = s.y - s.gradient(s.y) / s.L, (1 + lc.sqrt(1 + 4 * s.t**2)) / 2
    return {"x": x, "y": x + (s.t - 1) / t * (x - s.x) + s.t / t * (x - s.y), "t": t}


fista = lc.SmoothConvex(composite=True), lc.Iteration(fista_step, y="x", t=1, until=20)
both(
    "fista",
    lambda s: lc.at_most("the gap", 2 * (s.t**2 - s.t) * composite_gap(s), s.L * r0(s)),
    *fista,
    potential=fista_energy,
)
add(GIVEN, "fista_in_k", accelerated(composite_gap), *fista, potential=fista_energy)
add(GIVEN, "fista_lemma", lambda s: lc.at_most("t", (s.k + 2) / 2, s.t), *fista)
add(
    FOUND,
    "optimised_gradient",
    lambda s: lc.at_most("the gap", s.t**2 * gap(s, s.y - s.gradient(s.y) / s.L), s.L * r0(s) / 4),
    lc.SmoothConvex(),
    lc.Iteration(optimised_step, y="x", t=1, until=20),
)


def strong_energy(s: S) -> S:
    return gap(s) + s.L * lc.square(root(s) * s.e + (1 + root(s)) * (s.y - s.x)) / 2


def strong(power: int) -> Callable[[S], Any]:
    return lambda s: lc.under_envelope("the gap", gap(s), strong_energy(s).first * (1 - root(s)) ** (power * s.k))


strong_momentum = momentum(lambda s: (1 - root(s)) / (1 + root(s)))
both("strong_nesterov", strong(1), EVERY_KAPPA, strong_momentum, potential=strong_energy)
add(FALSE, "strong_nesterov_squared", strong(2), EVERY_KAPPA, strong_momentum, potential=strong_energy)


def triple_step(s: S) -> S:
    q = root(s)
    x = (1 - q) / (1 + q) * (s.x - s.gradient(s.x) / s.L) + 2 * q / (1 + q) * s.z
    return {"x": x, "z": q * (x - s.gradient(x) / s.ell) + (1 - q) * s.z}


def triple_energy(s: S) -> S:
    """Returns the limit of the potential of A. Taylor and Y. Drori (2023)."""
    g, c = s.gradient(s.x), s.ell / (1 - s.ell / s.L)
    return gap(s) - lc.square(g) / (2 * s.L) - c / 2 * lc.square(s.e - g / s.L) + c * lc.square(s.z - s.solution)


def triple(s: S) -> S:
    bound = triple_energy(s).first * (1 - root(s)) ** (2 * s.k)
    return lc.under_envelope("the distance", s.ell / (1 - s.ell / s.L) * lc.square(s.z - s.solution), bound)


add(GIVEN, "triple_momentum", triple, EVERY_KAPPA, lc.Iteration(triple_step, z="x", until=20), potential=triple_energy)

# Proximal steps and operators.


def proximal(s: S) -> S:
    return s.prox(s.x - s.h * s.gradient(s.x) / s.L, s.h / s.L)


both(
    "proximal_gradient",
    lambda s: lc.at_most("the gap", s.k * s.h * composite_gap(s), s.L * r0(s) / 2),
    lc.SmoothConvex(composite=True),
    lc.Iteration(proximal, until=20),
    potential=lambda s: s.k * s.h * composite_gap(s) + s.L * lc.square(s.e) / 2,
    h=lc.between(0, 1),
)
both(
    "proximal_point",
    lambda s: lc.at_most("the residual", s.k * s.a**2 * lc.square(s.operator(s.x)), r0(s)),
    lc.Monotone(),
    lc.Iteration(lambda s: s.resolvent(s.x, s.a), until=20),
    potential=lambda s: s.k * s.a**2 * lc.square(s.operator(s.x)) + lc.square(s.e),
    a=lc.between(0, math.inf),
)
add(
    FOUND,
    "proximal_tight",
    lambda s: lc.at_most("the gap", 4 * s.k * composite_gap(s), s.L * r0(s)),
    lc.SmoothConvex(composite=True),
    lc.Iteration(lambda s: s.prox(s.x - s.gradient(s.x) / s.L, 1 / s.L), until=20),
)
halpern = (
    lc.Nonexpansive(),
    lc.Iteration(
        lambda s: {"x": (s.anchor + (s.k + 1) * s.operator(s.x)) / (s.k + 2), "anchor": s.anchor}, anchor="x", until=20
    ),
)


def residual(s: S) -> S:
    return s.x - s.operator(s.x)


def anchored(c: float) -> Callable[[S], Any]:
    return lambda s: lc.at_most("the residual", (s.k + 1) ** 2 * lc.square(residual(s)), c * r0(s))


both(
    "halpern",
    anchored(4),
    *halpern,
    potential=lambda s: s.k * (s.k + 1) / 2 * lc.square(residual(s)) + (s.k + 1) * (residual(s) @ (s.x - s.anchor)),
)
add(FALSE, "halpern_too_tight", anchored(3.999), *halpern)


def extragradient(s: S) -> S:
    return lc.at_most("the residual", s.h**2 * (1 - s.h**2) * (s.k + 1) * lc.square(s.operator(s.x)), s.L**2 * r0(s))


predicting = lc.Iteration(lambda s: s.x - s.h / s.L * s.operator(s.x - s.h / s.L * s.operator(s.x)), until=20)
add(FOUND, "extragradient_half", extragradient, lc.Monotone(), predicting, h=0.5)
add(FOUND, "extragradient", extragradient, lc.Monotone(), predicting, h=lc.between(0, 0.7))

# Flows.

gradient_flow = lc.SmoothConvex(), lc.Flow(lambda s: -s.gradient(s.x), until=lambda s: 20 / s.L)
both(
    "gradient_flow",
    lambda s: lc.at_most("the gap", s.t * gap(s), r0(s) / 2),
    *gradient_flow,
    potential=lambda s: s.t * gap(s) + lc.square(s.e) / 2,
)
add(FOUND, "gradient_flow_tight", lambda s: lc.at_most("the gap", 4 * s.t * gap(s), r0(s)), *gradient_flow)


def vanishing(r: Callable[[S], Any]) -> lc.Flow:
    return lc.Flow(lambda s: {"x": s.v, "v": -r(s) / s.t * s.v - s.gradient(s.x)}, v=0, until=lambda s: 20 / s.L**0.5)


def inertial(r: Callable[[S], Any]) -> dict[str, Any]:
    return {
        "statement": lambda s: lc.at_most("the gap", s.t**2 * gap(s), (r(s) - 1) ** 2 * r0(s) / 2),
        "potential": lambda s: s.t**2 * gap(s) + lc.square((r(s) - 1) * s.e + s.t * s.v) / 2,
    }


three, any_r = inertial(lambda s: 3), inertial(lambda s: s.r)
both("su_boyd_candes", three["statement"], lc.SmoothConvex(), vanishing(lambda s: 3), potential=three["potential"])
damped = any_r["statement"], lc.SmoothConvex(), vanishing(lambda s: s.r)
both("su_boyd_candes_r", *damped, potential=any_r["potential"], r=lc.between(3, math.inf))
add(FALSE, "su_boyd_candes_below_3", *damped, potential=any_r["potential"], r=lc.between(2.999, math.inf))
add(
    FALSE,
    "su_boyd_candes_cubed",
    lambda s: lc.at_most("the gap", s.t**3 * lc.sqrt(s.L) * gap(s), 100 * r0(s)),
    lc.SmoothConvex(),
    vanishing(lambda s: 3),
)


def critical_energy(s: S) -> S:
    return gap(s) + lc.square(lc.sqrt(s.ell) * s.e + s.v) / 2


def horizon(s: S) -> S:
    return 8 / lc.sqrt(s.ell)


add(
    GIVEN,
    "critical_damping",
    lambda s: lc.under_envelope("the gap", gap(s), critical_energy(s).first * lc.exp(-lc.sqrt(s.ell) * s.t)),
    EVERY_KAPPA,
    lc.Flow(lambda s: {"x": s.v, "v": -2 * lc.sqrt(s.ell) * s.v - s.gradient(s.x)}, v=0, until=horizon),
    potential=critical_energy,
)


def hessian_field(s: S) -> S:
    velocity = s.v - s.b / lc.sqrt(s.ell) * s.gradient(s.x)
    return {"x": velocity, "v": -2 * lc.sqrt(s.ell) * velocity - s.gradient(s.x)}


add(
    FOUND,
    "hessian_damping",
    lambda s: lc.under_envelope("the gap", gap(s), (gap(s).first + s.ell * r0(s)) * lc.exp(-lc.sqrt(s.ell) * s.t / 2)),
    EVERY_KAPPA,
    lc.Flow(hessian_field, v=0, until=horizon),
    b=lc.between(0, 0.5),
)


def projected(s: S) -> S:
    return lc.at_most("the gap", s.a * (1 + s.t) * gap(s), s.a * gap(s).first + r0(s) / 2)


def projected_energy(s: S) -> S:
    return s.a * (1 + s.t) * gap(s) + lc.square(s.e) / 2


def projected_field(s: S) -> S:
    return s.project(s.x - s.a * s.gradient(s.x)) - s.x


on_a_set, any_step = lc.SmoothConvex(on_set=True), lc.between(0, math.inf)
both("projected_flow", projected, on_a_set, lc.Flow(projected_field, until=20), potential=projected_energy, a=any_step)
add(
    FALSE,
    "projected_flow_from_outside",
    lambda s: lc.never_increases("V", s.a * (1 + s.t) * gap(s, s.y) + lc.square(s.y - s.solution) / 2),
    on_a_set,
    lc.Flow(
        lambda s: {"x": 0, "y": s.project(s.y - s.a * s.gradient(s.y)) - s.y},
        y=lambda s: s.x - s.gradient(s.x) / s.L,
        until=20,
    ),
    a=any_step,
)

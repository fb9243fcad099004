"""H. Attouch, Z. Chbani, J. Fadili and H. Riahi, First-order optimization algorithms via inertial systems with Hessian
driven damping (2022). With v = ẋ + β∇f, their flow needs no Hessian. It starts with v = 0.
"""

import lyapcheck as lc


def field(s):
    velocity = s.v - s.b / lc.sqrt(s.ell) * s.gradient(s.x)
    return {"x": velocity, "v": -2 * lc.sqrt(s.ell) * velocity - s.gradient(s.x)}


flow = lc.Flow(field, v=0, until=lambda s: 8 / lc.sqrt(s.ell))


def energy(s):
    return s.value(s.x) - s.value(s.solution) + lc.square(lc.sqrt(s.ell) * s.e + s.v) / 2


@lc.claim(lc.SmoothConvex(kappa=10), flow, b=lc.between(0, 0.5), potential=energy)
def hessian_damping(s):
    """For β = b/√ℓ, ẍ + 2√ℓ ẋ + β∇²f ẋ + ∇f = 0 has f − f* ≤ C exp(−√ℓ t/2), with C = f₀ − f* + ℓr₀² + |v₀|²."""
    gap = s.value(s.x) - s.value(s.solution)
    constant = (gap + s.ell * lc.square(s.e) + lc.square(s.v)).first
    yield lc.under_envelope("the gap", gap, constant * lc.exp(-lc.sqrt(s.ell) * s.t / 2))

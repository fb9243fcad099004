"""H. Abbaszadehpeivasti, E. de Klerk and M. Zamani, Conditions for linear convergence of the gradient method for
non-convex optimization (2023); C. Guille-Escuret, B. Goujaud, A. Ibrahim and I. Mitliagkas, Gradient descent is optimal
under lower restricted secant inequality and upper error bound (2022).
"""

import lyapcheck as lc


@lc.claim(lc.PolyakLojasiewicz(L=1, ell=0.2))
def descent_lojasiewicz(s):
    """One step of gradient descent, under the inequality of Polyak and Łojasiewicz."""
    best = s.value(s.solution)
    yield lc.worst("the gap", s.value(s.x - s.gradient(s.x) / s.L) - best, per=s.value(s.x) - best)


@lc.claim(lc.RestrictedSecant(ell=0.1, L=1), N=4)
def descent_secant(s):
    """Gradient descent with the step ℓ/L², under the restricted secant inequality and an error bound."""
    x = s.x
    for _ in range(s.N):
        x = x - s.ell / s.L**2 * s.gradient(x)
    yield lc.worst("the distance", lc.square(x - s.solution), per=lc.square(s.e))

"""Nesterov's flow ẍ + (3/t)ẋ + ∇f(x) = 0, as W. Su, S. Boyd and E. Candès analyse it (JMLR 17, 2016)."""

import lyapcheck as lc


def flow(problem, x, velocity, *, t):
    return -3 / t * velocity - problem.gradient(x)


def setup(source, problem):
    t = source.log_uniform(0.1, 10, source.samples, 1) / problem.lipschitz**0.5
    x = lc.points(source, problem)
    return {}, {"t": t, "x": x, "velocity": lc.offsets(source, x.shape[1]) / t}


def energy_falls(power):
    def statement(s):
        gap = s.value(s.x) - s.value(s.solution)
        energy = s.time**power * gap + 2 * lc.square(s.e + s.time / 2 * s.velocity)
        yield lc.never_increases("the energy falls", energy)

    return statement


experiment = lc.Experiment(
    "nesterov",
    lc.Method("nesterov-flow", flow),
    lambda source: lc.convex(source, constrained=False),
    setup,
    horizon=lambda s: 30 / s.problem.lipschitz**0.5,
)
true = lc.Claim("nesterov.energy", "t²(f − f*) + 2|e + tẋ/2|² never increases.", [experiment], along=energy_falls(2))
false = lc.Claim("nesterov.cubed", "t³(f − f*) + 2|e + tẋ/2|² never increases.", [experiment], along=energy_falls(3))

import numpy as np
import pytest

from generators.convex_program.families import program
from generators.functions import PROFILES
from generators.source import Source
from methods.subproblems.nearest import linearised

PROGRAMS = [program(Source.seeded("tangents", seed)) for seed in range(200)]


def test_the_programs_have_every_kind_of_term():
    ridges = {getattr(one.objective.ridges, "profile", type(one.objective.ridges).__name__) for one in PROGRAMS}
    assert ridges == {*PROFILES, "Pieces", "ConvexInterpolant", "NoneType"}
    assert len({getattr(one.inequalities.bends, "profile", None) for one in PROGRAMS}) == 4
    assert {one.inequalities.hessians is None for one in PROGRAMS} == {True, False}


@pytest.mark.parametrize("distance", [0, 1e-6, 1, 1e3])
def test_they_agree_with_the_oracles(distance):
    for seed, problem in enumerate(PROGRAMS):
        x = problem.solution + distance * np.random.default_rng(seed).normal(size=len(problem.solution))
        wanted = problem.gradient(x), problem.jacobian(x), problem.constraints(x)
        for found, oracle in zip(linearised(problem, x), wanted, strict=True):
            assert found.shape == oracle.shape
            assert np.allclose(found, oracle, rtol=0, atol=1e-13 * (1 + np.abs(oracle).max(initial=0)) * (distance > 0))


def test_a_point_that_is_not_finite_gives_no_number():
    for problem in PROGRAMS[:20]:
        if type(problem.objective.ridges).__name__ != "ConvexInterpolant":
            assert np.isnan(linearised(problem, np.nan * problem.solution)[0]).all()

"""Stacks and warm starts change no result beyond rounding, and none depends on what was computed before."""

from functools import partial

import numpy as np
import pytest

from generators import planting
from generators.hard import interpolant
from generators.numerics.batches import each
from generators.numerics.tolerance import ROUNDING
from generators.numerics.warm import Faces, memory, warm
from generators.simplex_qp import SimplexQP
from generators.source import Source
from lyapcheck.sampling.trial import Trial
from theorems import catalogue

EXPERIMENTS = {e.name: e for claim in catalogue.claims() for e in claim.experiments if e.method}


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_a_batch_gives_what_its_rows_do(name):
    experiment = EXPERIMENTS[name]
    for seed in range(2):
        trial = Trial(experiment, experiment.draw(Source.seeded("stacks", name, seed, size=3, samples=3)))
        process, problem = trial.process, trial.instance.problem
        points = problem.solution + np.random.default_rng(seed).normal(size=(3, len(problem.solution)))
        for oracle in ("project", "value", "gradient", "operator", "constraints", "jacobian"):
            if (function := getattr(problem, oracle, None)) and not (oracle == "value" and hasattr(problem, "goal")):
                rows = each(function, points)
                assert function(points).shape == rows.shape
                assert function(points) == pytest.approx(rows, abs=1e-11 * (1 + np.abs(rows).max(initial=0)))
        if hasattr(problem, "goal"):
            assert problem.goal(points, points[::-1]) == pytest.approx(each(problem.goal, points, points[::-1]))
        state = [trial.instance.vectors.get(part) for part in process.method.state]
        is_defined = "control" not in name and not name.startswith("interior.any-")  # there, a subproblem may be empty
        if is_defined and all(part is not None for part in state):
            errors = each(partial(process.error, 0), *state).reshape(len(state[0]), -1)
            assert (np.abs(process.at_each(0, *state) - each(partial(process, 0), *state)) <= errors).all()


def pieces(source):
    n = source.dimension(1, 12)
    regions = [planter(source, source.bell(n))[0] for planter in (planting.polyhedron, planting.polytope)]
    programs = [planting.corners(source, source.bell(n))[0]._qp, interpolant(source, n, 1)._qp]
    return n, [(region, region.project) for region in regions] + [(qp, qp.gradient) for qp in programs]


def test_a_remembered_piece_is_the_solvers_answer_and_serves_most_of_a_path():
    served = []
    for seed in range(12):
        n, maps = pieces(source := Source.seeded("pieces", seed))
        path = np.linspace(3 * source.bell(n), source.bell(n), 100)
        for owner, function in maps:
            cold = each(function, path)
            with warm():
                for x, expected in zip(path, cold, strict=True):
                    served.append(memory(owner, Faces).image(x) is not None)
                    assert np.abs(function(x) - expected).max() <= ROUNDING * (1 + np.linalg.norm(x)) / 4
                assert np.abs(function(path) - cold).max() <= ROUNDING * (1 + np.abs(path).max())
            assert (each(function, path) == cold).all()
            if isinstance(owner, SimplexQP):
                values = each(owner.value, path)
                with warm():
                    assert np.abs(owner.value(path) - values).max() <= ROUNDING * (1 + np.abs(values).max()) / 4
    assert np.mean(served) > 0.7

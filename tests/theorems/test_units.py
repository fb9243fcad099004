"""No verdict depends on the units, on where the solution lies, or on the order of the variables."""

import numpy as np
import pytest

from generators.data import decode, encode
from generators.problem import Instance
from generators.source import Source
from lyapcheck.sampling.trial import Trial, parts
from lyapcheck.selection import experiments_of
from theorems import catalogue

_TRUE = [claim for claim in catalogue.claims() if claim.expected == "holds"]
EXPERIMENTS = experiments_of(_TRUE)
N = 7  # no other axis of these instances has this length


def violations(experiment, instance):
    trial = Trial(experiment, instance)
    claims = [claim for claim in _TRUE if experiment in claim.experiments]
    assert [trial.unmet(claim) for claim in claims] == [None] * len(claims)
    return [(c.id, f.label) for c in claims for part in parts(c) for f in trial.findings(c, part) if f.violated]


@pytest.mark.parametrize("experiment", EXPERIMENTS, ids=lambda e: e.name.replace(".", "_"))
def test_scaling_and_shifting(experiment):
    for index, (units, offset) in enumerate([(1e6, 0.0), (1e-6, 100.0)]):
        source = Source.seeded("units", experiment.name, index, size=3, most=3, samples=8, units=units, offset=offset)
        assert violations(experiment, experiment.draw(source)) == []


def reversed_variables(tree):
    if isinstance(tree, dict):
        return {key: reversed_variables(value) for key, value in tree.items()}
    if isinstance(tree, list):
        return [reversed_variables(item) for item in (tree[::-1] if len(tree) == N else tree)]
    return tree


@pytest.mark.parametrize("name", ["projection.convex", "projection.damped", "projection.nonconvex"])
def test_permuting_the_variables_permutes_the_trajectory(name):
    (experiment,) = (e for e in EXPERIMENTS if e.name == name)
    instance = experiment.draw(Source.seeded("order", name, size=N, most=3, samples=8))
    parts = (instance.problem, instance.parameters, instance.vectors)
    mirrored = Instance(*(decode(reversed_variables(encode(part))) for part in parts))
    assert violations(experiment, mirrored) == []
    a, b = (path.samples(path.fixed).x for path in (Trial(experiment, i).path for i in (instance, mirrored)))
    assert (np.abs(a.value - b.value[:, ::-1]) <= a.error + b.error).all()

"""A loop's three runs give the same values together as apart, and error bounds of the same size."""

import numpy as np
import pytest

import lyapcheck as lc
from generators.source import Source
from lyapcheck.sampling.trial import Trial
from theorems.language import loop


@lc.claim(lc.SmoothConvex(), N=8)
def _descent(s):
    x = s.x
    for _ in range(s.N):
        x = x - s.gradient(x) / s.L
    gap = s.value(x) - s.value(s.solution)
    yield lc.at_most("the gap", gap, s.L * lc.square(s.e), scale=lc.square(s.e), where=lc.square(s.e) > 0.1)


def read(seed):
    (experiment,) = _descent.experiments
    (found,) = _descent.at_states(Trial(experiment, experiment.draw(Source.seeded(seed, size=3, samples=8))).states)
    return found


@pytest.mark.parametrize("seed", range(10))
def test_together_as_apart(seed, monkeypatch):
    together = read(seed)
    monkeypatch.setattr(loop, "_together", lambda *_: None)
    apart = read(seed)
    assert (np.abs(together.lhs.value - apart.lhs.value) <= apart.lhs.error / 10).all()
    assert 1 / 5 < np.median(together.lhs.error) / np.median(apart.lhs.error) < 5
    assert together.scale.value == pytest.approx(apart.scale.value)
    assert np.array_equal(together.where, apart.where)

"""The draws of the fourth-order paper's coefficients, and the horizons that go with them."""

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.linalg import expm

from generators.numerics.tolerance import CONVERGED
from generators.source import Source
from lyapcheck.sampling.trial import Trial
from tests.generators.strategies import strategy
from theorems.fourth_order import PAPER
from theorems.fourth_order.experiments import draw_limits
from theorems.fourth_order.horizons import LONGEST, flat_time, modes, steep_time
from theorems.fourth_order.pictures import regions
from theorems.fourth_order.proof import V, value
from theorems.fourth_order.region import Limits, limits_at

_CLAIMS = [claim for section in PAPER.sections for claim in section.claims]
EXPERIMENTS = list({experiment.name: experiment for claim in _CLAIMS for experiment in claim.experiments}.values())


@pytest.mark.parametrize("experiment", EXPERIMENTS, ids=lambda experiment: experiment.name)
def test_any_choices_meet_the_hypotheses(experiment):
    @settings(max_examples=8, derandomize=True, deadline=None, database=None)
    @given(strategy(experiment.draw, size=2, most=2, samples=2))
    def check(instance):
        trial = Trial(experiment, instance)
        assert not any(trial.unmet(claim) for claim in _CLAIMS if experiment in claim.experiments)

    check()


@pytest.mark.parametrize("mended", [False, True])
def test_the_draws_reach_the_edge_of_the_region(mended):
    for kappa, *shares in np.random.default_rng(0).uniform(0.01, 0.99, (200, 4)):
        for index in range(3):
            for share, expected in [(1 - 1e-6, True), (1 + 1e-6, False)]:
                limit = limits_at(kappa, *shares[:index], share, *shares[index + 1 :], mended=mended)
                inside = limit.as_printed and (limit.third_mended or not mended) and min(limit) > 0
                assert inside == expected


def test_the_printed_draws_fall_on_both_sides_of_the_mended_condition():
    assert {bool(draw_limits(Source.seeded(i)).third_mended) for i in range(40)} == {False, True}


@pytest.mark.parametrize("limit", [Limits(0.9, 0.7, 0.17, 0.011), Limits(0.9, 0.7, 0.1, 0.02)], ids=["W>0", "W≯0"])
@pytest.mark.parametrize("stiffness", [0.05, 1])
def test_linear_flows_have_settled_by_the_horizon(limit, stiffness):
    _, beta2, beta3, beta4 = limit
    horizon = steep_time(limit, (0, 0, 0), 0.05)
    matrix = np.vstack([np.eye(3, 4, 1), -np.array([stiffness, 1, beta2, beta3]) / beta4])
    weights = np.array([1, 1, beta2, beta3])
    assert horizon < 2e4
    assert np.linalg.norm(weights[:, None] * expm(matrix * horizon / 3) / weights, 2) < CONVERGED


@pytest.mark.parametrize("limit", [Limits(0.9, 0.7, 0.17, 0.011), Limits(0.9, 0.7, 0.1, 0.02)], ids=["W>0", "W≯0"])
@pytest.mark.parametrize("stiffness", [0, 1], ids=["between walls", "on a wall"])
def test_the_flat_part_has_stopped_by_the_horizon(limit, stiffness):
    matrix = np.vstack([np.eye(3, 4, 1), -np.array([stiffness, 1, *limit[1:3]]) / limit.beta4])
    later = expm(matrix * flat_time(limit, (0, 0, 0)) / 3)
    assert np.abs(later @ later - later).max() < CONVERGED


def test_flows_that_ring_get_a_horizon():
    limit = limits_at(0.5, 0.5, 0.9, 0.01, mended=False)
    assert (-modes(limit).real / abs(modes(limit))).min() < 0.06
    assert max(steep_time(limit, (0, 0, 0), 0.05), flat_time(limit, (0, 0, 0))) < LONGEST


def test_the_flow_of_the_witness_makes_c0_negative_again_and_again():
    betas = 0.4, 0.072, 0.0095
    matrix = np.vstack([np.eye(3, 4, 1), -np.array([1, 1, *betas[:2]]) / betas[2]])
    for late in (10, 50, 150):
        states = [expm(matrix * t)[:, 2:3] for t in np.linspace(late, late + 10, 100)]
        assert min(value(V(*betas), u) for u in states) < 0


def test_unstable_coefficients_get_no_horizon():
    assert steep_time(Limits(0.9, 0.7, 0.1, 0.07), (0, 0, 0), 0.05) == np.inf


def test_the_horizon_waits_until_varying_coefficients_are_stable():
    """Until t = 999, β₄(t) is above 0.11, where Hurwitz's condition fails."""
    limit = Limits(0.9, 0.7, 0.17, 0.011)
    assert steep_time(limit, (0, 0, 9000), 0.05) > 6 * 999


def test_only_the_pictured_unstable_run_grows():
    runs = regions().panels[1].series
    assert [run.y[-1] > run.y[0] for run in runs] == ["unstable" in run.label for run in runs] == [False, False, True]

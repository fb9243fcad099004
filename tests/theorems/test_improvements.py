"""The theorems of ours, against the printed ones and against figures that are found by other means."""

from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import brentq

from generators.convex_program.whirl import CENTRE, QUARTER
from generators.source import Source
from lyapcheck.linear_rates.rates import computed
from lyapcheck.sampling.trial import Trial
from methods import projection
from theorems.fourth_order import cycle
from theorems.fourth_order.region import Limits, limits_at
from theorems.prediction import sharp_prediction, theorem2
from theorems.projection import every_step, sharp_flow, sharp_second_order, theorem3, theorem5

MANUAL = " ".join((Path(__file__).parents[2] / "docs/improvements.md").read_text("utf-8").split())


def test_the_projected_flows_rate_is_the_semidefinite_programs():
    figures = {0.5: 0.05, 2: 0.2, 3.6: 0.33051, 3.9: 0.32751, 4.4: 0.30979, 8: 0.04706}
    assert {alpha: round(sharp_flow.rate(alpha, 1, 0.1), 5) for alpha in figures} == figures
    for alpha, ell in np.random.default_rng(0).uniform(0.001, 1, (500, 2)) * [12, 1]:
        assert sharp_flow.rate(alpha, 1, ell) >= theorem3.rate(alpha, 1, ell)


def test_the_manual_gives_the_step_at_which_the_contraction_ends():
    zero = brentq(sharp_flow.rate, 4, 20, (1, 0.1))
    assert f"positive up to αL = {zero:.3f}," in MANUAL


def test_the_contraction_at_one_state_is_not_the_flows_rate():
    certified, attained = computed(projection.FLOW, 10, {"alpha": 8})
    one_state, ours = 2 * sharp_flow.rate(8, 1, 0.1), every_step.exponent(8, 0.1)
    assert one_state < ours < certified <= attained
    assert f"2σ = {one_state:.3f}," in MANUAL
    assert f"it is {ours:.1f} at αL = 8" in MANUAL
    assert f"function that gives {certified:.2f}." in MANUAL


def test_the_prediction_flows_gain_is_best_step_against_best_step():
    def printed(alpha):
        return theorem2.rate(SimpleNamespace(alpha=alpha, problem=SimpleNamespace(lipschitz=1, growth=0.1)))

    shares = np.linspace(0, 1, 10_000)
    gain = sharp_prediction.rate(shares, 1, 0.1).max() / printed(shares / 2**0.5).max()
    assert f"{gain:.2f} times the printed rate" in sharp_prediction.CLAIMS[0].headline.text
    assert f"gives {gain:.2f} times" in MANUAL
    assert f"αL = 0.5, the ratio is {sharp_prediction.rate(0.5, 1, 0.1) / printed(0.5):.2f}." in MANUAL


def test_the_second_order_rate_covers_the_corrected_region_and_is_greater():
    for index in range(200):
        experiment = theorem5.CORRECTED_REGION
        s = Trial(experiment, experiment.draw(Source.seeded(index, size=2, samples=2))).states
        c = sharp_second_order.greatest_c(s.alpha * s.L, s.alpha * s.ell, s.beta, s.mu)
        assert sharp_second_order.exponent(c, s.beta, s.mu) > s.mu


@pytest.mark.parametrize(("alpha", "beta", "mu"), [(1, 0.6, 0.08), (2, 0.6, 0.15), (3.5, 2, 0.4)])
def test_the_second_order_rate_is_no_more_than_the_computed_one(alpha, beta, mu):
    ours = sharp_second_order.exponent(sharp_second_order.greatest_c(alpha, alpha / 10, beta, mu), beta, mu)
    certified, attained = computed(projection.SECOND_ORDER_FLOW, 10, {"alpha": alpha, "beta": beta, "mu": mu})
    assert 0 < ours * 0.997 <= certified <= attained


def test_the_frequency_condition_is_what_its_words_say():
    s, seen = 1j * np.geomspace(1e-3, 1e3, 4000), set()
    for kappa, *betas in np.random.default_rng(0).uniform(0.01, 1, (300, 4)) ** [1, 1, 2, 5]:
        limit = Limits(kappa, *betas)
        z = np.polyval([*betas[::-1], 1, 0], s)
        assert limit.frequency == (limit.k * abs(z) ** 2 + z.real > 0).all()
        seen.add(bool(limit.frequency))
    assert seen == {False, True}


def test_the_mended_conditions_imply_it():
    assert all(
        limits_at(*shares, mended=True).frequency
        for shares in np.random.default_rng(0).beta(0.3, 0.3, (500, 4)).clip(1e-7, 1 - 1e-7)
    )


def test_the_cycle_has_the_figures_that_its_proof_uses():
    whirl = cycle.EXAMPLE
    limit = Limits(cycle.KAPPA, whirl.beta2, whirl.beta3, whirl.beta4)
    assert (bool(limit.as_printed), bool(limit.frequency), bool(limit.third_mended)) == (True, False, False)
    chi = np.polyval([whirl.beta4, whirl.beta3, whirl.beta2, 1, 0], 0.5j)
    assert (round((-1 / chi).real, 4), round((-1 / chi).imag, 3), round(abs(chi), 3)) == (1.0005, 1.788, 0.488)
    behind = np.exp(-1j * np.linspace(1e-6, np.pi - 1e-6, 2000))
    d, normal = abs(behind - CENTRE) - abs(1 - CENTRE), (behind - CENTRE) / abs(behind - CENTRE)
    assert ((0.095 * abs(behind.imag) <= d) & (d <= 0.1) & ((chi * behind / normal).real <= -0.19)).all()
    for u in np.exp(1j * np.linspace(0, 2 * np.pi, 721)):
        x, step = np.array([u.real, u.imag]), np.array([(chi * u).real, (chi * u).imag])
        assert (whirl.constraints(x) + whirl.jacobian(x) @ step).max() == pytest.approx(0, abs=1e-12)


def test_a_part_of_the_sliver_is_beyond_the_cycles_construction():
    limit, s = Limits(0.9995, 0.99949, 0.59074, 0.183), 1j * np.linspace(0.01, 3, 3000)
    greatest = (-1 / np.polyval([limit.beta4, limit.beta3, limit.beta2, 1, 0], s)).real.max()
    assert (bool(limit.as_printed), bool(limit.frequency)) == (True, False)
    assert limit.k < greatest < 1


def test_the_two_ends_of_the_quarter_are_never_both_best():
    """Where their planes have one height S ≥ −δ, the plane in the middle is higher."""
    whirl = cycle.EXAMPLE
    a = -1 / np.polyval([whirl.beta4, whirl.beta3, whirl.beta2, 1, 0], 0.5j)
    p, c = a.real, a.imag
    delta = (p - 1) * np.exp(-c * QUARTER) / (2 + 2 * c**2)
    heights = np.geomspace(1e-12, 10, 200) - delta
    u = (heights + p - 1 + 1j * (heights * np.exp(c * QUARTER) + p - 1)) / a
    first, middle, last = (np.exp(-c * t) * (1 - p + (a * u * np.exp(-1j * t)).real) for t in (0, QUARTER / 2, QUARTER))
    assert np.allclose([first, last], heights, rtol=1e-9, atol=1e-15)
    assert (middle > heights + delta).all()


def test_the_whirls_gradient_has_no_jump():
    """Along lines through its small feasible set, where the envelope of planes has an edge."""
    whirl, rng = cycle.EXAMPLE, np.random.default_rng(0)
    for start, end in rng.normal(size=(20, 2, 2)) * 4e-4:
        points = np.linspace(start, end, 400)
        changes = np.linalg.norm(np.diff([whirl.jacobian(x) for x in points], axis=0), axis=-1)
        assert (changes <= whirl.constraint_lipschitz * np.linalg.norm(points[1] - points[0])).all()

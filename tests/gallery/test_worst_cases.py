"""Each mechanism of composed problems works in every verb. `nox -s gallery` checks every claim, and not a sample."""

import json
import runpy
from collections import Counter

import pytest

import lyapcheck as lc
from generators.source import Source
from lyapcheck.counterexamples import witness
from lyapcheck.counterexamples.measures import values
from lyapcheck.counterexamples.search import Hunt
from lyapcheck.kernel.lines import check
from lyapcheck.proving import cases
from lyapcheck.sampling.outcome import checked
from lyapcheck.sampling.trial import Trial
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.symbolic.tracer import Setting
from tests.gallery.examples import EXAMPLES, PEPIT, SAMPLE, claims

DIFFERENT = {
    "descent_after_a_matrix": 0.1637900,  # the closed form of Bousselmi, Hendrickx and Glineur
    "halpern_inconsistent": 0.4466533,  # a real run, checked below, exceeds PEPit's value
    "improved_interior_gradient": 0.0680789,
}
UNPROVED = {"robust_momentum", "nesterov_potential", "improved_interior_gradient", "difference_of_convex"}
"""Their multipliers cannot be rounded to a proof, or only with some versions of the linear algebra libraries."""
NEARLY_ATTAINED = {"greedy_method"}
"""Its real run falls short by about 10⁻⁴, so rounding decides whether `certify` calls the value an upper bound."""
NOT_ATTAINED = {
    "greedy_method_with_growth",
    "past_extragradient",
    "descent_lojasiewicz",
    "splitting_lipschitz",
    "cyclic_blocks",
    "constant_damping",
    "improved_interior_gradient",
}


def pytest_generate_tests(metafunc):
    if "name" in metafunc.fixturenames:
        metafunc.parametrize("name", list(claims() if metafunc.config.option.whole_gallery else SAMPLE.values()))


def cases_of(claim):
    return (claim.at_states or claim.along).cases


def worst(claim, case):
    posed = Posed.of(Setting.of(claim, case))
    return values([Program(posed, goal) for goal in posed.goals if goal.is_worst])


@pytest.mark.parametrize("row", [row for row in PEPIT if row["claim"]], ids=lambda row: row["example"])
def test_its_value_is_pepits(row):
    claim, (key, _, number) = claims()[row["claim"]], row["case"].partition("=")
    (value,) = worst(claim, next(one for one in cases_of(claim) if not key or one[key] == float(number))).values()
    assert value == pytest.approx(DIFFERENT.get(claim.id, float(row["value"])), abs=1e-5)


def test_a_real_run_attains_it_and_the_kernel_bounds_it(name):
    case, _ = cases.solved(claim := claims()[name], cases_of(claim)[0])
    assert not case["violated"]
    if name in NOT_ATTAINED:
        assert case["attained"] is None or case["attained"] < case["worst"]
    else:
        assert case["attained"] == pytest.approx(case["worst"], rel=2e-4, abs=1e-6)
        assert not case["upper_bound"] or name in NEARLY_ATTAINED
    if name not in UNPROVED:
        assert case["worst"] - 1e-6 <= case["proved_factor"] <= case["worst"] + 1e-4 * abs(case["worst"]) + 1e-6
        check(json.loads(case["text"]))


def test_drawn_members_meet_its_hypotheses_and_stay_below_it(name):
    (experiment,) = (claim := claims()[name]).experiments
    found = [checked(Trial(experiment, experiment.draw(Source.seeded(k))), claim, drawn=False) for k in range(3)]
    assert Counter((one["status"], one["reason"]) for one in found) == {("checked", None): 3}
    assert not any(finding["violated"] for one in found for finding in one["findings"])


def test_a_bound_that_is_a_thousandth_too_strong_is_refuted(name, monkeypatch, tmp_path):
    if name in NOT_ATTAINED:
        pytest.skip("the value is only an upper bound")
    ((label, value),) = worst(claim := claims()[name], cases_of(claim)[0]).items()
    bound = float(f"{value - max(abs(value), 0.01) / 1000:.5g}")
    monkeypatch.setattr(lc, "worst", lambda label, value, per=1: lc.at_most(label, value, bound * per))
    if (
        name != "bregman_proximal_point"
    ):  # this saves time, but that claim's witness is confirmed only once it is shrunk
        monkeypatch.setattr("lyapcheck.counterexamples.shrink._ATTEMPTS", {"states": 10, "trajectory": 3})
    (hunt := Hunt(claim, 0)).solve(8)
    (path := tmp_path / "witness.json").write_text(hunt.refutation.witness.text(), "utf-8")
    _, confirmation = witness.replay(path, [claim])
    assert (confirmation.confirmed, confirmation.finding.label) == (True, label)
    assert "floating point" not in confirmation.how or claim.along


def test_the_index_is_current():
    index = runpy.run_path(EXAMPLES.parent / "docs/gallery.py")["index"]()
    assert (EXAMPLES / "README.md").read_text("utf-8") == index, "run ./run nox -s docs"
    assert all(f"[{name}]" in index for name in claims())

import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from lyapcheck import proving
from lyapcheck.proving import sweeps
from lyapcheck.sdp.program import ACCURACY
from methods.projection import FLOW
from theorems.catalogue import claims

_CLAIMS = {claim.id: claim for claim in claims()}
SWEEPS = proving.offered().sweeps


@cache
def worst_case(name):
    return json.loads(json.dumps(sweeps.worst_case(_CLAIMS[name], SWEEPS[name]), allow_nan=False))


def column(name, key):
    return {row["alpha"]: row[key] for row in worst_case(name)["rows"]}


def test_the_projected_flow_contracts_past_the_papers_limit():
    sharp, paper = column("projection.thm3.rate", "worst"), column("projection.thm3.rate", "paper")
    expected = {0.5: 0.05, 2: 0.2, 3.6: 0.33051, 3.9: 0.32751, 4.4: 0.30979, 8: 0.04706}
    assert {alpha: sharp[alpha] for alpha in expected} == pytest.approx(expected, abs=6e-6)
    assert [paper[alpha] for alpha in expected] == pytest.approx([0.049375, 0.19, 0.3276, 0.0975, -0.44, -8])


def test_the_interior_iteration_has_the_papers_ratio_exactly():
    assert column("interior.thm4.rate", "worst") == pytest.approx(column("interior.thm4.rate", "paper"), abs=1e-6)


def test_a_figure_is_sharp_only_where_a_real_problem_attains_it():
    assert {name for name in SWEEPS if not worst_case(name)["sharp"]} == {"prediction.thm2.rate"}


@pytest.mark.parametrize("name", SWEEPS)
def test_no_drawn_problem_is_slower_than_the_worst_case(name):
    result = worst_case(name)
    assert all(row["observed"] >= row["worst"] - 4 * ACCURACY for row in result["rows"])
    assert [bool(series["x"]) for series in result["picture"]["panels"][0]["series"]] == [True] * 3


def test_a_slow_implementation_would_show():
    lazy = replace(FLOW, function=lambda problem, x, *, alpha: FLOW.function(problem, x, alpha=alpha) / 2)
    row = sweeps.row(replace(SWEEPS["projection.thm3.rate"], method=lazy), {"alpha": 2})
    assert row.worst == pytest.approx(0.1, abs=1e-6)


@pytest.mark.parametrize("name", SWEEPS)
def test_the_drawn_problems_have_the_tables_constants(name):
    sweep = SWEEPS[name]
    for alpha in sweep.steps:
        s = sweeps.drawn(sweep, {"alpha": alpha, **sweep.constants}, 0)
        assert s.problem.lipschitz == pytest.approx(1)
        assert all(getattr(s.problem, key, value) >= value - 1e-12 for key, value in sweep.constants.items())
        assert not any(np.any((one := condition.test(s)).lhs > one.rhs) for condition in sweep.given)


@pytest.mark.parametrize("name", SWEEPS)
def test_a_worst_case_refutes_exactly_the_false_claims(name):
    result, is_false = worst_case(name), _CLAIMS[name].expected == "refuted"
    assert any(row["worst"] < row["paper"] - 4 * ACCURACY for row in result["rows"]) == is_false
    assert (result["witness"] is not None) == is_false

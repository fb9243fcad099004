"""Ordinary problems get solved, in any units, and `converged` is never said of a wrong answer."""

import json

import numpy as np
import pytest

from lyapcheck import program, solve
from tests.lyapcheck.solving.fits import NESTED, SMALL, in_units, real

PATIENT = {"seconds": 300, "timeout": 1e5}


def solved(fit, **options):
    return solve(program(fit.fun, fit.x0, **fit.more), **PATIENT, **options)


def miss(fit, result):
    """As a share of the least value, or of a millionth of the fall to it."""
    return abs(fit.fun(result.x) - fit.least) / max(abs(fit.least), 1e-6 * abs(fit.fun(np.array(fit.x0, float))))


@pytest.mark.parametrize("name", real())
def test_a_fit_to_real_data_with_unscaled_variables_and_no_jac(name):
    result = solved(fit := real()[name])
    assert result.status == "converged"
    assert miss(fit, result) < 1e-11


@pytest.mark.parametrize("name", SMALL)
def test_the_reported_accuracy_covers_the_error_and_is_not_zero(name):
    result = solved(fit := SMALL[name])
    assert result.status == "converged"
    assert miss(fit, result) < 1e-9
    assert 0 < result.error < 1e-8 or result.objective == fit.least == 0
    assert abs(result.objective - fit.least) / max(1, abs(fit.least)) <= 4 * result.error + 1e-11


@pytest.mark.parametrize("name", SMALL)
def test_no_result_depends_on_a_unit(name):
    factors = 10 ** np.random.default_rng([0, len(name)]).uniform(-8, 8, 6)
    result = solved(fit := in_units(SMALL[name], factors[2:], *factors[:2]))
    assert result.status == "converged"
    assert miss(fit, result) < 1e-9


@pytest.mark.parametrize("unit", [1e-8, 1e8])
@pytest.mark.parametrize("name", ["a rate", "a disc", "a linear program"])
def test_nor_at_the_extremes(name, unit):
    result = solved(fit := in_units(SMALL[name], [unit, 1 / unit], 1 / unit, unit))
    assert result.status == "converged"
    assert miss(fit, result) < 1e-9


def test_an_objective_may_call_an_integrator():
    assert solved(NESTED).x == pytest.approx([0.5, 3], abs=1e-6)


def test_a_kink_is_named_or_met():
    result = solve(program(lambda x: abs(x[0] - 3) + (x[0] - 3.3) ** 2, [5]), **PATIENT)
    assert "kink" in result.reason if result.reason else result.objective == pytest.approx(0.09, abs=1e-10)


@pytest.mark.parametrize("fun", [lambda x: np.exp(-x[0]), lambda x: np.logaddexp(0, -x[0] * np.arange(1, 4)).sum()])
def test_an_infimum_that_is_not_attained_is_no_minimum(fun):
    result = solve(program(fun, [0.0]), **PATIENT)
    assert result.status == "not-converged"
    assert "may have no" in result.reason


def test_json_holds_no_nan_when_a_run_breaks_down(cli, written):
    file = written("program(lambda x: np.exp(x[0] ** 2), [3])")
    result = cli("solve", file, "--method", "projection-step", "--set", "alpha=1", "--until", 50, "--json")
    assert (result.status, result.json["status"]) == (1, "not-converged")
    json.loads(result.out, parse_constant=pytest.fail)

from dataclasses import replace

import numpy as np
import pytest

from generators.numerics.errors import InputError, SolverError
from lyapcheck.problems.files import Game, QPModel, kkt, reference
from lyapcheck.problems.files.reference import equilibrium, is_convex, optimum


def planted(seed, rank, n=8, m=6):
    """A model with a known solution, a repeated row, and active limits whose multipliers are zero."""
    rng = np.random.default_rng(seed)
    root, a, x = rng.normal(size=(rank, n)), rng.normal(size=(m, n)), rng.normal(size=n)
    a[-1] = a[0]
    g, h = np.vstack([a, np.eye(n)]), root.T @ root
    at_low, at_high = rng.random((2, m + n)) < 0.3
    y = (1.0 * at_low - at_high) * rng.choice([0.0, 1.0, 2.0], m + n)
    low, high = g @ x - ~at_low, g @ x + np.where(at_high, 0, np.inf)
    return QPModel("", "minimise", h, g.T @ y - h @ x, 1.0, a, low[:m], high[:m], low[m:], high[m:]), x


@pytest.fixture(params=["highs", "clarabel"])
def either_solver(request, monkeypatch):
    other = "_by_clarabel" if request.param == "highs" else "_by_highs"
    monkeypatch.setattr(reference, other, lambda *_: None)


@pytest.mark.usefixtures("either_solver")
@pytest.mark.parametrize("rank", [0, 3, 12])
def test_planted_solutions_are_found_to_rounding_error(rank, capfd):
    for seed in range(4):
        model, x = planted(seed, rank)
        best = optimum(model)
        assert best.residual < 1e-14
        assert best.objective == pytest.approx(model.objective(x), abs=1e-12)
        forces = model.matrix.T @ best.row_multipliers + best.bound_multipliers
        np.testing.assert_allclose(model.hessian @ best.x + model.linear, forces, rtol=0, atol=1e-12)
        if rank > len(x):
            np.testing.assert_allclose(best.x, x, rtol=0, atol=1e-13)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("scale", [1e-14, 1e14])
def test_the_solution_does_not_depend_on_units(scale):
    model, x = planted(0, 12)
    for names in (("hessian", "linear"), ("matrix", "row_lower", "row_upper")):
        scaled = replace(model, **{name: scale * getattr(model, name) for name in names})
        np.testing.assert_allclose(optimum(scaled).x, x, rtol=0, atol=1e-12)


@pytest.mark.usefixtures("either_solver")
def test_signs_of_multipliers_in_a_maximum(load):
    best = optimum(load("a.lp", "max\n 8 x - 3 y + [ -2 x^2 ]/2\nst\n 2 x + y <= 2\nend"))
    assert best.objective == pytest.approx(7)
    np.testing.assert_allclose([*best.x, *best.row_multipliers, *best.bound_multipliers], [1, 0, -3, 0, 6])


@pytest.mark.parametrize(("x", "y"), [(0.5, 0), (0.5, 0.5), (2, 2), (2, 0), (1, 0)])
def test_the_residual_sees_each_kind_of_error(load, x, y):
    program = kkt.balance(load("a.lp", "min\n [ x^2 ]/2\nbounds\n x >= 1\nend"))
    assert kkt.residual(program, np.ones(1), np.ones(1)) == 0
    assert kkt.residual(program, np.array([x]), np.array([y])) > 0.1


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("min\n x\nst\n x + y <= -1", "infeasible: no point"),
        ("min\n x\nst\n 1e-13 x + 1e-13 y <= -1e-13", "infeasible: no point"),
        ("min\n -x\nst\n y <= -1", "infeasible: no point"),
        ("min\n [ -x^2 ]/2\nst\n x <= -1", "infeasible: no point"),
        ("min\n x\nbounds\n 2 <= x <= 1", "infeasible: the lower bound of 'x'"),
        ("max\n x\nst\n x - y <= 1", "unbounded: its objective rises"),
        ("min\n -1e-12 x + y", "unbounded: its objective falls"),
        ("min\n -x + [ x^2 - 2 x*y + y^2 ]/2", "unbounded: its objective falls"),
    ],
)
def test_models_with_no_solution(load, text, message):
    with pytest.raises(InputError, match=message):
        optimum(load("a.lp", text + "\nend"))


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("min\n -x + [ 1e-10 x^2 + y^2 ]/2", -5e9),
        ("min\n -x\nst\n 1e-13 x + y <= 1", -1e13),
        ("min\n x - y + [ x^2 - 2 x*y + y^2 ]/2", -0.5),
    ],
)
def test_nearly_unbounded_models_are_solved(load, text, value):
    assert optimum(load("a.lp", text + "\nend")).objective == pytest.approx(value, rel=1e-12)


@pytest.mark.parametrize(
    ("sense", "terms", "convex"),
    [
        ("min", "x^2 + 2 x*y + y^2", True),
        ("min", "x^2 + 2.000000001 x*y + y^2", False),
        ("min", "1e9 x^2 - 1e-9 y^2", False),
        ("min", "x*y", False),
        ("max", "x^2", False),
        ("max", "-x^2", True),
    ],
)
def test_convexity(load, sense, terms, convex):
    model = load("a.lp", f"{sense}\n [ {terms} ]/2\nend")
    assert is_convex(model) == convex
    assert (optimum(model) is not None) == convex


def test_no_answer_is_given_when_the_solvers_fail(monkeypatch):
    monkeypatch.setattr(reference, "_by_highs", lambda *_: None)
    monkeypatch.setattr(reference, "_by_clarabel", lambda *_: None)
    with pytest.raises(SolverError):
        optimum(planted(0, 3)[0])


@pytest.mark.parametrize(("scale", "shift"), [(1, 0), (1e-12, 0), (1, 1e6)])
def test_a_game_with_known_strategies(scale, shift):
    found = equilibrium(Game("", scale * np.array([[3.0, -1, 9], [-2, 1, 9]]) + shift))
    assert found.value == pytest.approx(scale / 7 + shift, rel=1e-14, abs=0)
    assert found.gap <= 1e-14 * (scale + shift)
    np.testing.assert_allclose(found.row_strategy, [3 / 7, 4 / 7], rtol=1e-14)
    np.testing.assert_allclose(found.column_strategy, [2 / 7, 5 / 7, 0], rtol=1e-14)


def test_a_constant_game():
    found = equilibrium(Game("", np.full((2, 3), 5.0)))
    assert (found.value, found.gap) == (5, 0)

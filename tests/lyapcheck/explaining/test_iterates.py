"""A user's loop is written as a person would write it: each rule once, and then a table of iterates."""

import json
import subprocess
import sys
from fractions import Fraction

import pytest

import lyapcheck as lc
from reports import latex
from reports.written import blocks

HALF_SQUARE = {"type": "Smooth", "centre": [0], "slope": [0], "hessian": [[1]]}

DRAFT = """
import lyapcheck as lc

def bound(s, x):
    return lc.at_most("the distance", lc.square(x - s.solution), -1)

@lc.claim(lc.SmoothConvex(), N=[3, 80])
def descent(s):
    x = s.x
    for _ in range(s.N):
        x = x - s.gradient(x) / s.L
    yield lc.at_most("the gap", s.value(x) - s.value(s.solution), lc.square(s.e) / 1000**s.N)

@lc.claim(lc.SmoothConvex(), N=[4])
def nesterov(s):
    x = y = s.x
    for _ in range(s.N):
        x_next = y - s.gradient(y) / s.L
        x, y = x_next, x_next + (x_next - x) / 4
    yield lc.at_most("the gap", s.value(x), -1)

@lc.claim(lc.SmoothConvex(), N=[4])
def extragradient(s):
    x, step = s.x, 1 / s.L
    for _ in range(s.N):
        x = x - step * s.gradient(x - step * s.gradient(x))
    yield lc.at_most("the residual", lc.square(s.gradient(x)), -1)

@lc.claim(lc.SmoothConvex(on_set=True), N=[4])
def projections(s):
    yield bound(s, s.project(s.project(s.project(s.x))))
"""


@pytest.fixture
def replayed(tmp_path):
    """Replays a claim of the draft on f = x²/2 with L = 2, from x = 8."""
    (tmp_path / "draft.py").write_text(DRAFT)

    def replay(name, steps, **exports):
        problem = {"type": "Minimisation", "objective": HALF_SQUARE, "region": {"type": "Space"}}
        numbers = {"problem": problem, "parameters": {"L": 2, "N": steps}, "vectors": {"x": [8]}}
        path = tmp_path / "witness.json"
        path.write_text(json.dumps({"format": 2, "claim": name, "experiment": name, "on": "states", **numbers}))
        return lc.replay(path, claims=tmp_path / "draft.py", **exports).counterexample

    return replay


def test_gradient_descent_is_one_rule_and_a_table(replayed):
    assert replayed("descent", 3)["calculation"] == [
        "x⁽⁰⁾ = x",
        "x⁽ᵏ⁾ = x⁽ᵏ⁻¹⁾ − ∇f(x⁽ᵏ⁻¹⁾)/L, for k = 1, …, 3",
        "k │ x⁽ᵏ⁾ │ ∇f(x⁽ᵏ⁾)",
        "0 │ 8    │ 8",
        "1 │ 4    │ 4",
        "2 │ 2    │ 2",
        "3 │ 1    │",
        "f(x⁽³⁾) = 1/2",
        "f(x*) = 0",
        "left side = f(x⁽³⁾) − f(x*) = 1/2 = 0.5",
        "right side = (x⁽⁰⁾ − x*)²/1000000000 = 1/15625000 = 6.4·10⁻⁸",
    ]


def test_a_long_loop_keeps_its_one_rule_and_shows_the_ends_of_its_table(replayed):
    lines = replayed("descent", 80)["calculation"]
    assert lines[1] == "x⁽ᵏ⁾ = x⁽ᵏ⁻¹⁾ − ∇f(x⁽ᵏ⁻¹⁾)/L, for k = 1, …, 80"
    (rows,) = (rows for is_table, rows in blocks(lines) if is_table)
    assert [row[0] for row in rows] == ["k", *"01234567", "⋮", "78", "79", "80"]
    assert not any("/" in row[1] for row in rows)


def test_an_iterate_that_no_function_sees_is_named_too(replayed):
    lines = replayed("nesterov", 4)["calculation"]
    assert "y⁽ᵏ⁾ = x⁽ᵏ⁾ + (x⁽ᵏ⁾ − x⁽ᵏ⁻¹⁾)/4, for k = 1, …, 3" in lines
    (rows,) = (rows for is_table, rows in blocks(lines) if is_table)
    x = y = Fraction(8)
    for row in rows[2:]:
        x, y = y / 2, y / 2 + (y / 2 - x) / 4
        assert Fraction(row[1]) == x
    assert len(rows) == 6


def test_a_point_that_has_no_variable_takes_the_index_of_its_step(replayed):
    assert replayed("extragradient", 4)["calculation"][:4] == [
        "step = 1/L = 1/2",
        "x⁽⁰⁾ = x",
        "x⁽ᵏ⁾ = x⁽ᵏ⁻¹⁾ − step·∇f(y⁽ᵏ⁻¹⁾), for k = 1, …, 4",
        "y⁽ᵏ⁾ = x⁽ᵏ⁾ − step·∇f(x⁽ᵏ⁾), for k = 0, …, 3",
    ]


def test_nested_maps_do_not_grow_into_long_names(replayed):
    lines = replayed("projections", 4)["calculation"]
    assert lines[:4] == ["π is the projection on the set", "π(x) = 8", "y⁽¹⁾ = π(π(x)) = 8", "y⁽²⁾ = π(y⁽¹⁾) = 8"]


def test_the_script_of_a_loop_uses_its_names(replayed, tmp_path):
    replayed("descent", 3, script=tmp_path / "check.py")
    assert "x_3 = x_2 - grad_f_x_2 / L" in (tmp_path / "check.py").read_text("utf-8")
    done = subprocess.run([sys.executable, "-I", "-S", tmp_path / "check.py"], capture_output=True, text=True)
    assert "1/2 <= 1/15625000, which is false" in done.stdout


def test_the_table_is_a_table_in_latex(replayed):
    text = latex.counterexample("descent", "", replayed("descent", 3), None)
    assert r"\begin{tabular}{lll}$k$ & $x^{(k)}$ & $\nabla f(x^{(k)})$ \\ \hline $0$ & $8$ & $8$ \\" in text

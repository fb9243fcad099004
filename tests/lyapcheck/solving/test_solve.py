from pathlib import Path

import numpy as np
import pytest
from scipy.linalg import expm
from scipy.optimize import NonlinearConstraint, rosen, rosen_der

from lyapcheck import InputError, equilibrium, program, solve
from lyapcheck.solving.setups import SETUPS
from theorems import catalogue

PUBLISHED = Path(__file__).parent / "hock_schittkowski"
H = np.diag([1.0, 4.0])
BOWL = "program(lambda x: (x[0] ** 2 + 4 * x[1] ** 2) / 2, [1, 1])"


def bowl(**more):
    return program(lambda x: x @ H @ x / 2, [1, 1], jac=lambda x: H @ x, **more)


@pytest.mark.parametrize(
    ("number", "method", "optimum", "constants"),
    [
        (12, "interior-flow", -30, "lipschitz=2.62, constraint_lipschitz=8"),
        (35, "interior-step", 1 / 9, "lipschitz=6.5"),
        (43, "interior-dual-step", -44, "lipschitz=4, strong_convexity=2, constraint_lipschitz=[2, 4, 4]"),
        (6, "barrier-flow", 0, "lipschitz=2, constraint_lipschitz=20"),
        (28, "barrier-step", 0, "lipschitz=6"),
        (63, "barrier-flow", 961.7151721, "constraint_lipschitz=[0, 2]"),
    ],
)
@pytest.mark.parametrize("declared", [False, True])
def test_hock_and_schittkowski(number, method, optimum, constants, declared, tmp_path):
    text = (PUBLISHED / f"hs{number}.py").read_text(encoding="utf-8")
    if declared:
        text = f"{text.rstrip().removesuffix(')').rstrip().removesuffix(',')}, {constants})"
    (tmp_path / "hs.py").write_text(text, encoding="utf-8")
    result = solve(tmp_path / "hs.py", method=method, seconds=300)
    assert (result.status, result.warnings) == ("converged", [])
    assert result.objective == pytest.approx(optimum, rel=1e-9, abs=1e-9)


def test_there_is_a_recipe_for_each_method():
    assert set(SETUPS) == {method.name for paper in catalogue.papers() for method in paper.methods}


@pytest.mark.parametrize("method", SETUPS)
def test_each_method_solves_the_workshop_and_draws_under_its_bound(method, examples, tmp_path, monkeypatch):
    drawn = []
    monkeypatch.setattr("reports.panels.save", lambda panels, path: drawn.extend(panels))
    result = solve(examples / "workshop.lp", method=method, seconds=300, plot=tmp_path / "run.png")
    assert (result.status, result.method, result.warnings) == ("converged", method, [])
    assert (result.objective, *result.x) == pytest.approx((245, 7, 6), rel=1e-6)
    (distance, *bounds), path = (panel["series"] for panel in drawn)
    assert [series["label"] for series in path] == ["the path", "the start", "x*"]
    for bound in bounds:
        assert (distance["y"][: len(bound["y"])] <= bound["y"] + 1e-6).all()


def test_until_follows_the_flows_exactly():
    first = solve(bowl(), method="projection-flow", parameters={"alpha": 0.3}, start=[2, -1], until=1.5)
    assert (first.status, first.time) == ("reached", 1.5)
    assert first.x == pytest.approx(expm(-0.45 * H) @ [2, -1], abs=1e-9)
    second = solve(bowl(), method="second-order-flow", parameters={"alpha": 0.3, "beta": 2, "mu": 0.5}, until=3)
    matrix = np.block([[0 * H, np.eye(2)], [-0.6 * H, -4 * np.eye(2)]])
    assert second.x == pytest.approx((expm(3 * matrix) @ [1, 1, 0, 0])[:2], abs=1e-9)


def test_until_takes_exactly_those_steps_even_when_they_diverge(cli, written):
    words = ("solve", written(BOWL), "--method", "projection-step", "--set", "alpha=3/4", "--start", "-2,1", "--json")
    result = cli(*words, "--until", 3)
    assert (result.status, result.json["status"]) == (0, "reached")
    assert result.json["x"] == pytest.approx([-2 / 64, -8])
    assert "Warning: alpha is outside the theorem's range, alpha < 2/L = 0.5" in result.err
    assert cli(*words, "--until", 0).json["x"] == [-2, 1]
    diverged = cli(*words)
    assert (diverged.status, diverged.json["status"]) == (1, "not-converged")


def test_a_start_is_made_strictly_feasible_unless_the_run_is_to_be_exact():
    problem = bowl(constraints=NonlinearConstraint(lambda x: (x - 2) @ (x - 2), -np.inf, 1))
    assert "moved" in solve(problem, method="interior-step").notes[0]
    exact = solve(problem, method="interior-step", until=0)
    assert (exact.x.tolist(), exact.warnings) == (
        [1, 1],
        ["the start is not strictly feasible, which the theorems need"],
    )


def test_a_short_step_is_not_convergence():
    valley = program(lambda x: x[0] ** 2 + 1e-12 * (x[1] - 1000) ** 2, [1, 0])
    crawl = solve(valley, method="projection-step", parameters={"alpha": 0.5}, seconds=0.2)
    assert crawl.residual < 1e-8
    assert crawl.status == "not-converged"


def test_an_ill_conditioned_program_is_solved_in_other_variables():
    result = solve(program(lambda x: x[0] ** 2 + 1e-7 * (x[1] - 1000) ** 2, [1, 0]))
    assert result.x == pytest.approx([0, 1000], abs=1e-3)
    assert "variables were changed" in result.notes[0]


def test_a_saddle_is_not_a_minimum():
    result = solve(program(lambda x: x[0] ** 2 + (x[1] ** 2 - 1) ** 2, [1, 0]), seconds=300)
    assert result.status == "not-converged"
    assert "not shown to be a minimum" in result.reason


def test_a_nonconvex_function_gets_a_local_minimum_or_a_refusal():
    problem = program(rosen, [-1.2, 1], jac=rosen_der)
    result = solve(problem, seconds=300)
    assert result.x == pytest.approx([1, 1], abs=1e-6)
    assert "only a local one" in result.notes[-1]
    with pytest.raises(InputError, match="not convex"):
        solve(problem, method="interior-flow")


def test_a_step_follows_a_constant_that_is_only_estimated():
    result = solve(program(lambda x: np.exp(x).sum() - 2 * x.sum(), [6, -3]), method="projection-step", seconds=300)
    assert result.x == pytest.approx(np.log([2, 2]))


def test_an_equilibrium():
    result = solve(equilibrium(lambda v: [v[1] - 0.2, 0.3 - v[0]], [1, 1], bounds=[(-1, 1)] * 2))
    assert (result.method, result.objective) == ("prediction-step", None)
    assert result.x == pytest.approx([0.3, 0.2])


def test_a_game_is_shown_with_its_labels(cli, examples):
    result = cli("solve", examples / "penalties.csv")
    assert result.status == 0
    assert all(words in result.out for words in ("prediction-step, with alpha =", "row shoot left", "0.74117647"))


def test_a_plot_is_written(cli, examples, tmp_path):
    assert (
        cli("solve", examples / "softmax.py", "--method", "interior-flow", "--plot", "run.svg", "--seconds", 300).status
        == 0
    )
    assert "the bound of Theorem 2, corrected" in (tmp_path / "run.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("problem", "options", "words"),
    [
        (BOWL, "--method newton", "there is no method"),
        (BOWL, "--set gamma=1", "no parameter 'gamma'"),
        (BOWL, "--set alpha", "KEY=VALUE"),
        (BOWL, "--set alpha=1 --set alpha=2", "twice"),
        (BOWL, "--set alpha=0", "positive"),
        (BOWL, "--set alpha=nan", "finite"),
        (BOWL, "--method barrier-flow --set theta=1", "square or exponential"),
        (BOWL, "--start 1", "needs 2 numbers"),
        (BOWL, "--start 1,x", "finite"),
        (BOWL, "--until 1.5", "whole"),
        (BOWL, "--until -1", "--until"),
        (BOWL, "--seconds 0", "--seconds"),
        (BOWL, "--plot mine.py", ".png"),
        (BOWL, "--plot nowhere/run.png", "no folder"),
        ("3", "", "must set `problem`"),
        ("program(lambda x: x @ x, [1], lipschitz=1)", "", "declared lipschitz=1 is wrong"),
        ("program(lambda x: x[0], [1])", "", "unbounded"),
        ("program(sum, [1], bounds=[(0, 1)], constraints=LinearConstraint([1], 2, 3))", "", "infeasible"),
        (
            "program(sum, [1], bounds=[(2, 3)], constraints=NonlinearConstraint(np.square, ub=1, lb=-np.inf))",
            "",
            "infeas",
        ),
        ("program(np.square, [1], constraints=LinearConstraint([1], 2, 2))", "--method interior-flow", "Slater"),
        (
            "program(sum, [0], constraints=NonlinearConstraint(np.square, -np.inf, 1))",
            "--method heavy-ball-step",
            "linear",
        ),
        ("equilibrium(lambda v: v, [1])", "--method barrier-flow", "minimises a function"),
    ],
)
def test_refusals(cli, written, problem, options, words):
    assert cli("solve", written(problem), *options.split()).is_refusal(words)

"""A counterexample is a calculation that a reader can follow, and that can be checked without lyapcheck."""

import re
import shutil
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import lyapcheck as lc
from generators.data import encode
from generators.functions import Ridges, Smooth
from generators.hard import ConvexInterpolant, Pieces
from generators.minimisation import Minimisation
from generators.numerics.precise import Precise
from generators.sets import Ball, Box, Simplex, Space
from generators.source import Source
from lyapcheck.counterexamples import witness
from lyapcheck.explaining.instance import in_words
from lyapcheck.explaining.notation import Letters, numeral, numerals
from lyapcheck.explaining.script import script
from lyapcheck.sampling.trial import OURS, Trial
from reports import latex
from theorems import catalogue

STORED = {c.id: catalogue.stored_witness(c) for c in catalogue.claims() if c.expected == "refuted"}


def run_alone(text, folder):
    """Isolated, and with no site-packages."""
    (folder / "check.py").write_text(text, "utf-8")
    return subprocess.run([sys.executable, "-I", "-S", "check.py"], cwd=folder, capture_output=True, text=True)


def printed_sides(done):
    assert done.returncode == 0, done.stderr
    return [Fraction(side) for side in re.search(r"for (\S+) \S+ (\S+),", done.stdout).groups()]


def test_the_steps_lead_from_the_data_to_both_sides():
    assert lc.replay(STORED["projection.eq2-17"]).counterexample["calculation"] == [
        "the method is (2.2): ẋ + x = π(x − α ∇f(x))",
        "π is the projection on the set",
        "∇f(x) = (0, 1)",
        "y = x − α∇f(x) = (5, −19)",
        "π(y) = (12, −12)",
        "ẋ = π(y) − x = (7, −13)",
        "∇f(x*) = (0, 0)",
        "left side = |ẋ|² + α⟨∇f(x) − ∇f(x*), ẋ⟩ = −42",
        "right side = −2⟨x − x*, ẋ⟩ = −44",
    ]


@pytest.mark.parametrize(
    ("name", "openings"),
    [
        ("interior.thm2.rate", ["p* = 0, the Lagrange", "C = p* = 0", "a(α) = αℓ(2 − αℓ/2)/(1 + C) = 3/2", "L₀ = 1"]),
        (
            "interior.qp-reduction",
            ["p = 1, the maximiser of Ψ(y) = ", "left side = Ψ(p) = −3", "right side = Ψ(0) = −4"],
        ),
        ("interior.control.large-step", ["p = 1", "ẋ = −α(∇f(x) + p∇g(x))/(1 + p) = −2"]),
        ("projection.thm5.rate", ["s(α) = −21", "A = ((0, 1), (−6, −20)), the Jacobian", "right side = 2(−max Re λ)"]),
        ("barrier.thm5.rate", ["λ* = 1", "u = 0", "the method is (4.3)", "Γᵢᵢ(x⁺) = ∇g(x⁺)²θ(x⁺) = −1/200"]),
        ("prediction.eq3-4", ["its data: N = ((0, 0), (0, 0)), M = ((1, 0), (0, 0)), m = (−1, 0)", "μ = 1"]),
        (
            "prediction.growth-implies-stable",
            ["solutions: the points of the set with v₁ = 0", "π_Ω* is the projection"],
        ),
        ("prediction.game.sharp", ["its data: L = ((1, 0), (0, −1)), A = ((1/4, 1/4), (−1, −1)), B = ((1, 1), "]),
        ("fourth-order.eq24", ["Re λ = −1.89143…", "V(a) = 0.904021…", "right side = (V(a) + V(b) − √("]),
    ],
)
def test_a_calculation_shows_what_a_reader_needs_to_recompute_it(name, openings):
    found = lc.replay(STORED[name]).counterexample
    lines = [*found["instance"], *found["calculation"]]
    assert [opening for opening in openings if not any(line.startswith(opening) for line in lines)] == []


def test_the_data_of_a_game_give_its_solution_and_its_operator():
    found = lc.replay(STORED["prediction.game.sharp"]).counterexample
    (data,) = (line.replace("−", "-") for line in found["instance"] if line.startswith("its data"))
    L, A, B, b, c = (np.array(eval(text)) for text in re.split(r",? \w = ", data)[1:])
    x = p = np.ones(2)
    assert (A @ x <= b).all()
    assert (B @ p >= c).all()
    assert [*(L.T @ p - c), *(b - L @ x)] == [0, 0, 0, 0]


@pytest.mark.parametrize("name", STORED)
def test_every_operation_is_defined_and_every_curve_is_named(name):
    found, confirmation = witness.replay(STORED[name], catalogue.claims())
    record = found.record(confirmation, OURS)
    text = "\n".join([*record["instance"], *record["calculation"]])
    assert not re.search(r"floor|nearest\(|from the method", text)
    assert all(f"\n{symbol} is " in text for symbol in re.findall(r"(π\S*?)\(", "\n".join(record["calculation"][1:])))
    panels = (record.get("picture") or {"panels": []})["panels"]
    assert not {"left side", "right side"} & {series["label"] for panel in panels for series in panel["series"]}


def test_the_curves_of_a_counterexample_are_named_by_their_formulas():
    found, confirmation = witness.replay(STORED["projection.thm2b.descent"], catalogue.claims())
    crossing = found.record(confirmation, OURS)["picture"]["panels"][1]
    assert [series["label"] for series in crossing["series"]] == ["ẋ²/α", "−∇f(x)·ẋ", "the counterexample"]


def test_a_paper_keeps_its_own_letters():
    found = lc.replay(STORED["prediction.thm3.any-start"]).counterexample
    assert found["instance"][0] == "problem: F(v) = (v₁ − 7d₂, v₂), where d = v − π(v) is 0 on the set"
    assert "left side = ⟨v − v*, v̇⟩ = 1/2" in found["calculation"]
    assert lc.replay(STORED["fourth-order.eq24"]).counterexample["instance"][0] == "problem: minimise J(u) = −u"


@pytest.mark.parametrize("name", STORED)
def test_every_exact_witness_has_a_script_that_runs_without_us(name, tmp_path):
    found = lc.replay(STORED[name]).counterexample
    assert found["calculation"][-1].startswith("right side = ")
    if not found["exact"]:
        with pytest.raises(lc.InputError, match="needs an exact witness"):
            lc.replay(STORED[name], script=tmp_path / "out.py")
        return
    lc.replay(STORED[name], script=tmp_path / "out.py")
    sides = printed_sides(run_alone((tmp_path / "out.py").read_text("utf-8"), tmp_path))
    assert sides == pytest.approx([found["lhs"], found["rhs"]], rel=1e-15)


def test_a_script_computes_and_can_fail(tmp_path):
    lc.replay(STORED["projection.eq2-17"], script=tmp_path / "out.py")
    text = (tmp_path / "out.py").read_text("utf-8")
    assert printed_sides(run_alone(text.replace("alpha = F(20)", "alpha = F(30)"), tmp_path)) == [-72, -84]
    assert "AssertionError" in run_alone(text.replace("alpha = F(20)", "alpha = F(7)"), tmp_path).stderr


def step(s):
    x = s.y - s.gradient(s.y) / s.L
    return {"x": x, "y": x + (x - s.x) / 3}


def loop(s):
    x = s.x
    for _ in range(3):
        x = x - s.gradient(x) / s.L
    yield lc.at_most("a", lc.maximum(lc.square(x - s.solution), s.value(x) - s.value(s.solution)), -lc.square(s.e) - 1)


def projected(s):
    yield lc.at_most("a", lc.square(s.project(s.x - s.operator(s.x) / s.L) - s.linear_minimiser(s.e)), -1)


def proximal(s):
    yield lc.at_most("a", lc.square(s.prox(s.x - s.gradient(s.x) / s.L, 1 / s.L)), -1)


def summed(s):
    yield lc.at_most("a", lc.square(s.gradient(s.y)).sum_so_far().last, -1)


@pytest.mark.parametrize(
    "claim",
    [
        lc.claim(lc.SmoothConvex())(loop),
        lc.claim(lc.Monotone(on_set=True))(projected),
        lc.claim(lc.SmoothConvex(composite=True))(proximal),
        lc.claim(lc.SmoothConvex(), lc.Iteration(step, y="x", until=4))(summed),
    ],
    ids=lambda claim: claim.id,
)
def test_a_script_agrees_with_the_statement_on_any_member_of_a_class(claim, tmp_path):
    """Unshrunk, so that every kind of function, set and branch comes up."""
    (experiment, *_), exact = claim.experiments, 0
    for index in range(9):
        trial = Trial(experiment, experiment.draw(Source.seeded(claim.id, index, size=1 + index % 3)))
        found = witness.Witness.of(claim, trial, "trajectory" if claim.along else "states", 0).repaired()
        assert not any(word in " ".join(found.words()) for word in ("hessian", "ridges", "weight"))
        confirmation = found._judged(found.trial(exact=True), "") if not found.trial().unmet(claim) else None
        if confirmation and confirmation.finding and confirmation.finding.exact:
            assert found.calculation(confirmation).lines()
            sides = printed_sides(run_alone(script(found.calculation(confirmation, whole=True), []), tmp_path))
            assert sides == [confirmation.finding.lhs.number, confirmation.finding.rhs.number]
            exact += 1
    assert exact


@pytest.mark.parametrize("name", ["prediction.quadratic.growth.corrected", "fourth-order.frequency.definite"])
def test_a_statement_that_reads_a_matrix_or_gives_floats_has_a_calculation(name):
    (claim,) = (claim for claim in catalogue.claims() if claim.id == name)
    experiment = claim.experiments[0]
    found = witness.Witness.of(claim, Trial(experiment, experiment.draw(Source.seeded(name, 0, size=1))), "states", 0)
    assert found.calculation(found.confirm()).lines()[-1].startswith("right side = ")


def words(term, region=None, n=1):
    problem = Minimisation(Smooth(np.zeros(n), np.zeros(n), np.zeros((n, n)), term), region or Space())
    return in_words({"problem": encode(problem), "parameters": {}, "vectors": {}}, Letters())


def test_a_piecewise_function_is_written_in_cases():
    huber = "−x − 1/2 if x ≤ −1; x²/2 if −1 ≤ x ≤ 1; x − 1/2 if x ≥ 1"
    assert words(Ridges("huber", 1, np.eye(1), np.zeros(1)))[0] == f"problem: minimise f(x) = {huber}"
    assert words(ConvexInterpolant(1, np.array([[-1.0], [1.0]]), np.zeros(2)))[0] == f"problem: minimise f(x) = {huber}"
    assert words(Pieces(2, np.array([[1.0, -1.0]]), np.array([[-1.0, 1.0]])), n=2)[:2] == [
        "problem: minimise f(x) = 2·φ(x₁ − x₂)",
        f"where: φ(s) = {huber.replace('x', 's')}",
    ]


@pytest.mark.parametrize(("profile", "phi"), [("log-cosh", np.log(np.cosh(1))), ("softplus", 4 * np.log(1 + np.e))])
def test_a_smooth_ridge_is_written_with_its_constant(profile, phi):
    """Its value at x* = 0 is 0, where the ridge is at s = 1."""
    text = words(Ridges(profile, 1, np.eye(1), -np.ones(1)))[0]
    assert float(re.search(r" − ([\d.]+)… \+ φ\(x \+ 1\)$", text)[1]) == pytest.approx(phi, rel=1e-5)


@pytest.mark.parametrize(
    ("region", "text"),
    [
        (Ball(np.array([1.0, 0.0]), 2), "|(x₁ − 1, x₂)| ≤ 2"),
        (Box(np.array([0, -np.inf]), np.array([1, 3.5])), "0 ≤ x₁ ≤ 1, x₂ ≤ 7/2"),
        (Simplex(np.array([0.0, -1.0])), "x₁ ≥ 0, x₂ ≥ −1, x₁ + x₂ = 0"),
    ],
)
def test_a_set_is_written_as_conditions(region, text):
    assert f"set: {text}" in words(None, region, n=2)


def test_a_number_that_is_cut_short_says_so():
    numbers = [Precise(Fraction(-369, 1000)), Precise(Fraction(7, 3)), Precise(2) ** 0.5, Precise(Fraction(1, 10**9))]
    assert [*map(numeral, numbers)] == ["−0.369", "7/3", "1.41421…", "10⁻⁹"]
    assert numeral(numbers) == "(−0.369, 2.33333…, 1.41421…, 10⁻⁹)"


def test_a_fraction_is_not_compared_with_a_decimal():
    third, tiny, root = Precise(Fraction(1, 3)), Precise(Fraction(369, 1000)), Precise(2) ** 0.5
    assert numerals([third, tiny]) == ["1/3", "369/1000"]
    assert numerals([third, root]) == ["0.333333…", "1.41421…"]


def test_an_export_replaces_no_file(cli, tmp_path):
    (tmp_path / "mine.tex").write_text("mine")
    result = cli("replay", STORED["projection.eq2-19"], "--script", "new.py", "--latex", "mine.tex")
    assert result.is_refusal("mine.tex", "taken")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"mine.tex": "mine"}


def test_a_users_text_is_no_command_in_latex_or_in_a_script(tmp_path):
    assert latex.text(r"\input{x} 50% $a_b$ α²") == r"\textbackslash{}input\{x\} 50\% \$a\_b\$ $\alpha $$^{2}$"
    found, confirmation = witness.replay(STORED["projection.eq2-19"], catalogue.claims())
    text = script(found.calculation(confirmation), ["coding: rot13\nraise SystemExit(3)\r1/0"])
    assert printed_sides(run_alone(text, tmp_path)) == [0, -2]


def test_the_latex_has_the_calculation_and_its_figure(tmp_path):
    written = lc.replay(STORED["projection.bregman-decreases"], latex=tmp_path / "my example.tex").exported
    assert r"$\dot{x} = \pi (y) - x = (\frac{1}{2}, -\frac{1}{4})$" in written[0].read_text("ascii")
    assert f"{{{written[1].name}}}" in written[0].read_text("ascii")
    assert written[1].read_bytes().startswith(b"%PDF")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="it needs pdflatex")
def test_the_fragments_of_every_third_witness_compile(tmp_path):
    for place, path in enumerate(paths := list(STORED.values())[::3]):
        lc.replay(path, latex=tmp_path / f"w{place}.tex")
    inputs = "".join(rf"\input{{w{place}}}\clearpage" for place in range(len(paths)))
    (tmp_path / "all.tex").write_text(
        rf"\documentclass{{article}}\usepackage{{graphicx}}\begin{{document}}{inputs}\end{{document}}"
    )
    done = subprocess.run(
        ["pdflatex", "-halt-on-error", "all"], cwd=tmp_path, capture_output=True, text=True, errors="replace"
    )
    assert done.returncode == 0, done.stdout[-2000:]

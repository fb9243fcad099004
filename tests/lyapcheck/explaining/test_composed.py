"""A composed problem's counterexample and proof name each part, and each oracle by its part."""

import json
import shutil
import subprocess
import sys

import pytest

import lyapcheck as lc
from reports import latex, proofs
from reports.pdf.mathematics import calculated

DRAFT = """
import lyapcheck as lc

@lc.claim(lc.Convex(lipschitz=2), N=3)
def subgradient(s):
    s.assume(lc.square(s.e) <= 1)
    xs = [s.x]
    for _ in range(s.N):
        xs.append(xs[-1] - s.subgradient(xs[-1]) / 2)
    yield lc.at_most("the gap", min(map(s.value, xs)), -1)

@lc.claim(lc.Sum(g=lc.Convex().after("A"), Q=lc.ConvexSet(), A=lc.Linear(norm=2)))
def matrix(s):
    x = s.Q.project(s.A.T(s.g.prox(s.A(s.x), 1)))
    yield lc.at_most("the distance", lc.square(x), -1)

@lc.claim(lc.Sum(f=[lc.Convex()] * 2, also={"B": lc.MaximalMonotone()}))
def listed(s):
    x = s.B.resolvent(s.x + s.error(at_most=1), 1)
    yield lc.at_most("the mean", s.f.value(x), -1)

@lc.claim(lc.Sum(g=lc.Convex(), A=lc.Linear(norm=1)))
def image(s):
    yield lc.worst("the length", lc.square(s.A(s.g.prox(s.x, 1) - s.solution)), per=lc.square(s.e))

def step(s):
    return {"x": s.x - s.gradient(s.x) + 2 * (s.x - s.previous), "previous": s.x}

@lc.claim(lc.SmoothConvex(), lc.Iteration(step, previous="x", until=4))
def momentum(s):
    yield s.k * lc.square(s.e) <= 60
"""
KINK = {"type": "ConvexMember", "slope": [0], "slopes": [[1], [-2]], "costs": [0, 1]}
HALF = {"type": "Operator", "centre": [0], "slope": [0], "matrix": [["1/2"]], "region": {"type": "Space"}}
SEGMENT = {"type": "SetMember", "region": {"type": "Polytope", "corners": [[0], [1]]}, "normal": [0]}
PROBLEMS = {
    "subgradient": {"members": {"f": KINK}, "weights": {"f": 1}},
    "matrix": {
        "members": {"g": KINK, "Q": SEGMENT, "A": {"type": "LinearMember", "matrix": [[2]]}},
        "weights": {"g": 1, "Q": 1},
        "balanced": "Q",
        "inner": "g:A",
    },
    "listed": {
        "members": {"f_1": KINK, "f_2": KINK, "B": {"type": "MonotoneMember", "slope": [0], "firm": HALF}},
        "weights": {"f_1": "1/2", "f_2": "1/2"},
        "balanced": "f_2",
    },
}
EXPECTED = {
    "subgradient": [
        "function: f(x) = max(0, x, −2x − 1)",
        "x⁽ᵏ⁾ = x⁽ᵏ⁻¹⁾ − ∂f(x⁽ᵏ⁻¹⁾)/2, for k = 1, …, 3",
        "1 │ 1/2  │ 1        │ 1/2",
        "as assumed, (x⁽⁰⁾ − x*)² = 1 ≤ 1",
    ],
    "matrix": [
        "problem: minimise g(Ax) over x in Q",
        "set: Q = the convex hull of 0, 1",
        "matrix: A = 2",
        "π_Q is the projection on Q",
        "Aᵀ(prox_g(A(x), 1)) = 2",
    ],
    "listed": [
        "problem: minimise f₁(x)/2 + f₂(x)/2",
        "operator: B(x) = x",
        "J_B is the resolvent: J_B(a, t) is the point b with a − b ∈ t·B(b)",
        "error⁽⁰⁾(1) = 1",
    ],
}


@pytest.fixture
def draft(tmp_path):
    (path := tmp_path / "draft.py").write_text(DRAFT, encoding="utf-8")
    return path


def compiles(tex, folder):
    (folder / "whole.tex").write_text(rf"\documentclass{{article}}\begin{{document}}{tex}\end{{document}}")
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "whole.tex"]
    return not shutil.which("pdflatex") or not subprocess.run(command, cwd=folder, capture_output=True).returncode


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_counterexample_names_its_parts_and_its_script_gives_both_sides(name, draft, tmp_path):
    parameters = {"L": 1} | {"subgradient": {"N": 3}, "listed": {"error_vectors": [[3]]}}.get(name, {})
    problem = {"type": "Composed", "centre": [0], **PROBLEMS[name]}
    numbers = {"problem": problem, "parameters": parameters, "vectors": {"x": [1]}}
    witness, script = tmp_path / "witness.json", tmp_path / "check.py"
    witness.write_text(json.dumps({"format": 2, "claim": name, "experiment": name, "on": "states", **numbers}))
    found = lc.replay(witness, claims=draft, script=script).counterexample
    assert [line for line in EXPECTED[name] if line not in found["instance"] + found["calculation"]] == []
    assert not any("L = 1" in line or "error_vectors" in line for line in found["instance"])
    printed = subprocess.run([sys.executable, "-S", script], capture_output=True, text=True, check=True).stdout
    assert found["sides"].partition("asks for")[2].replace("≤", "<=").replace("−", "-") in printed
    assert compiles(latex.counterexample(name, "", found, None), tmp_path)


def test_a_proof_names_each_oracle_by_its_part(draft, tmp_path):
    (claim,) = lc.certify("image", claims=draft, out=tmp_path / "run", jobs=1)
    (proof,) = claim["cases"][0]["written"]
    text = "\n".join(proofs.lines(proof))
    assert "·per, in any dimension" in text or "value ≤ per" in text
    assert "g is convex: g(b) + ⟨∂g(b), a − b⟩ ≤ g(a)" in text
    assert "the norm, for A: ⟨A(a), A(b)⟩ + ⟨r_A(a), r_A(b)⟩ = ⟨a, b⟩" in text
    assert "x₀ − ∂g(" in text
    assert "_" not in text.replace("r_A", "")
    assert compiles(proofs.latex("image", [proof]), tmp_path)


def test_a_part_is_typeset_as_a_subscript():
    assert latex.formula("prox_g(J_(f₁)(x))") == r"$\mathop{\mathrm{prox}}_{g}(J_{f_{1}}(x))$"
    assert "br:" in calculated("prox_g(x, 1)")[0]["math"]


def test_a_state_that_copies_an_earlier_one_keeps_its_name(draft, tmp_path):
    objective = {"type": "Smooth", "centre": [0], "slope": [0], "hessian": [[1]]}
    problem = {"type": "Minimisation", "objective": objective, "region": {"type": "Space"}}
    numbers = {"problem": problem, "parameters": {"L": 1}, "vectors": {"x": [1]}}
    head = {"format": 2, "claim": "momentum", "experiment": "momentum", "on": "trajectory"}
    (witness := tmp_path / "witness.json").write_text(json.dumps(head | numbers))
    lines = lc.replay(witness, claims=draft).counterexample["calculation"]
    assert "x⁽ᵏ⁾ = x⁽ᵏ⁻¹⁾ − ∇f(x⁽ᵏ⁻¹⁾) + 2(x⁽ᵏ⁻¹⁾ − x⁽ᵏ⁻²⁾), for k = 2, …, 4" in lines


def instance_of(claim):
    return lc.verify(claim, instances=1, jobs=1, figures=False).claims[0]["counterexample"]["instance"]


def test_a_linear_problem_is_preferred_where_one_refutes_the_claim():
    long_steps = lc.Iteration(lambda s: s.x - 1.75 * s.gradient(s.x), until=3)
    smooth = lc.claim(lc.SmoothConvex(L=1), long_steps)(
        lambda s: 3.5 * s.k * (s.value(s.x) - s.value(s.solution)) <= lc.square(s.e).first
    )
    assert "problem: minimise f(x) = x²/2" in instance_of(smooth)
    split = lc.claim(lc.Sum(A=lc.MaximalMonotone(), B=lc.Cocoercive(L=1)))(
        lambda s: lc.square(s.A.resolvent(s.x - 1.5 * s.B.operator(s.x), 1.5) - s.x) <= 2 * lc.square(s.e)
    )
    assert {"operator: A(x) = 0", "operator: B(x) = x"} <= {*instance_of(split)}


def test_a_method_that_reads_first_is_told_the_remedy():
    claim = lc.claim(lc.SmoothConvex(), lc.Iteration(lambda s: s.x.first, until=1))(lambda s: lc.square(s.e) <= 1)
    with pytest.raises(lc.InputError, match=r"keep the start in a variable.*test_composed.py, line"):
        lc.certify(claim, jobs=1)

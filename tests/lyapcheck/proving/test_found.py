import json
import re
import runpy
import subprocess
import sys
from pathlib import Path

import pypdf
import pytest

import lyapcheck as lc
from lyapcheck.proving.cases import solved

EXAMPLES = Path(__file__).parents[3] / "examples"


def descent(factor=1, problems=None, **parameters):
    @lc.claim(problems or lc.SmoothConvex(), **{"N": 2, "h": 1, **parameters})
    def mine(s):
        x = s.x
        for _ in range(s.N):
            x = x - s.h * s.gradient(x) / s.L
        yield lc.at_most(
            "the gap", s.value(x) - s.value(s.solution), factor * s.L * lc.square(s.e) / (4 * s.N * s.h + 2)
        )

    return mine


@pytest.fixture(scope="module")
def proofs(tmp_path_factory):
    """Exact and tight; rounded, with a remainder; and rounded, with a kernel."""
    folder, found = tmp_path_factory.mktemp("proofs"), {}
    for name in ("gradient_descent", "optimized_gradient", "frank_wolfe"):
        text = (EXAMPLES / f"{name}.py").read_text("utf-8")
        (file := folder / f"{name}.py").write_text(text.replace("1, 2, 5, 10", "1, 2, 5"), "utf-8")
        claim = runpy.run_path(file)[name]
        (record,) = lc.certify(claim, out=folder / name)
        found[name] = claim, record
    return found


def test_each_case_has_its_worst_ratio_and_a_factor_at_or_just_above_it(proofs):
    for claim, record in proofs.values():
        assert [case["parameters"] for case in record["cases"]] == [{"N": n} for n in (1, 2, 5)]
        for case in record["cases"]:
            assert case["worst"] - 1e-7 <= case["proved_factor"] <= case["worst"] * (1 + 2e-6)
            assert case["attained"] == pytest.approx(case["worst"], rel=2e-4)
            assert float(lc.replay(case["file"], claims=[claim]).factor) == pytest.approx(case["proved_factor"], 1e-15)
    assert {name: record["proved"] for name, (_, record) in proofs.items()} == {
        "gradient_descent": True,
        "optimized_gradient": False,
        "frank_wolfe": True,
    }


def loaded(proofs, name, case=1):
    return json.loads(Path(proofs[name][1]["cases"][case]["file"]).read_text("utf-8"))


def weighted(term):
    """Yields the terms that have a weight."""
    if term[0] == "times":
        yield term
    elif term[0] == "sum":
        yield from (one for inner in term[1:] for one in weighted(inner))


def terms(document):
    return document["statement"][-1]["proof"][0]["by"]


def line(document, kind, index=0):
    return [one for one in document["statement"] if next(iter(one)) == kind][index]


@pytest.mark.parametrize("name", ["gradient_descent", "optimized_gradient", "frank_wolfe"])
def test_a_proof_with_one_number_changed_is_rejected(proofs, name, tmp_path):
    claim, document, path = proofs[name][0], loaded(proofs, name), tmp_path / "p.json"
    found = list(weighted(terms(document)))
    assert len(found) > 3
    for term in found:
        weight = term[1]
        for term[1] in (f"{weight} + 1/10**30", f"-{weight}"):
            path.write_text(json.dumps(document))
            assert not lc.replay(path, claims=[claim] if term is found[0] else ()).confirmed
        term[1] = weight
    path.write_text(json.dumps(document))
    assert lc.replay(path).confirmed


def test_a_proof_with_one_number_of_its_statement_changed_is_rejected(proofs, tmp_path):
    text, changed = json.dumps(loaded(proofs, "gradient_descent"), ensure_ascii=False), 0
    for number in re.finditer(r"(?<![\w*])[0-9]+", text):
        if re.search(r'"(states|be)": "[^"]*$|"square", "[^"]*$', text[: number.start()]):
            edited = f"{text[: number.start()]}{int(number[0]) + 1}{text[number.end() :]}"
            (tmp_path / "p.json").write_text(edited, "utf-8")
            assert not lc.replay(tmp_path / "p.json").confirmed, text[number.start() - 40 : number.end()]
            changed += 1
    assert changed > 4


def assuming(document, extra):
    document["statement"].insert(-2, extra)


@pytest.mark.parametrize(
    ("change", "status", "words"),
    [
        (lambda d: None, 0, "checks, in fractions"),
        (lambda d: d.update(factors=["999/1000"]), 1, "another statement"),
        (lambda d: d.update(factors=[]), 1, "another statement"),
        (lambda d: d["statement"][-1]["proof"].clear(), 1, "not proved"),
        (lambda d: d["parameters"].update(N=5), 1, "another statement"),
        (lambda d: d["parameters"].update(N=10**9), 1, "outside"),
        (lambda d: terms(d)[1][2].__setitem__(1, "f is linear"), 1, "f is linear"),
        (lambda d: assuming(d, {"assume": "more", "states": "1 <= 0"}), 1, "another statement"),
        (lambda d: assuming(d, {"axiom": "more", "at": {}, "states": "1 <= 0"}), 1, "another statement"),
        (lambda d: assuming(d, {"point": "more", "of": "f", "fields": {"x": "x0"}}), 1, "another statement"),
        (lambda d: line(d, "part").update(words="f is anything"), 1, "another statement"),
        (lambda d: d.update(factors=["1e999999999"]), 1, "another statement"),
        (lambda d: d.update(factors=["1/0"]), 2, "damaged"),
        (lambda d: d.update(statement=3), 1, "no statement"),
        (lambda d: d.update(format=3), 2, "newer"),
    ],
)
def test_replay_of_an_edited_proof(proofs, cli, tmp_path, change, status, words):
    change(document := loaded(proofs, "gradient_descent"))
    (tmp_path / "p.json").write_text(json.dumps(document))
    result = cli("replay", "p.json", "--claims", EXAMPLES / "gradient_descent.py")
    assert (result.status, words in result.out + result.err) == (status, True), result


@pytest.mark.parametrize(
    "other",
    [
        descent(0.999),
        descent(2),
        descent(h=0.5),
        descent(problems=lc.Smooth()),
        descent(problems=lc.SmoothConvex(kappa=10)),
        descent(problems=lc.SmoothConvex(on_set=True)),
        descent(hypotheses=[lc.Condition("it is flat", lambda s: s.value(s.x) <= s.value(s.solution))]),
    ],
    ids=["stronger", "weaker", "step", "wider class", "narrower class", "set", "hypothesis"],
)
def test_a_proof_is_refused_for_any_other_statement(own, other):
    assert lc.replay(own, claims=[descent()]).confirmed
    assert re.search("another statement|outside the claim's range", lc.replay(own, claims=[other]).fault)


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    path = tmp_path_factory.mktemp("own") / "p.json"
    path.write_text(solved(descent(), {"N": 2, "h": 1})[0]["text"], "utf-8")
    return path


def slope(bound):
    @lc.claim(lc.SmoothConvex())
    def mine(s):
        yield lc.at_most("the slope", *bound(s.gradient(s.x), s.L * s.e))

    return mine


def test_nor_for_a_false_claim_whose_points_differ_by_a_denominator(tmp_path):
    """The file's points are the claim's, divided by 1 + √1."""
    true, false = (slope(lambda g, e, c=c: (lc.square(g), lc.square(e) / c)) for c in (1, 2))
    document = json.loads(solved(true, {})[0]["text"])
    points = [line(document, "point", k) for k in range(2)]
    for point in points:
        point["fields"]["x"] += "/(1 + sqrt(1))"
    line(document, "goal")["states"] += "/2"
    cited = [["axiom", line(document, "axiom")["axiom"], *(p["point"] for p in points[::way])] for way in (1, -1)]
    rest = [
        ["square", "(x0 - x_star)/(1 + sqrt(1)) - g0"],
        ["times", "sqrt(1)/(1 + sqrt(1))**2", ["square", "x0 - x_star"]],
    ]
    terms(document)[:] = ["sum", ["times", "2", ["sum", *cited]], *rest]
    (path := tmp_path / "p.json").write_text(json.dumps(document))
    assert not lc.replay(path, claims=[false]).confirmed


def test_nor_with_a_negative_factor_between_norms(tmp_path):
    claim = slope(lambda g, e: (lc.norm(g), lc.norm(e)))
    document = json.loads(solved(claim, {})[0]["text"])
    document["factors"] = ["-1"]
    line(document, "goal")["goal"] = document["statement"][-1]["proof"][0]["prove"] = "the slope, with the factor -1"
    (path := tmp_path / "p.json").write_text(json.dumps(document))
    assert not lc.replay(path, claims=[claim]).confirmed


def test_replay_needs_no_solver(proofs):
    path, file = proofs["frank_wolfe"][1]["cases"][2]["file"], str(EXAMPLES / "frank_wolfe.py")
    program = (
        "import sys, lyapcheck, lyapcheck.sdp.solver as solver; solver._State = None;"
        f"assert lyapcheck.replay({path!r}, claims={file!r}).confirmed; "
        "assert not {'sympy', 'cvxpy'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize("factor", [0.999, 1 - 1e-9, 1 - 1e-13])
def test_no_false_claim_is_proved(factor):
    (record,) = lc.certify(descent(factor))
    (case,) = record["cases"]
    assert (record["proved"], case["proved"]) == (False, False)
    assert case["proved_factor"] >= 1 / factor


def test_nor_one_that_holds_only_at_the_cases_or_for_one_l(monkeypatch):
    monkeypatch.setattr("lyapcheck.interface.proofs.INSTANCES", 8)  # only a drawn function has f* ≠ 0

    @lc.claim(lc.SmoothConvex())
    def unscaled(s):
        yield s.value(s.x) - s.value(s.solution) <= lc.square(s.e)

    @lc.claim(lc.SmoothConvex())
    def strict(s):
        yield s.value(s.x) - s.value(s.solution) < s.L * lc.square(s.e)

    @lc.claim(lc.SmoothConvex())
    def negative(s):
        yield -2 * lc.square(s.e) <= -3 * lc.square(s.e)

    @lc.claim(lc.SmoothConvex())
    def moved(s):
        yield lc.square(s.x) <= lc.square(s.e)

    @lc.claim(lc.SmoothConvex())
    def level(s):
        yield s.value(s.x) <= s.L * lc.square(s.e)

    past_its_limit = descent(h=lc.between(0, 1.5001), N=1, factor=1.00001)  # it is false only near the end
    records = lc.certify(past_its_limit, unscaled, strict, negative, moved, level)
    assert [record["proved"] for record in records] == [False] * 6
    assert [case["proved"] for case in records[0]["cases"]] == [True] * 5
    assert {record["id"] for record in records[1:] if not record["as_expected"]} == {
        "negative",
        "moved",
        "level",
        "unscaled",
    }


@pytest.mark.parametrize(
    "problems", [lc.Smooth(), lc.SmoothConvex(), lc.SmoothConvex(kappa=10), lc.SmoothConvex(on_set=True)]
)
def test_a_step_of_a_proof_with_no_ratio_is_proved(problems):
    @lc.claim(problems, h=[0.5, 1, 1.5])
    def falls(s):
        new = s.x - s.h * s.gradient(s.x) / s.L
        new = s.project(new) if problems.on_set else new
        yield s.value(new) <= s.value(s.x) - s.L * (1 / s.h - 1 / 2) * lc.square(new - s.x)

    (record,) = lc.certify(falls)
    assert (record["proved"], {(case["worst"], case["proved_factor"]) for case in record["cases"]}) == (
        True,
        {(None, 1)},
    )


def test_the_proof_is_shown_in_the_terminal_the_report_and_latex(cli, tmp_path):
    text = (EXAMPLES / "gradient_descent.py").read_text("utf-8").replace("the gap", "50% #of $the_gap")
    (tmp_path / "c.py").write_text(text.replace("1, 2, 5, 10", "1"), "utf-8")
    result = cli("certify", "--claims", "c.py", "--out", "out")
    assert "1/2 × f is convex and smooth, at a = x₀, b = x₁" in result.out
    latex = next(tmp_path.glob("out/proofs/*.tex")).read_text("utf-8")
    assert r"50\% \#of \$the\_gap" in latex
    assert r"$\frac{1}{2}$ $\times$ f is convex and smooth, at $a = x_{0}, b = x_{1}$" in latex
    assert cli("certify", "--claims", "c.py", "--out", "out").is_refusal("already holds")
    assert cli("verify", "--claims", "c.py", "--instances", 2, "--out", "run", "--jobs", 1).status == 0
    printed = " ".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "run/report.pdf").pages)
    assert all(words in printed for words in ("50% #of $the_gap", "is the sum of", "over the whole class"))
    assert cli("replay", next(tmp_path.glob("run/proofs/*.json")), "--claims", "c.py").status == 0

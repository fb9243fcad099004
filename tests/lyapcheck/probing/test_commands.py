"""The commands on black boxes: their words, their witnesses, and solvers that fail."""

import runpy
from pathlib import Path

import numpy as np
import pytest

import lyapcheck as lc

HEAD = """
import numpy as np
import lyapcheck as lc

def claim(name, solver, problems=lc.SmoothConvex(kappa=4)):
    def statement(s):
        assert type(s.x) is np.ndarray and type(s.L) is type(s.value(s.x)) is float and type(s.N) is int
        x = s.x
        for _ in range(s.N):
            x = solver(s, x)
        yield lc.at_most("the distance", lc.square(x - s.solution), (1 - 0.25) ** (2 * s.N) * lc.square(s.e))

    statement.__name__ = name
    return lc.claim(problems, N=2, black_box=True, reference="ista")(statement)

def step(s, x, h=1.0):
    return x - h / s.L * s.gradient(x)

right = claim("right", step)
"""
SHORT = 'short = claim("short", lambda s, x: step(s, x, 0.999))\n'
BROKEN = """
def hanging(s, x):
    while True:
        pass

SUM = lc.Sum(f=[lc.SmoothConvex(kappa=4)] * 2, h=lc.Convex())
raises, hangs = claim("raises", lambda s, x: x[99], SUM), claim("hangs", hanging, SUM)
"""


def test_a_failure_names_the_slip_and_leaves_a_problem_and_a_test(cli, tmp_path, printed):
    (file := tmp_path / "mine.py").write_text(HEAD + SHORT, "utf-8")
    result = cli("verify", "--claims", file, "--instances", 2, "--jobs", 1, "--out", "run", "--json")
    right, short = result.claims["right"], result.claims["short"]
    assert (result.status, right["verdict"], right["attack"]["how"], short["verdict"]) == (
        1,
        "holds",
        "class",
        "refuted",
    )
    assert not right["proof"]["proved"]
    assert not (tmp_path / "run/proofs").exists()
    assert "floating point" in short["counterexample"]["how"]
    assert "Step 1 has step size 0.999/L, where ISTA has 1.000/L" in printed(tmp_path / "run/report.pdf")
    s = lc.load_problem(short["witness"])
    assert (s.N, s.ell) == (2, s.L / 4)
    (stated,) = runpy.run_path(str(file))["short"](s)
    assert stated.lhs == pytest.approx(short["counterexample"]["lhs"])
    assert cli("replay", short["witness"], "--claims", file).status == 0
    with pytest.raises(AssertionError, match="the distance"):
        runpy.run_path(short["test"])["test_short"]()
    file.write_text(HEAD + SHORT.replace("0.999", "1.0"), "utf-8")
    runpy.run_path(short["test"])["test_short"]()


def test_certify_and_search_say_what_was_observed(cli, tmp_path):
    (file := tmp_path / "mine.py").write_text(HEAD + SHORT, "utf-8")
    result = cli("certify", "short", "--claims", file, "--jobs", 1)
    assert result.status == 1
    assert "Probing recovered this recurrence" in result.out
    assert "proved" not in result.out.lower()
    found = cli("search", "short", "--claims", file, "--json").json
    assert found["observed"]["departure"]
    assert Path(found["test"]).exists()


def test_a_solver_that_raises_or_hangs_is_reported_with_its_problem_and_the_run_goes_on(cli, tmp_path):
    (file := tmp_path / "mine.py").write_text(HEAD + BROKEN, "utf-8")
    claims = cli("verify", "--claims", file, "--instances", 2, "--timeout", 1, "--no-report", "--json").claims
    assert claims["right"]["verdict"] == "holds"
    for name, words in {"raises": "your code raised IndexError", "hangs": "did not return"}.items():
        assert claims[name]["verdict"] == "inconclusive"
        assert words in claims[name]["reason"]
        assert "on a problem of dimension" in claims[name]["reason"]
        s = lc.load_problem(claims[name]["failing"])
        assert (len(s.f), s.f[0].ell) == (2, s.L / 4)
        assert s.h.prox(s.solution - s.f.gradient(s.solution), 1) == pytest.approx(s.solution)


SOMETIMES = """
import lyapcheck as lc

def claim(name, fail, *, assumes):
    def statement(s):
        if assumes:
            s.assume(lc.square(s.e) <= 1e6)
        gap = s.value(s.x - s.gradient(s.x) / s.L) - s.value(s.solution)
        if assumes or abs(6 * gap - lc.square(s.e)) < lc.square(s.e) / 1000:
            fail()
        yield lc.at_most("the gap", gap, s.L * lc.square(s.e) / 6)

    statement.__name__ = name
    return lc.claim(lc.SmoothConvex(L=1), black_box=True)(statement)

def hang():
    while True:
        pass

a, b = claim("raises", lambda: [][0], assumes=True), claim("hangs", hang, assumes=True)
c = claim("hangs_at_its_worst", hang, assumes=False)
"""


def test_a_failure_under_a_hypothesis_or_on_a_worst_case_keeps_its_problem(cli, tmp_path):
    (file := tmp_path / "mine.py").write_text(SOMETIMES, "utf-8")
    claims = cli("verify", "--claims", file, "--instances", 2, "--timeout", 1, "--no-report", "--json").claims
    assert "your code raised IndexError" in claims["raises"]["reason"]
    for name in ("raises", "hangs"):
        assert lc.square(lc.load_problem(claims[name]["failing"]).e) <= 1e6
    assert "did not return" in claims["hangs_at_its_worst"]["reason"]
    s = lc.load_problem(claims["hangs_at_its_worst"]["failing"])
    assert s.value(s.x - s.gradient(s.x)) - s.value(s.solution) == pytest.approx(s.e @ s.e / 6, rel=1e-3)


def test_a_worst_case_that_is_not_computed_is_not_blamed_on_noise():
    @lc.claim(lc.Quadratic(L=1, ell=0.5), black_box=True)
    def searched(s):
        g = s.gradient(s.x)
        x = s.x - (g @ g) / (g @ s.gradient(s.solution + g)) * g
        yield lc.worst("the gap", s.value(x) - s.value(s.solution), per=s.value(s.x) - s.value(s.solution))

    (record,) = lc.verify(searched, instances=2, report=False).claims
    assert "the worst case of “the gap”, but none was computed" in record["reason"]
    assert 0 < float(record["reason"].split()[-1]) <= 1 / 9


def test_released_witnesses_load(pytestconfig):
    root = pytestconfig.rootpath
    for path in [*root.glob("tests/format1/witnesses/*.json"), root / "tests/format2/witness.json"]:
        s = lc.load_problem(path)
        assert s.solution.dtype == float
    assert np.isfinite(s.value(s.x) + s.gradient(s.x) @ s.e + s.L)
    with pytest.raises(lc.InputError, match="holds no problem"):
        lc.load_problem(root / "tests/format2/rate.json")

"""The gallery's claims have their verdicts, from the public interface alone, in few lines.

`nox -s gallery` checks every file, and not a sample.
"""

import ast
import runpy
import statistics
from pathlib import Path

import lyapcheck
from lyapcheck.proving import general
from tests.theorems.language.test_short import holds
from theorems import catalogue

FILES = sorted(p for p in (Path(__file__).parents[2] / "examples").glob("*.py") if "@lc.claim" in p.read_text("utf-8"))
COMPOSED = sorted((FILES[0].parent / "for_all").glob("*.py"))
UNPROVED = ("fixed_time", "heavy_ball", "accelerated_monotone")
SAMPLE = ("gradient_descent", "critical_damping", "halpern", "heavy_ball", "mirror_descent")


def pytest_generate_tests(metafunc):
    for name, paths in {"path": FILES, "composed": COMPOSED}.items():
        if name in metafunc.fixturenames:
            chosen = [path for path in paths if path.stem in SAMPLE or metafunc.config.option.whole_gallery]
            metafunc.parametrize(name, chosen, ids=lambda path: path.stem)


def claims_of(path):
    return [one for one in runpy.run_path(path).values() if isinstance(one, lyapcheck.Claim)]


def test_it_has_its_verdict_or_is_proved_for_all_steps_or_times(path):
    """A claim that is proved for all steps is sampled, and is spared the adversary."""
    expected = "refuted" if path.read_text("utf-8").startswith('"""False') else "holds"
    assert path.stem not in {one.id for one in catalogue.claims()}
    assert path.stem in UNPROVED or any(claim.along for claim in claims_of(path))
    for claim in claims_of(path):
        if path.stem in UNPROVED or not claim.along:
            run = lyapcheck.verify(claim, instances=4, figures=False, jobs=1)
            assert run.claims[0]["verdict"] == expected, run.failures
        else:
            assert (general.solved(claim, claim.along, {})["reason"], holds(claim), expected) == (None, True, "holds")


def test_a_composed_theorem_is_proved_for_every_step(composed):
    for claim in claims_of(composed):
        short = claim.along or claim.at_states
        assert (general.solved(claim, short, short.listed[0])["reason"], holds(claim)) == (None, True)


def lines_of_code(path):
    tree = ast.parse(text := path.read_text("utf-8"))
    texts = [node for node in ast.walk(tree) if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)]
    return len([line for line in text.splitlines() if line]) - sum(t.end_lineno - t.lineno + 1 for t in texts)


def test_they_are_short_and_public():
    assert statistics.median(lines_of_code(path) / len(claims_of(path)) for path in FILES) <= 12
    for nodes in (list(ast.walk(ast.parse(path.read_text("utf-8")))) for path in FILES):
        assert [ast.unparse(n) for n in nodes if isinstance(n, ast.Import | ast.ImportFrom)] == [
            "import lyapcheck as lc"
        ]
        assert {n.attr for n in nodes if isinstance(n, ast.Attribute) and ast.unparse(n.value) == "lc"} <= {
            *lyapcheck.__all__
        }

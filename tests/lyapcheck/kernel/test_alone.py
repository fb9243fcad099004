"""The kernel's folder stands alone."""

import ast
import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import lyapcheck as lc
from lyapcheck import kernel
from lyapcheck.proving.cases import solved
from tests.lyapcheck.kernel.writing import assume, document, function, then

FOLDER = Path(kernel.__file__).parent
NODES = [node for path in FOLDER.glob("*.py") for node in ast.walk(ast.parse(path.read_text("utf-8")))]


def test_it_imports_only_the_standard_library():
    modules = {alias.name for node in NODES if isinstance(node, ast.Import) for alias in node.names}
    modules |= {node.module for node in NODES if isinstance(node, ast.ImportFrom) and not node.level}
    assert "fractions" in modules
    assert [ast.unparse(node) for node in NODES if getattr(node, "module", "") == "math"] == ["from math import isqrt"]
    assert {name.partition(".")[0] for name in modules} <= sys.stdlib_module_names - {"decimal", "importlib"}
    assert {node.level for node in NODES if isinstance(node, ast.ImportFrom)} == {0, 1}


def test_it_has_no_float_and_runs_no_text():
    assert not [node.value for node in NODES if isinstance(node, ast.Constant) and type(node.value) in (float, complex)]
    assert not {node.id for node in NODES if isinstance(node, ast.Name)} & {"float", "eval", "exec", "__import__"}


@pytest.fixture
def alone(tmp_path):
    """Runs a copy of the folder on a document or a text, with nothing else to import."""
    shutil.copytree(FOLDER, tmp_path / "kernel", ignore=shutil.ignore_patterns("__pycache__"))

    def run(proof):
        (tmp_path / "proof.json").write_text(proof if isinstance(proof, str) else json.dumps(proof), "utf-8")
        program = [sys.executable, "-E", "-S", "-m", "kernel", "proof.json"]
        done = subprocess.run(program, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False)
        return done.returncode, done.stdout + done.stderr

    return run


def test_it_prints_the_statement_of_a_found_proof_or_names_the_step_that_fails(alone):
    @lc.claim(lc.SmoothConvex())
    def one_step(s):
        x = s.x - s.gradient(s.x) / s.L
        yield lc.at_most("the gap", s.value(x) - s.value(s.solution), s.L * lc.square(s.e) / 6)

    proof = json.loads(solved(one_step, {})[0]["text"])
    status, text = alone(proof)
    assert status == 0
    assert all(words in text for words in ("f is convex and smooth", "Then “the gap” holds", "This is proved."))
    next(line for line in proof["statement"] if "goal" in line)["states"] += " - 1/1000"
    status, text = alone(proof)
    assert (status, "“the gap”" in text, "This is proved" in text, "Traceback" in text) == (1, True, False, False)


def test_it_prints_all_that_is_assumed(alone):
    given = [
        {"numbers": "x"},
        {"vectors": "v"},
        function("A", "vector", linear=True),
        function("f", derivative="A(z) @ dz"),
        {"part": "Q", "words": "a cone"},
        {"axiom": "acute", "at": {"a": "Q", "c": "number"}, "states": "0 <= c**2*(a.x @ v)"},
        {"point": "P", "of": "Q", "fields": {"x": "2*v"}},
        {"let": "y", "be": "x + 7"},
        {"least": "m", "of": ["x", "y"]},
        {
            "if": "x < 3",
            "name": "case",
            "then": assume(b="x == 1"),
            "else": [*assume(a="5 <= x"), *then("5 <= x", "a")],
        },
    ]
    status, text = alone(document(*given) | {"assumes": ["a flow exists"]})
    wanted = [
        "linear",
        "the rate A(z) @ dz",
        "a cone",
        "point a of Q and number c",
        "c**2*(a.x @ v)",
        "2*v",
        "y = x + 7",
    ]
    wanted += ["lesser of x and y", "If x < 3", "x == 1", "Otherwise", "Suppose “a”: 5 <= x", "a flow exists"]
    assert (status, [words for words in wanted if words not in text]) == (0, [])


def test_no_text_of_the_file_steers_the_terminal(alone):
    status, text = alone(document(*then("0 <= 0", ["sum"])) | {"title": "\x1b[2J\rtitle\nThen"})
    assert (status, text.splitlines()[0]) == (0, r"\x1b[2J\rtitle\nThen")


@pytest.mark.parametrize("text", ["", "{", "[" * 10**5], ids=["empty", "cut", "deep"])
def test_a_file_that_is_not_json_gets_one_message(alone, text):
    status, text = alone(text)
    assert (status, len(text.splitlines()), "cannot read" in text) == (2, 1, True)


@pytest.mark.parametrize(
    ("line", "status"),
    [({"part": "Q"}, 0), ({"function": "f", "gives": "number"}, 0), ({"axiom": "unused"}, 1)],
    ids=str,
)
def test_a_line_may_lack_its_words_but_not_its_formula(alone, line, status):
    found, text = alone(document(line, *then("0 <= 0", ["sum"])))
    assert (found, "The proof is rejected" in text, "This is proved." in text) == (status, status == 1, status == 0)

"""A resumed run reuses nothing that changed code could alter."""

import pytest

import lyapcheck as lc

CLAIMS = """
import lyapcheck as lc

@lc.claim(lc.SmoothConvex(), N=[1, 2])
def mine(s):
    from bounds.smooth import divisor
    yield s.value(s.x) - s.value(s.solution) <= s.L * lc.square(s.e) / divisor()
"""
FILES = {
    "claims.py": CLAIMS,
    "bounds/__init__.py": "",
    "bounds/smooth.py": "import importlib\ndef divisor():\n    return importlib.import_module('far').read()",
    "far.py": "from pathlib import Path\ndef read():\n    return int(Path(__file__).with_name('n.json').read_text())",
    "n.json": "2",
}
CHANGES = {"bounds/smooth.py": "def divisor():\n    return 3", "far.py": "def read():\n    return 3", "n.json": "3"}


@pytest.fixture
def project(tmp_path):
    (tmp_path / "bounds").mkdir()
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    return {"claims": [tmp_path / "claims.py"], "out": tmp_path / "out", "jobs": 1}


def interrupt(done, total):
    if done == 2:
        raise KeyboardInterrupt


@pytest.mark.parametrize("name", CHANGES)
def test_certify_proves_again_what_a_changed_import_could_alter(project, tmp_path, name):
    with pytest.raises(KeyboardInterrupt):
        lc.certify(**project, progress=interrupt)
    (tmp_path / name).write_text(CHANGES[name])
    (record,) = lc.certify(**project, resume=True)
    assert [case["violated"] for case in record["cases"]] == [True, True]


def test_verify_resumes_only_with_the_same_imports(project, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        lc.verify(**project, report=False, progress=interrupt)
    (tmp_path / "far.py").write_text(CHANGES["far.py"])
    with pytest.raises(lc.InputError, match=r"the code has changed.*far\.py"):
        lc.verify(**project, report=False, resume=True)
    (tmp_path / "far.py").write_text(FILES["far.py"])
    assert lc.verify(**project, report=False, resume=True).ok

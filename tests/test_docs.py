"""The manual's examples run, and its generated parts are current."""

import re
import runpy
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import typer

import lyapcheck
from lyapcheck.cli import app
from theorems import catalogue

ROOT = Path(__file__).parent.parent
PAGES = {path.name: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]}
CHEAPER = {"verify": ["--jobs", "1", "--no-report", "--instances", "4"], "certify": ["--jobs", "1"]}
"""These options are added to the examples, to save time. Other tests cover the workers and the PDF."""


def test_generated_pages_are_current():
    for path, content in runpy.run_path(ROOT / "docs/generate.py")["pages"]().items():
        assert path.read_text("utf-8") == content, "run ./run nox -s docs"


@pytest.mark.parametrize("name", [name for name, text in PAGES.items() if "```console" in text])
def test_examples(name, cli, tmp_path):
    """A Python block that begins with a file's name is that file, and each line of a console block is run."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for language, block in re.findall(r"```(python|console)\n(.*?)```", PAGES[name], re.S):
        if file := re.match(r"# (\w+\.py)\n", block):
            (tmp_path / file[1]).write_text(block, "utf-8")
            if file[1].startswith("test_"):
                subprocess.run([sys.executable, "-m", "pytest", "-q", file[1]], cwd=tmp_path, check=True)
        for line in block.splitlines() if language == "console" else ():
            program, *words = shlex.split(line.removeprefix("./run "), comments=True)
            if program == "python":
                subprocess.run([sys.executable, "-I", "-S", *words], cwd=tmp_path, check=True)
                continue
            result = cli(*words, *CHEAPER.get(words[0], ()))
            assert result.status == line.endswith("# exits 1"), line + result.out + result.err
            if line.endswith("# proved for all"):
                assert "proved for all" in result.out, line + result.out


def test_the_readmes_counterexample_is_what_its_witness_shows(cli, tmp_path):
    code, shown = (re.search(rf"```{kind}\n(.*?)```", PAGES["README.md"], re.S)[1] for kind in ("python", "text"))
    (tmp_path / "draft.py").write_text(code, "utf-8")
    result = cli("replay", ROOT / "tests/format2/witness.json", "--claims", "draft.py")
    printed = [line.strip() for line in result.out.splitlines()]
    assert [line for line in map(str.strip, shown.splitlines()) if line not in ("…", *printed)] == []


def test_the_readmes_counts():
    claims = catalogue.claims()
    holding, controls = sum(c.expected == "holds" for c in claims), sum(c.kind == "control" for c in claims)
    assert f"Of {len(claims)} claims, {holding} hold" in PAGES["README.md"]
    assert f"{controls} are controls" in PAGES["README.md"]


def test_the_manual_covers_the_whole_public_interface():
    options = {word for c in typer.main.get_command(app).commands.values() for p in c.params for word in p.opts}
    names = [*lyapcheck.__all__, *(option for option in options if option.startswith("--"))]
    assert [name for name in names if not re.search(rf"[`\[ ]{name}\b", PAGES["reference.md"])] == []


def test_the_manual_has_at_most_20000_words():
    assert sum(len(text.split()) for text in PAGES.values()) <= 20_000


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_somewhere():
    broken = []
    for name, text in PAGES.items():
        folder = ROOT if name == "README.md" else ROOT / "docs"
        for link, anchor in re.findall(r"(?<!\\)\[[^\]]+\]\(([\w./-]*)(?:#([\w-]+))?\)", text):
            page = folder / (link or name)
            if not page.exists() or (anchor and anchor not in anchors(page)):
                broken.append((name, link, anchor))
    assert broken == []

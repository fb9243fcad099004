"""Gives a witness's problem as plain callables and arrays, and writes a test that runs a user's solver on it."""

from __future__ import annotations

import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from generators.numerics.errors import InputError
from lyapcheck.counterexamples import witness
from lyapcheck.counterexamples.offered import restored
from lyapcheck.probing.real import PerturbedOracles
from reports.folder import atomically

_HEAD = '"""Runs your solver on the problem that lyapcheck found. It fails until the claim holds there.'
_TEST = '''{head}

To step through the solver, `s = lc.load_problem(WITNESS)` gives that problem as plain callables and arrays.
"""

from pathlib import Path

import lyapcheck as lc

WITNESS = Path(__file__).with_name({witness!r})
CLAIMS = {claims!r}


def test_{name}():
    found = lc.replay(WITNESS, claims=CLAIMS).counterexample
    assert found["inequality"] or found["unmet"], found["how"]
    assert not found["confirmed"], found["sides"]
'''


def load_problem(file: str | os.PathLike[str]) -> Any:
    """Returns a witness as the `s` of a black box: its points, constants, oracles and parts, under the same names.

    A program also has `constraints` and `jacobian`, and `s.problem` is the whole problem.
    """
    document = witness.load(path := Path(file))
    if document["format"] > witness.FORMAT:
        raise InputError(f"{path} has format {document['format']}, from a newer lyapcheck: upgrade to read it")
    if not document.get("problem"):
        raise InputError(f"{path} holds no problem: it is a proof, or a witness about a problem of your own")
    try:
        with np.errstate(all="ignore"):
            instance = witness.instance_from(document)
            problem, points = instance.problem, {name: rows[0] for name, rows in instance.vectors.items()}
            others = {name: getattr(problem, name) for name in ("constraints", "jacobian") if hasattr(problem, name)}
            constants = {"problem": problem, **others, **restored(document, instance)}
            return PerturbedOracles(problem, constants).samples(points)[1]
    except witness.MALFORMED as error:
        raise InputError(f"{path} is damaged: its numbers do not make an instance ({error})") from None


def write_test(path: Path, options: Sequence[str]) -> Path | None:
    """Writes a pytest file beside a witness, unless the claim is in no file, or a user's own file has that name."""
    claims = [
        str(Path(file).resolve()) for word, file in zip(options[::2], options[1::2], strict=True) if word == "--claims"
    ]
    name = re.sub(r"\W", "_", path.stem, flags=re.ASCII)
    test = path.with_name(f"test_{name}.py")
    if not claims or (test.exists() and not test.read_text("utf-8", "replace").startswith(_HEAD)):
        return None
    with atomically(test) as file:
        file.write(_TEST.format(head=_HEAD, witness=path.name, claims=claims, name=name))
    return test

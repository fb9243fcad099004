"""Exports a witness as a Python script or as LaTeX, which can be checked without lyapcheck."""

from __future__ import annotations

import re
from pathlib import Path

from generators.numerics.errors import InputError
from lyapcheck.counterexamples.witness import Confirmation, Witness
from lyapcheck.explaining.script import script
from lyapcheck.runner.descriptions import claim_record
from lyapcheck.sampling.trial import Subject
from lyapcheck.usercode import explain
from lyapcheck.wording import plain, statement
from reports import latex
from reports.folder import atomically


def export(
    found: Witness, confirmation: Confirmation, subject: Subject, python: Path | None, tex: Path | None
) -> list[Path]:
    """Writes the exports and returns their paths. It replaces no file, and writes none unless it can make them all."""
    if not confirmation.confirmed:
        raise InputError(f"this witness does not refute {found.claim.id}, so there is nothing to export")
    described, record = claim_record(found.claim), found.record(confirmation, subject if tex else None)
    texts, picture = dict[Path, str](), record.get("picture")
    if python:
        heading = [f"Claim {found.claim.id}: {statement(described)}"]
        heading += [f"Hypothesis, which is not checked here: {plain(text)}" for text in described["hypotheses"]]
        texts[python] = _script(found, confirmation, [*heading, "", *record["instance"], f"{record['sides']}."])
    figure = tex.with_name(f"{re.sub('[^A-Za-z0-9-]', '-', tex.stem)}-figure.pdf") if tex and picture else None
    if tex:
        texts[tex] = latex.counterexample(found.claim.id, statement(described), record, figure.name if figure else None)
    paths = [*filter(None, (python, tex, figure))]
    for path in paths:
        if path.exists() or not path.parent.is_dir() or [p.resolve() for p in paths].count(path.resolve()) > 1:
            fault = f"there is no folder {path.parent}" if not path.parent.is_dir() else "that name is taken"
            raise InputError(f"cannot write {path}: {fault}")
    try:
        for path, text in texts.items():
            with atomically(path) as file:
                file.write(text)
        if figure and picture:
            from reports.panels import save

            save(picture["panels"], path := figure)
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
    return paths


def _script(found: Witness, confirmation: Confirmation, heading: list[str]) -> str:
    if not confirmation.exact:
        raise InputError(f"--script needs an exact witness, and this one is confirmed {confirmation.how}")
    try:
        return script(found.calculation(confirmation, whole=True), heading)
    except Exception as error:  # a user's statement may raise anything
        raise InputError(f"the calculation cannot be written out: {explain(error)}") from None

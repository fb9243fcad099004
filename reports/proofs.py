"""Formats a written proof for a terminal and for LaTeX, and saves the files of a claim's proofs."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from reports.folder import atomically
from reports.latex import formula as _formula
from reports.latex import mixed
from reports.latex import text as _text
from reports.record import Case, Certified, Written

HEAD = ("parameters", "worst", "in a real run", "proved factor", "")
UPPER_BOUND = "worst is only an upper bound, since the class's conditions are only necessary"


def row(case: Case) -> list[str]:
    """Returns the cells of one case in the table of worst cases."""
    values = ", ".join(f"{name} = {value:g}" for name, value in case["parameters"].items())
    figures = zip((case["worst"], case["attained"], case["proved_factor"]), (6, 4, 9), strict=True)
    numbers = ["" if figure is None else f"{figure:.{digits}g}" for figure, digits in figures]
    notes = [case["reason"] or ("the proved factor bounds it" if is_measured(case) else "proved")]
    if case.get("values") and case.get("claimed") is not None:
        notes = [f"{case['reason'] or 'proved'}; the claim's bound is {case['claimed']:.6g}"]
    return [values or "none", *numbers, "; ".join(notes + [UPPER_BOUND] * bool(case.get("upper_bound")))]


def is_measured(case: Case) -> bool:
    """Tells whether a case's `worst` is the value of an `lc.worst`, and not the ratio of an inequality's sides."""
    return bool(case.get("values"))


def heading(cases: Sequence[Case]) -> str:
    """Returns what the table of these cases shows."""
    label = next((label for case in cases for label in case.get("values", ())), None)
    return f"the worst value of “{label}” over the class" if label else "the greatest ratio of the sides over the class"


def lines(proof: Written) -> list[str]:
    """Returns a proof as lines for a terminal."""
    width = max((len(term["multiplier"]) for term in proof["terms"]), default=0)
    terms = [
        f"  {term['multiplier']:>{width}} × {', at '.join(filter(None, [term['words'], term['formula']]))}"
        for term in proof["terms"]
    ]
    rules = [f"  {rule['words']}: {rule['formula']}" for rule in proof["rules"]]
    total = f"{proof.get('step', '')} {proof['total']} is {'the sum of' if terms else '0.'}".lstrip()
    setting, ending = (
        [f"  {line}" for line in proof.get("setting", ())],
        proof["remainder"] and f"  {proof['remainder']}",
    )
    return list(filter(None, [proof["title"], *setting, proof["legend"], *rules, total, *terms, ending]))


def latex(claim: str, proofs: Sequence[Written]) -> str:
    """Returns a claim's proofs as LaTeX that needs no package."""

    def items(entries: list[str]) -> list[str]:
        return (
            [r"\begin{itemize}\raggedright", *(rf"\item {entry}" for entry in entries), r"\end{itemize}"]
            if entries
            else []
        )

    text = [rf"\paragraph{{{_text(claim)}}}"]
    for proof in proofs:
        terms = [
            rf"{_formula(term['multiplier'])} $\times$ {_text(term['words'])}"
            + (", at " * bool(term["words"]) + _formula(term["formula"]) if term["formula"] else "")
            for term in proof["terms"]
        ]
        name, _, states = proof.get("step", "").partition(", ")
        text += [_text(proof["title"]), *items(list(map(_formula, proof.get("setting", ())))), mixed(proof["legend"])]
        text += items([f"{_text(rule['words'])}: {_formula(rule['formula'])}" for rule in proof["rules"]])
        text += [rf"\emph{{{_text(name)}}}, {_formula(states.removesuffix('.'))}."] if name else []
        text += [
            f"{_formula(proof['total'])} is {'the sum of' if terms else '$0$.'}",
            *items(terms),
            _text(proof["remainder"]),
        ]
        text.append(r"\par")
    return "\n".join(filter(None, text)) + "\n"


def write(claim: str, name: str, result: Certified, folder: Path) -> None:
    """Moves each of a claim's proofs to `folder`/proofs, with its LaTeX beside it. `name` is safe for a file."""
    for kind, records in (("", result["cases"]), ("all-", result.get("general", []))):
        for index, record in enumerate(records, start=1):
            if text := record["text"]:
                record["text"], record["file"] = None, (file_name := f"proofs/{name}-{kind}{index}.json")
                (path := folder / file_name).parent.mkdir(parents=True, exist_ok=True)
                for target, content in [(path, text), (path.with_suffix(".tex"), latex(claim, record["written"]))]:
                    with atomically(target) as file:
                        file.write(content)
    for proof in result.get("general", []):
        for case in (case for case in result["cases"] if proof["parameters"].items() <= case["parameters"].items()):
            case["file"] = case["file"] or proof["file"]

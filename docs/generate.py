"""Writes docs/claims.md, and the README's table of theorems and its figure."""

import re
from pathlib import Path

from lyapcheck import verify
from lyapcheck.runner.descriptions import claim_record
from lyapcheck.wording import plain
from reports.pdf.curves import write_rates
from reports.standing import theorem_fault
from theorems import catalogue
from theorems.language.claim import Claim, Paper, Section

ROOT = Path(__file__).parent.parent
FAULTS = {
    "false conclusion": "False conclusions",
    "missing hypothesis": "Missing hypotheses",
    "false remark": "False remarks",
    "slip": "Slips",
    "misprint": "Misprints",
}

RATES: dict[str, dict[str, float]] = {
    "projection.thm3.rate": {"projection, Theorem 3": 1},
    "interior.thm2.rate.corrected": {"interior, Theorem 2, corrected": 1, "as printed": 2},
}
"""The figure's bounds, each with its multiple of the claim's exponent."""

INTRODUCTION = """\
# The papers and their errata

This page lists the statements of the five papers that are false as printed. `./run nox -s docs` generates it.

- `lyapcheck list` names every claim, true or false.
- `lyapcheck show ID` prints a claim with its paper's notation, methods and assumptions, and our reading of the text.
  For a false claim it adds the counterexample, and the `replay` command that recomputes it.
- The PDF of a whole `lyapcheck verify` also lists minor misprints, gaps in proofs, and the parts that no claim covers.

We checked machine transcriptions, mostly of revised editions. A fault may be the transcription's, so compare with the
printed paper before you cite one. Below, e = x − x\\* and r = \\|e\\|.
"""

RULES = """\
## What counts as an erratum

- The counterexample meets the paper's standing assumptions.
- If a statement says only that a constant exists, the counterexample defeats every value of it. If it takes a constant
  as given, the counterexample may choose any permitted value.
- An ambiguous text is read in the author's favour. The harsher reading becomes a *control*, which is meant to fail.

False conclusions and missing hypotheses are faults of theorems. A false remark lies outside the theorems, and a slip is
a step of a proof that can be mended. A misprint is a wrong factor, square or sign that the proof does not repeat.
Misprints are not counted as errata, and statements that fail for one cause count once.
"""


def text(words: str) -> str:
    return re.sub(r"([|*_<\[])", r"\\\1", plain(words))


def erratum(claim: Claim) -> list[str]:
    assert claim.erratum
    (twin,) = (other for other in catalogue.claims() if other.id == f"{claim.id}.corrected")
    added = [condition.text for condition in twin.hypotheses if condition not in claim.hypotheses]
    cause = f" It has the same cause as `{claim.erratum.same_as}`." if claim.erratum.same_as else ""
    return [
        f"### `{claim.id}`",
        f"**As printed** ({text(claim.source)}). {text(claim.statement)}",
        f"**What fails.** {text(claim.erratum.why)}{cause}",
        f"**What survives.** {text(twin.statement)}" + (f" This assumes: {text('; '.join(added))}." if added else ""),
        f"**Counterexample.** `lyapcheck show {claim.id}`",
    ]


def citation(paper: Paper) -> str:
    published = f", {paper.published}" if paper.published else ""
    return f"- `{paper.key}`: {paper.authors}, *{paper.title}*{published}."


def claims_page() -> str:
    blocks = [INTRODUCTION.strip(), "## The papers", "\n".join(map(citation, catalogue.papers())), RULES.strip()]
    for fault, title in FAULTS.items():
        blocks += [f"## {title}"]
        blocks += [b for c in catalogue.claims() if c.erratum and c.erratum.fault == fault for b in erratum(c)]
    return "\n\n".join(blocks) + "\n"


def standing(section: Section) -> str:
    faults = [fault for c in section.claims if (one := claim_record(c)["erratum"]) and (fault := theorem_fault(one))]
    return f"**{faults[0]}**; holds as corrected" if faults else "holds"


def readme() -> str:
    rows = [
        f"| {paper.key} | {section.name} | {text(section.title)} | {standing(section)} |"
        for paper in catalogue.papers()
        for section in paper.sections
        if re.fullmatch(r"Theorem( \d+)?", section.name)
    ]
    table = "\n".join(["| paper | theorem | subject | as printed |", "|---|---|---|---|", *rows])
    return re.sub(
        r"\| paper \| theorem \|.*?\n\n", lambda _: table + "\n\n", (ROOT / "README.md").read_text("utf-8"), flags=re.S
    )


def pages() -> dict[Path, str]:
    return {ROOT / "docs/claims.md": claims_page(), ROOT / "README.md": readme()}


if __name__ == "__main__":
    for path, content in pages().items():
        path.write_text(content, "utf-8")
    write_rates(verify(*RATES, instances=10).claims, RATES, ROOT / "docs/rates.svg")

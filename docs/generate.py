"""Writes docs/claims.md, and the README's table of theorems and its figure."""

import re
from collections.abc import Sequence
from pathlib import Path

from lyapcheck import verify
from lyapcheck.counterexamples import witness
from lyapcheck.runner.descriptions import claim_record
from lyapcheck.wording import counterexample, plain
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
# Claims and errata

This page is generated from the code by `./run nox -s docs`. `lyapcheck show ID` prints any one claim in full.

The texts that were checked are machine transcriptions of revised editions. A fault may be the transcription's, so
compare with the printed paper before you cite one. [How verdicts are reached](verdicts.md#errata) has the grades,
and the rules that an erratum must meet.
"""


def text(words: str) -> str:
    return re.sub(r"([|*_<\[])", r"\\\1", plain(words))


def erratum(claim: Claim) -> list[str]:
    assert claim.erratum
    found, confirmation = witness.replay(catalogue.stored_witness(claim), [claim])
    (twin,) = (other for other in catalogue.claims() if other.id == f"{claim.id}.corrected")
    added = [condition.text for condition in twin.hypotheses if condition not in claim.hypotheses]
    ours = " ".join([claim.reading, *(f"We assume: {c.text}." for c in claim.hypotheses if c.ours)]).strip()
    cause = f" It is one erratum with `{claim.erratum.same_as}`." if claim.erratum.same_as else ""
    return [
        f"### `{claim.id}`",
        f"**As printed** ({text(claim.source)}). {text(claim.statement)}",
        *([f"**Our reading.** {text(ours)}"] if ours else []),
        f"**What fails.** {text(claim.erratum.why)}{cause}",
        "\n".join(["```text", *counterexample(found.record(confirmation)), "```"]),
        f"**Corrected.** {text(twin.statement)}" + (f" This assumes: {text('; '.join(added))}." if added else ""),
    ]


def statement(claim: Claim) -> str:
    ours = [claim.reading, *(f"We assume: {c.text}." for c in claim.hypotheses if c.ours)]
    ours += [f"It does without the standing assumption: {c.text}." for c in claim.waives]
    return text(claim.statement) + (f" *Ours:* {text(' '.join(ours).strip())}" if any(ours) else "")


def listed(title: str, items: Sequence[str]) -> list[str]:
    return [title, "\n".join(f"- {text(item)}" for item in items)] if items else []


def paper_section(paper: Paper) -> list[str]:
    rows = [
        f"| `{c.id}` | {c.kind} | {c.expected} | {text(c.source)} | {statement(c)} |"
        for section in paper.sections
        for c in section.claims
    ]
    return [
        f"## {paper.key}",
        f"{paper.authors}, *{paper.title}*" + (f", {paper.published}." if paper.published else "."),
        text(paper.notation),
        "\n".join(f"- `{method.name}`: {text(equation)}" for method, equation in paper.methods.items()),
        "Standing assumptions, which are hypotheses of every claim:",
        "\n".join(f"- {text(a.marked)} ({text(a.source)})" for a in paper.assumptions),
        *(f"Our reading: {text(reading)}" for reading in paper.readings),
        "\n".join(["| claim | kind | expected | source | statement |", "|---|---|---|---|---|", *rows]),
        *listed("Gaps in proofs, which were noted in reading and are not counted as errata:", paper.gaps),
        *listed("What no claim covers:", paper.uncovered),
        "Other misprints, which are read as they were meant:",
        "\n".join(f"- {text(misprint)}" for misprint in paper.misprints),
    ]


def claims_page() -> str:
    blocks = [INTRODUCTION.strip()]
    for fault, title in FAULTS.items():
        blocks += [f"## {title}"]
        blocks += [b for c in catalogue.claims() if c.erratum and c.erratum.fault == fault for b in erratum(c)]
    blocks += [block for paper in catalogue.papers() for block in paper_section(paper)]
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

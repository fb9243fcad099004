"""Says what a run's verdicts mean, in a few words: for a claim, for a theorem, and for the whole run."""

from __future__ import annotations

import os
import re
import shlex
import subprocess
from collections import Counter
from collections.abc import Sequence
from typing import Literal, NamedTuple

from reports.record import Attack, Checked, Description, Erratum, Paper, Run, Section, Verdict

FAULTS = ("false conclusion", "missing hypothesis", "false remark", "slip", "misprint")
"""These are the kinds of erratum, the gravest first."""

OF_THEOREMS = FAULTS[:2]


class Standing(NamedTuple):
    words: str
    tone: Literal["holds", "false", "quiet", "alarm"]


def is_supplied(claim: Checked, run: Run) -> bool:
    """Tells whether a claim was checked on a user's function, in place of the paper's method."""
    return bool(set(claim["methods"]) & set(run["settings"]["methods"]))


def erratum(claim: Checked, run: Run) -> Erratum | None:
    """Returns a claim's erratum, if this very run refuted the claim as a paper's statement."""
    is_shown = claim["paper"] and claim["verdict"] == "refuted" and not is_supplied(claim, run)
    return claim["erratum"] if is_shown else None


def errata(run: Run) -> dict[str, Erratum]:
    """Returns the errata that a run has shown, by their claims' ids, the gravest first."""
    found = [(claim["id"], fault) for claim in run["claims"] if (fault := erratum(claim, run))]
    return dict(sorted(found, key=lambda pair: FAULTS.index(pair[1]["fault"])))


def of_claim(claim: Checked, run: Run) -> Standing:
    match claim["verdict"], claim["expected"]:
        case "not-applicable", _:
            return Standing("not applicable", "quiet" if claim["as_expected"] else "alarm")
        case "holds", "holds":
            return Standing("holds", "holds")
        case "holds", _ if claim["as_expected"]:
            return Standing("does not fail on this problem", "quiet")
        case "holds", _:
            return Standing("unexpectedly not refuted", "alarm")
        case "refuted", "holds":
            return Standing("the function fails" if is_supplied(claim, run) else "unexpectedly refuted", "alarm")
        case "refuted", _ if found := erratum(claim, run):
            is_misprint = found["fault"] == "misprint"
            return Standing("misprinted", "quiet") if is_misprint else Standing("false as printed", "false")
        case "refuted", _:
            return Standing("fails, as it must" if claim["kind"] == "control" else "refuted, as expected", "quiet")
    return Standing("inconclusive", "alarm")


def theorem_fault(fault: Erratum) -> str | None:
    """Names the fault if it makes a theorem false as printed. Every such fault marks the theorem's row."""
    if what := fault.get("in_theorem"):
        return f"misprinted {what}"
    return fault["fault"] if fault["fault"] in OF_THEOREMS else None


def corrects_theorem(claim: Description) -> bool:
    """Tells whether the claim is a theorem's conclusion in the form that we have corrected."""
    return claim["kind"] == "correction" and claim["source"].startswith("Theorem")


def of_theorem(claims: list[Checked], run: Run) -> Standing:
    """Returns a theorem's standing, from the claims of its section.

    A false step or remark leaves the theorem standing, and so does a control.
    """
    standings = [of_claim(claim, run) for claim in claims]
    if alarms := [standing for standing in standings if standing.tone == "alarm"]:
        return min(alarms, key=lambda standing: standing.words == "inconclusive")
    refuted = sorted(filter(None, (erratum(claim, run) for claim in claims)), key=lambda e: FAULTS.index(e["fault"]))
    if gravest := next(filter(None, map(theorem_fault, refuted)), None):
        words = {"false conclusion": "false as printed", "missing hypothesis": "lacks a hypothesis"}
        return Standing(words.get(gravest, gravest), "false")
    stated = [claim for claim in claims if claim["kind"] == "theorem"]
    corrections = list(filter(corrects_theorem, claims))
    found = {claim["verdict"] for claim in stated + corrections}
    if "holds" not in found:
        is_outside = found or all(claim["verdict"] == "not-applicable" for claim in claims)
        return Standing("not applicable" if is_outside else "conclusion not checked", "quiet")
    if run["problem"]:
        return Standing("holds where it applies" if "not-applicable" in found else "holds on this problem", "holds")
    return Standing("holds as corrected" if corrections else "holds", "holds")


def _with_correction(printed: Standing, claims: list[Checked]) -> Standing:
    """Adds "holds as corrected" to the standing of a theorem that is false as printed, if this run found that."""
    is_mended = printed.tone == "false" and {c["verdict"] for c in claims if corrects_theorem(c)} == {"holds"}
    return printed._replace(words=f"{printed.words}; holds as corrected") if is_mended else printed


class Theorem(NamedTuple):
    paper: Paper
    section: Section
    claims: list[Checked]
    """These are the theorem's claims, with those of a section named "Proof" that follows it."""
    standing: Standing

    @property
    def proof(self) -> str:
        """Says whether the theorem's conclusions are proved, as printed or as corrected, or are only tested."""
        stated = [
            c for c in self.claims if (c["kind"] == "theorem" and c["expected"] == "holds") or corrects_theorem(c)
        ]
        proofs = [c["proof"] for c in stated if c["verdict"] == "holds" and c["proof"] and c["proof"]["proved"]]
        if not stated or self.standing.tone not in ("holds", "false") or len(proofs) < len(stated):
            return "only tested"
        if not all(proof.get("whole") or proof.get("restricted") for proof in proofs):
            return "only tested"
        limits = dict.fromkeys(f", {proof['restricted']}" for proof in proofs if "restricted" in proof)
        return ("proved" if self.standing.words == "holds" else "proved as corrected") + "".join(limits)


def theorems(run: Run) -> list[Theorem]:
    checked, found = {claim["id"]: claim for claim in run["claims"]}, []
    for paper in run["papers"]:
        for section, following in zip(paper["sections"], [*paper["sections"][1:], None], strict=False):
            proof = following["claims"] if following and following["name"] == "Proof" else []
            claims = [checked[name] for name in (*section["claims"], *proof)]
            if section["name"].startswith("Theorem"):
                found.append(Theorem(paper, section, claims, _with_correction(of_theorem(claims, run), claims)))
    return found


Evidence = Literal["proved", "in part", "attacked", "sampled"]


def evidence(claim: Checked) -> Evidence | None:
    """Returns the strongest kind of evidence for a claim that holds, and None for any other claim."""
    if claim["verdict"] != "holds":
        return None
    if (proof := claim["proof"]) and proof["proved"]:
        return "proved" if proof.get("whole", bool(claim["cases"])) else "in part"
    return "sampled" if claim["attack"]["how"] == "none" else "attacked"


def of_run(run: Run) -> str:
    """Sums up a run's verdicts, as in "3 claims: 2 hold, 1 is refuted"."""
    counts = Counter(claim["verdict"] for claim in run["claims"])
    verbs: dict[Verdict, tuple[str, str]] = {
        "holds": ("holds", "hold"),
        "refuted": ("is refuted", "are refuted"),
        "inconclusive": ("is inconclusive", "are inconclusive"),
        "not-applicable": ("does not apply", "do not apply"),
    }
    parts = [f"{counts[verdict]} {forms[counts[verdict] > 1]}" for verdict, forms in verbs.items() if counts[verdict]]
    return f"{counted(len(run['claims']), 'claim')}: {', '.join(parts)}"


def of_errata(run: Run) -> str:
    """Sums up a run's errata, as in "3 errata: 1 in a theorem and 2 slips in proofs".

    One cause counts once, and a misprint not at all.
    """
    causes = {one["same_as"] or name: one["fault"] for name, one in reversed(errata(run).items())}
    counts = Counter("theorem" if fault in OF_THEOREMS else fault for fault in causes.values())
    nouns = {
        "theorem": ("in a theorem", "in theorems"),
        "false remark": ("false remark", "false remarks"),
        "slip": ("slip in a proof", "slips in proofs"),
    }
    parts = [f"{counts[grade]} {forms[counts[grade] > 1]}" for grade, forms in nouns.items() if counts[grade]]
    total = len(causes) - counts["misprint"]
    return f"{total} {'erratum' if total == 1 else 'errata'}: {', '.join(parts)}" if total else ""


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def of_effort(attack: Attack) -> str:
    """Returns how many instances and worst cases an attack examined, in brief.

    A claim about trajectories is as strong as their count.
    """
    if trajectories := attack.get("trajectories"):
        return counted(trajectories, "run")
    return counted(attack["searched"] + attack["programs"], "instance" if attack["searched"] else "worst case")


def of_attack(attack: Attack) -> str:
    """Describes an attack, as in "Attacked by search, in 256 instances, since it follows a flow"."""
    over = f"over the whole class, in {counted(attack['programs'], 'worst case')}"
    by = f"by search, in {counted(attack['searched'], 'instance')}"
    by += (
        f" ({trajectories} on trajectories)"
        if 0 < (trajectories := attack.get("trajectories", 0)) < attack["searched"]
        else ""
    )
    how = {"class": over, "search": by, "class and search": f"{over}, and {by}"}.get(attack["how"])
    return (f"Attacked {how}" if how else "Not attacked") + f", since {attack['reason']}" * bool(attack["reason"])


def cases(line: str) -> tuple[str, list[tuple[str, str]]]:
    """Splits a line that defines a function by cases into its head, and the cases as values and conditions."""
    first, *others = line.split("; ")
    head, equals, first = first.rpartition(" = ")
    found = [re.fullmatch(r"(.*?) (if .*|otherwise)", part) for part in (first, *others)]
    return (f"{head} =", [(m[1], m[2]) for m in found if m]) if equals and others and all(found) else (line, [])


def command_line(words: Sequence[str]) -> str:
    """Joins words into a command line, quoted for this system's shell."""
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)

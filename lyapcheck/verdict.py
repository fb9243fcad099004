"""From a claim's records, instance by instance, to its verdict."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import Any

from reports.folder import Record
from theorems.claim import Claim

INFORMATIVE_SHARE = 0.25
"""A claim holds only if this share of its decided instances had a check that rose above the noise."""

_SUSPECTS = 3


@dataclass
class Tally:
    claim: Claim
    counts: Counter[str] = field(default_factory=Counter)
    reasons: dict[str, str] = field(default_factory=dict)
    """The first reason for each status."""
    inequalities: dict[str, Record] = field(default_factory=dict)
    suspects: list[tuple[Any, ...]] = field(default_factory=list)
    """The clearest violations: where they are, for shrinking and confirming."""
    curves: list[Record] = field(default_factory=list)

    def add(self, experiment: str, index: int, outcome: Record) -> None:
        status, findings = outcome["status"], outcome["findings"]
        self.counts[status] += 1
        self.counts["informative"] += any(found["informative"] for found in findings)
        self.counts["decided"] += status == "checked" or (status == "undecided" and bool(findings))
        self.counts["violated"] += any(found["violated"] for found in findings)
        if outcome["reason"]:
            place = f"instance {index} of {experiment}: " if status == "error" else ""
            self.reasons.setdefault(status, place + outcome["reason"])
        for found in findings:
            self._add_finding(found)
        if violations := [found for found in findings if found["violated"]]:
            found = max(violations, key=lambda found: (found["on"] == "states", found["score"]))
            rank = (found["on"] != "states", -found["score"])
            self.suspects = sorted([*self.suspects, (rank, experiment, index, found["on"], found["row"])])[:_SUSPECTS]

    def _add_finding(self, found: Record) -> None:
        label = found["inequality"]
        total = self.inequalities.setdefault(label, {"label": label, "checks": 0, "informative": 0, "tightness": None})
        total["checks"] += found["checks"]
        total["informative"] += found["informative"]
        total["tightness"] = _greatest([total["tightness"], found["tightness"]])
        if "curve" in found and (not self.curves or self.curves[0]["label"] == label):
            self.curves.append({"label": label, **found["curve"]})

    @property
    def lacks_evidence(self) -> bool:
        """Whether more instances could turn it into `holds`."""
        enough = self.counts["informative"] >= max(1, INFORMATIVE_SHARE * self.counts["decided"])
        return not (enough or self.counts["violated"] or self.counts["error"])

    def verdict(self, counterexample: Record | None, *, users_problem: bool) -> tuple[str, str | None]:
        """With its reason, unless it is plain."""
        counts = self.counts
        if counterexample and counterexample["confirmed"]:
            return "refuted", None
        if counts["error"]:
            return "inconclusive", self.reasons["error"]
        if counts["violated"]:
            _, experiment, index, *_ = self.suspects[0]
            return "inconclusive", f"instance {index} of {experiment} violates it in floating point, unconfirmed"
        if counterexample:
            return (
                "inconclusive",
                f"its stored witness no longer violates it, computed {counterexample['how']}",
            )
        if not counts["decided"]:
            needed = self.claim.subfamily.text if counts["undecided"] and self.claim.subfamily else None
            reason = f"it needs this: {self.reasons.get('undecided') or needed or self.reasons.get('outside')}"
            return (
                ("not-applicable", reason) if users_problem else ("inconclusive", f"no instance decides it; {reason}")
            )
        if self.lacks_evidence:
            few = f"only {counts['informative']} of {counts['decided']} instances rose above the noise"
            if users_problem:  # such as 0 ≤ 0, for a linear function
                return "not-applicable", f"it needs this: its sides can be told from 0 on the problem, but {few}"
            return "inconclusive", few
        return "holds", None

    def figures(self) -> Record:
        totals = list(self.inequalities.values())
        return {
            "instances": self.counts["checked"] + self.counts["undecided"] + self.counts["error"],
            "undecided": self.counts["undecided"],
            "violations": self.counts["violated"],
            "errors": self.counts["error"],
            "checks": sum(total["checks"] for total in totals),
            "informative": sum(total["informative"] for total in totals),
            "tightness": _greatest([total["tightness"] for total in totals]),
            "inequalities": totals,
            "curves": self.curves,
        }


def _greatest(numbers: list[float | None]) -> float | None:
    return max((number for number in numbers if number is not None), default=None)

"""Adds up a claim's outcomes, instance by instance, and reaches its verdict."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

from lyapcheck.sampling.outcome import MISTAKE, Found, Outcome
from lyapcheck.sampling.trial import parts
from reports.record import Counterexample, Curve, Evidence, Figures, Part, Verdict
from theorems.curves import CURVES
from theorems.language.claim import Claim

INFORMATIVE_FRACTION = 0.25
"""A claim holds only if this fraction of its instances was decided; and if each of its inequalities rose above the
noise on this fraction of the instances that assert it."""

CUT_FRACTION = 0.25
"""A claim holds only if no more than this fraction of its trajectories ran out of budget."""

_SUSPECTS = 3


class Suspect(NamedTuple):
    """A suspect is a violation still to be confirmed. Those at states sort first, and then the largest."""

    on: Part
    negated_score: float
    experiment: str
    instance: int
    row: int


@dataclass
class Tally:
    claim: Claim
    counts: Counter[str] = field(default_factory=Counter)
    reasons: dict[str, str] = field(default_factory=dict)
    """This keeps the first reason for each status, and for each cause of being undecided."""
    evidence: dict[tuple[Part, str], Evidence] = field(default_factory=dict)
    suspects: list[Suspect] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    ratios: dict[str, float] = field(default_factory=dict)
    """This keeps the greatest value that each `worst` took in the instances, by its label."""

    def add(self, experiment: str, index: int, outcome: Outcome) -> None:
        status, findings, cause = outcome["status"], outcome["findings"], outcome["cause"]
        self.counts.update(filter(None, [status, cause]))
        if outcome["reason"]:
            prefix = f"instance {index} of {experiment}: " if status == "error" and not cause else ""
            self.reasons.setdefault(cause or status, prefix + outcome["reason"])
        for on, label in outcome["unasserted"]:
            self._evidence(on, label)
        for on, label in dict.fromkeys((found["on"], found["inequality"]) for found in findings):
            self._add(self._evidence(on, label), [f for f in findings if (f["on"], f["inequality"]) == (on, label)])
        if suspects := [Suspect(f["on"], -f["score"], experiment, index, f["row"]) for f in findings if f["violated"]]:
            self.counts["violated"] += 1
            self.suspects = sorted([*self.suspects, min(suspects)])[:_SUSPECTS]

    def add_attack(self, closest: list[tuple[Part, str, float]], error: str | None) -> None:
        """Adds the adversary's tightness or error. Its instances are no evidence, so they are not counted."""
        for on, label, tightness in closest:
            if total := self.evidence.get((on, label)):
                total["tightness"] = _maximum([total["tightness"], tightness])
        if error:
            self.counts["error"] += 1
            self.reasons.setdefault("error", error)

    def _evidence(self, on: Part, label: str) -> Evidence:
        none = Evidence(
            label=label,
            on=on,
            instances=0,
            informative_instances=0,
            checks=0,
            informative=0,
            tightness=None,
            drawn_tightness=None,
        )
        return self.evidence.setdefault((on, label), none)

    def _add(self, total: Evidence, findings: list[Found]) -> None:
        total["instances"] += 1
        total["informative_instances"] += any(found["informative"] for found in findings)
        for found in findings:
            total["checks"] += found["checks"]
            total["informative"] += found["informative"]
            total["tightness"] = total["drawn_tightness"] = _maximum([total["tightness"], found["tightness"]])
            if "ratio" in found:
                self.ratios[total["label"]] = max(self.ratios.get(total["label"], found["ratio"]), found["ratio"])
            if "curve" in found and (not self.curves or self.curves[0]["label"] == total["label"]):
                names = CURVES.get(self.claim.id.partition(".")[0], {}).get(total["label"], ())
                self.curves.append({**found["curve"], "names": list(names)})

    @property
    def shortfall(self) -> str | None:
        """Returns the evidence that the claim still needs in order to hold, or None if it has enough."""
        counts = self.counts
        tried = counts["checked"] + counts["undecided"] - counts["unfollowed"]
        if not tried:
            return self.reasons.get("unfollowed") or self.reasons.get("outside") or "an instance"
        if counts["budget"] > CUT_FRACTION * tried:
            return f"{self.reasons['budget']}, and {counts['budget']} of {tried} fell short"
        if counts["checked"] < INFORMATIVE_FRACTION * tried:
            cause = max(("horizon", "noise", "budget"), key=counts.__getitem__)
            return f"{self.reasons[cause]}; {counts['undecided']} of {tried + counts['unfollowed']} are undecided"
        for part in (part for part in parts(self.claim) if part not in {on for on, _ in self.evidence}):
            return f"a check on its {part} that rose above the noise, but it made none"
        for (_, label), total in self.evidence.items():
            if not total["instances"]:
                return f"a sample that “{label}” is asserted for"
            if label in self.ratios and not total["informative"]:
                reached = f"random instances reached {self.ratios[label]:.4g}"
                return f"the worst case of “{label}”, but none was computed, and `certify` says why; {reached}"
            if total["informative_instances"] < INFORMATIVE_FRACTION * total["instances"]:
                fraction = f"{total['informative_instances']} of {total['instances']} instances"
                return f"sides of “{label}” that can be told from 0, but they rose above the noise on only {fraction}"
        return None

    @property
    def lacks_evidence(self) -> bool:
        """Tells whether more instances could make the claim hold."""
        return bool(self.shortfall) and not (self.counts["violated"] or self.counts["error"])

    def verdict(self, counterexample: Counterexample | None, *, users_problem: bool) -> tuple[Verdict, str | None]:
        """Returns the verdict, with a reason unless it is `holds` or `refuted`."""
        if counterexample and counterexample["confirmed"]:
            return "refuted", None
        if self.counts["error"]:
            return "inconclusive", self.reasons.get(MISTAKE) or self.reasons["error"]
        if self.counts["violated"]:
            first = self.suspects[0]
            return (
                "inconclusive",
                f"instance {first.instance} of {first.experiment} violates it in floating point, unconfirmed",
            )
        if counterexample and counterexample["unmet"]:
            return "inconclusive", f"its stored witness breaks {counterexample['unmet']}"
        if counterexample:
            return "inconclusive", f"its stored witness no longer violates it, computed {counterexample['how']}"
        if shortfall := self.shortfall:  # on a user's problem, such as 0 ≤ 0 for a linear function
            return "not-applicable" if users_problem else "inconclusive", f"it needs this: {shortfall}"
        return "holds", None

    def figures(self) -> Figures:
        totals = list(self.evidence.values())
        return {
            "instances": self.counts["checked"] + self.counts["undecided"] + self.counts["error"],
            "undecided": self.counts["undecided"],
            "outside": self.counts["outside"],
            "violations": self.counts["violated"],
            "errors": self.counts["error"],
            "mistake": self.reasons.get(MISTAKE),
            "checks": sum(total["checks"] for total in totals),
            "informative": sum(total["informative"] for total in totals),
            "tightness": _maximum([total["tightness"] for total in totals]),
            "inequalities": totals,
            "curves": self.curves,
        }


def _maximum(numbers: list[float | None]) -> float | None:
    return max((number for number in numbers if number is not None), default=None)

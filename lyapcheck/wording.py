"""Describes records in plain words, for a terminal or a failed test."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from reports import standing
from reports.record import Checked, Counterexample, Description, Run


def plain(text: str) -> str:
    """Returns one of our texts, without the dollar signs that mark its mathematics."""
    return text.replace("$", "")


def statement(claim: Description) -> str:
    return plain(claim["statement"]) if claim["paper"] else str(claim["statement"])


def counterexample(record: Counterexample) -> list[str]:
    broken = [f"This refutes nothing, since it breaks {record['unmet']}."] if record["unmet"] else []
    steps = [f"  {step}" for step in record.get("calculation", ())]
    lines = [part for line in record["instance"] for part in _in_cases(line)]
    return [*lines, *["then:"] * bool(steps), *steps, f"{record['sides']}; computed {record['how']}.", *broken]


def _in_cases(line: str) -> list[str]:
    head, cases = standing.cases(line)
    width = max((len(value) for value, _ in cases), default=0)
    return [head, *(f"    {value:<{width}}  {condition}" for value, condition in cases)]


def replay_command(witness: Path, options: Sequence[str]) -> str:
    return standing.command_line(["lyapcheck", "replay", str(witness), *options])


def failure(claim: Checked, run: Run, folder: Path) -> str:
    """Says why a verdict is not the expected one, and how to see it again."""
    lines = [statement(claim)]
    if found := claim["counterexample"]:
        lines += counterexample(found)
        if accuracy := found.get("passes_at_accuracy"):
            lines.append(
                f"The violation is tiny: an error of about {accuracy:g} explains it. If the function's inner solver "
                f"is only that accurate, say so with --accuracy {accuracy:g}."
            )
        if not claim["paper"] and any(line.startswith("along: the flow") for line in found["instance"]):
            lines.append(
                "The method is a flow, so its result was read as a derivative. "
                "For a next iterate, use Iteration, or Method(…, discrete=True)."
            )
        lines.append(f"Replay: {replay_command(folder / str(claim['witness']), run['settings']['options'])}")
    lines += [f"The problem on which it failed: {folder / file}" for file in filter(None, [claim.get("failing")])]
    lines += [f"A test that repeats this: {folder / file}" for file in filter(None, [claim.get("test")])]
    lines += standing.of_observed(claim.get("observed"))
    if claim["attack"]["how"] != "none":
        lines.append(f"{standing.of_attack(claim['attack'])}.")
    if claim["reason"]:
        lines.append(f"Reason: {plain(claim['reason'])}")
    lines.append(f"Repeat: {claim['repeat']}")
    return "\n  ".join([f"{claim['id']}: expected {claim['expected']}, but the verdict is {claim['verdict']}", *lines])

"""Writes the multipliers that were found for a traced statement as a proof's file, which the kernel then checks."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.lines import FORMAT, apply, check
from lyapcheck.kernel.scope import Json, Point, Scope
from lyapcheck.sdp import rounding
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.sdp.remainder import Multipliers, Squares, sparse
from lyapcheck.symbolic.tracer import Goal
from lyapcheck.symbolic.values import UntraceableError
from theorems.language.claim import Claim

_VERBATIM = {"axiom", "part", "function", "oracle", "run", "where"}


def _least(goal: Goal, proofs: Sequence[Multipliers], factor: Fraction) -> Multipliers | None:
    """Returns a proof that serves for this factor. One with a lesser factor does if the right side is a square."""
    own = [one for one in proofs if one.goal.traced and one.goal.traced.label == goal.label]
    serving = [one for one in own if one.factor == factor or (one.factor < factor and goal.rhs.is_square)]
    return max(serving, key=lambda one: one.factor, default=None)


def factors(posed: Posed, proofs: Sequence[Multipliers]) -> list[Fraction]:
    """Returns the least c for which every lhs ≤ c·rhs is proved, and then 1 if that factor is proved too."""
    bounds = [goal for goal in posed.trace.goals if not goal.worst]
    tried = sorted({Fraction(1), *(proof.factor for proof in proofs if not proof.goal.is_worst)}) if bounds else []
    found = [c for c in tried if all(_least(goal, proofs, c) for goal in bounds)]
    return [c for c in found if c in (found[0], 1)]


def worst_factors(proofs: Sequence[Multipliers]) -> dict[str, Fraction]:
    """Returns the c of value ≤ c·per, by the label of each goal of a `worst` that has a proof."""
    return {one.goal.traced.label: one.factor for one in proofs if one.goal.traced and one.goal.is_worst}


def radicands(posed: Posed) -> list[Multipliers]:
    """Returns a proof that each radicand is not negative, or raises UntraceableError."""
    proofs = [rounding.proof(Program(posed, posed.goal(goal)), Fraction(1)) for goal in posed.trace.radicands]
    for proof, (line, _) in zip(proofs, posed.trace.problem.tape.radicands, strict=True):
        if not proof:
            raise UntraceableError(f"the radicand{line} may be negative")
    return list(filter(None, proofs))


def _goals(
    posed: Posed, wanted: Sequence[Fraction], worst: Mapping[str, Fraction]
) -> list[tuple[Goal, Fraction, Json]]:
    """Returns the goals of the statement, each with its factor and its line."""
    found = []
    for goal, c in [
        *((goal, worst[goal.label]) for goal in posed.trace.goals if goal.worst and goal.label in worst),
        *((goal, c) for c in wanted for goal in posed.trace.goals if not goal.worst),
        *((goal, Fraction(1)) for goal in posed.trace.radicands),
    ]:
        name = goal.label if c == 1 else f"{goal.label}, with the factor {c}"
        line = {"goal": name, "states": f"{goal.lhs.text} <= {(goal.rhs * c**goal.power).text}"}
        found.append((goal, c, line | {"inequality": goal.label, "factor": str(c), "squared": goal.power > 1}))
    return found


def checked(posed: Posed, proofs: Sequence[Multipliers]) -> Json:
    """Returns the statement with its proof, once the kernel has checked them."""
    wanted, worst = factors(posed, proofs), worst_factors(proofs)
    if not (wanted or worst):
        raise RejectedError("it does not cover every inequality of the claim")
    tape = posed.trace.problem.tape
    with tape.template():  # no formula gets a name, so the tape stays as it is
        goals = _goals(posed, wanted, worst)
    lines = []
    for goal, c, line in goals:
        proof = _least(goal, proofs, c)
        assert proof
        lines.append({"prove": line["goal"], "by": _term(posed, proof, c)})
    statement = [*tape.lines, *(line for *_, line in goals), {"proof": lines}]
    check(
        document := {
            "format": FORMAT,
            "factors": list(map(str, wanted)),
            **({"worst": {label: str(c) for label, c in worst.items()}} if worst else {}),
            "assumes": list(tape.assumes),
            "statement": statement,
        }
    )
    return document


def _term(posed: Posed, proof: Multipliers, factor: Fraction) -> Json:
    def squares(found: Squares) -> list[Json]:
        signed = ((weight, v if v[min(v)] > 0 else {k: -c for k, c in v.items()}) for weight, v in found if v)
        return [["times", str(weight), ["square", posed.formula(vector)]] for weight, vector in signed]

    terms = []
    for weight, (label, pair) in sorted(proof.facts, key=lambda term: term[1]):
        points = (
            [posed.calls(label, name)[k].name for name, k in zip(posed.axioms[label]["at"], pair, strict=False)]
            if label in posed.axioms
            else None
        )
        terms.append(["times", str(weight), ["axiom", label, *points] if points else label])
    if more := factor**proof.goal.power - proof.factor**proof.goal.power:  # times the squares of the right side
        pairs = [(sparse(a), sparse(b)) for a, b in proof.goal.rhs.products]
        proof = replace(proof, squares=[*proof.squares, *((more * a[min(b)] / b[min(b)], b) for a, b in pairs)])
        terms += [
            ["times", str(more * c), ["axiom", "D2 is the diameter's square"]]
            for c in sparse(proof.goal.rhs.linear).values()
        ]
    return ["sum", *terms, *squares(proof.squares), *[["sum", *squares(proof.further)]] * bool(proof.further)]


def about(claim: Claim, posed: Posed) -> Json:
    """Returns the keys of a proof's file that say which claim it is about. The kernel does not read them."""
    parameters = {name: value for name, value in posed.setting.parameters.items() if name != "L"}
    values = "".join(f", {name} = {value:g}" for name, value in parameters.items())
    scope = (
        ""
        if posed.setting.problems.fixed_constant
        else " and for L = 1"
        if posed.trace.limit
        else " and for every L; here L = 1"
    )
    return {
        "format": FORMAT,
        "title": f"{claim.id}{values}.",
        "claim": claim.id,
        "parameters": parameters,
        "scope": scope,
    }


def of(posed: Posed, document: Json) -> Json:
    """Returns a document that was read from a file, once it is found to prove this very statement."""
    check(document)
    wanted = [Fraction(text) for text in document["factors"] if isinstance(text, str) and "e" not in text.lower()]
    worst = {label: Fraction(c) for label, c in document.get("worst", {}).items() if "e" not in c.lower()}
    powers = {goal.label: goal.power for goal in posed.trace.goals if goal.worst}
    with (tape := posed.trace.problem.tape).template():
        ours = [*tape.lines, *(line for *_, line in _goals(posed, wanted, worst))]
    if (
        min([*wanted, *(c if powers[label] > 1 else 0 for label, c in worst.items())], default=-1) < 0
        or _meaning(document["statement"][:-1]) != _meaning(ours)
        or [*document["statement"][-1]] != ["proof"]
    ):
        raise RejectedError("it proves another statement than the claim's")
    check(document := document | {"statement": [*ours, document["statement"][-1]]})
    factors = {"factors": list(map(str, wanted)), "worst": {label: str(c) for label, c in worst.items()}}
    return document | factors | {"assumes": list(tape.assumes)}


def _meaning(lines: Json) -> object:
    """Returns what a statement's lines say, however their formulas are spelt."""

    def plain(value: Json) -> object:
        return (
            {atom: (c.above, c.below) for atom, c in value.parts.items()}
            if hasattr(value, "parts")
            else (value.above, value.below)
        )

    scope = Scope()
    for line in lines:
        apply(scope, line, is_proof=False)
    points = [
        (one.part, {k: plain(v) for k, v in one.items()}) for one in scope.names.values() if isinstance(one, Point)
    ]
    goals = {name: scope.stated(line["states"]) for name, line in scope.goals.items()}
    facts = [{name: (plain(one.value), one.relation) for name, one in held.items()} for held in (scope.facts, goals)]
    symbols = {
        name: plain(scope.names[name])
        for line in lines
        for name in (line.get("numbers") or line.get("vectors") or "").split()
    }
    return points, facts, symbols, [line for line in lines if line.keys() & _VERBATIM]


def text(document: Json) -> str:
    """Returns a proof's file, with each line of the statement and each term of the proof on a line of its own."""

    def spread(node: Json, depth: int) -> str:
        flat = json.dumps(node, ensure_ascii=False, default=str)
        if len(flat) <= 120 or not isinstance(node, list | dict) or (isinstance(node, list) and node[0] == "times"):
            return flat
        indent = "\n" + " " * (depth + 1)
        if isinstance(node, list):
            return "[" + ",".join(indent + spread(one, depth + 1) for one in node) + "]"
        return (
            "{"
            + ",".join(f"{indent}{json.dumps(k, ensure_ascii=False)}: {spread(v, depth + 1)}" for k, v in node.items())
            + "}"
        )

    return spread(document, 0) + "\n"

"""Sets out a proof for every step as a paper would: the method, the potential, and each step as a weighted sum."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence

from lyapcheck.kernel.scope import Json
from lyapcheck.lyapunov.inequalities import Summand
from lyapcheck.lyapunov.potentials import GoalProof, ProofStep
from lyapcheck.lyapunov.theorems import Proved
from lyapcheck.proving.notation import formula, name
from lyapcheck.proving.symbols import ProofNotation
from lyapcheck.symbolic.run_tape import RunTape
from reports.record import Term, Written

_FIELDS = {"f": {"g": "∇f", "f": "f"}, "F": {"g": "F"}, "Q": {"g": "n"}, "h": {"g": "s", "f": "h"}}
_LEGEND = {"Q": "n is the outward normal that an oracle gives", "h": "s is the subgradient that a proximal step gives"}
_CURVATURE = "Here H(z, dz) is the derivative of the gradient or the operator at z, in the direction dz."


def written(proof: Proved, listed: Mapping[str, float], scope: str) -> Iterator[Written]:
    """Yields the steps of each inequality's proof. The first of them says what is proved, and from which potential."""
    tape, symbols = proof.tape, ProofNotation(proof.tape.lines)
    axioms = {line["axiom"]: line for line in tape.lines if "axiom" in line}
    for argument in proof.arguments:
        labels = dict.fromkeys(
            one.label for step in argument.steps for one in step.shown.summands if one.label in axioms
        )
        values = "".join(f", {key} = {value:g}" for key, value in listed.items())
        parts = dict.fromkeys(sort for label in labels for sort in axioms[label]["at"].values())
        head = Written(
            label=argument.goal.label,
            title=f"“{argument.goal.label}”{values}: lhs ≤ rhs for {scope}, in any dimension.",
            legend=" ".join(
                ["Each condition stands for its right side less its left."] * bool(labels)
                + [f"Here {_LEGEND[part]}." for part in parts if part in _LEGEND.keys() - symbols.parts.keys()]
                + [f"Here {clause}." for clause in symbols.legend([*parts])]
                + [_CURVATURE] * any(label.endswith("in the limit") for label in map(str, labels))
            ),
            setting=list(_setting(proof, argument, symbols.formula)),
            rules=[_rule(axioms[label], tape, symbols) for label in labels],
            total="",
            terms=[],
            remainder="",
        )
        steps = [_step(step, head, axioms, symbols) for step in argument.steps]
        for last in steps[-1:]:
            last["remainder"] = _ending(tape, argument, symbols.formula)
        head["setting"] += [f"{letter} = {call}" for call, letter in symbols.abbreviations.items()]
        yield from steps[:1]
        yield from (one | {"title": "", "legend": "", "setting": [], "rules": []} for one in steps[1:])


def _step(step: ProofStep, head: Written, axioms: Mapping[str | None, Json], symbols: ProofNotation) -> Written:
    """Returns one step of a proof, as a weighted sum."""
    return head | {
        "step": f"{step.name.capitalize()}, {symbols.formula(f'{step.lhs} <= {step.rhs}')}.",
        "total": symbols.formula(f"{step.rhs} - ({step.lhs})"),
        "terms": [_term(one, [*axioms.get(one.label, {}).get("at", ())], symbols) for one in step.shown.summands],
    }


def _rule(line: Json, tape: RunTape, symbols: ProofNotation) -> Term:
    """Returns an axiom as a formula."""
    fields = {f"{point}.{key}": f for point, part in line["at"].items() for key, f in _FIELDS.get(part, {}).items()}
    fields = {key: "ψ" if f == "h" and "psi" in tape.declared else f for key, f in fields.items()}
    text = formula(line["states"], fields | symbols.of_axiom(line) | symbols.functions)
    return Term(multiplier="", words=symbols.label(line["axiom"]), formula=text)


def _term(summand: Summand, variables: Sequence[str], symbols: ProofNotation) -> Term:
    """Returns a weight times a fact at some points, or times a square."""
    weight, *points = map(symbols.formula, (summand.weight, *summand.at))
    if summand.label is None:
        return Term(multiplier=weight, words="", formula="".join(f"|{v}|²" for v in points) or "1")
    at = ", ".join(f"{name(variable)} = {point}" for variable, point in zip(variables, points, strict=False))
    return Term(multiplier=weight, words=symbols.label(summand.label), formula=at)


def _setting(proof: Proved, argument: GoalProof, show: Callable[[str], str]) -> Iterator[str]:
    tape, goal = proof.tape, argument.goal
    statement = tape.lines[: next(k for k, line in enumerate(tape.lines) if "proof" in line)]
    if supposed := [show(line["states"]) for line in statement if {"assume", "if"} & line.keys()]:
        yield ", ".join(supposed)
    yield from (f"{name(line['let'])} = {show(line['be'])}" for line in statement if "let" in line)
    for part, following in list(tape.scope.nexts.items())[1:]:
        if part not in tape.unused:
            left, start = f"d{name(part)}/dt" if tape.is_flow else f"{name(part)}⁺", show(tape.scope.starts[part])
            yield f"{left} = {show(following)}" + f", {name(part)}₀ = {start}" * (start != f"{name(part)}₀")
    yield f"lhs = {show(goal.lhs)}"
    yield f"rhs = {show(goal.rhs)}"
    yield from [f"V = {show(argument.potential)}"] if argument.potential else []


def _ending(tape: RunTape, argument: GoalProof, show: Callable[[str], str]) -> str:
    lines = tape.lines
    bounds = [show(line["states"]) for line in lines if re.match("a sequence's bound", str(line.get("invariant")))]
    bounds = [one for one in bounds if not re.fullmatch("0 . p_*", one)]
    inside = [name(line["stays"]) for line in lines if "stays" in line]
    sentences = [
        bounds and f"By {'the same lemma' if tape.is_flow else 'induction'}, {' and '.join(bounds)}.",
        inside and f"The set is convex, so {' and '.join(inside)} stay{'s' * (len(inside) == 1)} in it.",
        argument.goal.where and f"The inequality is asserted where {show(argument.goal.where)}.",
        argument.is_squared and "The sides are compared by their squares.",
        argument.is_ahead and "Here lhs and rhs are taken after a step, which covers every state but the first.",
        "Every weight is nonnegative on the whole range.",
        argument.potential and ("Grönwall's lemma" if tape.is_flow else "Induction") + " joins the step to the rest.",
    ]
    return " ".join(filter(None, sentences))  # type: ignore[arg-type]

"""Turns a paper's certificate into a proof's file, and has the kernel check it. A certificate is only a hint."""

from __future__ import annotations

import ast
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import partial
from types import SimpleNamespace
from typing import Any, cast

from generators.problem import Instance
from generators.source import Source
from lyapcheck.kernel import algebra, runs
from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.expressions import sides
from lyapcheck.kernel.lines import FORMAT, check
from lyapcheck.kernel.rules import derive
from lyapcheck.kernel.scope import SORTS, Json
from lyapcheck.kernel.words import trusted
from lyapcheck.proving.document import text
from lyapcheck.proving.notation import formula
from lyapcheck.sdp import signs
from lyapcheck.symbolic import conclusions, models
from lyapcheck.symbolic.tape import Tape, cases, nested
from lyapcheck.symbolic.values import SUM, Formula, Scalar, UntraceableError, Vector
from methods.flows.method import Method
from reports.record import General, Proof, Written
from reports.record import Term as Summand
from theorems.language.certificate import Certificate, Hint, Lemma, Square, Term, Whole
from theorems.language.claim import Claim
from theorems.language.inequality import Inequality, asserted, at_most, less
from theorems.language.model import Cited


def documents(claim: Claim, certificate: Certificate | Whole) -> list[Json]:
    """Returns a checked document for each method that the claim is about. Raises RejectedError if there is none."""
    shapes, write = {}, _at_states if isinstance(certificate, Certificate) else _whole
    for experiment in claim.experiments:
        example = experiment.draw(Source.seeded("certify", samples=1))
        shapes[experiment.method, frozenset(example.parameters), frozenset(example.vectors)] = example
    found = []
    for (method, *_), example in shapes.items():
        uses = dict[str, None]()
        try:
            tapes = list(write(claim, certificate, method, example, uses))  # type: ignore[arg-type]
        except (UntraceableError, ArithmeticError, AttributeError, TypeError, ValueError) as fault:
            raise RejectedError(str(fault)) from fault
        document = {
            "format": FORMAT,
            "title": f"{claim.id}{f', for {method.name}' if method else ''}.",
            "claim": claim.id,
            "inequalities": list(
                dict.fromkeys(line["goal"] for tape in tapes for line in tape.lines if "goal" in line)
            ),
            "uses": list(uses),
            "assumes": list(dict.fromkeys(words for tape in tapes for words in tape.assumes)),
            "statement": nested([tape.lines for tape in tapes]),
        }
        check(document)
        written = {str(one): one for tape in tapes for one in tape.written}
        found.append(document | {"assumes": trusted(document), "written": list(written.values())})
    return found


def proof(claim: Claim, certificate: Certificate | None, whole: Whole | None = None) -> tuple[Proof, list[General]]:
    """Returns the record of a claim's proof, or of why it fails; and the proofs' files."""
    try:
        found, reason = [one for hint in (certificate, whole) if hint for one in documents(claim, hint)], None
    except RejectedError as fault:
        found, reason = [], str(fault)

    def every(key: str) -> list[str]:
        return list(dict.fromkeys(words for document in found for words in document[key]))

    says_more = whole.restricted if whole else claim.along or (certificate and certificate.says_more)
    record = Proof(
        proved=reason is None,
        whole=reason is None and not says_more,
        inequalities=every("inequalities"),
        range="its hypotheses",
        uses=every("uses"),
        assumes=every("assumes"),
        reason=reason,
        for_all=reason is None and not says_more,
    )
    if whole and reason is None and (limit := whole.restricted or whole.narrower):
        record["restricted"] = limit
    blank = {"parameters": {}, "proved": True, "reason": None, "potential": None, "failure": None, "file": None}
    files = [{**blank, "assumes": one["assumes"], "written": one.pop("written"), "text": text(one)} for one in found]
    return record, cast(list[General], files)


def _at_states(
    claim: Claim, certificate: Certificate, method: Method | None, example: Instance, uses: dict[str, None]
) -> Iterator[Tape]:
    """Yields a tape for each case, with the claim's inequalities at any state and their proofs."""
    if not claim.at_states:
        raise RejectedError("the claim asserts nothing at states")
    for tape in cases(partial(Tape, signs.derivation)):
        yield tape
        if not (s := models.supposed(tape, claim, certificate.model, method, example)):
            continue
        goals = {k: one for k, one in enumerate(asserted(claim.at_states(cast(Any, s)))) if one.where}
        for inequality in goals.values():
            tape.add({"goal": inequality.label, "states": tape.states(inequality)})
        tape.lines.append({"proof": None})
        tape.is_proof, hints = True, _Hints(s, uses)
        for index, inequality in goals.items():
            if index >= len(certificate.proofs):
                raise RejectedError(f"“{inequality.label}” has no proof")
            by = hints.by(inequality, certificate.proofs[index](cast(Any, s)))
            tape.lines.append({"prove": inequality.label, "by": by})


def _whole(claim: Claim, whole: Whole, method: Method, example: Instance, uses: dict[str, None]) -> Iterator[Tape]:
    """Yields a tape for each case of the parameters, with the claim's conclusions and their proofs."""
    for tape in cases(lambda answers: conclusions.PaperTape(signs.derivation, answers, is_flow=not method.discrete)):
        yield tape
        if not (start := models.supposed(tape, claim, whole.model, method, example, is_start=True)):
            continue
        whole.before(cast(Any, start))
        s: Any = conclusions.along(start)
        for line in [conclusions.line(tape, one) for one in whole.concludes(s)]:
            tape.add(line)
        tape.lines.append({"proof": None})
        tape.is_proof, argument = True, _Argument(s, uses)
        for name, rate in tape.factors.items():
            factor = Scalar(tape, name)
            is_positive = tape.is_flow or tape.shows(Scalar(tape, rate, SUM), strictly=True)
            argument.invariant(
                (less if is_positive else at_most)(f"{name} keeps its sign", 0, factor), None, None, Scalar(tape, rate)
            )
        whole.argues(s, argument)


class _Hints:
    """Writes a certificate's terms in the kernel's rules. `uses` gets the axioms and the hypotheses that they cite."""

    def __init__(self, s: models.Modelled, uses: dict[str, None]) -> None:
        self.s, self.tape, self.uses = s, s.tape, uses

    def by(self, inequality: Inequality, terms: Iterable[Term], *, by_squares: bool = False) -> Json:
        """Returns the term that proves an inequality, and sets that proof out for a reader."""
        tape, gap, total, shown = self.tape, self._formula(inequality.rhs) - inequality.lhs, list[Json](["sum"]), []
        for given, fact in terms:
            weight, term = self._formula(given), self._fact(fact)
            if not weight.is_zero:
                is_equation = derive(tape.scope, term).relation == "="
                term = ["times", weight.text, term] if is_equation else ["product", self._sign(weight), term]
                total.append(["total", term] if (is_summed := weight.is_indexed and not gap.is_indexed) else term)
                shown.append(self._shown("Σ " * is_summed + formula(weight.text), fact))
        case = ", ".join(formula(line["states"]) for line in tape.lines if "if" in line)
        tape.written.append(
            Written(
                label=inequality.label,
                title=f"“{inequality.label}”" + f", where {case}" * bool(case) + ".",
                legend="",
                setting=[formula(tape.states(inequality))],
                rules=[],
                total="rhs² − lhs²" if by_squares else "−|rhs − lhs|²" if isinstance(gap, Vector) else "rhs − lhs",
                terms=shown,
                remainder="",
            )
        )
        if by_squares:
            return ["by squares", tape.text(inequality.lhs), self._sign(inequality.rhs), total]
        return ["vanishes", gap.text, total] if isinstance(gap, Vector) else total

    def _shown(self, weight: str, fact: Cited | Inequality | Square | Lemma) -> Summand:
        if isinstance(fact, Square):
            a, b = (None if one is None else formula(self.tape.text(one)) for one in (fact.of, fact.beside))
            return Summand(multiplier=weight, words="", formula=f"|{a}|²" + f"|{b}|² − ⟨{a}, {b}⟩²" * bool(b))
        with self.tape.template():
            stated = fact.inequality if isinstance(fact, Cited) else fact.states if isinstance(fact, Lemma) else fact
        return Summand(multiplier=weight, words="", formula=f"({formula(self.tape.states(stated))})")

    def _formula(self, value: Any) -> Any:
        return value if isinstance(value, Formula) else self.tape.constant(Fraction(1)) * value

    def _sign(self, value: Any) -> Json:
        if not (found := signs.derived(self.tape, text := self._formula(value).text)):
            raise RejectedError(f"the multiplier {text} may be negative")
        return found.term

    def _fact(self, fact: Cited | Inequality | Square | Lemma) -> Json:
        tape = self.tape
        if isinstance(fact, Square):
            texts = [tape.text(one) for one in (fact.of, fact.beside) if one is not None]
            is_positive = (
                not isinstance(fact.of, Vector) and (found := signs.derived(tape, texts[0])) and found.is_strict
            )
            return ["product", found.term, found.term] if is_positive else ["square", *texts]  # type: ignore[union-attr]
        if isinstance(fact, Cited):
            return self._cited(fact)
        stated = fact.states if isinstance(fact, Lemma) else fact
        if name := tape.known(tape.scope.stated(tape.states(stated))):
            self.uses |= {} if isinstance(fact, Lemma) else {stated.label: None}
            return name
        if isinstance(fact, Lemma):
            term = self.by(stated, fact.terms, by_squares=fact.by_squares)
        else:  # it must follow from the hypotheses
            gap, self.uses[stated.label] = self._formula(stated.rhs) - stated.lhs, None
            term = self._sign(gap)
            term = ["vanishes", gap.text, ["product", term, self._sign(-gap)]] if stated.relation == "=" else term
        # The kernel checks the line with the whole document. Until then it is taken as shown.
        tape.lines.append(
            {"show": (name := tape.label(stated.label, tape.scope.facts)), "states": tape.states(stated), "by": term}
        )
        tape.scope.learn(name, tape.scope.stated(tape.states(stated)))
        return name

    def _cited(self, cited: Cited) -> Json:
        with self.tape.template():
            label = cited.inequality.label
        if label not in self.tape.scope.axioms:
            raise RejectedError(f"no class of the claim has the axiom “{label}”")
        self.uses[label], names = None, []
        for sort, argument in zip(self.tape.scope.axioms[label][0]["at"].values(), cited.arguments, strict=True):
            fields = vars(argument) if isinstance(argument, SimpleNamespace) else {"x": argument}
            names.append(self.tape.text(argument) if sort in SORTS else self.s.found(sort, **fields))
            if not names[-1]:
                raise RejectedError(f"“{label}” is cited at what is not known to be a point of {sort}")
        return ["axiom", label, *names]


class _Argument(_Hints):
    """Writes the steps of a proof about a whole run in the kernel's lines."""

    tape: conclusions.PaperTape

    def _premises(self, premises: Iterable[runs.Premise], hints: Mapping[str, Hint]) -> Json:
        proofs = {}
        for premise in premises:
            each = []
            for answers in cases(lambda answers: answers):
                with self.tape.entered(premise, answers):
                    by = self._premise(premise.label, premise.states, hints.get(premise.label))
                    each.append([*self.tape.own, {"prove": premise.label, "by": by}])
            proofs[premise.label] = nested(each, is_proof=True)
        return proofs

    def _premise(self, label: str, states: str, hint: Hint) -> Json:
        tape, (left, relation, right) = self.tape, sides(states)
        fact = tape.scope.stated(states)
        sort = Scalar if isinstance(fact.value, algebra.Scalar) else Vector
        lhs, rhs = (sort(tape, ast.unparse(side), SUM, is_indexed=fact.is_indexed) for side in (left, right))
        if hint:
            return self.by(at_most(label, lhs, rhs), hint(cast(Any, self.s)))
        return (
            ["sum"] if tape.scope.is_zero(fact.value) or relation == "=" else tape.known(fact) or self._sign(rhs - lhs)
        )

    def invariant(self, inequality: Inequality, along: Hint, start: Hint = None, exponent: Any = 0) -> None:
        tape = self.tape
        line = {"invariant": tape.label(inequality.label, tape.scope.facts), "states": tape.states(inequality)}
        line |= {"exponent": tape.text(exponent)} if tape.is_flow else {}
        hints = {"at the start": start, "along the run": along}
        tape.learn(line | {"premises": self._premises(runs.invariant(tape.scope, line), hints)})
        for label in [label for label, goal in tape.scope.goals.items() if goal.get("states") == line["states"]]:
            self.holds(label, None)

    def stays_inside(self, towards: Any, by: Any = 1, part: Any = None) -> None:
        tape, x = self.tape, self.s.state[0] if part is None else part
        points = {"from": self.s.found("Q", x=x.first), "towards": self.s.found("Q", x=towards)}
        if not all(points.values()):
            raise RejectedError(f"{x.text} is not known to start in Q and to move towards a point of Q")
        tape.add({"stays": x.text, **points, "by": tape.text(by), "point": tape.name("inside")})

    def holds(self, label: str, hint: Hint) -> None:
        self._prove({"prove": label}, {"at any state": hint})

    def limit(self, label: str, V: Any, rate: Any, level: Any, hints: Mapping[str, Hint]) -> None:
        texts = {key: self.tape.text(one) for key, one in {"V": V, "rate": rate, "level": level}.items()}
        self._prove({"prove": label, **texts}, hints)

    def _prove(self, line: Json, hints: Mapping[str, Hint]) -> None:
        premises = runs.of_goal(self.tape.scope, self.tape.scope.goals.pop(line["prove"]), line | {"premises": {}})
        self.tape.lines.append(line | {"premises": self._premises(premises, hints)})

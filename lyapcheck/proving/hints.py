"""Turns a paper's certificate into a proof's file, and has the kernel check it. A certificate is only a hint."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any

from generators.problem import Instance
from generators.source import Source
from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.lines import FORMAT, check
from lyapcheck.kernel.rules import derive
from lyapcheck.kernel.scope import SORTS, Json
from lyapcheck.sdp import signs
from lyapcheck.symbolic import models
from lyapcheck.symbolic.tape import Tape, cases, nested
from lyapcheck.symbolic.values import Formula, UntraceableError, Vector
from methods.flows.method import Method
from reports.record import Proof
from theorems.language.certificate import Certificate, Lemma, Square, Term
from theorems.language.claim import Claim
from theorems.language.inequality import Inequality
from theorems.language.model import Cited


def documents(claim: Claim, certificate: Certificate) -> list[Json]:
    """Returns a checked document for each method that the claim is about. Raises RejectedError if there is none."""
    shapes = {}
    for experiment in claim.experiments:
        example = experiment.draw(Source.seeded("certify", samples=1))
        shapes[experiment.method, frozenset(example.parameters), frozenset(example.vectors)] = example
    try:
        found = [_document(claim, certificate, method, example) for (method, *_), example in shapes.items()]
    except (UntraceableError, ArithmeticError, AttributeError, TypeError, ValueError) as fault:
        raise RejectedError(str(fault)) from fault
    for document in found:
        check(document)
    return found


def proof(claim: Claim, certificate: Certificate) -> Proof:
    """Returns the record of a claim's proof, or of why it fails."""
    try:
        found, reason = documents(claim, certificate), None
    except RejectedError as fault:
        found, reason = [], str(fault)

    def every(key: str) -> list[str]:
        return list(dict.fromkeys(text for document in found for text in document[key]))

    return Proof(
        proved=reason is None,
        whole=reason is None and not (claim.along or certificate.says_more),
        inequalities=every("inequalities"),
        range="its hypotheses",
        uses=every("uses"),
        assumes=every("assumes"),
        reason=reason,
    )


def _document(claim: Claim, certificate: Certificate, method: Method | None, example: Instance) -> Json:
    if not claim.at_states:
        raise RejectedError("the claim asserts nothing at states")
    tapes, labels, uses = [], dict[str, None](), dict[str, None]()
    for tape in cases(partial(Tape, signs.derivation)):
        tapes.append(tape)
        if not (stated := models.stated(tape, claim, certificate.model, method, example)):
            continue
        s, inequalities = stated
        labels |= dict.fromkeys(inequality.label for inequality in inequalities)
        goals = {k: one for k, one in enumerate(inequalities) if one.where}
        for inequality in goals.values():
            tape.add({"goal": inequality.label, "states": tape.states(inequality)})
        tape.lines.append({"proof": None})
        tape.is_proof, hints = True, _Hints(s, uses)
        for index, inequality in goals.items():
            if index >= len(certificate.proofs):
                raise RejectedError(f"“{inequality.label}” has no proof")
            tape.lines.append({"prove": inequality.label, "by": hints.by(inequality, certificate.proofs[index](s))})
    return {
        "format": FORMAT,
        "title": f"{claim.id}{f', for {method.name}' if method else ''}.",
        "claim": claim.id,
        "inequalities": list(labels),
        "uses": list(uses),
        "assumes": list(dict.fromkeys(text for tape in tapes for text in tape.assumes)),
        "statement": nested([tape.lines for tape in tapes]),
    }


class _Hints:
    """Writes a certificate's terms in the kernel's rules. `uses` gets the axioms and the hypotheses that they cite."""

    def __init__(self, s: models.Modelled, uses: dict[str, None]) -> None:
        self.s, self.tape, self.uses = s, s.tape, uses

    def by(self, inequality: Inequality, terms: Iterable[Term], *, by_squares: bool = False) -> Json:
        gap = self._formula(inequality.rhs) - inequality.lhs
        total = ["sum", *self._terms(terms, is_for_each=gap.is_indexed)]
        if by_squares:
            return ["by squares", self.tape.text(inequality.lhs), self._sign(inequality.rhs), total]
        return ["vanishes", gap.text, total] if isinstance(gap, Vector) else total

    def _terms(self, terms: Iterable[Term], *, is_for_each: bool) -> Iterator[Json]:
        for given, fact in terms:
            weight, term = self._formula(given), self._fact(fact)
            if not weight.is_zero:
                is_equation = derive(self.tape.scope, term).relation == "="
                term = ["times", weight.text, term] if is_equation else ["product", self._sign(weight), term]
                yield ["total", term] if weight.is_indexed and not is_for_each else term

    def _formula(self, value: Any) -> Any:
        return value if isinstance(value, Formula) else self.tape.constant(1) * value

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

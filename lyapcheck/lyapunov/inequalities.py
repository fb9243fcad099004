"""Proves one inequality for all values of its coefficients, and writes the proof in the kernel's rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import NamedTuple, cast

from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.box import signs
from lyapcheck.kernel.rules import establish
from lyapcheck.kernel.scope import Json
from lyapcheck.lyapunov.reader import AppliedFact, FormulaPoint, Reader
from lyapcheck.lyapunov.scaling import Scaling
from lyapcheck.sdp.cones import SCALE, SQUARES, Degrees, Target
from lyapcheck.sdp.ratios import ATOMS, ONE, Ratio, has_atoms
from lyapcheck.sdp.signs import derived
from lyapcheck.sdp.sos import Budget, ExhaustedError, SosProgram, SosSolution, WeightedSquare
from lyapcheck.symbolic.run_tape import RunTape

LADDER = (Degrees(0), Degrees(0, True), Degrees(1), Degrees(1, True), Degrees(2, True))
_FEW_FACTS = 14  # with more interpolation conditions, those between neighbours are tried alone first
_LONGEST = 600  # the most characters in completed squares; longer ones would only slow the kernel down
_FOR_BREVITY = 1.0  # the work that is spent on leaving facts out


class Summand(NamedTuple):
    """This is a term of a proof: a weight times a condition at some points, or times the square of a vector."""

    weight: str
    label: str | None = None
    at: Sequence[str] = ()


@dataclass
class ProvedInequality:
    """This is an inequality with its proof, both as the kernel's term and as summands for a reader."""

    states: str
    term: Json
    summands: list[Summand] = field(default_factory=list)


def shown(
    tape: RunTape,
    states: str,
    scaling: Scaling,
    budget: Budget,
    invariants: Iterable[str] = (),
    ladder: Sequence[Degrees] = LADDER,
) -> ProvedInequality | None:
    """Returns a proof that the kernel accepts, or None. The tape gets the calls of the oracles that it cites."""
    reader = Reader(tape, scaling)
    goal, fact = reader.form(states), tape.scope.stated(states)
    for found in _candidates(_ProofWriter(reader, reader.degree(states)), goal, budget, invariants, ladder):
        with suppress(RejectedError):
            establish(tape.scope, fact, found.term)
            return replace(found, states=states)
    return None


def _candidates(
    writer: _ProofWriter, goal: Ratio, budget: Budget, invariants: Iterable[str], ladder: Sequence[Degrees]
) -> Iterator[ProvedInequality]:
    if not has_atoms(goal.above) and (term := writer.sign(goal, writer.degree)):
        yield ProvedInequality("", term, [Summand(writer.reader.text(goal, writer.degree))] * bool(goal))
    if not goal:
        return
    if goal.variables.intersection(ATOMS) <= writer.reader.vectors and (squares := writer.completed(goal)):
        yield from filter(None, [writer.written(squares)])
    target = writer.reader.target(goal, (), invariants)
    for rich in ladder:
        for one in by_distance([target]):
            if (found := SosProgram.of(one, rich, budget).solved()) is None:
                continue
            for solution in (_with_few_facts(found), found):
                if (exact := solution.exact()) and (written := writer.written(exact[1][0])):
                    yield written


def by_distance(targets: Sequence[Target]) -> Iterator[Sequence[Target]]:
    """Yields the targets with only the conditions between neighbours, if there are many others; then with all."""
    near = [
        replace(one, facts={k: fact for k, fact in one.facts.items() if cast(AppliedFact, k).is_near})
        for one in targets
    ]
    if any(len(one.facts) > max(_FEW_FACTS, len(fewer.facts)) for one, fewer in zip(targets, near, strict=True)):
        yield near
    yield targets


def _with_few_facts(found: SosSolution) -> SosSolution:
    """Leaves out each interpolation condition that the proof can do without, the least used first."""
    program, budget = found.program, Budget(_FOR_BREVITY)
    uses: dict[object, float] = {}
    for block, matrix in zip(program.blocks, program.matrices(found.x)[1:], strict=True):
        uses[block.key] = uses.get(block.key, 0) + matrix.trace()
    with suppress(ExhaustedError):
        for key in sorted((key for key in uses if key != SQUARES), key=lambda key: round(uses[key], 6)):
            if any(block.key == key for block in found.program.blocks):
                fewer = [block for block in found.program.blocks if block.key != key]
                found = replace(found.program, blocks=fewer, budget=budget).solved() or found
    return found


@dataclass
class _ProofWriter:
    reader: Reader
    degree: Fraction
    """This is the degree of the inequality in L."""

    def sign(self, weight: Ratio, degree: Fraction) -> Json:
        """Returns a term which derives that a coefficient is not negative, or None."""
        reader, tape = self.reader, self.reader.tape
        with suppress(RejectedError):
            if -1 not in signs(tape.value(text := reader.text(weight, degree)), tape.scope.box):
                return ["sign", text]
        divisor = Ratio(reader.domain.oriented(weight.below))
        above, below = (derived(tape, reader.text(one, n)) for one, n in ((weight * divisor, degree), (divisor, 0)))
        return above and below and below.is_strict and ["product", above.term, ["inverse", below.term]]

    def written(self, terms: Sequence[WeightedSquare]) -> ProvedInequality | None:
        """Writes the solver's terms as a proof.

        Each condition gets one weight, and the squares are completed anew wherever the kernel can see the signs.
        """
        scale = _total(one for one in terms if one.key == SCALE) + Ratio(ONE)
        terms, found = [one._replace(weight=one.weight / scale) for one in terms], ProvedInequality("", ["sum"])
        for fact in dict.fromkeys(one.key for one in terms if isinstance(one.key, AppliedFact)):
            own, degree = [one for one in terms if one.key is fact], self.degree - fact.degree
            if not (weight := self._weight(own, degree)):
                return None
            found.term.append(["product", weight, self._cited(fact)])
            at = [one.fields["x"] if isinstance(one, FormulaPoint) else one for one in fact.at or ()]
            found.summands.append(Summand(self.reader.text(_total(own), degree), fact.label, at))
        squares = [one for one in terms if one.key == SQUARES and has_atoms(one.root)]
        for one in self.completed(_total(squares)) or squares:
            if not (weight := self.sign(one.weight, self.degree)):
                return None
            atoms = sorted(self.reader.vectors)
            vector = self.reader.combination(((Ratio(one.root.derivative(k)), self.reader.texts[k]) for k in atoms), 0)
            found.term.append(["product", weight, ["square", vector]])
            found.summands.append(Summand(self.reader.text(one.weight, self.degree), at=[vector]))
        if constant := [one for one in terms if one.key == SQUARES and not has_atoms(one.root)]:
            found.term.append(self._weight(constant, self.degree))
            found.summands.append(Summand(self.reader.text(_total(constant), self.degree)))
        return found if all(found.term) else None

    def _weight(self, terms: Sequence[WeightedSquare], degree: Fraction) -> Json:
        if whole := self.sign(_total(terms), degree):
            return whole
        roots = [self.reader.text(Ratio(one.root)) for one in terms]
        parts = [
            ["product", self.sign(one.weight, degree), ["square", root]] for one, root in zip(terms, roots, strict=True)
        ]
        return ["sum", *parts] if all(part[1] for part in parts) else None

    def completed(self, form: Ratio) -> list[WeightedSquare] | None:
        """Returns at most one square for each vector, with rational functions for weights; or None."""
        reduced, found = self.reader.domain.reduced, list[WeightedSquare]()
        while form := Ratio(reduced(form.above), form.below):
            for k in sorted(self.reader.vectors & form.variables):
                row = form.above.derivative(k)
                if (pivot := row.derivative(k)).is_zero():
                    continue
                root = next(factor for factor, _ in row.factor()[1] if has_atoms(factor))
                root = root if self.reader.domain.oriented(root.derivative(k)) == root.derivative(k) else -root
                if self.sign(weight := Ratio((row / root) ** 2, 2 * pivot * form.below), self.degree):
                    break
            else:
                return None
            found.append(WeightedSquare(SQUARES, weight, root))
            if sum(len(f"{one.weight.above}{one.weight.below}{one.root}") for one in found) > _LONGEST:
                return None
            form = form - weight * Ratio(root**2)
        return found

    def _cited(self, fact: AppliedFact) -> Json:
        tape = self.reader.tape
        for point in (one for one in fact.at or () if isinstance(one, FormulaPoint) and one.oracle and not one.name):
            assert point.oracle
            point.name = tape.name(f"P{len(tape.lines)}")
            tape.add({"call": point.name, "of": point.oracle[0], "at": point.oracle[1]})
        return fact.label if fact.at is None else ["axiom", fact.label, *(getattr(one, "name", one) for one in fact.at)]


def _total(terms: Iterable[WeightedSquare]) -> Ratio:
    return sum((one.weight * Ratio(one.root**2) for one in terms), Ratio(0 * ONE))

"""Searches for a potential that is quadratic in the state, plus values, with polynomial coefficients.

The coefficients are unknowns that the three goals share, so the search is one semidefinite program for each template
(compare Taylor and Bach, 2019). Templates are tried from the simplest on, each first at one value of the parameters.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.expressions import names_in, substituted
from lyapcheck.lyapunov.inequalities import by_distance
from lyapcheck.lyapunov.potentials import Split
from lyapcheck.lyapunov.reader import Reader
from lyapcheck.sdp.cones import Degrees, Target, TooLargeError
from lyapcheck.sdp.ratios import ATOMS, COEFFICIENTS, ONE, Ratio, rational
from lyapcheck.sdp.sos import Budget, ExhaustedError, Program, Solution
from lyapcheck.symbolic.values import UntraceableError

_FOR_SIMPLICITY = 3.0  # the work that is spent on simple coefficients


@dataclass(frozen=True)
class Template:
    """The sums of these terms, each times a combination of these monomials. Both are formulas, the simplest first."""

    split: Split
    terms: Sequence[str]
    monomials: Sequence[str]

    @property
    def basis(self) -> list[tuple[str, str]]:
        return list(itertools.product(self.terms, self.monomials))

    def targets(self, fixed: Mapping[str, Fraction]) -> list[Target]:
        """Returns the step, and then the conclusion and the start, as two goals or as one."""
        split, tape = self.split, self.split.tape
        reader = Reader(tape.within(split.along("0")[1]), split.scaling, fixed)
        rate, form = reader.form(split.rate), reader.form
        if tape.is_flow:
            falls = [rate * form(m) * form(u) - form(tape.change(m)) * form(u) - form(m) * form(tape.change(u)) for u, m in self.basis]
        else:
            falls = [rate * form(m) * form(u) - form(tape.following(m)) * form(tape.following(u)) for u, m in self.basis]
        found, weight = [reader.target(form("0"), falls)], split.reader.text(split.weight)
        for has_now, has_first in [(1, 0), (0, 1)] if split.is_apart else [(1, 1)]:
            form = (reader := Reader(split.inner(), split.scaling, fixed)).form
            base = (form(split.rhs if has_first else "0") - form(split.lhs if has_now else "0")) / form(weight)
            now = [form(m) * form(u if has_now else "0") for u, m in self.basis]
            first = [form(split.first(m)) * form(substituted(u, tape.scope.starts) if has_first else "0") for u, m in self.basis]
            found.append(reader.target(base, [a - b for a, b in zip(now, first, strict=True)]))
        return found

    def solved(self, rich: Degrees, budget: Budget, fixed: Mapping[str, Fraction]) -> Solution | None:
        programs = (Program.of(targets, rich, budget) for targets in by_distance(self.targets(fixed)))
        return next(filter(None, (program.solved() for program in programs)), None)

    def formula(self, values: Mapping[int, Fraction]) -> str:
        split, count = self.split, len(self.monomials)
        reader, zero = split.reader, Ratio(0 * ONE)
        coefficients = [
            sum((Ratio(rational(values[k * count + j])) * reader.form(m) for j, m in enumerate(self.monomials)), zero)
            for k in range(len(self.terms))
        ]
        return reader.combination(zip(coefficients, self.terms, strict=True), reader.degree(f"{split.lhs} <= {split.rhs}"))

    def pruned(self, found: Solution, budget: Budget) -> Solution:
        """Leaves out each term that the potential can do without, the least simple first."""
        count = len(self.monomials)
        with suppress(ExhaustedError):
            for k in reversed(range(len(self.terms))):
                own = [j for j in found.program.free if j // count == k]
                if not any(abs(found.values[j]) > 1e-7 for j in found.determined.intersection(own)):
                    found = replace(found.program.fixing(dict.fromkeys(own, Fraction(0))), budget=budget).solved() or found
        return found


def simplified(found: Solution, order: Sequence[int], budget: Budget) -> Solution:
    """Fixes each unknown in turn at the simplest number near its value that leaves a solution."""
    with suppress(ExhaustedError):
        for j in (j for j in order if j in found.program.free and j not in found.determined):
            value = Fraction(found.values[j])
            near = (Fraction(round(value * n), n) for n in (1, 2, 4, 10, 100, 1000))
            trials = (replace(found.program.fixing({j: c}), budget=budget).solved() for c in dict.fromkeys([Fraction(0), *near]))
            found = next(filter(None, trials), found)
    return found


def potentials(splits: Sequence[Split], budget: Budget) -> Iterator[tuple[Split, str]]:
    """Yields potentials that meet the three goals. Raises ExhaustedError when the budget is spent."""
    rungs = [(level, more, split) for split in splits for level in range(3) for more in (0, 1)]
    seen = []
    for rich in (Degrees(0), Degrees(1)):
        for level, more, split in sorted(rungs, key=lambda rung: (rung[0] + rung[1] + 1.5 * rung[2].is_ahead)):
            with suppress(RejectedError, TooLargeError, UntraceableError):
                template = Template(split, _terms(split, level), _powers(split, more))
                if (key := (rich, split.is_ahead, template.basis)) not in seen:
                    seen.append(key)
                    yield from ((split, one) for one in _of_template(template, rich, budget))


def _of_template(template: Template, rich: Degrees, budget: Budget) -> Iterator[str]:
    reader = template.split.reader
    parameters = {k: text for k, text in reader.texts.items() if k not in ATOMS and template.split.tape.is_constant(text)}
    parameters = {k: text for k, text in parameters.items() if reader.is_coefficient(text) and k in _used(template)}
    point = next(reader.domain.samples(set(parameters)), {})
    fixed = {text: point[k] for k, text in parameters.items() if k in COEFFICIENTS and k in point}
    if fixed:
        if not (found := template.solved(rich, budget, fixed)):
            return
        zeros = template.pruned(found, Budget(_FOR_SIMPLICITY / 2)).program.fixed
        terms = [u for k, u in enumerate(template.terms) if k * len(template.monomials) not in zeros]
        ladder = [(terms, 0), (terms, 1), (terms, 2), (template.terms, 1), (terms, 3), (template.terms, 2)]
    else:
        ladder = [(template.terms, 1)]
    for terms, degree in ladder:
        each = [[f"{'1/' * ('kappa' in text)}{text}**{n}" for n in range(1 + (degree if k in COEFFICIENTS else 1))] for k, text in parameters.items()]
        monomials = ["*".join(one) for one in itertools.product(template.monomials, *each)]
        whole = replace(template, terms=terms, monomials=monomials)
        if found := whole.solved(rich, budget, {}):
            own, count = Budget(_FOR_SIMPLICITY), len(monomials)
            simple = simplified(whole.pruned(found, own), sorted(range(len(whole.basis)), key=lambda j: (-(j % count), -j)), own)
            if exact := simple.exact() or found.exact():
                yield whole.formula(exact[0])
                return


def _used(template: Template) -> set[int]:
    """Returns the variables of the claim's inequality and of the step."""
    split = template.split
    forms = map(split.reader.form, [split.lhs, split.rhs, split.rate])
    step = Reader(split.tape.within(split.along("0")[1]), split.scaling)
    texts = {step.texts[k] for one in split.tape.scope.nexts.values() for k in step.form(one).variables}
    texts |= {step.texts[k] for fact in step.target(step.form("0")).facts.values() for k in fact.variables}
    return set[int]().union(*(form.variables for form in forms), (k for k, text in split.reader.texts.items() if text in texts))


def _powers(split: Split, more: int) -> list[str]:
    """Returns the powers of the clock, or of the run's sequence if it has one, up to the degree that the claim has."""
    tape, reader = split.tape, split.reader
    moving = [name for name in tape.scope.starts if reader.is_coefficient(name) and name not in tape.factors]
    lhs = reader.form(split.lhs) / split.weight
    indices = [k for k, text in reader.texts.items() if k not in ATOMS and names_in(text) & set(moving)]
    degree = max((sum(int(powers[k]) for k in indices) for powers in lhs.above.monoms()), default=0)
    degree -= max(sum(int(powers[k]) for k in indices) for powers in lhs.below.monoms())
    names, degree = moving[1:] or moving, max(degree, 0) + more
    every = (powers for powers in itertools.product(range(degree + 1), repeat=len(names)) if sum(powers) <= degree)
    return ["*".join(f"{name}**{n}" for name, n in zip(names, powers, strict=True)) for powers in sorted(every, key=sum)]


def _terms(split: Split, level: int) -> list[str]:
    """Returns the terms of a potential. Those of level 0 read the state, and the claim's values at it.

    Those of level 1 also read what the oracles give at the state, and those of level 2 all that a step or the claim reads.
    """
    tape, star = split.tape, split.tape.solution.text
    reader = Reader(tape.within(split.along("0")[1]), split.scaling)
    sides = [reader.form(f"({side})**2" if split.is_squared else side) for side in (split.goal.lhs, split.goal.rhs)]
    claimed = len(reader.calls)
    for text in tape.scope.nexts.values():
        reader.form(text)
    reader.target(reader.form("0"))
    parts = [name for name in tape.scope.starts if not reader.is_coefficient(name) and name not in tape.unused]
    anchors = tape.points & tape.scope.run["constants"] & names_in(" + ".join(f"({one})" for one in tape.scope.nexts.values()))
    x, *others = (name for name in (*parts, *anchors) if name not in tape.linear)
    vectors = [f"{x} - {star}", *(f"{name} - {x}" if name in tape.points else name for name in others)]
    used = sides[0].variables | sides[1].variables
    constants = [text for k, text in reader.texts.items() if k in used and k in ATOMS and names_in(text) <= tape.scope.run["constants"] - tape.points]
    vectors += [text for k, text in reader.texts.items() if k in reader.vectors and text in constants]
    values: dict[tuple[str, ...], list[str]] = {(name,): [name] for name in sorted(tape.linear)}
    for index, call in enumerate(reader.calls):
        if call.atom is None or tape.is_constant(text := reader.texts[call.atom]) or call.function in ("H", "min"):
            continue
        is_vector, is_at_state = call.atom in reader.vectors, call.texts[0] in parts and len(call.texts) == 1
        if level < (2 if not is_at_state else 0 if index < claimed and not is_vector else 1) or not _moves(split, text):
            continue
        if is_vector:
            vectors.append(text)
        else:
            values.setdefault(tuple(call.texts), []).append(text)
    products = [f"({a}) @ ({b})" for a, b in sorted(itertools.combinations_with_replacement(vectors, 2), key=lambda pair: (vectors.index(pair[1]), pair[0] != pair[1]))]
    return [*(" + ".join(one) for one in values.values()), *products]


def _moves(split: Split, text: str) -> bool:
    """Returns whether a formula has a next value, or a derivative."""
    with suppress(UntraceableError):
        return bool(split.tape.change(text))
    return False

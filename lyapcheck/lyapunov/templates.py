"""Searches for a potential that is quadratic in the state, plus values, with polynomial coefficients.

The coefficients are unknowns that the three goals share, so the search is one semidefinite program for each template
(compare Taylor and Bach, 2019). Templates are tried from the simplest on, each first at one value of the parameters.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.expressions import names_in, substituted
from lyapcheck.lyapunov.inequalities import by_distance
from lyapcheck.lyapunov.potentials import Split
from lyapcheck.lyapunov.reader import Conic, Reader
from lyapcheck.sdp.cones import Degrees, Target, TooLargeError
from lyapcheck.sdp.ratios import ATOMS, COEFFICIENTS, ONE, Ratio, rational, variables
from lyapcheck.sdp.sos import Budget, ExhaustedError, SosProgram, SosSolution
from lyapcheck.symbolic.values import UntraceableError

_NEAR, _SIMPLE = 0.03, 24  # how far a number may be from a guess; and the greatest simple denominator
_FOR_SIMPLICITY = 4.0  # the work that is spent on simple coefficients


@dataclass(frozen=True)
class Template:
    """A template is the sums of these terms, each times a combination of these monomials.

    Both are formulas, the simplest first.
    """

    split: Split
    terms: Sequence[str]
    monomials: Sequence[str]

    @property
    def basis(self) -> list[tuple[str, str]]:
        return list(itertools.product(self.terms, self.monomials))

    def targets(self, fixed: Mapping[str, Fraction | Conic]) -> list[Target]:
        """Returns what must be proved: the step, and then the conclusion and the start, as two goals or as one."""
        split, tape = self.split, self.split.tape
        reader = Reader(tape.within(split.along("0")[1]), split.scaling, fixed)
        rate, form = reader.form(split.rate), reader.form
        if tape.is_flow:
            falls = [
                rate * form(m) * form(u) - form(tape.change(m)) * form(u) - form(m) * form(tape.change(u))
                for u, m in self.basis
            ]
        else:
            falls = [
                rate * form(m) * form(u) - form(tape.following(m)) * form(tape.following(u)) for u, m in self.basis
            ]
        found, weight = [reader.target(form("0"), falls)], split.reader.text(split.weight)
        for has_now, has_first in [(1, 0), (0, 1)] if split.is_apart else [(1, 1)]:
            form = (reader := Reader(split.inner(), split.scaling, fixed)).form
            base = (form(split.rhs if has_first else "0") - form(split.lhs if has_now else "0")) / form(weight)
            now = [form(m) * form(u if has_now else "0") for u, m in self.basis]
            first = [
                form(split.first(m)) * form(substituted(u, tape.scope.starts) if has_first else "0")
                for u, m in self.basis
            ]
            found.append(reader.target(base, [a - b for a, b in zip(now, first, strict=True)]))
        return found

    def centres(self, rich: Degrees, budget: Budget, fixed: Mapping[str, Fraction | Conic]) -> Iterator[SosSolution]:
        for targets in by_distance(self.targets(fixed)):
            yield from SosProgram.of(targets, rich, budget).centres()

    def formula(self, values: Mapping[int, Fraction]) -> str:
        split, count = self.split, len(self.monomials)
        reader, zero = split.reader, Ratio(0 * ONE)
        coefficients = [
            sum((Ratio(rational(values[k * count + j])) * reader.form(m) for j, m in enumerate(self.monomials)), zero)
            for k in range(len(self.terms))
        ]
        return reader.combination(
            zip(coefficients, self.terms, strict=True), reader.degree(f"{split.lhs} <= {split.rhs}")
        )

    def pruned(self, found: SosSolution, budget: Budget) -> SosSolution:
        """Leaves out each term that the potential can do without, the least simple first."""
        count = len(self.monomials)
        with suppress(ExhaustedError):
            for k in reversed(range(len(self.terms))):
                own = [j for j in found.program.free if j // count == k]
                if not any(abs(found.values[j]) > 1e-7 for j in found.determined.intersection(own)):
                    found = (
                        replace(found.program.fixing(dict.fromkeys(own, Fraction(0))), budget=budget).solved() or found
                    )
        return found


def simplified(found: SosSolution, order: Sequence[int], budget: Budget) -> SosSolution:
    """Fixes each unknown in turn at the simplest number near its value that leaves a solution."""
    with suppress(ExhaustedError):
        for j in (j for j in order if j in found.program.free and j not in found.determined):
            value = Fraction(found.values[j])
            near = (Fraction(round(value * n), n) for n in (1, 2, 4, 10, 100, 1000))
            trials = (
                replace(found.program.fixing({j: c}), budget=budget).solved()
                for c in dict.fromkeys([Fraction(0), *near])
            )
            found = next(filter(None, trials), found)
    return found


def potentials(splits: Sequence[Split], budget: Budget) -> Iterator[tuple[Split, str]]:
    """Yields potentials that meet the three goals. Raises ExhaustedError when the budget is spent."""
    rungs = [(level, more, split) for split in splits for level in range(3) for more in (0, 1)]
    seen = []
    for rich in (Degrees(0), Degrees(1)):
        for level, more, split in sorted(rungs, key=lambda rung: rung[0] + rung[1] + 1.5 * rung[2].is_ahead):
            with suppress(RejectedError, TooLargeError, UntraceableError):
                template = Template(split, _terms(split, level), _powers(split, more))
                if (key := (rich, split.is_ahead, template.basis)) not in seen:
                    seen.append(key)
                    yield from ((split, one) for one in _of_template(template, rich, budget))


def _of_template(template: Template, rich: Degrees, budget: Budget) -> Iterator[str]:
    split = template.split
    step = Reader(split.tape.within(split.along("0")[1]), split.scaling)
    forms = [*map(step.form, split.tape.scope.nexts.values()), *step.target(step.form("0")).facts.values()]
    sides = [step.form(side) / step.form(split.reader.text(split.weight)) for side in (split.lhs, split.rhs)]
    used = set[int]().union(*(form.variables for form in (*forms, *sides))).difference(ATOMS)
    parameters = {
        k: step.texts[k]
        for k in sorted(used)
        if split.tape.is_constant(step.texts[k]) and step.is_coefficient(step.texts[k])
    }
    point, conics = next(step.domain.samples(set(parameters)), {}), dict(_conics(step))
    ladder = [(template.terms, 0)]
    if fixed := {text: point[k] for k, text in parameters.items() if k in COEFFICIENTS and k in point}:
        if not (
            found := next((one for one in template.centres(rich, budget, conics | fixed) if one.is_definite), None)
        ):
            return
        zeros = template.pruned(found, budget.part(_FOR_SIMPLICITY / 2)).program.fixed
        terms: Sequence[str] = [u for k, u in enumerate(template.terms) if k * len(template.monomials) not in zeros]
        ladder = [
            (terms, 0),
            (terms, 1),
            (terms, 2),
            *[(template.terms, 0), (template.terms, 1)] * (terms != template.terms),
        ]
    for terms, more in ladder:
        each = []
        for k, text in parameters.items():
            degree = more + max(int(one.degrees()[k]) for side in sides for one in (side.above, side.below))
            each.append(
                [f"{'1/' * ('kappa' in text)}{text}**{n}" for n in range(1 + (degree if k in COEFFICIENTS else 1))]
            )
        whole = replace(
            template, terms=terms, monomials=list(map("*".join, itertools.product(template.monomials, *each)))
        )
        guessed = []
        for found in whole.centres(rich, budget, conics):
            if found.is_definite:
                yield from _simplest(whole, found, budget)
                return
            # A tight bound has one potential, which shows long before the face that it lies in is found.
            guess = {j: Fraction(round(4 * value), 4) for j, value in found.values.items() if math.isfinite(value)}
            if guess not in guessed and all(abs(guess.get(j, 0) - value) < _NEAR for j, value in found.values.items()):
                guessed.append(guess)
                yield whole.formula(guess)


def _simplest(template: Template, found: SosSolution, budget: Budget) -> Iterator[str]:
    """Yields a potential with simple coefficients.

    It leaves out what terms it can, and then fixes the coefficients. If those are not simple, it also tries fixing
    the first terms first, with none left out.
    """
    count, every, own = len(template.monomials), range(len(template.basis)), budget.part(_FOR_SIMPLICITY)

    def longest(values: Mapping[int, Fraction]) -> int:
        return max(one.denominator for one in values.values())

    exact = simplified(template.pruned(found, own), sorted(every, key=lambda j: (-(j % count), -j)), own).exact()
    tried = [exact[0]] if exact else []
    if not tried or longest(tried[0]) > _SIMPLE:
        exact = simplified(found, sorted(every, key=lambda j: (j // count, -j)), budget.part(_FOR_SIMPLICITY)).exact()
        tried += [exact[0]] if exact else []
    yield from map(template.formula, sorted(tried, key=longest))


def _conics(reader: Reader) -> Iterator[tuple[str, Conic]]:
    """Yields each sequence whose recurrence has the root of a polynomial of degree 2 or less in it."""
    for radicand in reader.domain.radicands.values():
        if len(used := variables(radicand)) == 1 and (name := reader.texts[min(used)]) in reader.tape.scope.starts:
            c, factors = radicand.factor()
            terms = {
                powers[min(used)]: Fraction(str(c))
                for powers, c in math.prod((f for f, n in factors if n % 2), start=c * ONE).terms()
            }
            a = Fraction(*map(math.isqrt, abs(square := terms.get(2, Fraction())).as_integer_ratio()))
            if name != reader.tape.clock and max(terms) in (1, 2) and a**2 == square:
                yield name, Conic(a, terms.get(1, Fraction()), terms.get(0, Fraction()))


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
    return [
        "*".join(f"{name}**{n}" for name, n in zip(names, powers, strict=True)) for powers in sorted(every, key=sum)
    ]


def _terms(split: Split, level: int) -> list[str]:
    """Returns the terms of a potential. Those of level 0 read the state, and the claim's values at it.

    Those of level 1 also read what the oracles give at the state, and those of level 2 all that a step reads.
    """
    tape, star = split.tape, split.tape.solution.text
    reader = Reader(tape.within(split.along("0")[1]), split.scaling)
    sides = [reader.form(f"({side})**2" if split.is_squared else side) for side in (split.goal.lhs, split.goal.rhs)]
    claimed = len(reader.calls)
    for text in tape.scope.nexts.values():
        reader.form(text)
    reader.target(reader.form("0"))
    parts = [name for name in tape.scope.starts if not reader.is_coefficient(name) and name not in tape.unused]
    anchors = (
        tape.points
        & tape.scope.run["constants"]
        & names_in(" + ".join(f"({one})" for one in tape.scope.nexts.values()))
    )
    x, *others = (name for name in (*parts, *anchors) if name not in tape.linear)
    vectors = [f"{x} - {star}", *(f"{name} - {x}" if name in tape.points else name for name in others)]
    used = sides[0].variables | sides[1].variables
    constants = [
        text
        for k, text in reader.texts.items()
        if k in used and k in ATOMS and names_in(text) <= tape.scope.run["constants"] - tape.points
    ]
    vectors += [text for k, text in reader.texts.items() if k in reader.vectors and text in constants]
    values: dict[tuple[str, ...], list[str]] = {(name,): [name] for name in sorted(tape.linear)}
    for index, call in enumerate(reader.calls):
        if (
            call.atom is None
            or tape.is_constant(text := reader.texts[call.atom])
            or call.function.partition("_")[0] in ("H", "min")
        ):
            continue
        is_vector, is_at_state = call.atom in reader.vectors, call.texts[0] in parts and len(call.texts) == 1
        if level < (2 if not is_at_state else 0 if index < claimed and not is_vector else 1) or not _moves(split, text):
            continue
        if is_vector:
            vectors.append(text)
        else:
            values.setdefault(tuple(call.texts), []).append(text)
    products = [
        f"({a}) @ ({b})"
        for a, b in sorted(
            itertools.combinations_with_replacement(vectors, 2),
            key=lambda pair: (vectors.index(pair[1]), pair[0] != pair[1]),
        )
    ]
    return [*(" + ".join(one) for one in values.values()), *products]


def _moves(split: Split, text: str) -> bool:
    """Returns whether a formula has a next value, or a derivative."""
    with suppress(UntraceableError):
        return bool(split.tape.change(text))
    return False

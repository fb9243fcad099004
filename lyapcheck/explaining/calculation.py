"""Writes the steps from a witness's data to both sides of the inequality that it violates."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from generators.numerics.precise import Array, Precise, floats, precise
from lyapcheck.explaining.expressions import Builder, Tree, steps_in
from lyapcheck.explaining.notation import Letters, above, numeral, numerals, written
from lyapcheck.explaining.rerun import RUN, premises, rerun
from lyapcheck.explaining.table import Line, as_text, general, index
from lyapcheck.explaining.traced import Step, StepTape, key
from lyapcheck.sampling.finding import Finding
from lyapcheck.sampling.trial import Trial
from methods.flows.linearise import Spectrum
from methods.flows.method import Method
from theorems import catalogue
from theorems.language.approx import approx
from theorems.language.claim import Claim

_LONGEST = 14  # names and numbers in a part of an expression; a longer part gets a name
_MOST_STEPS = 300
_ARGUMENTS = re.compile(r"([₀-₉]*⁽.*⁾)?\([{}, ]*\)$")

Lines = list[tuple[Step, list[Tree]]]


@dataclass
class Calculation:
    """This holds the traced steps from a witness's numbers to both sides of the inequality that it violates."""

    tape: StepTape
    finding: Finding
    letters: Letters
    spectrum: Spectrum | None
    """This is the method's Jacobian with its eigenvalues, if the statement is about them."""
    method: Method | None
    """This is the experiment's method, unless a user's function has taken its place."""
    premises: list[Step]
    """These are the numbers that the hypotheses speak of."""

    @staticmethod
    def of(exact: Trial, judged: Trial, claim: Claim, found: Finding, *, whole: bool = False) -> Calculation:
        tape, trial, finding = rerun(exact, judged, claim, found, math.inf if whole else _MOST_STEPS)
        if not np.allclose(floats([finding.lhs, finding.rhs]), floats([found.lhs, found.rhs]), 1e-6, found.error):
            raise ArithmeticError("the statement gives other sides when it runs again")
        method = None if exact.subject.function(exact.experiment) else exact.experiment.method
        letters, spectrum = Letters.of(exact.experiment.name), vars(trial.states).get("spectrum")
        return Calculation(tape, finding, letters, spectrum, method, premises(exact, claim))

    @cached_property
    def sides(self) -> list[Step]:
        sides = {"left": self.finding.lhs, "right": self.finding.rhs}
        return [Step("derived", name, precise([side]), values=precise([side])) for name, side in sides.items()]

    def _builder(self, longest: float) -> Builder:
        """Returns a builder that names each intermediate result, even one that became a step after it was used."""
        steps = [] if self.spectrum else self.tape.steps[::-1]
        named = [s for s in steps if s.kind == "derived" or (s.kind == "method" and s.is_point and not s.args)]
        return Builder({tuple(map(key, s.source.flat)): s for s in named if not s.is_inline}, longest)

    @cached_property
    def build(self) -> Builder:
        return self._builder(_LONGEST)

    @cached_property
    def _build_whole(self) -> Builder:
        return self._builder(math.inf)

    def source(self, step: Step, build: Builder | None = None) -> Tree:
        """Returns a step's expression, in which the other steps appear by their names."""
        build, numbers = build or self.build, list(step.source.flat)
        is_copy = step.kind != "oracle" and (step.kind == "derived" or step.is_point)
        is_copy = is_copy and build.steps.get(tuple(map(key, numbers)), step) is not step
        return (build.part(numbers) if is_copy else build(numbers)).widened(len(numbers))

    def needed(self, trees_of: Callable[[Step], list[Tree]], more: Sequence[Step] = ()) -> Lines:
        """Returns the steps that the sides depend on, with their expressions, each after those that it uses."""
        trees, uses, stack = dict[Step, list[Tree]](), dict[Step, list[Step]](), [*self.sides, *more]
        while stack:
            if (step := stack.pop()) not in trees:
                trees[step] = trees_of(step)
                uses[step] = [*step.args, *steps_in(trees[step])]
                stack += uses[step]
        lines: Lines = []

        def write(step: Step) -> None:
            if (used := uses.pop(step, None)) is not None:
                for other in used:
                    write(other)
                lines.append((step, trees[step]))

        for step in (*self.tape.steps, *more, *self.sides):
            write(step)
        return lines

    def _shown(self, step: Step) -> list[Tree]:
        """Returns a step's formula. A problem's function is given above, and a solver's inner work is left out.

        In place of a formula that is too long, it returns the steps that the formula uses, after two empty trees.
        """
        if step.kind in ("given", "oracle", "solved"):
            return []
        tree = self.source(step, self._build_whole)
        used = [one for one in steps_in([tree]) if one.kind != "given"]
        if self.spectrum and any(one.kind != "named" for one in used):
            return []
        is_long = tree.size > _LONGEST or not tree.is_whole
        if (step.kind == "method" and (is_long or tree.is_constant)) or (step.kind == "named" and is_long):
            return [Tree("tuple"), Tree("tuple"), *(Tree("name", value=(one, 0)) for one in used)]
        return [self.source(step)]

    @cached_property
    def shown(self) -> Lines:
        in_hypotheses = steps_in([tree for trees, _, _ in self._assumed for tree in trees])
        return self.needed(self._shown, [*self.tape.compared, *in_hypotheses])

    @cached_property
    def assumed(self) -> list[tuple[Array, str, Array]]:
        """Returns the left side, the relation and the right side of each hypothesis of `s.assume`."""
        both = [np.broadcast_arrays(approx(one.lhs).value[0], approx(one.rhs).value[0]) for one in self.tape.assumed]
        return [(precise(a), one.relation, precise(b)) for one, (a, b) in zip(self.tape.assumed, both, strict=True)]

    @cached_property
    def _assumed(self) -> list[tuple[list[Tree], str, list[str]]]:
        return [([self.build.part([*side]) for side in (a, b)], sign, numerals([a, b])) for a, sign, b in self.assumed]

    def _hypotheses(self) -> Iterator[str]:
        """Yields each hypothesis of `s.assume` with the values of its sides."""
        for trees, relation, values in self._assumed:
            pairs = zip(trees, values, strict=True)
            sides = (value if tree.is_constant else f"{written(tree, self.name)} = {value}" for tree, value in pairs)
            yield "as assumed, " + f" {relation} ".join(sides)

    def lines(self) -> list[str]:
        given = {step.name: Line(step.name, [], step.values, step.about) for step in self.premises}
        steps = [(step, trees) for step, trees in self.shown if step.kind != "given" or step.name not in given]
        lines = [self._line(step, trees) for step, trees in steps if self._has_line(step)]
        given = {name: line for name, line in given.items() if all(name != other.name for other in lines)}
        sides = _comparable([line.values for line in lines[-2:]])
        lines[-2:] = [line._replace(numeral=text) for line, text in zip(lines[-2:], sides, strict=True)]
        *steps_text, left, right = as_text(lines)
        text = [*steps_text, *self._hypotheses(), left, right]
        product = ["a∘b is the product of two vectors, coordinate by coordinate"] * any("∘" in line for line in text)
        return [*self._definitions(), *product, *map(str, given.values()), *self._linearisation(), *text]

    def _has_line(self, step: Step) -> bool:
        """Tells whether a step gets a line. The instance's own numbers get none, except the start of an iteration."""
        if step.kind == "given":
            return step.about not in ("", "a solution") or (not step.args and self.name(step) != step.name)
        return not step.is_inline

    def _line(self, step: Step, trees: list[Tree]) -> Line:
        formulas = [written(trees[0], self.name)] if len(trees) == 1 and not trees[0].is_constant else []
        if step.kind in ("given", "oracle") and self.name(step) != self._own_name(step, self._names):
            formulas = [self._own_name(step, self._names)]
        if step.about == RUN or (step.kind == "method" and len(trees) > 1):
            remark = f"from {step.about}"
        else:
            remark = step.about * (step.kind in ("given", "named", "solved"))
        return Line(self.name(step) + " side" * (step in self.sides), formulas, step.values, remark)

    def _definitions(self) -> list[str]:
        """Returns lines that define each operation that the steps use, and quote the paper's equation of the method."""
        maps = [step for step, _ in self.shown if step.is_defined]
        lines = [*dict.fromkeys(f"{_ARGUMENTS.sub('', step.name)} is {step.about}" for step in maps)]
        is_used = self.spectrum or any(step.kind == "method" or step.about == RUN for step, _ in self.shown)
        equations = {method.name: text for paper in catalogue.papers() for method, text in paper.methods.items()}
        if is_used and self.method and self.letters.terms and self.method.name in equations:
            equation = equations[self.method.name].replace("$", "")
            terms = ["P is the sum of the pᵢ" if "Ψ" in equation else self.letters.terms]
            lines = [f"the method is {equation}", *terms, *(line for line in lines if line not in self.letters.terms)]
        return lines

    def _linearisation(self) -> list[str]:
        if not (spectrum := self.spectrum):
            return []
        roots = [_complex(*parts) for parts in zip(spectrum.real, spectrum.imaginary, strict=True)]
        what = "the Jacobian" if not self.method else f"the Jacobian of {self._state_map(self.method)}"
        return [
            f"A = {numeral(spectrum.matrix)}, {what} at {self.letters.point}*",
            f"λ = {', '.join(roots)}, the eigenvalue{'s' * (len(roots) > 1)} of A",
        ]

    def _state_map(self, method: Method) -> str:
        parts = [self.letters.symbol(name) for name in method.state]
        if method.begin:
            images = [f"{part}⁺" if method.discrete else self.letters.derivative(part, 1) for part in parts]
        elif method.discrete:
            images = [f"{parts[0]}⁺", *parts[:-1]]
        else:
            images = [*parts[1:], self.letters.derivative(parts[0], len(parts))]
        return " ↦ ".join(f"({', '.join(side)})" if len(side) > 1 else side[0] for side in (parts, images))

    def name(self, step: Step) -> str:
        return self._names[step]

    @staticmethod
    def _own_name(step: Step, names: dict[Step, str]) -> str:
        return step.name.format(*(names[arg] for arg in step.args)) if step.args else step.name

    @cached_property
    def _names(self) -> dict[Step, str]:
        """Names every step. Unnamed points share a letter, as do other unnamed steps. In a loop, they get its index."""
        steps, names = [step for step, _ in self.shown], dict[Step, str]()
        taken = {(step.label or step.name).lstrip("∇∂")[:1] for step in self.tape.steps}
        free = [letter for letter in "yzwqrscdmn" if letter not in taken]
        looped = {(step.label or step.name).partition("⁽")[0] for step in steps if index(step.label or step.name) > 0}
        maps = {step for step in steps if step.kind == "oracle" and step.is_point and not step.label}
        nested = {step for step in maps if maps.intersection(step.args[:1])}  # or names would grow, as R(R(R(x)))
        unnamed = [s for s in steps if s in nested or not (s.name or s.label or s.is_inline)]
        points = {one.args[0] for one in steps if one.args} | nested
        groups = {free[0]: [s for s in unnamed if s in points], free[-1]: [s for s in unnamed if s not in points]}
        forms, repeats = dict[frozenset[str], int](), Counter[str]()  # steps of one form share a letter
        for step, trees in self.shown:
            name = step.label or ("" if step in nested else self._own_name(step, names))
            if step.is_inline:
                names[step] = written(self.source(step), names.__getitem__)
                continue
            if step.kind == "given" and name in looped:
                name += above("(0)")
            elif not name and (k := max((index(names[one]) for one in steps_in(trees)), default=-1)) >= 0 and looped:
                uses = frozenset(general(names[one], k) for one in steps_in(trees))
                name = free[min(forms.setdefault(uses, len(forms)), len(free) - 2)] + above(f"({k})")
            elif not name:
                letter = free[0] if step in points else free[-1]
                name = letter + above(f"({groups[letter].index(step) + 1})") * (len(groups[letter]) > 1)
            names[step] = name + "′" * repeats[name]
            repeats[name] += 1
        return names


def _comparable(sides: list[Array]) -> list[str]:
    """Writes both sides alike. Fractions that are hard to compare by eye get their decimals too."""
    texts = numerals(sides)
    if not any(re.search(r"/\d{3}", text) for text in texts) or "0" in texts:
        return texts
    decimals = (numeral(side, "decimal") for side in sides)
    return [" = ".join(dict.fromkeys(forms)) for forms in zip(texts, decimals, strict=True)]


def _complex(real: Precise, imaginary: Precise) -> str:
    return numeral(real) + f" {'+−'[imaginary < 0]} {numeral(abs(imaginary))}i" * bool(imaginary)

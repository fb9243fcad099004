"""Records a claim's calls of the oracles of named parts as steps, under names such as ∇f, prox_g, J_A and Aᵀ."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from generators.composed import Inclusion
from generators.numerics.precise import Array, Precise, like
from lyapcheck.explaining.composed import has_kinks
from lyapcheck.explaining.notation import above, below, numeral, part_symbol, subscripted
from lyapcheck.explaining.traced import Symbol
from theorems.language.real_oracles import PER_STEP, PlainOracles

_SUBGRADIENT = "a subgradient of {}: where the terms of a maximum tie, that of the first"


@dataclass(kw_only=True)
class RecordedOracles(PlainOracles):
    """These answer as the `given` oracles do, and pass each call at a single point through `record`."""

    given: PlainOracles
    classes: Mapping[str, Any]
    record: Callable[..., Any]
    """This takes a symbol, a function and its arguments, and returns the function's result."""

    def apply(self, function: Callable[..., Any], *arguments: Any, part: str | None = None) -> Any:
        return self.given.apply(function, *arguments, part=part)

    def value(self, name: str, x: Any) -> Any:
        return self.apply(partial(self.record, Symbol(part_symbol(name) + "({})"), self.parts[name].value), x)

    def slope(self, name: str, x: Any) -> Any:
        cls, f, gradient = self.classes[name], part_symbol(name), self.parts[name].gradient
        if cls.kind == "operator":  # a map T is stored as I − T, and `shown` turns either into the other
            operator = partial(self.record, Symbol(f + "({})"), lambda y: cls.shown(y, gradient(y)))
            return self.apply(lambda y: cls.shown(y, operator(y)), x, part=name)
        is_kinked = has_kinks(self.parts[name])
        symbol = Symbol(f"{'∂' if is_kinked else '∇'}{f}({{}})", _SUBGRADIENT.format(f), is_defined=is_kinked)
        return self.apply(partial(self.record, symbol, gradient), x, part=name)

    def image(self, name: str, x: Any, *, is_transposed: bool) -> Any:
        matrix, symbol = self.problem.matrix(name), Symbol(part_symbol(name) + "ᵀ" * is_transposed + "({})")
        return self.apply(partial(self.record, symbol, partial(np.dot, matrix.T if is_transposed else matrix)), x)

    def block(self, v: Any, index: int, count: int) -> Any:
        kept = [str(k + 1) for k in range(index, len(self.problem.solution), count)]
        about = f"the projection on coordinate{'s' * (len(kept) > 1)} {', '.join(kept)}" if kept else "the map to 0"
        plain = PlainOracles(self.problem, self.name, self.parameters)
        symbol = Symbol(f"U{below(index)}({{}})", about, is_defined=True)
        return self.apply(partial(self.record, symbol, lambda y: plain.block(y, index, count)), v)

    def error_at(self, row: int, radius: Any) -> Array:
        step, call = divmod(row, PER_STEP)
        mark = above(f"({row})") if hasattr(self.given, "s") else below(call) * bool(call) + above(f"({step})")
        symbol = Symbol(f"error{mark}({{}})", "a chosen vector: error(r) has a norm of at most r", is_defined=True)
        return np.asarray(self.record(symbol, partial(super().error_at, row), like(radius, self.problem.solution)[()]))

    def answer(self, asked: Inclusion) -> tuple[Array, dict[str, Array]]:
        """Returns the point that solves an inclusion, without the parts' slopes there."""
        solve, kinds = super().answer, {self.classes[name].kind for name in asked.weights}
        fields = [k for k in ("near", "step", "tilt", "start") if getattr(asked, k) is not None]
        fields = [k for k in fields if k != "step" or kinds != {"set"}]

        def point(*values: Any) -> Array:
            return solve(asked._replace(**dict(zip(fields, values, strict=False)), along=values[len(fields) :]))[0]

        arguments = [*(getattr(asked, k) for k in fields), *asked.along]
        head, about = _minimisation(asked, kinds, self.classes)
        symbol = Symbol(f"{head}({', '.join(['{}'] * len(arguments))})", about, is_defined=True, is_point=True)
        return self.record(symbol, point, *arguments), {}


def _minimisation(asked: Inclusion, kinds: set[str], classes: Mapping[str, Any]) -> tuple[str, str]:
    """Returns the name of the oracle that answers an inclusion, and its definition."""
    terms = {k: f"{numeral(Precise(w))}·" * bool(w != 1) + part_symbol(k) for k, w in asked.weights.items()}
    whole, sets = " + ".join(terms.values()), [part_symbol(k) for k in terms if classes[k].kind == "set"]
    value = " + ".join(f"{term}(b)" for k, term in terms.items() if classes[k].kind != "set")
    total = " + ".join(filter(None, [value, "⟨v, b⟩" * (asked.tilt is not None)])) or "0"
    over = "over b" + f" in {' and '.join(sets)}" * bool(sets)
    if asked.near is not None and kinds == {"set"}:
        return subscripted("π", whole), f"the projection on {' and '.join(sets)}"
    if asked.near is not None and "operator" in kinds:
        return (J := subscripted("J", whole)), f"the resolvent: {J}(a, t) is the point b with a − b ∈ t·{value}"
    if asked.near is not None:
        prox = subscripted("prox", whole)
        return prox, f"the proximal map: {prox}(a, t) minimises {value} + |b − a|²/(2t) {over}"
    if asked.start is not None:
        search, tilt = subscripted("argmin", whole), "v, " * (asked.tilt is not None)
        return search, f"the exact search: {search}({tilt}a, d, …) minimises {total} {over} on a + span(d, …)"
    head = subscripted("lmo" if kinds == {"set"} else "argmin", whole)
    return head, f"the minimiser: {head}({'v' * (asked.tilt is not None)}) minimises {total} {over}"

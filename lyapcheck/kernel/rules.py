"""Defines the rules that derive a fact. A term is the name of a known fact, or a list: a rule, and its arguments."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from .algebra import ONE, ZERO, Scalar, Vector
from .box import signs
from .expressions import speaks_of_i
from .scope import SORTS, Fact, Json, Point, Scope, require


def establish(scope: Scope, goal: Fact, term: Json) -> None:
    """Raises RejectedError unless the term derives the goal, or a contradiction: −1 ≥ 0, or 0 > 0."""
    value, relation, is_indexed = derive(scope, term)
    require(goal.is_indexed or not is_indexed, "it rests on one i, and there may be none")
    if isinstance(value, Scalar) and (scope.same(value, -ONE) or (relation == ">" and scope.is_zero(value))):
        return
    require(scope.is_zero(value - goal.value), "its terms do not add up to it")
    require(goal.relation in (relation, "≥"), f"its terms give {relation}, and not {goal.relation}")


def derive(scope: Scope, term: Json) -> Fact:
    if isinstance(term, str):
        return scope.facts[term]
    rule, *arguments = term
    fact, formulas = _RULES[rule](scope, *arguments), arguments[: _FORMULAS.get(rule, 0)]
    return fact._replace(is_indexed=fact.is_indexed or any(map(speaks_of_i, formulas)))


def instance(scope: Scope, label: str, formulas: Sequence[str]) -> tuple[Json, dict[str, Any]]:
    """Returns the line of an axiom or an oracle, and its names once these formulas stand for its variables."""
    line, names = scope.axioms[label]
    values = {name: scope.common(formula) for name, formula in zip(line["at"], formulas, strict=True)}
    for name, sort in line["at"].items():
        one = values[name]
        fits = one.part == sort if isinstance(one, Point) else isinstance(one, SORTS[sort])
        require(fits, f"“{label}” is not about that {name}")
    return line, {**names, **values}


def _axiom(scope: Scope, label: str, *formulas: str) -> Fact:
    """Derives an axiom at these formulas, since it holds for any values of its variables."""
    line, names = instance(scope, label, formulas)
    require("axiom" in line, f"“{label}” is no axiom")
    return scope.stated(line["states"], names)


def _square(scope: Scope, formula: str, other: str | None = None) -> Fact:
    """Derives that a square is not negative; or for two vectors that |a|²|b|² ≥ ⟨a, b⟩², by Lagrange's identity."""
    a = scope.value(formula)
    if other is not None:
        b = scope.value(other)
        return Fact((a @ a) * (b @ b) - (a @ b) ** 2, "≥")
    return Fact(a @ a if isinstance(a, Vector) else a * a, "≥")


def _sign(scope: Scope, formula: str) -> Fact:
    """Derives the sign that a rational function has on the box."""
    found = signs(value := scope.value(formula), scope.box)
    require(-1 not in found, f"the weight {formula[:60]} may be negative")
    return Fact(value, "=" if value.is_zero else "≥" if 0 in found else ">")


def _sum(scope: Scope, *terms: Json) -> Fact:
    facts = [derive(scope, term) for term in terms]
    relation = next((one for one in (">", "≥") if any(fact.relation == one for fact in facts)), "=")
    numbers = Scalar.sum(fact.value for fact in facts if isinstance(fact.value, Scalar))
    vectors = [fact.value for fact in facts if isinstance(fact.value, Vector)]
    require(relation == "=" or not vectors, "vectors are not ordered")
    return Fact(sum(vectors, numbers), relation, any(fact.is_indexed for fact in facts))


def _product(scope: Scope, *terms: Json) -> Fact:
    facts, value = [derive(scope, term) for term in terms], ONE
    for fact in facts:
        require(isinstance(fact.value, Scalar), "a factor is a vector")
        value = value * fact.value
    relation = next((one for one in ("=", "≥") if any(fact.relation == one for fact in facts)), ">")
    return Fact(value, relation, any(fact.is_indexed for fact in facts))


def _times(scope: Scope, formula: str, term: Json) -> Fact:
    """Multiplies an equation by anything, or an inequality by what is not negative on the box."""
    fact = derive(scope, term)
    if fact.relation == "=":
        weight = scope.value(formula)
        is_product = isinstance(weight, Vector) and isinstance(fact.value, Vector)
        return fact._replace(value=weight @ fact.value if is_product else weight * fact.value)
    sign = _sign(scope, formula)
    return Fact(sign.value * fact.value, fact.relation if sign.relation == ">" else "≥", fact.is_indexed)


def _inverse(scope: Scope, term: Json) -> Fact:
    fact = derive(scope, term)
    require(fact.relation == ">", "it divides by what may be 0")
    return fact._replace(value=ONE / fact.value)


def _total(scope: Scope, term: Json) -> Fact:
    """Sums over i a fact that holds for each i. The result is not strict, since there may be no i."""
    fact = derive(scope, term)
    return Fact(fact.value.total(), "≥" if fact.relation == ">" else fact.relation)


def _by_squares(scope: Scope, small: str, large: Json, squares: Json) -> Fact:
    """Derives b − a ≥ 0 from b ≥ 0 and b² − a² ≥ 0."""
    a, b, difference = scope.value(small), derive(scope, large), derive(scope, squares)
    require(scope.is_zero(b.value * b.value - a * a - difference.value), "the squares do not differ by that")
    return Fact(b.value - a, "≥", b.is_indexed or difference.is_indexed)


def _vanishes(scope: Scope, formula: str, term: Json) -> Fact:
    """Derives that a number or a vector is 0, from the fact that minus its square is not negative."""
    fact = derive(scope, term)
    require(scope.is_zero(_square(scope, formula).value + fact.value), "that is not minus its square")
    return Fact(scope.value(formula) + ZERO, "=", fact.is_indexed)


_RULES: dict[str, Callable[..., Fact]] = {
    "axiom": _axiom,
    "square": _square,
    "sign": _sign,
    "sum": _sum,
    "product": _product,
    "times": _times,
    "inverse": _inverse,
    "total": _total,
    "by squares": _by_squares,
    "vanishes": _vanishes,
}
_FORMULAS = {"square": 2, "sign": 1, "times": 1, "by squares": 1, "vanishes": 1}
"""This says how many of a rule's first arguments are formulas."""

"""Shrinks a witness to what a reader can check by hand: fewer parts, and simpler numbers."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache

import numpy as np

from generators.data import Encoded, encode, read_number
from generators.numerics.errors import InputError, SolverError
from lyapcheck.counterexamples.witness import MALFORMED, Witness
from lyapcheck.sampling.finding import Finding
from lyapcheck.sampling.trial import Subject

Address = tuple[str | int, ...]

_ATTEMPTS = {"states": 2500, "trajectory": 150, "black box": 120}
_COMPOSED_NUMBERS = 12_000  # the attempts on a composed problem, times its count of numbers
_ROWS = {
    "Hull": ("slopes", "costs"),
    "Facets": ("slopes", "costs"),
    "ConvexMember": ("slopes", "costs"),
    "FieldMember": ("anchors", "matrices"),
    "Pieces": ("rows", "breaks"),
    "Polytope": ("corners",),
}
"""These fields have a row for each part of their class, and a row can be dropped from all of them at once."""


class _SpentError(Exception):
    """This ends the shrinking when its attempts are used up."""


def shrink(witness: Witness, subject: Subject) -> Witness:
    """Returns a simpler witness. A change is kept only if the hypotheses still hold and the claim still fails.

    A run that diverges is not exchanged for one that merely converges too slowly.
    """
    attempts, ties = _ATTEMPTS[witness.part], _ties(witness.numbers) if witness.part == "trajectory" else set()
    if (witness.numbers["problem"] or {}).get("type") == "Composed":  # each of its oracles may solve a program
        attempts = min(attempts, _COMPOSED_NUMBERS // len(_numbers(witness.numbers)))
    attempts = min(attempts, _ATTEMPTS["black box"]) if witness.claim.is_black_box else attempts
    diverges = witness.part == "trajectory" and any(found.diverges for found in _violations(witness, subject))

    def keep(numbers: Encoded) -> bool:
        nonlocal witness, attempts
        if not ties <= _ties(numbers):
            return False
        if (attempts := attempts - 1) < 0:
            raise _SpentError
        candidate = replace(witness, numbers=numbers)
        if not any(found.diverges or not diverges for found in _violations(candidate, subject)):
            return False
        witness = candidate
        return True

    def current() -> Encoded:
        return witness.numbers

    with suppress(_SpentError):
        before = None
        while witness is not before:
            before = witness
            _round_all(current, keep)
            while any(keep(smaller) for smaller in _with_less(current())):
                pass
            _round_all(current, keep)
            _round(current, keep)
            while any(keep(magnified) for magnified in _magnified(current())):
                pass
    return witness.timed(witness.trial(subject))


def _ties(tree: Encoded) -> set[tuple[str, str]]:
    """Returns the pairs of equal vectors, since a run that starts with `previous` at x must still do so."""
    return {
        (a, b)
        for a, b in itertools.combinations(sorted(tree["vectors"]), 2)
        if tree["vectors"][a] == tree["vectors"][b]
    }


def _violations(witness: Witness, subject: Subject) -> list[Finding]:
    try:
        with np.errstate(all="ignore"):
            trial = witness.trial(subject)
            findings = [] if trial.unmet(witness.claim) else trial.findings(witness.claim, witness.part)
    except (*MALFORMED, SolverError):
        return []
    return [finding for finding in findings if finding.violated or finding.tied]


def _nodes(tree: Encoded, address: Address = ()) -> Iterator[tuple[Address, Encoded]]:
    yield address, tree
    if isinstance(tree, dict | list):
        for key in tree if isinstance(tree, dict) else range(len(tree)):
            yield from _nodes(tree[key], (*address, key))


def _replaced(tree: Encoded, address: Address, node: Encoded) -> Encoded:
    if not address:
        return node
    copy = tree.copy()
    copy[address[0]] = _replaced(tree[address[0]], address[1:], node)
    return copy


def _with_less(tree: Encoded) -> Iterator[Encoded]:
    """Yields the instance without a set, an optional field, an unused vector, or one of several parts."""
    for address, node in _nodes(tree):
        if address[-1:] == ("region",) and node != {"type": "Space"}:
            yield _replaced(tree, address, {"type": "Space"})
        if address and isinstance(node, dict):
            for key in (key for key in node if key != "type"):
                yield _replaced(tree, address, {k: v for k, v in node.items() if k != key})
        if isinstance(node, dict):
            yield from (_replaced(tree, address, linear) for linear in _linear(node))
        if isinstance(node, dict) and node.get("type") in _ROWS:
            lists = [key for key in _ROWS[node["type"]] if key in node]
            for i in reversed(range(len(node[lists[0]]) * (len(node[lists[0]]) > 1))):
                yield _replaced(tree, address, node | {key: node[key][:i] + node[key][i + 1 :] for key in lists})
        if isinstance(node, list) and len(node) > 1 and isinstance(node[0], dict):
            for i in range(len(node)):
                yield _replaced(tree, address, node[:i] + node[i + 1 :])


def _linear(node: Encoded) -> Iterator[Encoded]:
    """Yields a function or an operator with its nonlinear term replaced by the steepest multiples of the identity."""
    for square, term in (("hessian", "ridges"), ("matrix", "warp")):
        if isinstance(node.get(term), dict) and node[term].get("type") == "Hull" and square in node:
            matrix, weight = (
                np.vectorize(read_number)(np.array(node[square], object)),
                read_number(node[term]["weight"]),
            )
            rest = {key: one for key, one in node.items() if key != term}
            yield from (rest | {square: encode(matrix + way * weight * np.eye(len(matrix)))} for way in (1, -1))


def _magnified(tree: Encoded) -> Iterator[Encoded]:
    """Yields the instance with one vector, or all of them, multiplied by a number that makes them simpler."""
    numbers = _numbers(tree)
    for prefix in [("vectors",), *(("vectors", name) for name in tree["vectors"])]:
        for factor in (10_000, 1000, 100, 10, 5, 3, 2):
            scaled = tree
            for address in (address for address in numbers if address[: len(prefix)] == prefix):
                scaled = _replaced(scaled, address, encode(float(f"{factor * numbers[address]:.15g}")))
            if _cost_of_all(scaled) < _cost_of_all(tree):
                yield scaled


@lru_cache(maxsize=4096, typed=True)
def _number(leaf: int | float | str) -> float | None:
    with suppress(InputError):
        return number if math.isfinite(number := read_number(leaf)) else None
    return None


def _numbers(tree: Encoded) -> dict[Address, float]:
    leaves = ((address, _number(node)) for address, node in _nodes(tree) if isinstance(node, int | float | str))
    return {address: number for address, number in leaves if number is not None}


def _round_all(current: Callable[[], Encoded], keep: Callable[[Encoded], bool]) -> None:
    """Rounds all numbers at once to fewer and fewer digits, and keeps each rounding that still violates the claim."""
    for form in (".6f", ".4f", ".3e", ".3f", ".2f", ".1e", ".1f", ".0e"):
        tree = current()
        for address, number in _numbers(tree).items():
            tree = _replaced(tree, address, encode(float(format(number, form))))
        if _cost_of_all(tree) < _cost_of_all(current()):
            keep(tree)


def _round(current: Callable[[], Encoded], keep: Callable[[Encoded], bool]) -> None:
    """Simplifies numbers of one size together, which keeps symmetry and active bounds; and then each alone."""
    numbers = _numbers(current())
    groups: dict[float, list[Address]] = {}
    for address, number in numbers.items():
        groups.setdefault(abs(number), []).append(address)
    together = [group for size, group in groups.items() if size]
    for group in together + [[address] for several in together if len(several) > 1 for address in several]:
        now = _numbers(current())
        for simple in _simpler(abs(now[group[0]])):
            tree = current()
            for address in group:
                tree = _replaced(tree, address, encode(math.copysign(simple, now[address])))
            if _cost_of_all(tree) < _cost_of_all(current()) and keep(tree):
                break


@lru_cache(maxsize=4096)
def _cost(size: float) -> float:
    fraction = Fraction(str(encode(size)))
    return math.log(fraction.numerator + 1) + 1.5 * math.log(fraction.denominator)


def _cost_of_all(tree: Encoded) -> float:
    return sum(_cost(abs(number)) for number in _numbers(tree).values())


def complexity(witness: Witness) -> float:
    """Measures how much a witness gives a reader to read."""
    return _cost_of_all(witness.numbers) + len(list(_nodes(witness.numbers)))


def _simpler(size: float) -> list[float]:
    near = [math.floor(size), math.ceil(size), size / 2, *(float(f"{size:.{k}e}") for k in range(5))]
    near += [rounding(size * d) / d for d in (2, 3, 4, 5, 10) for rounding in (math.floor, math.ceil)]
    if 0.001 < size < 1:
        near += [1 / math.floor(1 / size), 1 / math.ceil(1 / size), 1 / float(f"{1 / size:.0e}")]
    candidates = {0.0, 1.0, 2.0, 0.5, 10.0, 0.1, *map(float, near)}
    return sorted((c for c in candidates if _cost(c) < _cost(size)), key=_cost)

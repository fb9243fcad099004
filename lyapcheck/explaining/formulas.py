"""Writes functions, operators and sets as formulas, such as f(x) = x²/2, and not as their stored arrays."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from generators.composite import Absolute, Composite, Facets
from generators.convex_program.programs import ConvexProgram
from generators.equilibrium.goals import Extended
from generators.equilibrium.quadratic import Affine, LinearGame, Normalised
from generators.functions import PROFILES, Ridges, Smooth
from generators.hard import ConvexInterpolant, Pieces
from generators.minimisation import Minimisation
from generators.numerics.precise import Array, precise
from generators.operators import FixedPoint, Operator
from generators.sets import Ball, Box, Polyhedron, Polytope, Product, Region, Simplex, Space
from lyapcheck.explaining.notation import Letters, below, numeral
from lyapcheck.explaining.pieces import NoFormulaError, formula
from theorems.language.samples import AnyProblem

_PROFILES = {"log-cosh": "log cosh s", "softplus": "4 log(1 + exp(s))", "cosine": "1 − cos s"}
_TRUNCATED = "and: where Φ has no minimum in w, it is made constant below all the values that are used"


def coordinates(letter: str, n: int) -> list[str]:
    """Returns the names of a point's coordinates."""
    return [letter] if n == 1 else [letter + below(i + 1) for i in range(n)]


def whole(problem: AnyProblem, letters: Letters) -> list[str]:
    """Returns the lines that state a problem which is not composed of named parts, with its set and a solution."""
    n, x, f, notes = len(problem.solution), letters.point, letters.objective, list[str]()
    names = coordinates(x, n)
    if isinstance(problem, Operator):
        text = f"{'T' if isinstance(problem, FixedPoint) else 'F'}({x}) = {operator(problem, names, notes)}"
    elif isinstance(problem, Extended):
        extended = formula(
            lambda z: problem.inner.operator(z[:n]) + problem.outside @ z[n:], names + coordinates("d", n)
        )
        text = f"F({x}) = {extended}, where d = {x} − π({x}) is 0 on the set"
    elif hasattr(problem, "goal"):
        text = f"F({x}) = {formula(problem.operator, names)}"
        with suppress(NoFormulaError):
            goal = formula(lambda both: problem.goal(both[:n], both[n:]), names + coordinates("w", n))
            text = f"Φ({x}, w) = {goal}, so {text}"
            notes += [_TRUNCATED] * bool(problem.has_minima and not problem.attains)
        notes += _matrices(problem)
    else:
        has_parts = isinstance(problem, Minimisation | ConvexProgram)
        objective = smooth(problem.objective, names, notes) if has_parts else formula(problem.value, names)
        text = f"minimise {f}({x}) = {objective}"
        if isinstance(problem, Composite):
            text = text.replace(" = ", f" + h({x}), where {f}({x}) = ", 1)
            notes.append(f"and: h({x}) = {_penalty(problem, names)}")
    if hasattr(problem, "constraints") and len(problem.constraints(problem.solution)):
        sense = "≤" if problem.inequalities else "="
        notes.insert(0, f"subject to: g({x}) {sense} 0, where g({x}) = {formula(problem.constraints, names)}")
    sides = conditions(problem.region, names) or [Space.formula]
    return [f"problem: {text}", *notes, f"set: {', '.join(sides)}", f"a solution: {x}* = {numeral(problem.solution)}"]


def _matrices(problem: AnyProblem) -> list[str]:
    """Returns the data of a quadratic equilibrium problem or a linear game, in the paper's letters."""
    if not isinstance(problem, Affine) or isinstance(problem, Normalised):
        return []
    m = problem.operator(0 * problem.solution)
    if isinstance(problem, LinearGame):
        n, rows = problem.payoff.shape[1], {"L": problem.payoff, "A": problem.first_rows, "B": problem.second_rows}
        data = ", ".join(f"{name} = {numeral(value)}" for name, value in (rows | {"b": m[n:], "c": -m[:n]}).items())
        first, second = "⟨Lz, p⟩ − ⟨c, z⟩ over z ≥ 0 with Az ≤ b", "⟨b − Lx, y⟩ over y ≥ 0 with By ≥ c"
        return [f"the game: v = (x, p), where x minimises {first}, and p minimises {second}", f"its data: {data}"]
    fixed = zip(coordinates("v", len(m)), problem.solution, problem.free, strict=True)
    sides = ", ".join(f"{name} = {numeral(value)}" for name, value, is_free in fixed if not is_free)
    solutions = [f"solutions: the points of the set with {sides}"] * bool(problem.free.any() and problem.set_growth > 0)
    N = 0 * problem.coupling if problem.hessian is None else problem.hessian
    data = f"N = {numeral(N)}, M = {numeral(problem.coupling)}, m = {numeral(m)}"
    return ["its form: Φ = ⟨Nw, w⟩/2 + ⟨Mv + m, w⟩, up to terms in v alone", f"its data: {data}", *solutions]


def _linear(row: Array, names: Sequence[str], origin: Array | int = 0) -> str:
    return formula(lambda x: row.dot(x - origin), names)


def _point(names: Sequence[str], origin: Array) -> str:
    return formula(lambda x: x - origin, names)


def smooth(f: Smooth, names: list[str], notes: list[str]) -> str:
    """Writes a smooth function. A term that no single formula covers gets a letter, defined in `notes`."""
    term, centre = f.ridges, f.centre
    with suppress(NoFormulaError):
        if not isinstance(term, Ridges) or term.profile == "huber":
            return formula(f.value, names)
    if isinstance(term, ConvexInterpolant):
        notes.append(f"where: {smoothed_maximum(term.slopes, term.costs)}")
        slope, level = term.at_zero
        rest = replace(f, ridges=None, slope=f.slope - term.weight * slope, level=f.level - term.weight * level)
        return plus(formula(rest.value, names), term.weight, [f"H({_point(names, centre).strip('()')})"])
    if isinstance(term, Pieces):
        marks = [""] if len(term.rows) == 1 else [below(i + 1) for i in range(len(term.rows))]
        for mark, breaks in zip(marks, term.breaks, strict=True):
            notes.append(f"where: φ{mark}(s) = {formula(Pieces(1, precise([[1]]), breaks[None]).value, ['s'])}")
        calls = [f"φ{mark}({_linear(row, names, centre)})" for mark, row in zip(marks, term.rows, strict=True)]
        return plus(formula(replace(f, ridges=None).value, names), term.weight, calls)
    if not isinstance(term, Ridges):
        raise NoFormulaError
    profile, s = PROFILES[term.profile], -term.rows @ term.peak
    notes.append(f"where: φ(s) = {_PROFILES.get(term.profile) or formula(profile.value, ['s'])}")
    exact = -np.log(precise([2]))[0] if term.profile == "log-cosh" else 0  # the profile's code drops this constant
    slope, level = term.weight * profile.derivative(s).dot(term.rows), term.weight * (profile.value(s) + exact).sum()
    rest = replace(f, ridges=None, slope=f.slope - slope, level=f.level - level)
    calls = [f"φ({_linear(row, names, centre + term.peak)})" for row in term.rows]
    return plus(formula(rest.value, names), term.weight, calls)


def plus(first: str, weight: Any, calls: Sequence[str]) -> str:
    """Writes first + weight·(the sum of the calls), without a term 0 or a factor 1."""
    total = " + ".join(calls)
    scaled = f"({total})" if len(calls) > 1 and weight != 1 else total
    scaled = scaled if abs(weight) == 1 else f"{numeral(abs(weight))}·{scaled}"
    return "−" * (weight < 0) + scaled if first == "0" else f"{first} {'+−'[weight < 0]} {scaled}"


def smoothed_maximum(slopes: Array, costs: Array, smoothing: Any = 1) -> str:
    """Defines H, the Moreau envelope of a maximum of affine functions."""
    table = numeral(np.column_stack([slopes, costs]))  # all its numbers are written alike
    form: Any = "fraction" if "/" in table else "decimal"
    rows = (f"({numeral(g, form)}, {numeral(c, form)})" for g, c in zip(slopes, costs, strict=True))
    pairs = ", ".join(dict.fromkeys(rows))
    square = "|g|²/2" if smoothing == 1 else f"{numeral(smoothing / 2)}·|g|²"
    return f"H(e) is the greatest ⟨g, e⟩ − {square} − c for (g, c) in the convex hull of {pairs}"


def operator(problem: Operator, names: list[str], notes: list[str]) -> str:
    """Writes an operator. A term that no single formula covers gets a letter, defined in `notes`."""
    with suppress(NoFormulaError):
        return formula(problem.operator, names)
    if problem.bend:
        inner, zero = list[str](), 0 * problem.centre
        bend = smooth(Smooth(problem.centre, zero, np.diag(zero), problem.bend), names, inner)
        notes += [f"where: b(x) = {bend}", *inner]
        return plus(
            operator(replace(problem, bend=None), names, notes),
            -1 if isinstance(problem, FixedPoint) else 1,
            ["∇b(x)"],
        )
    if not (warp := problem.warp):
        raise NoFormulaError
    notes += [f"where: {smoothed_maximum(warp.slopes, warp.costs)}"]
    notes += [f"and: G(e) is the second half of ∇H(e, 0) − {numeral(warp.at_zero[0])}"]
    plain, sign = formula(replace(problem, warp=None).operator, names), 1 if isinstance(problem, FixedPoint) else -1
    return plus(plain, 2 * sign, [f"G({_point(names, problem.centre).strip('()')})"])


def _penalty(problem: Composite, names: list[str]) -> str:
    penalty, centre = problem.penalty, problem.solution
    tilt = _linear(problem.tilt, names, centre)
    if isinstance(penalty, Absolute):
        rows = np.diag(abs(penalty.weights))
        return plus(tilt, 1, [f"|{_linear(row, names, centre)}|" for row in rows if row.any()] or ["0"])
    if isinstance(penalty, Facets):
        facets = formula(lambda x: np.append(0 * x[0], penalty.slopes.dot(x - centre) - penalty.costs), names)
        return plus(tilt, 1, [f"max{facets}"])
    walls = conditions(penalty.walls, [_point([name], centre[k : k + 1]) for k, name in enumerate(names)])
    return f"{_linear(problem.tilt + penalty.push, names, centre)} if {', '.join(walls)}; ∞ otherwise"


def conditions(region: Region, names: Sequence[str]) -> list[str]:
    """Returns the conditions that define a set."""
    match region:
        case Space():
            return []
        case Product():
            return conditions(region.first, names[: region.split]) + conditions(region.second, names[region.split :])
        case Ball():
            return [f"|{_point(names, region.centre)}| ≤ {numeral(region.radius)}"]
        case Polytope():
            point = names[0] if len(names) == 1 else f"({', '.join(names)})"
            return [f"{point} in the convex hull of {', '.join(map(numeral, region.corners))}"]
        case Simplex():
            total = f"{' + '.join(names)} = {numeral(1 + region.corner.sum())}"
            return [*(f"{name} ≥ {numeral(low)}" for name, low in zip(names, region.corner, strict=True)), total]
        case Box() | Polyhedron():
            rows = region.rows if isinstance(region, Polyhedron) else precise(np.eye(len(names)))
            bounds = zip(rows, region.lower, region.upper, strict=True)
            sides = [(-row, -high, -low) if (row <= 0).all() else (row, low, high) for row, low, high in bounds]
            return [side for row, *ends in sides if row.any() and (side := _between(_linear(row, names), *ends))]
    raise NoFormulaError


def _between(form: str, low: Any, high: Any) -> str:
    has_low, has_high = np.isfinite([float(low), float(high)])
    if has_low and not has_high:
        return f"{form} ≥ {numeral(low)}"
    return f"{numeral(low)} ≤ " * bool(has_low) + f"{form} ≤ {numeral(high)}" * bool(has_high)

"""Writes a composed problem as a mathematician would: what is to be solved, and then a formula for each part."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from generators.composed import Composed, Placed
from generators.members import ConvexMember, FieldMember, LinearMember, MonotoneMember, SetMember, SmoothMember
from generators.minimisation import Minimisation
from generators.numerics.precise import Array, precise, solve
from generators.operators import FixedPoint
from generators.sets import Ball, Polyhedron, Polytope, Space
from lyapcheck.explaining import formulas
from lyapcheck.explaining.notation import below, numeral, part_symbol
from lyapcheck.explaining.pieces import NoFormulaError, formula

_AUXILIARY = re.compile(r"(?<![A-Za-z])[HGMφb](?=[₀-₉]*[() ])")  # the functions that a part's notes define


def kind(part: Placed) -> str:
    """Tells whether a part is a "function", an "operator", a "set" or a "linear map"."""
    member = part.member
    is_function = isinstance(member, ConvexMember) or isinstance(getattr(member, "problem", None), Minimisation)
    return {SetMember: "set", LinearMember: "linear map"}.get(type(member), "function" if is_function else "operator")


def has_kinks(part: Placed) -> bool:
    """Tells whether a part is a maximum of affine functions, which has no gradient where they tie."""
    return isinstance(f := part.member, ConvexMember) and not f.smoothing and bool(f.slopes.any())


def _is_convex(part: Placed) -> bool:
    problem = getattr(part.member, "problem", None)
    return not isinstance(problem, Minimisation) or bool(problem.objective.curvature[0] >= 0)


def composed(problem: Composed) -> list[str]:
    """Returns the lines that state the problem, each of its parts and a solution."""
    names, lines = formulas.coordinates("x", len(problem.solution)), [f"problem: {_task(problem)}"]
    notes = {name: list[str]() for name in problem.parts}
    texts = {name: _part(part, part_symbol(name), names, notes[name]) for name, part in problem.parts.items()}
    noted = [name for name in notes if _AUXILIARY.search(" ".join(notes[name]).replace(f" {name})", ""))]
    for name, part in problem.parts.items():
        own = [texts[name], *notes[name]]
        if name in noted and (noted[1:] or any(_AUXILIARY.match(f"{other} ") for other in notes)):
            own = [_AUXILIARY.sub(rf"\g<0>{below(noted.index(name) + 1)}", text) for text in own]
        head = part_symbol(name) + "(x)" * (kind(part) in ("function", "operator") and not own[0].startswith("the "))
        lines += [f"{'matrix' if kind(part) == 'linear map' else kind(part)}: {head} = {own[0]}", *own[1:]]
    slopes = [*_slopes(problem)] if any(problem.parts[name].slope.any() for name in problem.weights) else []
    return [*lines, f"a solution: x* = {numeral(problem.solution)}" + f", where {', '.join(slopes)}" * bool(slopes)]


def _argument(problem: Composed, name: str, point: str) -> str:
    return part_symbol(dict(pair.split(":") for pair in problem.inner.split()).get(name, "")) + point


def _field(problem: Composed, name: str, point: str) -> str:
    """Writes a part's gradient, subgradient or value at a point."""
    part, at = problem.parts[name], _argument(problem, name, point)
    sign = "∂" if has_kinks(part) else "∇" * (kind(part) == "function")
    text = f"{sign}{part_symbol(name)}({at})"
    return f"({at} − {text})" if isinstance(getattr(part.member, "problem", None), FixedPoint) else text


def _task(problem: Composed) -> str:
    kinds = {name: kind(problem.parts[name]) for name in problem.weights}
    sets = " and ".join(f"{_argument(problem, k, 'x')} in {part_symbol(k)}" for k in kinds if kinds[k] == "set")
    is_inclusion, terms = "operator" in kinds.values(), []
    for name, weight in problem.weights.items():
        back = f"{inner}ᵀ" if (inner := _argument(problem, name, "")) else ""
        if kinds[name] == "set":
            terms += [f"the normal cone of {part_symbol(name)}"] * is_inclusion
        else:
            term = back + _field(problem, name, "x") if is_inclusion else f"{part_symbol(name)}({inner}x)"
            term = term[1:-1] if term[0] == "(" and weight == 1 else term
            terms.append(term + f"/{round(1 / float(weight))}" * (weight != 1))
    if is_inclusion:
        return f"find x with 0 ∈ {' + '.join(terms)}"
    verb = "minimise" if all(map(_is_convex, problem.parts.values())) else "find a stationary point of"
    return f"{verb} {' + '.join(terms)}" + f" over {sets}" * bool(sets) if terms else f"find {sets or 'any x'}"


def _slopes(problem: Composed) -> Iterator[str]:
    """Yields the parts' gradients and normals at the solution, which show that it is one."""
    for name in problem.weights:
        part, slope = problem.parts[name], numeral(problem.parts[name].slope)
        yield (
            f"{part_symbol(name)} has the normal {slope}"
            if kind(part) == "set"
            else (f"{_field(problem, name, 'x*')} = {slope}")
        )


def _part(part: Placed, symbol: str, names: list[str], notes: list[str]) -> str:
    """Returns a part's formula, and adds to `notes` the definitions that it needs."""
    match part.member:
        case LinearMember(matrix=matrix):
            return numeral(matrix)
        case SetMember() as member:
            return _set(member, part.origin, names)
        case ConvexMember() as member:
            return _convex(replace(member, slope=member.slope + part.tilt), part.origin, names, notes)
        case MonotoneMember() as member:
            return _monotone(replace(member, slope=member.slope + part.tilt), part.origin, symbol, names, notes)
        case FieldMember(anchors=anchors, matrices=matrices) if (matrices != matrices[0]).any():
            pairs = zip(anchors + part.origin, matrices, strict=True)
            notes += [f"where: M = {numeral(m)} if {numeral(a)} is the nearest of these points" for a, m in pairs]
            return formulas.plus(numeral(part.tilt) if part.tilt.any() else "0", 1, ["M(x − x*)"])
        case FieldMember(matrices=matrices):
            return formula(lambda x: matrices[0].dot(x - part.origin) + part.tilt, names)
        case SmoothMember(problem=Minimisation(objective=f)):
            level = f.level + part.tilt.dot(f.centre)
            moved = replace(f, centre=f.centre + part.origin, slope=f.slope + part.tilt, level=level)
            return formulas.smooth(moved, names, notes)
        case SmoothMember(problem=F) if not isinstance(F, Minimisation):
            slope = F.slope + part.tilt
            return formulas.operator(replace(F, centre=F.centre + part.origin, slope=slope), names, notes)
    raise NoFormulaError


def _set(member: SetMember, origin: Array, names: list[str]) -> str:
    match region := member.region:
        case Polytope():
            corners = dict.fromkeys(map(numeral, region.corners + origin))
            return f"the {'convex hull of' if len(corners) > 1 else 'point'} {', '.join(corners)}"
        case Ball():
            region = replace(region, centre=region.centre + origin)
        case Polyhedron():
            shift = region.rows.dot(origin)
            region = replace(region, lower=region.lower + shift, upper=region.upper + shift)
        case _ if origin.any() and not isinstance(region, Space):
            raise NoFormulaError
    conditions = formulas.conditions(region, names)
    return f"the points with {', '.join(conditions)}" if conditions else Space.formula


def _convex(f: ConvexMember, origin: Array, names: list[str], notes: list[str]) -> str:
    slopes, costs = np.vstack([0 * f.slope, f.slopes]), np.append(precise([0]), f.costs)
    rest = formula(lambda x: f.level + (f.slope + f.curvature * (x - origin) / 2).dot(x - origin), names)
    if not f.slopes.any():
        return rest
    if f.smoothing:
        with suppress(NoFormulaError):
            return formula(lambda x: f.value(x - origin), names)
        notes.append(f"where: {formulas.smoothed_maximum(slopes, costs, f.smoothing)}")
        return formulas.plus(rest, 1, [f"H({'x − ' + numeral(origin) if origin.any() else 'x'})"])
    pieces = formula(lambda x: (slopes + f.slope).dot(x - origin) + f.level - costs, names)[1:-1].split(", ")
    square = formula(lambda x: f.curvature * (x - origin).dot(x - origin) / 2, names)
    return formulas.plus(square, 1, [f"max({', '.join(dict.fromkeys(pieces))})"])


def _monotone(A: MonotoneMember, origin: Array, symbol: str, names: list[str], notes: list[str]) -> str:
    """Writes a linear operator by its values, and any other by its resolvent."""
    J, unit = A.firm.toward(1, A.damping), precise(np.eye(len(origin)))
    with suppress(ArithmeticError, np.linalg.LinAlgError):
        if not (J.warp or J.bend):
            matrix = (solve(J.matrix, unit) - unit) / A.unit + A.curvature * unit
            return formula(lambda x: A.slope + matrix.dot(x - origin), names)
    J, inner = replace(J, centre=origin + A.unit * A.slope, slope=origin), list[str]()
    resolvent, step = formulas.operator(J, names, inner), f"{numeral(A.unit)}·" * (A.unit != 1)
    notes += [f"its resolvent: (I + {step}{'M' if A.curvature else symbol})⁻¹(x) = {resolvent}", *inner]
    if not A.curvature:
        return "the maximal monotone operator with this resolvent"
    return f"{formula(lambda x: A.curvature * (x - origin), names)} + M(x), where M is maximal monotone"

"""Defines the sums of named parts, each of which has a class of its own."""

from __future__ import annotations

import keyword
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from typing import Any, Self

import numpy as np

from generators.composed import Composed
from generators.members import Member
from generators.numerics.errors import InputError
from generators.numerics.precise import Array, Number
from generators.problem import Problem
from generators.source import Source
from theorems.classes.base import LARGEST, Points, ProblemClass
from theorems.classes.block_smooth_convex import BlockSmoothConvex
from theorems.classes.convex import Convex
from theorems.classes.linear import Linear
from theorems.classes.maximal_monotone import MaximalMonotone
from theorems.classes.named import NamedPart
from theorems.classes.part import SUM, Part, Point
from theorems.classes.smooth_convex import SmoothConvex
from theorems.language.claim import Condition
from theorems.language.parts import are_equal
from theorems.language.ranges import Among, Between
from theorems.language.samples import Samples

Given = Part | Sequence[Part]
_POINTS = {
    "function": "g is a gradient or a subgradient, and f the value",
    "operator": "g is a value of it",
    "set": "which lies in the set, g is an outward normal",
    "linear map": "g is the image",
}
_TAKEN = {
    "x",
    "e",
    "L",
    "ell",
    "k",
    "t",
    "a",
    "b",
    "z",
    "type",
    "number",
    "vector",
    "total",
    "sqrt",
    "norm",
    "min",
    "exp",
}


class Sum(ProblemClass):
    """A member has named parts, such as `s.f` and `s.h`. At x*, the parts' subgradients or values add up to 0.

    A list of classes stands for the mean of so many parts. `also` holds parts that are outside the sum, as every
    linear map is. Every part is defined at x*, so x* lies in each set.
    """

    takes, offers, name = Composed, (), ""
    classes: dict[str, Part]
    """Here the members of a list f are f_1, f_2, and so on."""
    weights: dict[str, Fraction]
    groups: dict[str, list[str]]
    repeated: set[str]
    """These lists repeat one class, as `[one] * 5` does, so their members share each parameter."""

    def __init__(self, *, also: Mapping[str, Given] | None = None, blocks: int | None = None, **parts: Given) -> None:
        if not isinstance(also := also or {}, Mapping) or also.keys() & parts.keys() or not (parts or also):
            raise InputError('Sum takes classes by name, and each name once, as in Sum(f=…, h=…, also={"d": …})')
        vars(self).update(classes={}, weights={}, groups={}, repeated=set(), blocks=blocks)
        for name, given in {**parts, **also}.items():
            is_list = isinstance(given, list | tuple) and len(given) > 0
            members: list[Any] = list(given) if is_list else [given]  # type: ignore[arg-type]
            names = [f"{name}_{k + 1}" for k in range(len(members))] if is_list else [name]
            self.groups.update({name: names} if is_list else {})
            self.repeated.update([name] * (is_list and all(one is members[0] for one in members)))
            for one, member in zip(names, map(_by_blocks, members), strict=True):
                _require_part(one, member, self.classes)
                self.classes[one] = member
                if name in parts and member.kind != "linear map":
                    self.weights[one] = Fraction(1, len(members))
        self._check()

    def _check(self) -> None:
        counts = {getattr(one, "blocks", None) for one in (self, *self.classes.values())} - {None}
        if len(counts) > 1:
            raise InputError("the parts of a sum must agree on the number of blocks")
        vars(self)["blocks"] = min(counts, default=None)  # type: ignore[type-var]
        super().__post_init__()
        for name, one in self.classes.items():
            if one.inner and not isinstance(self.classes.get(one.inner), Linear):
                raise InputError(f"{name} comes after {one.inner}, which must be a Linear part of the same sum")
            if one.is_alone and name in self.weights and len(self.weights) > 1:
                raise InputError(f"x* must solve {name} itself, by its class: put the other parts in also={{…}}")
        if (free := self.free) and (fixed := [name for name, one in self.classes.items() if not _scales(one)]):
            raise InputError(f"{fixed[0]} has its constants outright, so {free[0]} needs its own too, as in L=1")

    @staticmethod
    def around(problems: Part) -> ProblemClass:
        """Returns the class of whole problems that a claim on this class is about."""
        if isinstance(problems := _by_blocks(problems), ProblemClass) and not problems.ranges.keys() & {"L", "ell"}:
            return problems
        return Sum(**{{"function": "f", "operator": "F", "set": "Q", "linear map": "A"}[problems.kind]: problems})

    def __repr__(self) -> str:
        return f"Sum({', '.join(f'{name}={one!r}' for name, one in self.classes.items())})"

    __eq__, __hash__ = object.__eq__, object.__hash__

    def _with(self, classes: Mapping[str, Part]) -> Self:
        found = object.__new__(type(self))
        vars(found).update(
            {k: vars(self)[k] for k in ("weights", "groups", "repeated", "blocks")}, classes=classes, used=self.used
        )
        return found

    def changed(self, **fields: Any) -> Self:
        """Returns a copy with other `used` names, or in which each part that leaves `L` free has this one."""
        used, classes = fields.get("used", self.used), {}
        for name, one in self.classes.items():
            own = {"L": fields["L"]} if "L" in fields and _is_free(one) else {}
            classes[name] = one.changed(used=used | ({SUM} if one.inner or [name] != [*self.weights] else set()), **own)
        vars(found := self._with(classes))["used"] = used
        return found

    def _keys(self) -> Iterator[tuple[str, str, str]]:
        """Yields each constant that has a range: its part, its name there, and the name of its parameter."""
        owners = {name: name for name in self.classes} | {one: k for k in self.repeated for one in self.groups[k]}
        found = [(name, key) for name, one in self.classes.items() for key in one.ranges]
        has_one_kappa = len({owners[name] for name, key in found if key == "kappa"}) == 1
        return (
            (name, key, key if key == "kappa" and has_one_kappa else f"{owners[name]}_{key}") for name, key in found
        )

    @property
    def ranges(self) -> dict[str, Between | Among]:
        return {parameter: self.classes[name].ranges[key] for name, key, parameter in self._keys()}

    def at(self, parameters: Any) -> Self:
        if not (values := {(name, key): parameters[parameter] for name, key, parameter in self._keys()}):
            return self
        return self._with({k: one.at({key: values[k, key] for key in one.ranges}) for k, one in self.classes.items()})

    @property
    def free(self) -> list[str]:
        """Returns the parts that leave `L` out. They all have the same L."""
        return [name for name, one in self.classes.items() if _is_free(one)]

    @property
    def fixed_constant(self) -> float | None:
        return None if self.free else 1.0

    def constants(self, L: Number) -> dict[str, Any]:
        """Returns the constants that a claim can read. A part's constant is included if no other part disagrees."""
        found: dict[str, list[Any]] = {}
        for name in self.classes:
            for key, value in self.constants_of(name, L).items():
                found.setdefault(key, []).append(value)
        return {"L": None} | {key: values[0] for key, values in found.items() if are_equal(values)}

    def constants_of(self, name: str, L: Number) -> dict[str, Any]:
        one = self.classes[name]
        return one.constants(L if _is_free(one) or not isinstance(one, ProblemClass) else one.fixed_constant)  # type: ignore[arg-type]

    @property
    def offered(self) -> tuple[str, ...]:
        return ()

    @cached_property
    def parts(self) -> list[NamedPart]:
        def named(name: str, one: Part) -> NamedPart:
            stem, has_constant = name + "_" * name[-1].isdigit(), isinstance(one, ProblemClass)
            letters = ({"function": "d", "set": "n"}.get(one.kind, "") + stem, stem if one.kind == "function" else None)
            words = f"{name} is {self._words(one)}. At each point x, {_POINTS[one.kind]}"
            constant = getattr(one, "fixed_constant", None) if has_constant else None
            return NamedPart(
                name, one, words, letters, self.weights.get(name, Fraction(0)), has_constant, constant, True
            )

        return [named(name, one) for name, one in self.classes.items()]

    @staticmethod
    def _words(one: Part) -> str:
        has_number = isinstance(one, ProblemClass) and isinstance(one.L, int | float)
        return one.words + (f", with L = {one.L:g}" if has_number else "")  # type: ignore[attr-defined]

    @property
    def balanced(self) -> str:
        """Returns the part whose subgradient at x* cancels the others': a set, or else a part that allows any."""
        ranks = {
            k: (not (one := self.classes[k]).inner, one.kind == "set", one.steepest == math.inf) for k in self.weights
        }
        return max(reversed(ranks), key=ranks.__getitem__, default="")

    @property
    def text(self) -> str:
        def shown(name: str) -> str:
            return f"{name}∘{inner}" if (inner := self.classes[name].inner) else name

        terms = [shown(k) if weight == 1 else f"{shown(k)}/{1 / weight}" for k, weight in self.weights.items()]
        solution = f"x* is a stationary point of {' + '.join(terms)}" if terms else "x* is any point"
        by_words: dict[str, list[str]] = {}
        for name, one in self.classes.items():
            by_words.setdefault(self._words(one), []).append(name)
        parts = (f"{'each of ' * bool(names[1:])}{', '.join(names)} is {words}" for words, names in by_words.items())
        shared = [f"{', '.join(self.free)} have the same L"] * (len(self.free) > 1)
        return "; ".join([*parts, *shared, solution])

    @property
    def hypothesis(self) -> Condition:
        def test(s: Samples) -> bool:
            L = s.instance.parameters["L"]
            is_fixed = self.fixed_constant in (None, float(L))
            return (
                is_fixed and isinstance(s.problem, Composed) and self.at(s.instance.parameters).contains(s.problem, L)
            )

        return Condition(self.text, test)

    def _composed(self, centre: Array, members: dict[str, Member]) -> Composed:
        one, weights = self.classes.get(self.balanced), {name: float(weight) for name, weight in self.weights.items()}
        is_derived = len(weights) > 1 and one and not one.inner and one.steepest == math.inf
        inner = " ".join(f"{name}:{one.inner}" for name, one in self.classes.items() if one.inner)
        return Composed(centre, members, weights, self.balanced if is_derived else "", inner)

    def contains(self, problem: Problem, L: float) -> bool:
        assert isinstance(problem, Composed)
        ours, classes = self._composed(problem.centre, problem.members), self._bound(L)
        weights = {name: float(weight) for name, weight in problem.weights.items()}
        if (weights, problem.balanced, problem.inner) != (ours.weights, ours.balanced, ours.inner) or not L > 0:
            return False
        return problem.members.keys() == classes.keys() and all(
            one.includes(problem.members[name]) and not (one.is_alone and problem.parts[name].slope.any())
            for name, one in classes.items()
        )

    def _bound(self, L: float) -> dict[str, Part]:
        return self.classes if self.fixed_constant else self.changed(L=float(L)).classes

    def inward(self, problem: Problem, L: float) -> Problem:
        assert isinstance(problem, Composed)
        return replace(
            problem, members={name: one.inside(problem.members[name]) for name, one in self._bound(L).items()}
        )

    def _settled(self, slopes: dict[str, Array], maps: Mapping[str, Any]) -> dict[str, Array]:
        """Returns the subgradients at x*, changed so that they add up to 0 and none is longer than its class allows."""
        classes, last = self.classes, self.classes.get(self.balanced)
        slopes = {name: slope * (not classes[name].is_alone) for name, slope in slopes.items()}
        if last and last.inner:  # a slope that the maps take to 0 changes nothing
            slopes |= {name: 0 * slopes[name] for name in self.weights}

        def settled(factor: float) -> dict[str, Array]:
            """Scales the subgradients. If no part can absorb rounding, they become short decimals with a sum of 0."""
            digits = 12 if last and last.steepest < math.inf else 30
            found = {name: (factor * slope).round(digits) for name, slope in slopes.items()}
            pulled = {k: g @ maps[inner].matrix if (inner := classes[k].inner) else g for k, g in found.items()}
            for name in [self.balanced] if last else []:
                others = (float(w / self.weights[name]) * pulled[k] for k, w in self.weights.items() if k != name)
                found[name] = -sum(others, 0 * found[name]).round(digits)
            return found

        lengths = {name: float(np.linalg.norm(slope)) for name, slope in settled(1).items()}
        return settled(min([1, *(classes[k].steepest * (1 - 1e-10) / size for k, size in lengths.items() if size)]))

    def draw(self, source: Source, L: float | None = None) -> Problem:
        centre, L = source.shift(n := source.dimension(high=LARGEST)), L or self.fixed_constant or source.scale()
        classes, source.constant, size = self._bound(L), L, L * source.steepness * source.chance(0.75)
        maps = {name: one.random(source, centre) for name, one in classes.items() if isinstance(one, Linear)}
        slopes = {k: size * source.directions(n) * source.log_uniform(0.03, 3) for k in classes if k not in maps}
        slopes = self._settled(slopes, maps)
        return self._composed(centre, {k: maps.get(k) or one.random(source, slopes[k]) for k, one in classes.items()})

    def realise(self, points: Points, centre: Array, L: float) -> Problem:
        maps: dict[str, Member] = {
            name: one.through(points[name], points.get(f"{name}_T"))
            for name, one in self.classes.items()
            if isinstance(one, Linear)
        }
        slopes, members = self._settled({k: L * points[k].g[0] for k in self.classes if k not in maps}, maps), {}
        for name, one in self._bound(L).items():
            x, g, f = points[name]
            change = slopes.get(name, L * g[0]) - L * g[0]
            members[name] = maps.get(name) or one.through(
                Point(x, np.vstack([slopes[name], L * g[1:] + change]), L * f + x @ change)
            )
        return self._composed(centre, members)

    @property
    def is_interpolable(self) -> bool:
        return all(one.is_interpolable for one in self.classes.values())

    @property
    def subclass(self) -> ProblemClass | None:
        within = {
            name: one.subclass.changed(used=one.used, inner=one.inner)
            for name, one in self.classes.items()
            if one.subclass and not one.is_interpolable
        }
        return self._with(self.classes | within) if within else None


def _is_free(one: Part) -> bool:
    return isinstance(one, ProblemClass) and one.fixed_constant is None


def _scales(one: Part) -> bool:
    """Tells whether a class stays the same when all functions and operators are multiplied by one number."""
    is_plain = type(one) in (Convex, MaximalMonotone) and all(
        v is None for k, v in vars(one).items() if k in ("ell", "lipschitz")
    )
    return _is_free(one) or is_plain or one.kind in ("set", "linear map")


def _by_blocks(one: Any) -> Any:
    """Turns a smooth convex class with blocks and a list for L into the class with one constant for each block."""
    if not (isinstance(one, SmoothConvex) and one.blocks and isinstance(one.L, list | tuple)):
        return one
    if len(one.L) != one.blocks or one.kappa or one.ell or one.on_set or one.composite:
        raise InputError("with blocks, a list for L has one constant for each block, and the class takes no others")
    return BlockSmoothConvex(L=one.L)


def _require_part(name: Any, one: Any, others: Mapping[str, Part]) -> None:
    is_name = isinstance(name, str) and name.isidentifier() and name.isascii() and not keyword.iskeyword(name)
    if not is_name or name in _TAKEN or name in others or name[0] == "_" or name.endswith(("_i", "_T")):
        raise InputError(f"a part cannot be called {name!r}: choose another name")
    if isinstance(one, Sum) or not isinstance(one, Part):
        raise InputError(f"the part {name} must be a class such as Convex(), or a list of them, not {one!r}")
    if getattr(one, "on_set", False) or getattr(one, "composite", False):
        raise InputError(f"{name} has on_set or composite: in a Sum, name that part, as Q=ConvexSet() or h=Convex()")

"""Stores in a witness what `s` offers beyond the problem's own numbers, so that it can be read without its claim."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from types import SimpleNamespace
from typing import Any

from generators.data import Encoded
from generators.problem import Instance
from theorems.language.dynamics import OFFERING
from theorems.language.oracles import ORACLES
from theorems.short import Short


def _plain(constants: Mapping[str, Any]) -> dict[str, Any]:
    return {name: one for name, one in constants.items() if name != OFFERING and isinstance(one, int | float | tuple)}


def stored(short: Short, parameters: Mapping[str, Any]) -> Encoded:
    """Returns the constants, the oracles and the parts. An operator's value is `shown` times x and its slope."""
    problems: Any = short.problems.at(parameters)
    is_sum = hasattr(problems, "groups")
    parts = {
        part.name: {
            "kind": part.of.kind,
            "oracles": part.of.oracles,
            "inner": part.of.inner,
            "shown": [float(part.of.shown(1.0, 0.0)), float(part.of.shown(0.0, 1.0))],
            "constants": _plain(problems.constants_of(part.name, parameters["L"])) if is_sum else {},
        }
        for part in problems.parts
    }
    whole = {"constants": _plain(short.constants(parameters)), "oracles": problems.offered, "blocks": problems.blocks}
    return whole | {"parts": parts} | ({"groups": problems.groups} if is_sum else {})


def restored(document: Mapping[str, Encoded], instance: Instance) -> dict[str, Any]:
    """Returns the constants of `s`, with a stand-in for the class of problems. Without a record, the problem says."""
    problem: Any = instance.problem
    offers = document.get("offers") or _of_problem(instance)

    def part(name: str, one: Encoded) -> SimpleNamespace:
        a, b = one["shown"]
        return SimpleNamespace(name=name, of=SimpleNamespace(**one | {"shown": lambda x, slope: a * x + b * slope}))

    problems = SimpleNamespace(
        name=next(iter(offers["parts"]), ""),
        offered=offers["oracles"],
        blocks=offers["blocks"],
        parts=[part(*pair) for pair in offers["parts"].items()],
        weights=getattr(problem, "weights", {}),
        constants_of=lambda name, _: offers["parts"][name]["constants"],
        **{key: offers[key] for key in offers.keys() & {"groups"}},
    )
    return {**offers["constants"], OFFERING: (problems, instance.parameters)}


def _of_problem(instance: Instance) -> Encoded:
    oracles, constants = [], {}
    for name, oracle in ORACLES.items():
        with suppress(AttributeError):
            oracle.plain(instance.problem)
            oracles.append(name)
    for name, attribute in {"L": "lipschitz", "ell": "strong_convexity"}.items():
        with suppress(AttributeError, NotImplementedError):
            constants[name] = float(getattr(instance.problem, attribute))
    whole = {
        k: int(one)
        for k, one in instance.parameters.items()
        if k != "L" and isinstance(one, float) and one.is_integer()
    }
    return {"constants": constants | instance.parameters | whole, "oracles": oracles, "blocks": None, "parts": {}}

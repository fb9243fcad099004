"""Gives the rules for iterations and flows: induction, the derivative, and the premises of the classical lemmas.

After a `run` line, the clock and the parts of the state stand for any one state that the run reaches, and a hypothesis
is supposed at each such state. The names that came before it are constants. docs/proofs.md states the lemmas.
"""

from __future__ import annotations

import ast
from collections.abc import Iterator
from typing import NamedTuple

from .algebra import ONE, RejectedError, Vector
from .box import signs
from .expressions import names_in, parsed, sides, speaks_of_i, substituted
from .scope import Fact, Json, Point, Scope, require

GOALS = ({"states"}, {"states", "where"}, {"eventually"}, {"vanishes"}, {"vanishes", "to"})
"""These are the keys that a goal may have. The last three are about the end of a run."""


class Premise(NamedTuple):
    """This is what a lemma needs proved at any state, perhaps under one more fact, which is called `given`."""

    label: str
    states: str
    given: str | None = None


def begin(scope: Scope, line: Json) -> None:
    require(not scope.run and line["run"] in ("iteration", "flow"), "it is no first iteration or flow")
    scope.run = {"is_flow": line["run"] == "flow", "clock": (clock := line["clock"]), "constants": set(scope.names)}
    scope.bind(clock, scope.fresh(clock, "number"))
    require(not speaks_of_i(clock), "it depends on i")
    scope.learn(clock, Fact(scope.names[clock], "≥"))
    scope.starts[clock], scope.nexts[clock] = "0", "1" if scope.run["is_flow"] else f"{clock} + 1"


def state(scope: Scope, line: Json) -> None:
    start = scope.common(_constant(scope, line["starts"]))
    scope.bind(name := line["state"], scope.fresh(name, "vector" if isinstance(start, Vector) else "number"))
    require(not scope.names[name].is_indexed, "it depends on i")
    scope.starts[name] = line["starts"]


def moves(scope: Scope, line: Json) -> None:
    require(line["next"] in scope.starts.keys() - scope.nexts.keys(), "it is no part that lacks its next value")
    require(names_in(line["is"]) <= scope.names.keys(), "it reads an unknown name")
    require(not speaks_of_i(line["is"]), "it depends on i")
    scope.nexts[line["next"]] = line["is"]


def _constant(scope: Scope, text: str) -> str:
    require(names_in(text) <= scope.run["constants"], f"{text[:40]} is not constant")
    return text


def _of_state(scope: Scope, text: str) -> str:
    """Returns a formula, if it is a function of the state, and if no case has left out some of the states."""
    require(not scope.run.get("is_narrowed"), "it speaks of the whole run within a case")
    require(names_in(text) <= scope.run["constants"] | scope.nexts.keys(), f"{text[:40]} is no function of the state")
    return text


def derivative(scope: Scope, node: ast.expr) -> str:
    """Returns the derivative of a formula along the flow. A function has one only if it is declared with one."""
    if (text := ast.unparse(node)) in scope.nexts:
        return f"({ast.unparse(parsed(scope.nexts[text]))})"
    if names_in(text) <= scope.run["constants"]:
        return f"(0*({text}))"
    match node:
        case ast.UnaryOp(ast.USub(), operand):
            return f"(-{derivative(scope, operand)})"
        case ast.BinOp(base, ast.Pow(), ast.Constant(int(n))):
            return f"({n}*({ast.unparse(base)})**{max(n - 1, 0)}*{derivative(scope, base)})"
        case ast.BinOp(left, operation, right):
            a, b, da, db = ast.unparse(left), ast.unparse(right), derivative(scope, left), derivative(scope, right)
            rules = {ast.Add: f"{da} + {db}", ast.Sub: f"{da} - {db}", ast.Div: f"({da} - ({text})*{db})/({b})"}
            rules |= {ast.Mult: f"{da}*({b}) + ({a})*{db}", ast.MatMult: f"{da}@({b}) + ({a})@{db}"}
            return f"({rules[type(operation)]})"
        case ast.Call(ast.Name("sqrt"), [argument]):
            return f"({derivative(scope, argument)}/(2*{text}))"
        case ast.Call(ast.Name(function), [argument]) if "derivative" in scope.functions.get(function, ()):
            formula = scope.functions[function]["derivative"]
            require(names_in(formula) <= {"z", "dz"}, "a function's derivative reads more than z and dz")
            return f"({substituted(formula, {'z': ast.unparse(argument), 'dz': derivative(scope, argument)})})"
    raise RejectedError(f"{text[:40]} has no known derivative")


def change(scope: Scope, text: str) -> str:
    """Returns the derivative of a function of the state, or by how much a step raises it."""
    text = _of_state(scope, text)
    return derivative(scope, parsed(text)) if scope.run["is_flow"] else f"({substituted(text, scope.nexts)} - ({text}))"


def invariant(scope: Scope, line: Json) -> Iterator[Premise]:
    """Yields the premises of induction, or of Grönwall's lemma: I keeps its sign if dI/dt ≥ λI, for a constant λ."""
    yield Premise("at the start", substituted(text := _of_state(scope, line["states"]), scope.starts))
    if not scope.run["is_flow"]:
        yield Premise("along the run", substituted(text, scope.nexts), text)
        return
    left, relation, right = sides(text)
    require(relation != "=", "a flow's invariant is no equation")
    value, exponent = f"{ast.unparse(right)} - ({ast.unparse(left)})", _constant(scope, line.get("exponent", "0"))
    scope.common(exponent)
    states = f"({ast.unparse(parsed(exponent))})*({value}) <= {change(scope, value)}"
    yield Premise("along the run", states, f"0 < {scope.run['clock']}")


def stays(scope: Scope, line: Json) -> None:
    """Checks that a part starts in a convex set and moves towards, but not past, a point of it. So it stays there."""
    name, start, target = _of_state(scope, line["stays"]), scope.names[line["from"]], scope.names[line["towards"]]
    require(start.part == target.part and start.part in scope.convex, "its points are not of one convex set")
    require(scope.same(start["x"], scope.value(scope.starts[name])), "it does not start there")
    weight, x = scope.common(line["by"]), scope.names[name]
    moved = scope.value(change(scope, name))
    require(scope.same(moved, weight * (target["x"] - x)), "it does not move so")
    weights = [weight] if scope.run["is_flow"] else [weight, ONE - weight]
    require(all(-1 not in signs(one, scope.box) for one in weights), "it may move away, or too far")
    scope.bind(line["point"], Point(start.part, {"x": x}))
    if not scope.run["is_flow"]:
        scope.bind(f"{line['point']}_next", Point(start.part, {"x": x + moved}))


def of_goal(scope: Scope, goal: Json, line: Json) -> Iterator[Premise]:
    """Yields the premises of a goal. Every state of an iteration is its start, or follows another state."""
    if "states" not in goal:
        yield from _limit(scope, goal, line)
    elif "after a step" not in line["premises"]:
        yield Premise("at any state", goal["states"], goal.get("where"))
    else:
        require(not scope.run["is_flow"], "a flow takes no step")
        texts = [_of_state(scope, goal[key]) for key in ("states", "where") if key in goal]
        yield Premise("at the start", *(substituted(text, scope.starts) for text in texts))
        yield Premise("after a step", *(substituted(text, scope.nexts) for text in texts))


def _limit(scope: Scope, goal: Json, line: Json) -> Iterator[Premise]:
    """Yields the premises of the lemma that gives a goal about the end of the run, for a Lyapunov function V."""
    V, c, level = (f"({ast.unparse(parsed(line[key]))})" for key in ("V", "rate", "level"))
    clock, falls = scope.run["clock"], change(scope, V)
    parts = [name for name in scope.starts if name != clock]
    require(not any(map(speaks_of_i, (V, c, level, goal.get("vanishes", "0")))), "it depends on i")
    yield Premise("the rate", f"0 < {_constant(scope, c)}")
    if "eventually" in goal:
        yield Premise("V falls", f"{falls} <= -{c}", f"{_constant(scope, level)} < {V}")
        yield Premise("V has arrived", goal["eventually"], f"{V} <= {level}")
        if not scope.run["is_flow"]:
            yield Premise("V stays", f"{V} + {falls} <= {level}", f"{V} <= {level}")
        return
    W = f"({ast.unparse(parsed(goal['vanishes']))})"
    used = (_of_state(scope, one) for one in (V, W, *(scope.nexts[name] for name in parts)))
    require(all(clock not in names_in(one) for one in used), "it depends on the clock")
    yield Premise("W is not negative", f"0 <= {W}")
    yield Premise("V falls", f"{falls} + {c}*{W} <= 0")
    rest = {name: f"0*{name}" for name in parts} | ({parts[0]: _constant(scope, goal["to"])} if "to" in goal else {})
    size = " + ".join(f"({name} - ({at})) @ ({name} - ({at}))" for name, at in rest.items())
    if "to" not in goal:  # Barbalat
        yield Premise("the run is bounded", f"{size} <= {_constant(scope, level)}")
        return
    yield Premise("the level", f"0 < {_constant(scope, level)}")  # Opial
    yield Premise("V bounds the distance", f"{level}*({size}) <= {V}")
    yield Premise("V is 0 at rest", f"{substituted(V, rest)} == 0")

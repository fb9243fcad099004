"""Checks a statement and its proof, line by line.

A line is an object whose first key gives its kind. The lines of a statement declare numbers, vectors, functions and
parts, state their classes' axioms and the hypotheses, and set goals. Its last line is the `proof`. A proof may only add
what assumes nothing, and must establish every goal.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable

from . import runs
from .algebra import INDEX, RejectedError
from .box import signs
from .expressions import names_in, speaks_of_i, substituted
from .rules import establish, instance
from .scope import BUILT_IN, SORTS, Fact, Json, Point, Scope, require
from .words import statement

FORMAT = 2
_OF_PROOFS = ("let", "least", "call", "show", "invariant", "stays", "prove")
_MALFORMED = (LookupError, TypeError, AttributeError, ValueError, SyntaxError, RecursionError, StopIteration)


def check(document: Json) -> None:
    """Raises RejectedError unless the document proves its statement."""
    require(isinstance(document, dict) and document.get("format") == FORMAT, f"it is no proof of format {FORMAT}")
    require(isinstance(document.get("statement"), list), "it has no statement")
    require(follow(Scope(), document["statement"], is_proof=False), "it states no goal")
    try:
        statement(document)
    except _MALFORMED as error:
        raise RejectedError(f"its statement cannot be printed ({error!r})") from None


def follow(scope: Scope, lines: Json, *, is_proof: bool) -> int:
    """Checks lines to their end, where no goal may be left, and returns how many goals they set."""
    count = 0
    for line in lines:
        try:
            kind = next(iter(line))
            if kind in ("if", "proof"):
                require(line is lines[-1], "lines follow it")
                return count + _branch(scope, line, is_proof=is_proof)
            apply(scope, line, is_proof=is_proof)
            count += kind == "goal"
        except RejectedError as fault:
            raise RejectedError(str(fault) if str(fault).startswith("at ") else f"at {_name(line)}, {fault}") from None
        except _MALFORMED as error:
            raise RejectedError(f"at {_name(line)}, something is missing or malformed ({error!r})") from None
    require(not scope.goals, f"“{next(iter(scope.goals), '')}” is not proved")
    return count


def _name(line: Json) -> str:
    kind, name = next(iter(line.items())) if isinstance(line, dict) and line else ("line", line)
    return f"the {kind} “{name}”" if isinstance(name, str) else f"the {kind}"


def apply(scope: Scope, line: Json, *, is_proof: bool) -> None:
    """Checks one line that does not branch, and adds what it says to the scope."""
    kind = next(iter(line))
    require(not is_proof or kind in _OF_PROOFS, "a proof may not assume")
    require(not scope.goals or kind in (*_OF_PROOFS, "goal"), "it comes after a goal")
    _KINDS[kind](scope, line)


def _branch(scope: Scope, line: Json, *, is_proof: bool) -> int:
    if next(iter(line)) == "proof":
        return follow(scope, line["proof"], is_proof=True)
    if "constants" in scope.run and not names_in(line["if"]) <= scope.run["constants"]:
        scope.run["is_narrowed"] = True
    condition, other = scope.stated(line["if"]), scope.copy()
    require(condition.relation != "=" and not condition.is_indexed, "cases need one inequality")
    scope.learn(line["name"], condition)
    other.learn(line["name"], Fact(-condition.value, "≥" if condition.relation == ">" else ">"))
    return follow(scope, line["then"], is_proof=is_proof) + follow(other, line["else"], is_proof=is_proof)


def _declare(scope: Scope, line: Json) -> None:
    kind, names = next(iter(line.items()))
    for name in names.split():
        scope.bind(name, scope.fresh(name, kind.removesuffix("s")))


def _function(scope: Scope, line: Json) -> None:
    is_new = (name := line["function"]).isidentifier() and name.isascii() and name not in (*scope.functions, *BUILT_IN)
    require(is_new and line["gives"] in SORTS, "it is misdeclared")
    scope.functions[line["function"]] = line


def _part(scope: Scope, line: Json) -> None:
    require(line["part"] not in SORTS, "it is misdeclared")
    scope.convex |= {line["part"]} if line.get("convex") else set()


def _axiom(scope: Scope, line: Json) -> None:
    """Declares an inequality, or an oracle's point, for any values of some variables. Other names stay as they are."""
    require(len({"axiom", "oracle"} & line.keys()) == 1, "it is misdeclared")
    require((label := next(iter(line.values()))) not in scope.axioms, "two axioms have this name")
    scope.axioms[label] = line, dict(scope.names)


def _call(scope: Scope, line: Json) -> None:
    """Names the point that an oracle gives for some arguments."""
    oracle, names = instance(scope, line["of"], line["at"])
    require("oracle" in oracle and oracle["of"] not in SORTS, "it calls no oracle")
    scope.bind(line["call"], Point(oracle["of"], {k: scope.common(one, names) for k, one in oracle["fields"].items()}))


def _point(scope: Scope, line: Json) -> None:
    """Supposes that some values belong to a part together, such as an x and a subgradient at x."""
    require(line["of"] not in SORTS, "it belongs to no part")
    scope.bind(line["point"], Point(line["of"], {name: scope.common(one) for name, one in line["fields"].items()}))


def _least(scope: Scope, line: Json) -> None:
    """Names the lesser of two numbers. It is at most each of them, and equal to one."""
    a, b = map(scope.common, line["of"])
    require(not line["least"].endswith(INDEX), "it depends on i")
    scope.bind(line["least"], least := scope.fresh(line["least"], "number"))
    for end, value, relation in [(1, a - least, "≥"), (2, b - least, "≥"), (3, (a - least) * (b - least), "=")]:
        scope.learn(f"{line['least']} {end}", Fact(value, relation))


def _let(scope: Scope, line: Json) -> None:
    scope.bind(line["let"], scope.value(line["be"]))
    require(line["let"].endswith(INDEX) or not speaks_of_i(line["be"]), "it depends on i, and its name does not")


def _show(scope: Scope, line: Json) -> None:
    establish(scope, fact := scope.stated(line["states"]), line["by"])
    scope.learn(line["show"], fact)


def _goal(scope: Scope, line: Json) -> None:
    """Sets a goal. It is evaluated only where it is proved, since its divisors may need what the proof shows."""
    require(line["goal"] not in scope.goals, "two goals have this name")
    require(line.keys() - {"goal", "inequality", "factor", "squared"} in runs.GOALS, "it is misdeclared")
    formulas = [line[key] for key in line.keys() & set().union(*runs.GOALS)]
    require(all(names_in(one) <= scope.names.keys() for one in formulas), "it reads an unknown name")
    scope.goals[line["goal"]] = line


def premise_scope(scope: Scope, premise: runs.Premise) -> Scope:
    """Returns the scope in which a premise is the only goal. There is none if what it is given is plainly false."""
    inner = scope.copy()
    inner.goals, inner.run["is_narrowed"] = {premise.label: {"states": premise.states}}, True
    if premise.given:
        inner.learn("given", given := inner.stated(premise.given))
        inner.goals = {} if not given.value.names and signs(given.value, {}) == {-1} else inner.goals
    return inner


def _premises(scope: Scope, premises: Iterable[runs.Premise], proofs: Json) -> None:
    for premise in premises:
        follow(premise_scope(scope, premise), proofs[premise.label], is_proof=True)


def _invariant(scope: Scope, line: Json) -> None:
    _premises(scope, runs.invariant(scope, line), line["premises"])
    scope.learn(line["invariant"], scope.stated(line["states"]))
    if "next" in line:  # it holds at every state, and so at the next
        require(not scope.run["is_flow"], "a flow has no next state")
        scope.learn(line["next"], scope.stated(substituted(line["states"], scope.nexts)))


def _prove(scope: Scope, line: Json) -> None:
    goal = scope.goals.pop(line["prove"])
    if "by" in line:
        establish(scope, scope.stated(goal["states"]), line["by"])
    else:
        _premises(scope, runs.of_goal(scope, goal, line), line["premises"])


_KINDS: dict[str, Callable[[Scope, Json], None]] = {
    "numbers": _declare,
    "vectors": _declare,
    "let": _let,
    "function": _function,
    "part": _part,
    "axiom": _axiom,
    "oracle": _axiom,
    "call": _call,
    "point": _point,
    "least": _least,
    "assume": lambda scope, line: scope.learn(line["assume"], scope.stated(line["states"])),
    "show": _show,
    "goal": _goal,
    "prove": _prove,
    "run": runs.begin,
    "state": runs.state,
    "next": runs.moves,
    "invariant": _invariant,
    "stays": runs.stays,
}

"""Checks a statement and its proof, line by line.

A line is an object whose first key gives its kind. The lines of a statement declare numbers, vectors, functions and
parts, state their classes' axioms and the hypotheses, and set goals. Its last line is the `proof`. A proof may only add what assumes nothing, and must establish
every goal.
"""

from __future__ import annotations

from collections.abc import Callable

from .algebra import INDEX, RejectedError
from .rules import establish
from .scope import BUILT_IN, SORTS, Fact, Json, Point, Scope, require

FORMAT = 2


def check(document: Json) -> None:
    """Raises RejectedError unless the document proves its statement."""
    require(isinstance(document, dict) and document.get("format") == FORMAT, f"it is no proof of format {FORMAT}")
    require(isinstance(document.get("statement"), list), "it has no statement")
    require(follow(Scope(), document["statement"], is_proof=False), "it states no goal")


def follow(scope: Scope, lines: Json, *, is_proof: bool) -> int:
    """Checks lines to their end, where no goal may be left, and returns how many goals they set."""
    count = 0
    for line in lines:
        try:
            kind = next(iter(line))
            if kind in ("if", "proof", "run"):
                require(line is lines[-1], "lines follow it")
                return count + _branch(scope, line, is_proof=is_proof)
            apply(scope, line, is_proof=is_proof)
            count += kind == "goal"
        except RejectedError as fault:
            raise RejectedError(str(fault) if str(fault).startswith("at ") else f"at {_name(line)}, {fault}") from None
        except (
            LookupError,
            TypeError,
            AttributeError,
            ValueError,
            SyntaxError,
            RecursionError,
            StopIteration,
        ) as error:
            raise RejectedError(f"at {_name(line)}, something is missing or malformed ({error!r})") from None
    require(not scope.goals, f"“{next(iter(scope.goals), '')}” is not proved")
    return count


def _name(line: Json) -> str:
    kind, name = next(iter(line.items())) if isinstance(line, dict) and line else ("line", line)
    return f"the {kind} “{name}”" if isinstance(name, str) else f"the {kind}"


def apply(scope: Scope, line: Json, *, is_proof: bool) -> None:
    """Checks one line that does not branch, and adds what it says to the scope."""
    kind = next(iter(line))
    require(not is_proof or kind in ("let", "least", "show", "prove"), "a proof may not assume")
    _KINDS[kind](scope, line)


def _branch(scope: Scope, line: Json, *, is_proof: bool) -> int:
    if "proof" in line:
        return follow(scope, line["proof"], is_proof=True)
    if "run" in line:
        from .runs import run

        require(not (is_proof or scope.goals), "a run must come before any goal")
        return run(scope, line)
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
    require(line["function"] not in (*scope.functions, *BUILT_IN) and line["gives"] in SORTS, "it is misdeclared")
    scope.functions[line["function"]] = line


def _axiom(scope: Scope, line: Json) -> None:
    """Declares what holds for any values of some variables. Its other names keep the values that they have now."""
    require(line["axiom"] not in scope.axioms, "two axioms have this name")
    scope.axioms[line["axiom"]] = line, dict(scope.names)


def _point(scope: Scope, line: Json) -> None:
    """Supposes that some values belong to a part together, such as an x and a subgradient at x."""
    require(line["of"] not in SORTS, "it belongs to no part")
    scope.bind(line["point"], Point(line["of"], {name: scope.value(one) for name, one in line["fields"].items()}))


def _least(scope: Scope, line: Json) -> None:
    """Names the lesser of two numbers. It is at most each of them, and equal to one."""
    a, b = map(scope.value, line["of"])
    require(not (a.is_indexed or b.is_indexed or line["least"].endswith(INDEX)), "it depends on i")
    scope.bind(line["least"], least := scope.fresh(line["least"], "number"))
    for end, value, relation in [(1, a - least, "≥"), (2, b - least, "≥"), (3, (a - least) * (b - least), "=")]:
        scope.learn(f"{line['least']} {end}", Fact(value, relation))


def _show(scope: Scope, line: Json) -> None:
    establish(scope, fact := scope.stated(line["states"]), line["by"])
    scope.learn(line["show"], fact)


def _goal(scope: Scope, line: Json) -> None:
    require(line["goal"] not in scope.goals, "two goals have this name")
    scope.goals[line["goal"]] = scope.stated(line["states"])


_KINDS: dict[str, Callable[[Scope, Json], None]] = {
    "numbers": _declare,
    "vectors": _declare,
    "let": lambda scope, line: scope.bind(line["let"], scope.value(line["be"])),
    "function": _function,
    "part": lambda scope, line: require(line["part"] not in SORTS, "it is misdeclared"),
    "axiom": _axiom,
    "point": _point,
    "least": _least,
    "assume": lambda scope, line: scope.learn(line["assume"], scope.stated(line["states"])),
    "show": _show,
    "goal": _goal,
    "prove": lambda scope, line: establish(scope, scope.goals.pop(line["prove"]), line["by"]),
}

"""Prints what a proof's file states. Every line that the kernel takes as given is shown, and no line of the proof."""

from __future__ import annotations

from collections.abc import Iterator

from .scope import SORTS, Json

_LEGEND = "Vectors have any dimension, and a @ b is their scalar product. A name in _i is one for each i; total sums."
_CONTINUOUS = "the method, the Lyapunov function and the residual are continuous functions of the state"
LEMMAS = {
    "flow": ["the flow has a solution for all t ≥ 0, which is continuous, and has a continuous derivative for t > 0"],
    "invariant": ["Grönwall's lemma holds"],
    "stays": ["Nagumo's lemma holds"],
    "eventually": ["the lemma on arrival in a finite time holds"],
    "vanishes": ["Barbalat's lemma holds", _CONTINUOUS],
    "to": ["Opial's lemma holds", "a state at which the residual is 0 is at rest at a solution"],
}
"""This says what the kernel takes on trust where a file has such a line. An iteration's invariants need no lemma."""


def trusted(document: Json) -> list[str]:
    """Returns what a document takes on trust beyond its statement: what it lists, and the lemmas that it uses."""

    def keys(node: Json) -> set[str]:
        if isinstance(node, dict):
            return {*node, *["flow"] * (node.get("run") == "flow")}.union(*map(keys, node.values()))
        return set[str]().union(*map(keys, node)) if isinstance(node, list) else set()

    used = keys(document["statement"])
    used -= set() if "flow" in used else {"invariant", "stays"}
    lemmas = [text for key, texts in LEMMAS.items() if key in used for text in texts]
    return list(dict.fromkeys([*map(str, document.get("assumes", ())), *lemmas]))


def statement(document: Json) -> list[str]:
    """Returns the lines of the statement of a document that has been checked."""
    assumed = [f"Taken on trust: {text}." for text in trusted(document)]
    return [*filter(None, [str(document.get("title", ""))]), _LEGEND, *_lines(document["statement"]), *assumed]


def _lines(lines: Json, is_flow: bool = False) -> Iterator[str]:
    for line in lines:
        match kind := next(iter(line)):
            case "numbers" | "vectors":
                yield f"Take any {kind} {', '.join(line[kind].split())}."
            case "let":
                yield f"Let {line['let']} = {line['be']}."
            case "least":
                yield f"Let {line['least']} be the lesser of {' and '.join(line['of'])}."
            case "function":
                yield from _function(line)
            case "part":
                convex = " It is a closed convex set." * bool(line.get("convex"))
                yield f"Let {line['part']} be of this class: {line.get('words')}.{convex}"
            case "axiom":
                yield f"  “{line['axiom']}”{_variables(line)}: {line['states']}"
            case "oracle":
                yield f"  “{line['oracle']}”{_variables(line)}: {line['of']} has the point {_fields(line)}"
            case "point":
                yield f"Let {line['of']} have the point {line['point']} = {_fields(line)}."
            case "assume":
                yield f"Suppose “{line['assume']}”: {line['states']}."
            case "run":
                is_flow = line["run"] == "flow"
                yield f"Follow this {line['run']}. All that is said below is said of every {line['clock']} ≥ 0."
            case "state":
                yield f"  {line['state']} starts at {line['starts']}."
            case "next":
                yield f"  The {'derivative' if is_flow else 'next value'} of {line['next']} is {line['is']}."
            case "goal":
                yield f"Then “{line['goal']}” holds: {_goal(line)}."
            case "if":
                for head, key in ((f"If {line['if']}:", "then"), ("Otherwise:", "else")):
                    yield from (head, *(f"  {text}" for text in _lines(line[key], is_flow)))


def _function(line: Json) -> Iterator[str]:
    name = line["function"] + (f"({', '.join(line['at'])})" if "at" in line else "")
    yield f"Let {name} be a function that gives a {line['gives']}: {line.get('words')}."
    yield from ["  It is linear."] * bool(line.get("linear"))
    yield from (f"  At its result, {other} is {formula}." for other, formula in line.get("where", {}).items())
    if "derivative" in line:
        yield f"  It is locally Lipschitz. As z moves at the velocity dz, it changes at the rate {line['derivative']}."


def _variables(line: Json) -> str:
    named = [f"{sort} {name}" if sort in SORTS else f"point {name} of {sort}" for name, sort in line["at"].items()]
    return ", for any " * bool(named) + " and ".join(named)


def _fields(line: Json) -> str:
    return f"({', '.join(f'{name} = {formula}' for name, formula in line['fields'].items())})"


def _goal(line: Json) -> str:
    if "states" in line:
        return str(line["states"]) + (f", where {line['where']}" if "where" in line else "")
    if "eventually" in line:
        return f"from some time on, {line['eventually']}"
    end = f"the run comes to rest at a point that {line['to']} may stand for" if "to" in line else "the run is bounded"
    return f"the residual {line['vanishes']} tends to 0 and has a finite integral or sum, and {end}"

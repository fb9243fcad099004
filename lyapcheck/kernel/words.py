"""Prints what a proof's file states. Every line that the kernel takes as given is shown, and no line of the proof."""

from __future__ import annotations

from collections.abc import Iterator

from .scope import SORTS, Json


def statement(document: Json) -> list[str]:
    """Returns the lines of the statement of a document that has been checked."""
    assumed = [f"Taken on trust: {text}." for text in document.get("assumes", ())]
    legend = (
        "Vectors have any dimension, and a @ b is their scalar product. A name in _i is one for each i, and total sums."
    )
    return [*filter(None, [str(document.get("title", ""))]), legend, *_lines(document["statement"]), *assumed]


def _lines(lines: Json) -> Iterator[str]:
    for line in lines:
        match kind := next(iter(line)):
            case "numbers" | "vectors":
                yield f"Take any {kind} {', '.join(line[kind].split())}."
            case "let":
                yield f"Let {line['let']} = {line['be']}."
            case "least":
                yield f"Let {line['least']} be the lesser of {' and '.join(line['of'])}."
            case "function":
                linear = " It is linear." * bool(line.get("linear"))
                gradient = f" It is differentiable, with the gradient {line['gradient']}." if "gradient" in line else ""
                yield f"Let {line['function']} be a function that gives a {line['gives']}: {line['words']}.{linear}{gradient}"
            case "part":
                yield f"Let {line['part']} be of this class: {line['words']}."
            case "axiom":
                places = [
                    f"{sort} {name}" if sort in SORTS else f"point {name} of {sort}"
                    for name, sort in line["at"].items()
                ]
                yield f"  “{line['axiom']}”{', for any ' * bool(places)}{' and '.join(places)}: {line['states']}"
            case "point":
                fields = ", ".join(f"{name} = {formula}" for name, formula in line["fields"].items())
                yield f"Let {line['of']} have the point ({fields})."
            case "assume":
                yield f"Suppose “{line['assume']}”: {line['states']}."
            case "goal":
                yield f"Then “{line['goal']}” holds: {line['states']}."
            case "if":
                yield from _indented(f"If {line['if']}:", line["then"])
                yield from _indented("Otherwise:", line["else"])
            case "run":
                yield from _run(line)


def _indented(head: str, lines: Json) -> Iterator[str]:
    yield head
    yield from (f"  {text}" for text in _lines(lines))


def _run(line: Json) -> Iterator[str]:
    clock, is_flow = line["clock"], line["run"] == "flow"
    start = ", ".join(f"{name} = {value}" for name, value in line["start"].items())
    kind = f"a flow that is continuous, and for {clock} > 0 differentiable," if is_flow else "an iteration"
    yield from _indented(f"Let {kind} start at {clock} = 0 from {start}. From a state:", line["step"])
    for name, value in line["next"].items():
        yield f"  d{name}/d{clock} = {value}." if is_flow else f"  The next {name} is {value}."
    yield from _indented(f"At every {clock} ≥ 0:", line["claims"])

"""Writes short proofs' files by hand."""

import json

from lyapcheck.kernel.algebra import RejectedError
from lyapcheck.kernel.lines import check


def document(*lines):
    return json.loads(json.dumps({"format": 2, "statement": lines}))


def fault(*lines):
    """Returns why the kernel rejects these lines, or "" if it accepts them."""
    try:
        check(document(*lines))
    except RejectedError as error:
        return str(error)
    return ""


def assume(**facts):
    return [{"assume": name, "states": states} for name, states in facts.items()]


def prove(name, by):
    return {"prove": name, "by": by}


def then(states, by, *lines):
    """Returns a goal, and a proof that has these lines before its last."""
    return [{"goal": "it", "states": states}, {"proof": [*lines, prove("it", by)]}]


def function(name, gives="number", **more):
    return {"function": name, "gives": gives, "words": "any", **more}


def run(kind, start, following):
    """Returns the lines of a run, whose clock is k or t."""
    states = [{"state": name, "starts": formula} for name, formula in start.items()]
    nexts = [{"next": name, "is": formula} for name, formula in following.items()]
    return [{"run": kind, "clock": "t" if kind == "flow" else "k"}, *states, *nexts]


def premises(proofs):
    """Returns the proofs of some premises, from a term for each."""
    return {label: [] if by is None else [prove(label, by)] for label, by in proofs.items()}


def invariant(name, states, first, along, **more):
    return {
        "invariant": name,
        "states": states,
        "premises": premises({"at the start": first, "along the run": along}),
    } | more

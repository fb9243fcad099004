"""Prints the statement of a proof's file, and exits 0 if it is proved; or names the step that fails, and exits 1."""

import json
import sys
from fractions import Fraction

from .algebra import RejectedError
from .lines import check
from .words import statement


def main(arguments: list[str]) -> int:
    if len(arguments) != 1:
        print("Usage: python -S -m kernel PROOF.json", file=sys.stderr)
        return 2
    try:
        with open(arguments[0], encoding="utf-8") as file:
            document = json.load(file, parse_float=Fraction)
    except (OSError, ValueError, RecursionError) as error:
        print(f"Error: cannot read {arguments[0]}: {error}", file=sys.stderr)
        return 2
    try:
        check(document)
        lines, status = [*statement(document), "This is proved."], 0
    except RejectedError as fault:
        lines, status = [f"The proof is rejected: {fault}."], 1
    for line in lines:  # no text of the file may steer the terminal
        shown = "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in line)
        sys.stdout.buffer.write(shown.encode(errors="backslashreplace") + b"\n")
    return status


sys.exit(main(sys.argv[1:]))

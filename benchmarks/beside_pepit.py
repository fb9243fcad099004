"""Times the gallery's worst cases beside PEPit's own examples of the same methods, and compares their values.

Each PEPit example runs with the parameters of its own `__main__`, except those in the table. It is solved with Clarabel
and with SCS, and the faster time counts. Some examples also reduce their worst case to few dimensions. There our time
includes a real run on our worst case, and SCS is left out, since it takes minutes. If Clarabel fails in that reduction,
PEPit is timed without it.
"""

import argparse
import ast
import csv
import importlib
import inspect
import os
import runpy
import statistics
import time
import warnings
from collections.abc import Callable
from contextlib import redirect_stdout, suppress
from functools import partial
from pathlib import Path
from typing import Any
from unittest.mock import patch

os.environ["OPENBLAS_NUM_THREADS"] = os.environ["RAYON_NUM_THREADS"] = "1"

from cvxpy import SolverError
from PEPit import PEP

import lyapcheck as lc
from lyapcheck.counterexamples.measures import values
from lyapcheck.counterexamples.worst import Worst
from lyapcheck.sdp.posed import Posed
from lyapcheck.sdp.program import Program
from lyapcheck.symbolic.tracer import Setting

EXAMPLES = Path(__file__).parent.parent / "examples"
TABLE = EXAMPLES / "pepit.csv"


class CalledError(Exception):
    """This carries the arguments of an example's first call."""


def theirs(example: str, changes: str) -> Callable[..., Any]:
    """Returns a PEPit example's function, with the arguments that its `__main__` gives it, and some `name=value`."""
    changed = {name: ast.literal_eval(value) for name, value in (one.split("=") for one in changes.split())}
    module = importlib.import_module(f"PEPit.examples.{example}")
    ((name, function),) = ((k, one) for k, one in vars(module).items() if k.startswith("wc_"))

    def called(*arguments: Any, **keywords: Any) -> None:
        raise CalledError(partial(function, *arguments, **keywords | {"verbose": -1} | changed))

    main = ast.parse(inspect.getsource(module)).body[-1]
    try:
        exec(ast.unparse(main), vars(module) | {"__name__": "__main__", name: called})
    except CalledError as first:
        return first.args[0]  # type: ignore[no-any-return]
    raise LookupError(f"{example} does not call {name}")


def ours(claim: lc.Claim, case: str, *, with_run: bool) -> float | None:
    """Returns the claim's first worst value, in the first of its cases that has this `name=value`."""
    name, _, value = case.partition("=")
    short: Any = claim.at_states or claim.along
    posed = Posed.of(Setting.of(claim, next(one for one in short.cases if not name or one[name] == float(value))))
    programs = [Program(posed, goal) for goal in posed.goals if goal.is_worst]
    if with_run:
        list(Worst(claim, claim.experiments[0], programs[0]).runs())
    return next(iter(values(programs).values()))


def timed(run: Callable[[], Any], repeats: int) -> tuple[float, Any]:
    """Returns the least processor time of some runs, and the result."""
    times, result = [], None
    for _ in range(repeats):
        began = time.process_time()
        with warnings.catch_warnings(action="ignore"), redirect_stdout(None):
            result = run()
        times.append(time.process_time() - began)
    return min(times), result


def pepit(example: str, changes: str, repeats: int, *, is_reduced: bool) -> tuple[float, float]:
    """Returns PEPit's time with its faster solver, and its value with the first solver that succeeds."""
    found, run, solve = [], theirs(example, changes), PEP.solve

    def attempt(**changes: Any) -> None:
        with suppress(SolverError), patch.object(PEP, "solve", lambda pep, **given: solve(pep, **given | changes)):
            found.append(timed(run, repeats))

    for solver in ("CLARABEL",) if is_reduced else ("CLARABEL", "SCS"):
        attempt(solver=solver)
    if not found:
        attempt(solver="CLARABEL", dimension_reduction_heuristic=None)
    return min(seconds for seconds, _ in found), found[0][1][0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=2)
    parser.add_argument("--write", action="store_true", help="write PEPit's values to examples/pepit.csv")
    options, rows, ratios, slower = parser.parse_args(), list(csv.DictReader(TABLE.open())), [], []
    files = (runpy.run_path(str(path)) for path in EXAMPLES.glob("*/*.py") if path.parent.name != "shipped")
    claims = {one.id: one for names in files for one in names.values() if isinstance(one, lc.Claim)}
    ours(claims["descent"], "", with_run=True)  # these two calls keep the imports out of the times
    theirs(rows[0]["example"], "")(solver="SCS")
    for row in rows:
        is_reduced = row["example"].startswith("low_dimensional")
        least, value = pepit(row["example"], row["arguments"], options.repeats, is_reduced=is_reduced)
        row["value"] = f"{value:.8g}"
        if not row["claim"]:
            print(f"{row['example']}: not in the gallery")
            continue
        run = partial(ours, claims[row["claim"]], row["case"], with_run=is_reduced)
        seconds, found = timed(run, options.repeats)
        ratios.append(least / seconds)
        slower += [row["claim"]] * (0.1 < least < seconds)
        print(
            f"{row['claim']:34} ours {seconds:6.3f} s {found:12.8g}   PEPit {least:6.3f} s {row['value']:>14}",
            flush=True,
        )
    print(f"At the median of {len(ratios)}, ours is {statistics.median(ratios):.1f} times as fast.")
    print(f"Of those that take PEPit over 0.1 s, ours is slower on: {', '.join(slower) or 'none'}.")
    if options.write:
        with TABLE.open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(rows)


if __name__ == "__main__":
    main()

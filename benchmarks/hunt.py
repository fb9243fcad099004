"""Searches every claim for a counterexample, and expects one against each false claim and none against the others."""

import argparse
import multiprocessing
import os
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"

from lyapcheck.counterexamples.search import hunt
from lyapcheck.selection import claim_named, select
from theorems import catalogue

LIMIT = 60  # seconds in which a false statement must fall, on nine seeds in ten


def turn(task: tuple[str, int, int, float]) -> tuple[bool, str]:
    name, first_seed, seeds, seconds = task
    claim = claim_named(name, catalogue.claims())
    if claim.expected == "holds":
        outcome = hunt(claim, first_seed, seconds)
        if found := outcome.refutation:
            return False, f"{name}: REFUTED, {found.confirmation.sides}\n{found.witness.text()}"
        closest = f"closest {outcome.tightness or float('nan'):.3g}"
        return (
            True,
            f"{name}: {outcome.searched} instances, {closest}, {outcome.unconfirmed} unconfirmed",
        )
    times = []
    for seed in range(first_seed, first_seed + seeds):
        began = time.monotonic()
        if hunt(claim, seed).refutation and (spent := time.monotonic() - began) < LIMIT:
            times.append(spent)
    text = f"{name}: refuted on {len(times)} of {seeds} seeds, in {max(times, default=0):.1f} s at most"
    return len(times) >= 0.9 * seeds, text


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("patterns", nargs="*")
    parser.add_argument("--seconds", type=float, default=60, help="for each claim that holds; 0 skips them")
    parser.add_argument("--seeds", type=int, default=10, help="for each false claim; 0 skips them")
    parser.add_argument("--first-seed", type=int, default=0)
    options = parser.parse_args()
    claims = select(catalogue.claims(), options.patterns)
    chosen = [c.id for c in claims if (options.seconds if c.expected == "holds" else options.seeds)]
    failures = 0
    with multiprocessing.Pool() as pool:
        for is_fine, text in pool.imap(turn, [(c, options.first_seed, options.seeds, options.seconds) for c in chosen]):
            print(text if is_fine else f"FAILED {text}", flush=True)
            failures += not is_fine
    sys.exit(f"{failures} claims failed" if failures else 0)


if __name__ == "__main__":
    main()

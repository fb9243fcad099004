"""Times the proofs of theorems for every step, time and parameter, with potentials and without; and false ones."""

import argparse
import time

from statements import FALSE, FOUND, GIVEN

import lyapcheck as lc
from lyapcheck.proving import general
from theorems.short import Short


def timed(claim: lc.Claim) -> tuple[bool, float, str]:
    """Returns whether the claim is proved, the seconds from its code to the kernel's verdict, and the potential."""
    short, start = claim.along, time.perf_counter()
    assert isinstance(short, Short)
    (found,) = filter(None, (general.solved(claim, short, listed) for listed in short.listed))
    return found["proved"], time.perf_counter() - start, found["reason"] or found["potential"] or ""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="some of the statements; by default, all")
    names = parser.parse_args().names
    timed(GIVEN["gd"])  # a first proof imports the solvers, and is not timed
    for title, table in {"With a potential": GIVEN, "Without one": FOUND, "False": FALSE}.items():
        rows = {name: timed(claim) for name, claim in table.items() if name in (names or table)}
        for name, (is_proved, seconds, text) in rows.items():
            print(f"{name:28} {'proved' if is_proved else 'not proved':11} {seconds:5.1f} s  {text[:110]}")
        if times := sorted(seconds for _, seconds, _ in rows.values()):
            count = sum(is_proved for is_proved, _, _ in rows.values())
            median, most = times[len(times) // 2], times[-1]
            print(f"{title}: {count} of {len(rows)} proved; median {median:.1f} s, most {most:.1f} s\n")


if __name__ == "__main__":
    main()

"""What "cpsat" proves: `python -m bench.proofs`, up to 17 minutes on two cores.

First four known optima, in 12 s each. Then 30 s for each fuzzy instance and max rule whose
bound in the yardstick is below its best known value. A better schedule replaces its certificate.

With `--sweep` it looks for aborts and false proofs instead: run that for each new OR-Tools.
"""

import argparse
import os
import subprocess
import sys
from pathlib import Path

import fjspf
from bench.cases import chosen, fuzzy_cases
from bench.certificates import keep_if_best
from bench.common import hardware, print_table
from fjspf import benchmarks

KNOWN_OPTIMA = [
    ("lei02", "rank"),
    ("lei02", "componentwise"),
    ("fmk04", "rank"),
    ("fmk01", "componentwise"),
]
HEADER = ("Instance", "Rule", "Known bound", "Best known", "Bound", "Found", "Seconds", "Outcome")
SWEEPS = Path(__file__).parents[1] / "tests" / "solvers" / "test_cpsat_sweeps.py"


def open_cases():
    return [known for known in fuzzy_cases() if known.lower_bound < known.best_known]


def attempt(known, seconds, workers):
    shop = benchmarks.load(known.name)
    result = fjspf.solve(
        shop, "cpsat", max_rule=known.max_rule, time_limit=seconds, workers=workers
    )
    found = result.makespan.expected
    if result.lower_bound > known.best_known or found < known.lower_bound:
        sys.exit(f"{result} contradicts {known}")
    keep_if_best(known, result.schedule)
    return result


def outcome(known, result):
    notes = {
        "proven": result.optimal,
        "best known proven": not result.optimal and result.lower_bound == known.best_known,
        "better bound": result.lower_bound > known.lower_bound,
        "better schedule": result.makespan.expected < known.best_known,
    }
    return ", ".join(note for note, holds in notes.items() if holds)


def report(cases, seconds, workers):
    """Prints a table, and returns how many of the cases were proven."""
    results = []

    def rows():
        for known in cases:
            results.append(result := attempt(known, seconds, workers))
            figures = known.lower_bound, known.best_known
            figures += result.lower_bound, result.makespan.expected
            cells = [f"{figure:g}" for figure in figures]
            yield (
                known.name,
                known.max_rule,
                *cells,
                f"{result.runtime:.1f}",
                outcome(known, result),
            )

    print_table(HEADER, rows())
    proven = sum(result.optimal for result in results)
    print(f"\nProven: {proven} of {len(cases)}, with {workers} workers and {seconds:g} s each\n")
    return proven


def sweep(shops):
    environment = os.environ | {"SWEEP_SHOPS": str(shops)}
    return subprocess.run([sys.executable, "-m", "pytest", SWEEPS], env=environment).returncode


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these instances' open cases")
    parser.add_argument(
        "--seconds", type=float, default=30, help="for each open case; 0 skips them"
    )
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--sweep", type=int, metavar="SHOPS", help="shops for each sweep, as 200")
    arguments = parser.parse_args()
    if arguments.sweep:
        sys.exit(sweep(arguments.sweep))
    print(hardware(), end="\n\n")
    optima = [] if arguments.names else [benchmarks.info(*case) for case in KNOWN_OPTIMA]
    proven = report(optima, 12, arguments.workers) if optima else 0
    if arguments.seconds:
        report(chosen(open_cases(), arguments.names), arguments.seconds, arguments.workers)
    if proven < len(optima):
        sys.exit("a known optimum was not proven in time")


if __name__ == "__main__":
    main()

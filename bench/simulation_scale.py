"""`simulate` on shops with calendars: its speed, its memory and its workers.

    python -m bench.simulation_scale [--against FOLDER] [--samples N]

FOLDER is another checkout whose core is built in place. Each case runs in a process of
its own, so that the peak memory is that of reading the shop, planning and simulating it.
"""

import argparse
import json
import time
from pathlib import Path

import fjspf
from bench.common import hardware, peak_megabytes, print_table, run_in

ROOT = Path(__file__).parents[1]
LARGE = "30,000 operations"
REPEATS = 5  # a short call counts at its quickest, since the machine is noisy
CASES = ("all-40", "all-120", "all-400", LARGE)


def measure(case: str, samples: int, workers: int) -> None:
    """Prints the nanoseconds for each operation and run, and the peak megabytes."""
    if case == LARGE:
        more = dict.fromkeys(("due_dates", "setups", "shifts", "waits"), True)
        shop = fjspf.generate(6000, 60, flexibility=0.05, **more)
    else:
        shop = fjspf.read(ROOT / "bench" / "made" / "shops" / f"{case}.json")
    plan, options = fjspf.solve(shop, iterations=0).schedule, {"workers": workers}

    def timed() -> float:
        started = time.perf_counter()
        runs = fjspf.simulate(plan, samples, **options if workers > 1 else {})
        seconds = time.perf_counter() - started
        runs.promise(0.9)
        return seconds

    seconds = min(timed() for _ in range(1 if case == LARGE else REPEATS))
    print(json.dumps([1e9 * seconds / samples / shop.num_operations, peak_megabytes()]))


def measured(checkout: Path, *arguments: object) -> list[float]:
    code = f"from bench.simulation_scale import measure; measure{arguments}"
    return json.loads(run_in(checkout, "-c", code))


def row(case: str, samples: int, against: Path | None) -> tuple[str, ...]:
    (one, megabytes), (two, _) = (measured(ROOT, case, samples, workers) for workers in (1, 2))
    gain = f"{measured(against, case, samples, 1)[0] / one:.1f}" if against else ""
    return case, f"{one:.1f}", gain, f"{one / two:.1f}", f"{megabytes:.0f}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--against", type=Path, metavar="FOLDER")
    parser.add_argument("--samples", type=int, default=10_000)
    args = parser.parse_args()
    print(hardware())
    header = "Shop", "ns an operation and run", "Times as fast (target 5)", "Two workers' gain"
    rows = (row(case, args.samples, args.against) for case in CASES)
    print_table((*header, "Peak MB (target 300)"), rows)


if __name__ == "__main__":
    main()

"""FJSPLib's 59 open flexible shops: `python -m bench.records`, up to five hours on one core.

Each shop gets one search from nothing, which knows no value to aim for. The independent judge
retimes the schedule from the file itself, and bench/best keeps it unless it holds a better one.
Those that beat the table of ScheduleOpt/benchmarks at commit 79f0edc go to bench/submission.
"""

import argparse
from datetime import UTC, datetime
from functools import partial
from multiprocessing import get_context

import fjspf
from bench import certificates, submitting
from bench.cases import chosen
from bench.common import hardware, print_table
from bench.library_cases import judged, open_cases

SECONDS, TARGET = 300, 48  # so many of the 59 are to be equalled or beaten, in so long each
STOPS = {"equalled": 0, "beaten": 1}  # how far below the table a run is stopped


def search(case, seconds, seed, stop):
    def is_enough(result):
        return result.value <= case.best_known - STOPS[stop]

    shop, callback = fjspf.benchmarks.load(case.name), is_enough if stop else None
    return case, fjspf.solve(shop, time_limit=seconds, seed=seed, callback=callback)


def kept_values():
    """The judged makespan of each open shop that has a schedule in bench/best."""
    return {
        case: judged(case, stated["sequences"], stated["makespan"][0])
        for case in open_cases()
        if (stated := certificates.stored(case))
    }


def run_all(cases, arguments, found):
    """Yields a row as each run ends, by when its schedule is safe."""
    task = partial(search, seconds=arguments.seconds, seed=arguments.seed, stop=arguments.stop_once)
    with get_context("spawn").Pool(arguments.at_once) as pool:
        for case, result in pool.imap_unordered(task, cases):
            found[case] = judged(case, result.schedule.sequences, result.value)
            run = {
                "time_limit": arguments.seconds,
                "seed": arguments.seed,
                "seconds": round(result.runtime, 1),
                "date": datetime.now(UTC).date().isoformat(),
                "hardware": hardware(),
            }
            certificates.keep_if_best(case, result.schedule, run)
            kept = certificates.stored(case)["makespan"][0]
            yield case.name, f"{case.best_known:g}", found[case], kept, run["seconds"]


def tally(label, values, shops):
    beaten = sum(value < case.best_known for case, value in values.items())
    equalled = sum(value == case.best_known for case, value in values.items())
    target = TARGET if shops == len(open_cases()) else ""
    return label, beaten, equalled, f"{beaten + equalled} of {shops}", target


def report(found):
    kept = kept_values()
    certificates.enter_in_catalogue(kept)
    submitting.write({case: value for case, value in kept.items() if value < case.best_known})
    runs = {case: certificates.stored(case).get("_run") for case in kept}
    timely = {
        case: kept[case] for case, run in runs.items() if run and run["time_limit"] <= SECONDS
    }
    rows = [tally("This run", found, len(found))] if found else []
    rows += [
        tally(f"Kept, from any run with a limit of up to {SECONDS} s", timely, len(open_cases())),
        tally("Kept, from any run at all", kept, len(open_cases())),
    ]
    print_table(("Schedules", "Beat the table", "Equal it", "Together", "Target"), rows)
    if missing := [case.name for case in open_cases() if case not in kept]:
        print(f"\nThese have no schedule yet: {', '.join(missing)}")


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", help="only shops that start with one of these")
    add("--seconds", type=float, default=SECONDS, help="the limit for each shop")
    add("--seed", type=int, default=0)
    add("--at-once", type=int, default=1, metavar="SHOPS", help="each takes one core")
    add("--short", action="store_true", help="only shops whose kept schedule is short of the table")
    add("--stop-once", choices=STOPS, help="ends a run from outside, once the table is so")
    add("--check", action="store_true", help="no search: verifies, counts and lists what is kept")
    arguments, found = parser.parse_args(argv), {}
    if not (cases := chosen(open_cases(), arguments.names)):
        parser.error("no open shop starts with any of those names")
    if arguments.short:
        reached = [case for case, value in kept_values().items() if value <= case.best_known]
        cases = [case for case in cases if case not in reached]
    if not arguments.check:
        print(hardware(), end="\n\n")
        if arguments.stop_once:
            print(f"This script stops each run once the table is {arguments.stop_once}.\n")
        header = "Shop", "Table", "This run", "Kept", "Seconds"
        print_table(header, run_all(cases, arguments, found))
        print()
    report(found)


if __name__ == "__main__":
    main()

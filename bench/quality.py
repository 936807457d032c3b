"""The default search against the best known values: `python -m bench.quality`, about 25 minutes.

Five seeds at 1 s and two at 10 s, on one core. Every schedule is retimed independently, and
one that beats its case's certificate replaces it.
"""

import argparse
from statistics import mean

import fjspf
from bench import reference
from bench.cases import chosen, crisp_cases, excess, fuzzy_cases
from bench.certificates import keep_if_best
from bench.common import hardware, print_table
from fjspf import benchmarks

SEEDS = {1: 5, 10: 2}  # for each time limit


def run(case, seconds, seed):
    shop = benchmarks.load(case.name)
    result = fjspf.solve(shop, max_rule=case.max_rule, time_limit=seconds, seed=seed)
    if result.lower_bound > case.best_known:
        raise ValueError(f"{result} contradicts {case}")
    keep_if_best(case, result.schedule)
    return reference.checked_expected(result.schedule)


def measure(cases, limits):
    """Prints a row for each case, and returns case -> time limit -> expected makespans."""
    found = {}

    def rows():
        for case in cases:
            runs = {t: [run(case, t, seed) for seed in range(SEEDS[t])] for t in limits}
            found[case] = runs
            cells = [f"{min(values):g} / {mean(values):g}" for values in runs.values()]
            yield case.name, case.max_rule, f"{case.best_known:g}", *cells

    print_table(
        ("Instance", "Rule", "Best known", *(f"{t} s, best / mean" for t in limits)), rows()
    )
    return found


def summarise(found, groups, limits):
    def mean_excess(cases, seconds):
        return f"{mean(excess(mean(found[case][seconds]), case) for case in cases):.3f}%"

    print_table(
        ("Mean excess over the best known", *(f"{t} s" for t in limits)),
        (
            (f"{len(cases)} {label}", *(mean_excess(cases, t) for t in limits))
            for label, cases in groups.items()
            if cases
        ),
    )
    printed = [case for case in found if case.published and case.name.startswith(("lei", "rem"))]
    wins = [value <= case.published for case in printed for value in found[case][limits[0]]]
    print(
        f"\nAt {limits[0]} s, {sum(wins)} of {len(wins)} runs on lei and remanu "
        "equal or beat the published value"
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only instances that start with these")
    parser.add_argument("--seconds", type=int, nargs="+", choices=SEEDS, default=list(SEEDS))
    arguments = parser.parse_args()
    groups = {
        "fuzzy cases": chosen(fuzzy_cases(), arguments.names),
        "crisp cases": chosen(crisp_cases(), arguments.names),
    }
    print(hardware(), end="\n\n")
    found = measure([case for cases in groups.values() for case in cases], arguments.seconds)
    print()
    summarise(found, groups, arguments.seconds)


if __name__ == "__main__":
    main()

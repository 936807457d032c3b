"""Real shops against their best known values: `python -m bench.shops`, about 15 minutes.

Three seeds at 1 s and one at 10 s, on one core. The judge costs every schedule again.
"""

import argparse
from statistics import mean

import fjspf
from bench.cases import excess
from bench.common import hardware, print_table
from bench.real_cases import for_judge, judged, load, real_cases

SEEDS = {1: 3, 10: 1}  # for each time limit


def run(case, seconds, seed):
    result = fjspf.solve(load(case.file), time_limit=seconds, seed=seed, **case.options)
    if result.lower_bound > case.best_known:
        raise ValueError(f"{result} contradicts {case}")
    return judged(result.schedule, for_judge(case.file))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only files that hold one of these")
    parser.add_argument("--seconds", type=int, nargs="+", choices=SEEDS, default=list(SEEDS))
    arguments = parser.parse_args()
    limits, groups = [f"{seconds} s" for seconds in arguments.seconds], {}

    def rows():
        for case in real_cases(arguments.names):
            means = [
                mean(run(case, t, seed) for seed in range(SEEDS[t])) for t in arguments.seconds
            ]
            groups.setdefault(case.group, []).append([excess(value, case) for value in means])
            yield case.file, case.objective, *(f"{x:.10g}" for x in (case.best_known, *means))

    print(hardware(), end="\n\n")
    print_table(("File", "Objective", "Best known", *limits), rows())
    print()
    print_table(
        ("Mean excess over the best known", *limits),
        (
            (f"{group} ({len(found)})", *(f"{mean(x):.2f}%" for x in zip(*found, strict=True)))
            for group, found in groups.items()
        ),
    )


if __name__ == "__main__":
    main()

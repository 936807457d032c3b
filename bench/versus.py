"""This tree beside another, on other benchmarks' cases: `python -m bench.versus FOLDER [SET...]`.

FOLDER is a checkout whose core is built in place. The two trees solve each case and seed at the
same moment, each on a core of its own, so that swings of the machine's speed hit both alike. Every
schedule is costed independently. All sets at the default limit take about 14 minutes.
"""

import argparse
from functools import partial
from pathlib import Path
from statistics import mean

import numpy as np

import fjspf
from bench import plants, reference
from bench.cases import crisp_cases, fuzzy_cases
from bench.common import THIS_TREE, hardware, print_table, process_in, standard_error
from bench.judges import shop_judge
from bench.real_cases import as_json, for_judge, judged, load, real_cases

SETS = ("quality", "shops", "plants", "jobshops", "risk")
RUNS = 10_000  # on which a plan against risk is judged


def plain(shop, max_rule, **limits):
    return reference.checked_expected(fjspf.solve(shop(), max_rule=max_rule, **limits).schedule)


def real(case, **limits):
    return judged(
        fjspf.solve(load(case.file), **case.options, **limits).schedule, for_judge(case.file)
    )


def staffed(case, **limits):
    result = fjspf.solve(plants.load(case.file), **case.options, **limits)
    return plants.judged(result.schedule, case.objective)


def risky(shop, objective, risk, **limits):
    options = {"objective": objective, "risk": risk, "max_rule": "componentwise"}
    plan = fjspf.solve(shop := shop(), **options, **limits).schedule
    costs = shop_judge.simulated(as_json(shop), plan.sequences, objective, RUNS, seed=1)
    return float(costs.mean() if risk == "mean" else np.quantile(costs, risk))


def all_cases():
    """(set, group, name, a function from limits to a value)."""
    for group, cases in (("fuzzy", fuzzy_cases()), ("crisp", crisp_cases())):
        for case in cases:
            shop = partial(fjspf.benchmarks.load, case.name)
            yield (
                "quality",
                group,
                f"{case.name} {case.max_rule}",
                partial(plain, shop, case.max_rule),
            )
    for case in real_cases():
        yield "shops", case.group, case.file, partial(real, case)
    for case in plants.cases():
        yield "plants", case.group, case.file, partial(staffed, case)
    for case in real_cases(sets=("jobshop", "flexible", "large")):
        yield "jobshops", case.group, case.file, partial(plain, partial(load, case.file), "rank")
    for case in real_cases(["made"]):
        if case.objective == "tardiness":
            solve = partial(risky, partial(load, case.file), "tardiness", "mean")
            yield "risk", "mean tardiness", case.file, solve
    for name in fjspf.benchmarks.names():
        for risk in ("mean", 0.95) if name.startswith(("lei", "remanu")) else ():
            solve = partial(risky, partial(fjspf.benchmarks.load, name), "makespan", risk)
            yield "risk", f"makespan, {risk}", name, solve


def value(number, **limits):
    return list(all_cases())[number][-1](**limits)


def change(trees, number, **limits):
    """From the other tree's value to this one's, in percent."""
    runs = [start("bench.versus:value", number, **limits) for start in trees]
    ours, theirs = (wait() for wait in runs)
    return 100 * (ours / theirs - 1)


def rows(trees, arguments, groups):
    for number, (suite, group, name, _) in enumerate(all_cases()):
        label = f"{suite}: {group}"
        if any(x == suite if x in SETS else x in f"{group} {name}" for x in arguments.sets):
            limit, seeds = arguments.seconds, range(arguments.seeds)
            changes = [change(trees, number, time_limit=limit, seed=seed) for seed in seeds]
            groups.setdefault(label, []).extend(changes)
            yield label, name, f"{mean(changes):+.2f}%"


def summary(label, changes):
    return label, len(changes), f"{mean(changes):+.2f}%", f"{standard_error(changes):.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sets", nargs="*", default=SETS, help="sets, or parts of cases' names")
    parser.add_argument("--seconds", type=float, default=1)
    parser.add_argument("--seeds", type=int, default=3)
    arguments, groups = parser.parse_args(), {}
    print(hardware(), end="\n\n")
    with process_in(THIS_TREE) as ours, process_in(arguments.folder) as theirs:
        print_table(("Set", "Case", "Change"), rows((ours, theirs), arguments, groups))
    print()
    print_table(("Set", "Runs", "Mean change", "Its error"), (summary(*x) for x in groups.items()))


if __name__ == "__main__":
    main()

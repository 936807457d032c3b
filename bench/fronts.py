"""Fronts against other people's: `python -m bench.fronts [PART...]`, about 6 minutes on one core.

`published` sets our fronts for mk01-10 against the points in a file, fronts.csv, which is not ours
to commit. `nsga2` sets a short search against pymoo's NSGA-II. `ends` looks at the two ends of a
long search's front, and with `--keep` stores it in bench/best. `kept` verifies those. The judge
costs every schedule again. A hypervolume's reference point is 1.1 times each objective's worst
value in the two fronts.
"""

import argparse
import csv
import json
import math
import os
import time
from pathlib import Path
from statistics import mean

import numpy as np

import fjspf
from bench import certificates, reference
from bench.cases import chosen, crisp_cases
from bench.common import hardware, print_table
from bench.judges import full_judge
from bench.real_cases import as_json
from fjspf import benchmarks
from fjspf._fronts.points import hypervolume, nondominated, reference_point
from fjspf._fronts.storing import write_front

THREE, TWO = ["makespan", "workload", "max_workload"], ["makespan", "workload"]
FUZZY_NAMES = [f"lei{k:02}" for k in range(1, 7)] + [f"fmk{k:02}" for k in range(1, 11)]
POPULATION, GENERATIONS = 100, 200
CROSSOVER_SHARE = 0.9  # of the pairs of parents, as in NSGA-II's paper
COVERED_TARGET, EXCESS_TARGET = 95, 1  # percent


def fuzzy_names(arguments):
    return [name for name in FUZZY_NAMES if name.startswith(tuple(arguments.only) or "")]


def judged(shop, objectives, rule, plans):
    """Raises unless the judge agrees with each plan's `values`."""
    document = as_json(shop)
    for plan in plans:
        costs = [full_judge.cost(document, plan, objective, rule) for objective in objectives]
        if not all(map(math.isclose, costs, plan["values"])):
            raise ValueError(f"{shop.name}: the judge gives {costs} for {plan['values']}")


def search(name, objectives, seconds, arguments):
    """A front, once the judge agrees with it."""
    options = {"time_limit": seconds, "seed": arguments.seed, "max_rule": arguments.max_rule}
    front = fjspf.pareto(benchmarks.load(name), objectives, **options)
    pairs = zip(front.values.tolist(), front.schedules, strict=True)
    plans = [{"values": values, "sequences": plan.sequences} for values, plan in pairs]
    judged(front.instance, objectives, front.max_rule, plans if arguments.judge else [])
    return front


def volume_ratio(ours, theirs):
    point = reference_point(np.concatenate([ours, theirs]))
    return hypervolume(ours, point) / hypervolume(theirs, point)


def published_points(path):
    folders = [Path(x) for x in os.environ.get("FJSPF_DATA", "").split(os.pathsep) if x]
    places = (
        [path] if path else [x / y for x in folders for y in ("fronts.csv", "plants/fronts.csv")]
    )
    if not (found := [place for place in places if place.is_file()]):
        raise SystemExit("fronts.csv was not found: give --points FILE, or set FJSPF_DATA")
    points = {}
    for row in csv.DictReader(found[0].read_text().splitlines()):
        points.setdefault(row["instance"], []).append([float(row[name]) for name in THREE])
    return {name: np.array(rows) for name, rows in points.items()}


def published(arguments):
    points, covered, ratios = published_points(arguments.points), {}, []

    def row(name):
        ours, theirs = search(name, THREE, arguments.seconds, arguments).values, points[name]
        covered[name] = (ours[:, None] <= theirs).all(axis=2).any(axis=0)
        ratios.append(volume_ratio(ours, theirs))
        return name, len(ours), len(theirs), covered[name].sum(), f"{ratios[-1]:.4f}"

    names = [case.name for case in chosen(crisp_cases(), arguments.only) if case.name in points]
    if not names:
        return
    header = "Instance", "Our points", "Published", "Equalled or dominated", "Hypervolume ratio"
    print_table(header, map(row, names))
    shares = np.concatenate(list(covered.values()))
    print(
        f"\nIn {arguments.seconds:g} s: {100 * shares.mean():.1f}% of {len(shares)} points are "
        f"equalled or dominated (target: {COVERED_TARGET}%). The hypervolume is at least theirs "
        f"on {sum(ratio >= 1 for ratio in ratios)} of {len(ratios)} (target: all).\n"
    )


def nsga2_front(shop, rule, seed):
    """pymoo's NSGA-II over `evaluate`, with the operators that are usual for this encoding.

    A row is an order of job numbers, and then a machine for each operation. Orders cross by POX
    and mutate by a swap. Machines cross uniformly, and one is drawn anew in each child. The first
    rows range from random machines to the fastest ones, and plans are decoded with the left shift.
    """
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.crossover import Crossover
    from pymoo.core.mutation import Mutation
    from pymoo.core.problem import Problem
    from pymoo.optimize import minimize

    random, size = np.random.default_rng(seed), shop.num_operations
    steps = [step for job in shop.jobs for step in job]
    jobs = np.repeat(np.arange(shop.num_jobs), list(map(len, shop.jobs)))
    fastest = [min(step, key=lambda machine: step[machine].expected) for step in steps]

    def first_row(greed):
        drawn = [random.choice(list(step)) for step in steps]
        machines = np.where(random.random(size) < greed, fastest, drawn)
        return np.concatenate([random.permutation(jobs), machines])

    def child(parent, other, kept_jobs, kept_machines):
        order, others = parent[:size].copy(), other[:size]
        order[~kept_jobs[order]] = others[~kept_jobs[others]]
        return np.concatenate([order, np.where(kept_machines, parent[size:], other[size:])])

    class Shop(Problem):
        def _evaluate(self, rows, out, *_, **__):
            vectors = np.hsplit(rows.astype(int), 2)
            costs = fjspf.evaluate(shop, *vectors, rule, left_shift=True, objective=TWO)
            out["F"] = costs @ [1, 2, 1] / 4

    class Cross(Crossover):
        def _do(self, problem, parents, **_):
            children = np.empty_like(parents)
            for k, (one, two) in enumerate(zip(*parents.astype(int), strict=True)):
                kept = random.random(shop.num_jobs) < 0.5, random.random(size) < 0.5
                children[:, k] = child(one, two, *kept), child(two, one, *kept)
            return children

    class Mutate(Mutation):
        def _do(self, problem, rows, **_):
            rows = rows.copy()
            for row, (a, b, v) in zip(
                rows, random.integers(size, size=(len(rows), 3)), strict=True
            ):
                row[a], row[b], row[size + v] = row[b], row[a], random.choice(list(steps[v]))
            return rows

    first = np.array([first_row(greed) for greed in np.linspace(0, 1, POPULATION)])
    operators = {"crossover": Cross(2, 2, prob=CROSSOVER_SHARE), "mutation": Mutate()}
    algorithm = NSGA2(POPULATION, sampling=first, **operators)
    values = minimize(Shop(2 * size, len(TWO)), algorithm, ("n_gen", GENERATIONS), seed=seed).F
    return values[nondominated(values)]


def nsga2(arguments):
    ratios = []

    def row(name):
        ours, started = search(name, TWO, arguments.short, arguments), time.perf_counter()
        theirs = nsga2_front(ours.instance, ours.max_rule, arguments.seed)
        seconds = time.perf_counter() - started
        ratios.append(volume_ratio(ours.values, theirs))
        ends = (f"{len(x)}: {x[0, 0]:g}, {x[-1, 1]:g}" for x in (ours.values, theirs))
        return name, *ends, f"{ours.runtime:.2f}", f"{seconds:.1f}", f"{ratios[-1]:.4f}"

    if not (names := fuzzy_names(arguments)):
        return
    ends = "Our points: least makespan, workload", "NSGA-II's"
    header = "Instance", *ends, "Our seconds", "NSGA-II's", "Hypervolume ratio"
    print_table(header, map(row, names))
    print(
        f"\nIn {arguments.short:g} s our hypervolume is greater than that of {POPULATION} x "
        f"{GENERATIONS} evaluations on {sum(x > 1 for x in ratios)} of {len(ratios)} "
        "(target: all).\n"
    )


def least_workload(shop):
    jobs = reference.plain_jobs(shop)
    return sum(min(map(reference.expected, step.values())) for job in jobs for step in job)


def path_of(name, rule):
    return certificates.FOLDER / f"{name}-{rule}-front.json"


def print_ends(fronts, title):
    """`fronts` yields each instance's name, max rule and values."""
    excesses, reached = [], []

    def row(name, rule, values):
        known, least = benchmarks.info(name, rule).best_known, least_workload(benchmarks.load(name))
        makespan, workload = values.min(axis=0)
        excesses.append(100 * (makespan / known - 1))
        reached.append(workload == least)
        return name, len(values), *(f"{x:g}" for x in (makespan, known, workload, least))

    header = "Instance", "Points", "Least makespan", "Best known", "Least workload", "Possible"
    print_table(header, (row(*front) for front in fronts))
    print(
        f"\n{title}: the makespan is {mean(excesses):.2f}% above the best known on average "
        f"(target: {EXCESS_TARGET}%). The workload is the least on {sum(reached)} of "
        f"{len(reached)} (target: all).\n"
    )


def ends(arguments):
    def found(name):
        front = search(name, TWO, arguments.seconds, arguments)
        if arguments.keep:
            write_front(front, path_of(name, front.max_rule), with_shop=False)
        return name, front.max_rule, front.values

    if names := fuzzy_names(arguments):
        print_ends(map(found, names), f"In {arguments.seconds:g} s")


def verified(name, rule):
    """The values of a kept front, once the judge agrees with its file."""
    stated = json.loads(path_of(name, rule).read_text())
    judged(benchmarks.load(name), stated["objectives"], rule, stated["front"])
    return np.array([plan["values"] for plan in stated["front"]])


def kept(arguments):
    rule = arguments.max_rule
    if names := [name for name in fuzzy_names(arguments) if path_of(name, rule).exists()]:
        print_ends(((name, rule, verified(name, rule)) for name in names), "As kept")


PARTS = {"published": published, "nsga2": nsga2, "ends": ends, "kept": kept}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("parts", nargs="*", metavar="PART", help=f"{', '.join(PARTS)}; default: the first three")
    add("--only", nargs="+", default=[], metavar="NAME", help="instances, or their first letters")
    add("--seconds", type=float, default=10, help="for `published` and `ends`")
    add("--short", type=float, default=0.1, metavar="SECONDS", help="ours, against NSGA-II")
    add("--seed", type=int, default=0)
    add("--max-rule", default="componentwise")
    add("--points", type=Path, metavar="FILE", help="default: fronts.csv in FJSPF_DATA")
    add("--keep", action="store_true", help="stores the fronts of `ends` in bench/best")
    add("--no-judge", dest="judge", action="store_false", help="saves time in a trial")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - PARTS.keys():
        parser.error(f"there is no part {min(unknown)!r}")
    print(hardware(), end="\n\n")
    for part in arguments.parts or list(PARTS)[:3]:
        PARTS[part](arguments)


if __name__ == "__main__":
    main()

"""Side by side with CP-SAT and PyJobShop: `python -m bench.peers`, about 12 minutes.

Each peer gets 10 s and two workers, on top of the time to build its model. The default search
gets 0.1 s and one core. It needs `pip install pyjobshop`, and draws bench/output/peers.png.
"""

import argparse
import math
from itertools import pairwise
from statistics import mean

import numpy as np
import pyjobshop
from matplotlib.figure import Figure
from ortools.sat.python import cp_model
from pyjobshop.solvers.ortools import CPModel

import fjspf
from bench import reference
from bench.cases import chosen, excess, fuzzy_cases
from bench.common import hardware, output_folder, print_table
from fjspf import benchmarks
from fjspf._model.schedule.schedule import schedule_of
from fjspf._model.shop.instance import data_of
from fjspf._solvers.cpsat.model import Listener
from fjspf._solvers.cpsat.shop import ShopModel

PEER_SECONDS, PEER_WORKERS, OUR_SECONDS = 10, 2, 0.1
OUR_LIMITS = (0.003, 0.01, 0.03, OUR_SECONDS, 0.3, 1)
WORST_EXCESS = 50  # percent; in the plot, having no schedule counts as this
OURS = "fjspf"

# Each solver gives a curve: (seconds, expected makespan) pairs in order of time.


def hybrid(shop, rule):
    """A run for each limit, since the search fits its settings to the limit."""
    results = (fjspf.solve(shop, max_rule=rule, time_limit=limit) for limit in OUR_LIMITS)
    values = [reference.checked_expected(result.schedule) for result in results]
    return list(zip(OUR_LIMITS, values, strict=True))


def idpso(shop, rule):
    result = fjspf.solve(shop, "idpso-refined", max_rule=rule, time_limit=OUR_LIMITS[-1])
    return [(step.runtime, step.makespan.expected) for step in result.history]


def cpsat(shop, rule):
    """Intervals with a bound on each machine's load, and no help from our search."""
    model, plans = ShopModel(data_of(shop).problem(rule)), []
    solve_model(model.model, lambda found: plans.append((found.wall_time, model.plan(found))))
    schedules = ((time, schedule_of(shop, model.problem, plan)) for time, plan in plans)
    return [(time, schedule.makespan.expected) for time, schedule in schedules]


def py_job_shop(shop, rule):
    """Its own model of the crisp shop on a + 2b + c, which is the rank rule."""
    model, curve = pyjobshop.Model(), []
    machines = [model.add_machine() for _ in range(shop.num_machines)]
    for steps in shop.jobs:
        job = model.add_job()
        tasks = [model.add_task(job) for _ in steps]
        for task, options in zip(tasks, steps, strict=True):
            for machine, (a, b, c) in options.items():
                model.add_mode(task, machines[machine], a + 2 * b + c)
        for earlier, following in pairwise(tasks):
            model.add_end_before_start(earlier, following)
    # As its `solve` does, but with a listener for the curve.
    built = CPModel(model.data()).model
    solve_model(built, lambda found: curve.append((found.wall_time, found.objective_value / 4)))
    return curve


def solve_model(model, report):
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = PEER_SECONDS
    solver.parameters.num_workers = PEER_WORKERS
    solver.parameters.catch_sigint_signal = False
    solver.solve(model, Listener(report))


SOLVERS = {OURS: hybrid, "CP-SAT": cpsat, "PyJobShop": py_job_shop, "IDPSO, refined": idpso}
PEERS = ("CP-SAT", "PyJobShop")


def value_at(curve, seconds):
    return min((value for time, value in curve if time <= seconds), default=math.inf)


def final(curves, solver):
    if solver == OURS:
        return dict(curves[OURS])[OUR_SECONDS]
    return value_at(curves.get(solver, ()), math.inf)


def measure(cases):
    found = {}

    def rows():
        for case in cases:
            shop = benchmarks.load(case.name)
            found[case] = curves = {
                label: solver(shop, case.max_rule)
                for label, solver in SOLVERS.items()
                if solver is not py_job_shop or case.max_rule == "rank"
            }
            values = [f"{final(curves, s):g}" if s in curves else "" for s in (OURS, *PEERS)]
            yield case.name, case.max_rule, *(value.replace("inf", "none") for value in values)

    print_table(("Instance", "Rule", "fjspf, 0.1 s", *(f"{peer}, 10 s" for peer in PEERS)), rows())
    return found


def summarise(found):
    def row(label, peers):
        pairs = [
            (final(curves, OURS), min(final(curves, peer) for peer in peers))
            for curves in found.values()
            if any(peer in curves for peer in peers)
        ]
        signs = [(ours > theirs) - (ours < theirs) for ours, theirs in pairs]
        return label, *map(signs.count, (-1, 0, 1))

    rows = [row(peer, [peer]) for peer in PEERS] + [row("the better of the two", PEERS)]
    print_table(("fjspf in 0.1 s against 10 s of", "Better", "Equal", "Worse"), rows)


def mean_excess(found, solver, seconds):
    values = (
        (case, dict(curves[OURS])[seconds] if solver == OURS else value_at(curves[solver], seconds))
        for case, curves in found.items()
    )
    return mean(min(WORST_EXCESS, excess(value, case)) for case, value in values)


def plot(found, path):
    figure = Figure(figsize=(9, 3.8), layout="constrained")
    for ax, rule in zip(figure.subplots(1, 2, sharey=True), ("rank", "componentwise"), strict=True):
        cases = {case: curves for case, curves in found.items() if case.max_rule == rule}
        for solver in next(iter(cases.values()), ()):
            last = PEER_SECONDS if solver in PEERS else OUR_LIMITS[-1]
            times = OUR_LIMITS if solver == OURS else np.geomspace(OUR_LIMITS[0], last, 80)
            values = [mean_excess(cases, solver, seconds) for seconds in times]
            style = {"marker": "o" * (solver == OURS), "color": f"C{list(SOLVERS).index(solver)}"}
            ax.plot(times, values, label=solver, **style)
        ax.set_yscale("symlog", linthresh=1)
        ax.set_yticks(ticks := [0, 0.5, 1, 2, 5, 10, 20, 50], map(str, ticks))
        ax.set(xscale="log", xlabel="seconds", title=f"{len(cases)} instances, {rule} rule")
        ax.grid(alpha=0.3)
    figure.axes[0].set_ylabel(f"mean % over best known (at most {WORST_EXCESS})")
    figure.axes[0].legend()
    figure.savefig(path, dpi=100)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only instances that start with these")
    print(hardware(), end="\n\n")
    found = measure(chosen(fuzzy_cases(), parser.parse_args().names))
    print()
    summarise(found)
    plot(found, output_folder() / "peers.png")


if __name__ == "__main__":
    main()

"""How steady replans are, and what that costs: `python -m bench.steady`, about eight minutes.

The shops are made, with 1,500 operations each. `--iterations 100000 --days 5 --events 1` is short.
"""

import argparse
import random
from functools import cache

import fjspf
from bench.common import hardware, print_table
from bench.steady_days import quotes_met, real_tardiness
from bench.steady_shops import JOBS, SHOPS, STEPS, make_shop

MACHINES = 24
FIRST_PLAN = 5  # the replans' worth of search that the first plan gets
SHIFT = 480
MOST_UNPROMPTED, MOST_OF_FREE, MOST_EXCESS = 0.01, 0.2, 0.05
NEW_ORDERS = 3


def full_shop(name, jobs=JOBS, seed=1):
    parts = dict.fromkeys(("setups", "shifts", "waits", "assembly"), True)
    return make_shop(name, jobs, MACHINES, seed, **parts)


@cache
def first_plan(name, limit, worth):
    return fjspf.solve(full_shop(name), **{limit[0]: worth * limit[1]}).schedule


def open_operations(plan):
    return plan.instance.num_operations - len(plan.instance.pinned)


def nothing_new(name, limit, worth, count, **options):
    """The greatest share that a replan changes, in a shop that runs as planned."""
    plan, shares = first_plan(name, limit, worth), []
    for turn in range(count):
        now = turn * SHIFT // 2
        result = fjspf.reschedule(plan, now, as_planned=True, seed=turn + 1, **options)
        plan = result.schedule
        shares.append(len(result.changes) / open_operations(plan))
    return max(shares)


def events(shop, count):
    """Each is the arguments of a replan: new orders, a breakdown, or an absence."""
    draw = random.Random(1)
    for turn in range(count):
        now = draw.randrange(SHIFT)
        orders = {f"New {turn}.{k}": draw.randrange(JOBS) for k in range(NEW_ORDERS)}
        yield (
            now,
            {
                "new_jobs": {name: shop.jobs[like] for name, like in orders.items()},
                "families": {name: shop.families[like, 0] for name, like in orders.items()},
                "due_times": {name: now + draw.randrange(SHIFT, 4 * SHIFT) for name in orders},
                "weights": dict.fromkeys(orders, 4),
            },
        )
        yield now, {"down": {draw.choice(shop.machine_names): now + SHIFT}}
        if people := [name for name in shop.resources if "operator" in name]:
            yield now, {"down": {draw.choice(people): now + 2 * SHIFT}}


def after_events(plan, count, **options):
    """The changes and the tardiness, summed over the events. Each meets the same plan."""
    results = [
        fjspf.reschedule(plan, now, as_planned=True, seed=1, **event, **options)
        for now, event in events(plan.instance, count)
    ]
    return sum(len(x.changes) for x in results), sum(x.value for x in results)


def excess(value, other):
    return f"{value / other - 1:+.1%}" if other else f"{value:+,.0f} over 0"


def point_1(names, limit, given, options):
    print(f"\n1. With nothing new. Target: at most {MOST_UNPROMPTED:.0%} change.\n")
    firsts = 1, FIRST_PLAN
    print_table(
        ["Shop", *(f"Changed, first plan of {x} replans' search" for x in firsts)],
        (
            [name, *(f"{nothing_new(name, limit, x, given.events, **options):.1%}" for x in firsts)]
            for name in names
        ),
    )


def point_2(names, limit, given, options):
    print(f"\n2. After events. Target, in all: at most {MOST_OF_FREE:.0%} of the free replan's")
    print(f"changes, and {MOST_EXCESS:+.0%} in tardiness.\n")
    totals = [0] * 4

    def row(name, changes, tardiness, free_changes, free_tardiness):
        counts = f"{changes:,}", f"{free_changes:,}", f"{changes / max(1, free_changes):.1%}"
        costs = f"{tardiness:,.0f}", f"{free_tardiness:,.0f}", excess(tardiness, free_tardiness)
        return name, *counts, *costs

    def rows():
        for name in names:
            plan = first_plan(name, limit, FIRST_PLAN)
            figures = after_events(plan, given.events, **options)
            figures += after_events(plan, given.events, **options | {"change_cost": 0})
            totals[:] = map(sum, zip(totals, figures, strict=True))
            yield row(name, *figures)
        yield row("all", *totals)

    print_table(["Shop", "Changes", "Free", "Share", "Tardiness", "Free", "Excess"], rows())


def point_3(names, limit, given, options):
    print(
        f"\n3. Real tardiness over {given.days} days. Target: {MOST_EXCESS:+.0%} at most over free"
    )
    print("replans, and well below never replanning.\n")

    def row(name):
        steady, changes = real_tardiness(name, given.days, options)
        free, free_changes = real_tardiness(name, given.days, options | {"change_cost": 0})
        never, _ = real_tardiness(name, given.days, options, replans=False)
        costs = f"{steady:,}", f"{free:,}", excess(steady, free), f"{never:,}"
        return name, *costs, f"{changes:,}", f"{free_changes:,}"

    header = ["Shop", "Steady", "Free", "Excess", "Never", "Changes", "Free changes"]
    print_table(header, map(row, names))


def quotes(names, limit, given, options):
    days, ends = max(1, given.days // 3), dict.fromkeys([names[0], names[-1]])  # quotes take long
    print(f"\n3. Dates quoted at 90% in {days} days that were met. Target: about 90%.\n")

    def share(name, rush):
        met, count = quotes_met(name, days, options, rush)
        return f"{met} of {count}, {met / count:.0%}"

    print_table(
        ["Shop", "With no rush orders", "With later rush orders"],
        ([name, share(name, False), share(name, True)] for name in ends),
    )


POINTS = {"1": point_1, "2": point_2, "3": point_3, "quotes": quotes}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--points", nargs="+", choices=POINTS, default=list(POINTS))
    parser.add_argument("--shops", nargs="+", choices=SHOPS, default=list(SHOPS))
    parser.add_argument("--events", type=int, default=2, help="of each kind, for points 1 and 2")
    parser.add_argument("--days", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=1.0, help="for each replan")
    parser.add_argument("--iterations", type=int, help="for each replan, in place of seconds")
    parser.add_argument("--change-cost", type=float, help="in place of the default")
    given = parser.parse_args()
    by_time = given.iterations is None
    limit = ("time_limit", given.seconds) if by_time else ("iterations", given.iterations)
    print(f"{hardware()}; {JOBS * STEPS:,} operations, {limit[0]} {limit[1]:,}")
    for point in given.points:
        POINTS[point](given.shops, limit, given, dict([limit], change_cost=given.change_cost))


if __name__ == "__main__":
    main()

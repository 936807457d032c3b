"""On tiny shops, fronts and weighted sums against every plan that follows one order of operations.

The full judge costs those plans, and ours too.
"""

from graphlib import CycleError
from itertools import count as forever
from itertools import islice, pairwise, permutations, product
from random import Random

import numpy as np
import pytest
from plants import PARTS, lists_of, needs_on, random_plant, rules_for
from strategies import sweep

import fjspf
from bench.harmless import from_json
from bench.judges import full_judge

NAMES = (
    *("makespan", "tardiness", "late_jobs", "max_tardiness", "flow_time"),
    *("workload", "max_workload", "setup_time", "cost"),
)
FEWEST_PLANS, MOST_PLANS, MOST_LISTED, MOST_OPERATIONS = 6, 150, 1500, 5
ITERATIONS = 60_000


def orders_of(shop, pairs):
    """Those in which each operation follows its job's earlier steps, and that job's parts."""
    arcs = [(u, v) for u, v in product(pairs, pairs) if u[0] in shop.after[v[0]]]
    arcs += [(u, v) for u, v in pairwise(pairs) if u[0] == v[0]]
    return [x for x in permutations(pairs) if all(x.index(u) < x.index(v) for u, v in arcs)]


def plans_in_one_order(document, shop):
    """Each as the judge's lists. Some come more than once, and some cannot be timed."""
    pairs = [(job, step) for job, steps in enumerate(shop.jobs) for step in range(len(steps))]
    orders = orders_of(shop, pairs)
    for machines in product(*(shop.jobs[job][step] for job, step in pairs)):
        machine_of = dict(zip(pairs, machines, strict=True))
        needs = {
            (*pair, number): need
            for pair, machine in machine_of.items()
            for number, need in enumerate(needs_on(document, *pair, machine))
        }
        uses = sorted(needs, key=lambda use: needs[use].get("during") != "setup")
        for crew, order in product(product(*(needs[use]["any"] for use in uses)), orders):
            filled = sorted(zip(uses, crew, strict=True), key=lambda x: order.index(x[0][:2]))
            sequences = (
                tuple(x for x in order if machine_of[x] == m) for m in range(shop.num_machines)
            )
            lists = (tuple(use for use, who in filled if who == name) for name in shop.resources)
            yield tuple(sequences), tuple(lists)


def judged(document, lists, rule):
    """Each term's expected cost."""
    shop, is_rank = full_judge.spread(document), rule == "rank"
    timing = full_judge.timed(shop, lists, full_judge.expected if is_rank else full_judge.corners)
    mix = [1] if is_rank else [0.25, 0.5, 0.25]
    return {
        x: (full_judge.term(x, shop, *timing) * np.ones(len(mix))) @ mix
        for x in (*NAMES, "overrun")
    }


def best_costs(document, plans, rule):
    """The terms of the plans with the least overrun."""
    costs = []
    for sequences, uses in plans:
        lists = {"sequences": sequences, "resource_sequences": uses}
        try:
            costs.append(judged(document, lists, rule))
        except CycleError:  # someone would fill two needs at once
            continue
        except ValueError as error:
            assert "work together too little" in str(error)
    least = min(each["overrun"] for each in costs)
    return [each for each in costs if each["overrun"] == least]


def tiny_cases(count):
    """(document, shop, max rule, the best plans' terms, random). Half of them have people."""

    def cases():
        for seed in forever():
            random = Random(seed)
            parts = [part for part in PARTS[2:] if random.random() < 0.5]
            document = random_plant(random, [*PARTS[: seed % 2 * 2], *parts], jobs=3, steps=2)
            for holder in (*document["machines"], *document["resources"]):
                holder["rate"] = random.randint(1, 9)
            try:
                shop = from_json(document)
            except fjspf.InputError:  # its needs cannot all be filled
                continue
            if shop.num_operations <= MOST_OPERATIONS:
                listed = list(islice(plans_in_one_order(document, shop), MOST_LISTED))
                plans = set(listed)
                if len(listed) < MOST_LISTED and FEWEST_PLANS <= len(plans) <= MOST_PLANS:
                    rule = random.choice(rules_for(document))
                    yield document, shop, rule, best_costs(document, plans, rule), random

    return islice(cases(), count)


def some_sum(random, most):
    names = random.sample(NAMES, random.randint(1, most))
    return {name: random.choice([0.25, 1, 1, 3]) for name in names}


def value(costs, objective):
    return sum(weight * costs[name] for name, weight in objective.items())


@sweep(200)
def test_the_front_covers_every_plan(count):
    for number, (document, shop, rule, best, random) in enumerate(tiny_cases(count)):
        names = random.sample(NAMES, random.choice([2, 3]))
        objectives = [
            some_sum(random, 1) | {name: 2} if random.random() < 0.3 else {name: 1}
            for name in names
        ]
        front = fjspf.pareto(shop, objectives, max_rule=rule, iterations=ITERATIONS)
        ours = [judged(document, lists_of(plan), rule) for plan in front.schedules]
        values = [[value(x, aim) for aim in objectives] for x in ours]
        assert front.values.tolist() == values, number
        assert {x["overrun"] for x in ours} == {best[0]["overrun"]}, number
        every = np.array([[value(x, aim) for aim in objectives] for x in best])
        missed = every[~(front.values[:, None] <= every).all(axis=2).any(axis=0)]
        assert not len(missed), (number, objectives, front.values, missed)


@sweep(200)
def test_a_weighted_sum_reaches_their_optimum(count):
    for number, (document, shop, rule, best, random) in enumerate(tiny_cases(count)):
        objective = some_sum(random, 4)
        result = fjspf.solve(shop, objective=objective, max_rule=rule, iterations=ITERATIONS // 2)
        ours = judged(document, lists_of(result.schedule), rule)
        assert result.value == pytest.approx(value(ours, objective), rel=1e-12), number
        optimum = best[0]["overrun"], min(value(costs, objective) for costs in best)
        assert (ours["overrun"], result.value) <= optimum, (number, objective)

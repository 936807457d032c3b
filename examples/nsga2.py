"""pymoo's NSGA-II, with `evaluate` for its objectives and `improve` as its local search.

    python examples/nsga2.py [FILE]

An individual is two random keys for each operation, so pymoo's own crossover and mutation serve.
The first keys sort the operations into an order, and the second ones choose their machines.
"""

import sys
from collections import Counter

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.optimize import minimize

import fjspf


class JobShop(Problem):
    def __init__(self, shop, objectives, max_rule):
        super().__init__(n_var=2 * shop.num_operations, n_obj=len(objectives), xl=0, xu=1)
        self.shop, self.objectives, self.max_rule = shop, list(objectives), max_rule
        steps = [list(step) for job in shop.jobs for step in job]
        self.jobs = np.array([job for job, chain in enumerate(shop.jobs) for _ in chain])
        self.counts = np.array([len(step) for step in steps])
        self.machines = np.array([np.resize(step, self.counts.max()) for step in steps])

    def vectors(self, keys):
        places, choices = np.hsplit(keys, 2)
        choices = np.minimum(choices * self.counts, self.counts - 1).astype(int)
        return self.jobs[places.argsort(axis=1)], self.machines[range(len(self.jobs)), choices]

    def keys(self, orders, assignments):
        places = orders.argsort(axis=1, kind="stable")
        choices = (self.machines == assignments[..., None]).argmax(axis=-1)
        return np.hstack([(places + 0.5) / len(self.jobs), (choices + 0.5) / self.counts])

    def _evaluate(self, keys, out, *args, **kwargs):
        vectors = self.vectors(keys)
        costs = fjspf.evaluate(self.shop, *vectors, self.max_rule, objective=self.objectives)
        out["F"] = costs @ (1, 2, 1) / 4


class LocalSearch(Repair):
    """pymoo repairs each new individual. Here each is improved for a random weighted sum."""

    def __init__(self, moves, seed):
        super().__init__()
        self.moves, self.random = moves, np.random.default_rng(seed)

    def _do(self, problem, keys, **kwargs):
        spreads = np.ptp(problem.evaluate(keys), axis=0) + 1  # so that no objective's unit decides
        for row in keys[:, None]:
            weights = self.random.dirichlet(np.ones(problem.n_obj)) / spreads
            orders, assignments, _ = fjspf.improve(
                problem.shop,
                *problem.vectors(row),
                self.moves,
                max_rule=problem.max_rule,
                objective=weighted_sum(problem.objectives, weights),
                seed=self.random.integers(2**63),
            )
            row[:] = problem.keys(orders, assignments)
        return keys


def weighted_sum(objectives, weights):
    """An objective may itself be a weighted sum. Every weight must stay above 0."""
    total = Counter()
    for objective, weight in zip(objectives, weights / weights.max(), strict=True):
        terms = {objective: 1} if isinstance(objective, str) else objective
        total.update({name: max(weight * x, 1e-9) for name, x in terms.items()})
    return total


def nsga2(
    shop, objectives=("makespan", "workload"), seed=0, max_rule=None, generations=20, moves=2000
):
    """Returns a `Front`, so it can take part in `study.compare` beside "pareto"."""
    problem = JobShop(shop, objectives, max_rule)
    algorithm = NSGA2(pop_size=40, repair=LocalSearch(moves, seed))
    found = minimize(problem, algorithm, ("n_gen", generations), seed=seed)
    rows = zip(*problem.vectors(found.X), strict=True)
    schedules = [fjspf.Schedule.from_vectors(shop, *row, max_rule) for row in rows]
    return fjspf.Front(schedules, objectives)


if __name__ == "__main__":
    print(nsga2(fjspf.read(sys.argv[1]) if sys.argv[1:] else fjspf.example()).values)

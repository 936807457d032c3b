"""pymoo's NSGA-II, with `evaluate` for its objectives and `improve` as its local search.

    python examples/nsga2.py [FILE]

An individual is two random keys for each operation, so pymoo's own crossover and mutation serve.
The first keys sort the operations into an order, and the second ones choose their machines.
"""

import sys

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
    """pymoo repairs each new individual. Here each is improved for one of the objectives."""

    def __init__(self, moves, seed):
        super().__init__()
        self.moves, self.random = moves, np.random.default_rng(seed)

    def _do(self, problem, keys, **kwargs):
        for turn, objective in enumerate(problem.objectives):
            rows = slice(turn, None, problem.n_obj)
            orders, assignments, _ = fjspf.improve(
                problem.shop,
                *problem.vectors(keys[rows]),
                self.moves * (1 if objective == "makespan" else 10),  # annealing's moves are small
                max_rule=problem.max_rule,
                objective=objective,
                seed=self.random.integers(2**63),
            )
            keys[rows] = problem.keys(orders, assignments)
        return keys


def nsga2(
    shop, objectives=("makespan", "workload"), seed=0, max_rule=None, generations=20, moves=200
):
    """The expected costs of the front, as [point, objective], and a schedule for each point."""
    problem = JobShop(shop, objectives, max_rule)
    algorithm = NSGA2(pop_size=40, repair=LocalSearch(moves, seed))
    found = minimize(problem, algorithm, ("n_gen", generations), seed=seed)
    values, distinct = np.unique(found.F, axis=0, return_index=True)
    rows = zip(*problem.vectors(found.X[distinct]), strict=True)
    return values, [fjspf.Schedule.from_vectors(shop, *row, max_rule) for row in rows]


if __name__ == "__main__":
    print(nsga2(fjspf.read(sys.argv[1]) if sys.argv[1:] else fjspf.example())[0])

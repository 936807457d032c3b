"""What lies ahead of each operation, in expected times, for the priority rule."""

import numpy as np

from fjspf._model.arrays import Floats, Integers
from fjspf._model.costs.objectives import MAKESPAN
from fjspf._model.ranking import MIX_TOTAL, mixed
from fjspf._model.shop.problem import Problem

LEAST_WEIGHT = 1e-3  # of the mean one, for a job that costs nothing


class Outlook:
    """An operation's `work` and `tail` are those left in its job and in the most pressing job
    that it goes into, without and with waits. A part has that job's `due`, and its wholes' weights.
    """

    def __init__(self, problem: Problem) -> None:
        self.times, self.setup_times = _expected(problem.times), _expected(problem.setup_times)
        self.release, self.ready = _expected(problem.release), _expected(problem.ready)
        self.waits = np.zeros(problem.num_operations)
        self.waits[: len(problem.waits)] = _expected(problem.waits)
        self.shortest = np.minimum.reduceat(self.times, problem.option_start[:-1])
        self.typical_time = _typical(self.shortest, self.times, self.setup_times, self.waits)

        costs = problem.criteria[0] if problem.criteria else problem.costs(MAKESPAN)
        self.is_sum = costs.objective.is_sum
        origins = costs.float_origins(problem.ticks.step)
        lengths = np.stack([self.shortest, self.shortest + self.waits])
        never = max(origins.max(initial=0), self.release.max()) + 10 * lengths[1].sum()
        self.due, self.weight = np.full(problem.num_jobs, never), np.zeros(problem.num_jobs)
        self.due[costs.jobs], self.weight[costs.jobs] = origins, costs.float_weights()

        before = np.pad(lengths.cumsum(axis=1), ((0, 0), (1, 0)))
        beyond = self._pass_back(problem, np.diff(before[:, problem.job_start]))
        left = before[:, problem.job_start[1:][problem.job]] - before[:, :-1]
        self.work, self.tail = np.ascontiguousarray(left + beyond[:, problem.job])
        self.weight = self.weight / (self.weight.mean() or 1) + LEAST_WEIGHT

    def _pass_back(self, problem: Problem, lengths: Floats) -> Floats:
        """Gives parts their due times and weights. Returns the work and tail after each job."""
        graph, beyond = problem.assembly, np.zeros_like(lengths)
        if not len(graph.parts):
            return beyond
        first, wholes = graph.whole_start.tolist(), graph.wholes.tolist()
        due, weight, total = self.due.tolist(), self.weight.tolist(), self.weight.sum()
        (work, tail), (own_work, own_tail) = beyond.tolist(), lengths.tolist()
        for job in graph.order[::-1].tolist():
            for whole in wholes[first[job] : first[job + 1]]:
                weight[job] = min(total, weight[job] + weight[whole])
                if due[whole] - tail[whole] - own_tail[whole] < due[job] - tail[job]:
                    due[job], work[job] = due[whole], work[whole] + own_work[whole]
                    tail[job] = tail[whole] + own_tail[whole]
        self.due, self.weight = np.array(due), np.array(weight)
        return np.array([work, tail])


def _expected(times: Integers) -> Floats:
    expected: Floats = mixed(times.T) / MIX_TOTAL
    return expected


def _typical(*kinds: Floats) -> float:
    """The mean of the first kind of time that is not all zero."""
    return next((float(times.mean()) for times in kinds if times.any()), 1.0)

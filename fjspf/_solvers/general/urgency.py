"""How pressing each operation is, in expected times, for the dispatcher's priority rule."""

import numpy as np

from fjspf._model.arrays import Floats, Integers
from fjspf._model.ranking import MIX_TOTAL, mixed
from fjspf._model.shop.problem import Problem
from fjspf._solvers.general.scales import typical
from fjspf._solvers.general.terms import COUNT, MAXIMUM, JobTerm

# The weight of a job that costs nothing, in typical ones. More lets it ahead of others sooner.
LEAST_WEIGHT = 1e-3
# The share of values that count in full toward a typical one. More heeds extreme ones.
USUAL_SHARE = 0.95


class Urgency:
    """An operation's `work` and `tail` are those left in its job and in the most pressing job
    that it goes into, without and with waits. A part has that job's `due`, and its wholes' weights.
    """

    def __init__(self, problem: Problem, term: JobTerm) -> None:
        self.times, self.setup_times = _expected(problem.times), _expected(problem.setup_times)
        self.release, self.ready = _expected(problem.release), _expected(problem.ready)
        self.waits = np.zeros(problem.num_operations)
        self.waits[: len(problem.waits)] = _expected(problem.waits)
        self.shortest = np.minimum.reduceat(self.times, problem.option_start[:-1])
        self.typical_time = _typical(self.shortest, self.times, self.setup_times, self.waits)
        self.is_sum, self.gives_up = term.kind != MAXIMUM, term.kind == COUNT

        lengths = np.stack([self.shortest, self.shortest + self.waits])
        never = max(term.origins.max(), self.release.max()) + 10 * lengths[1].sum()
        self.due, self.weight = np.where(term.weights > 0, term.origins, never), term.weights
        before = np.pad(lengths.cumsum(axis=1), ((0, 0), (1, 0)))
        beyond = self._pass_back(problem, np.diff(before[:, problem.job_start]))
        left = before[:, problem.job_start[1:][problem.job]] - before[:, :-1]
        self.work, self.tail = np.ascontiguousarray(left + beyond[:, problem.job])
        self.weight = self.weight / _typical(self.weight) + LEAST_WEIGHT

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
    """That of the first kind of value that is not all zero."""
    return next(filter(None, (typical(values, USUAL_SHARE) for values in kinds)), 1)

"""A problem's criteria as weighted terms, and its moments in a frame that suits 32-bit floats."""

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np

from fjspf._core.hours import common_divisor
from fjspf._model.arrays import Floats
from fjspf._model.costs.costs import Costs
from fjspf._model.costs.objectives import MAKESPAN
from fjspf._model.shop.problem import Plan, Problem

SUM, COUNT, MAXIMUM = range(3)  # as in `_core/annealing/terms.pxi`

# How far the calendars' tables reach, in times the length of a first plan. More takes more memory.
HORIZON = 3
# A job is far beyond if it takes this many times as long as 19 jobs in 20. More covers more jobs.
FAR_BEYOND = 3
# How long before the first release a setup is still timed exactly, in the same unit. More costs
# precision where the machines are ready long before the jobs.
HEAD_START = 16


class JobTerm(NamedTuple):
    """The sum, count or maximum of how far each job ends past its origin, with weights."""

    criterion: int
    kind: int
    origins: Floats  # on the problem's grid
    weights: Floats  # 0 for a job that does not count
    least: float  # that a job's time past its origin counts as


class Terms(NamedTuple):
    """Each criterion is the sum of its terms. An earlier one comes first, whatever the later cost.

    The criterion `objective` also pays `rates`, as [holder, phase], for each unit of time of setups
    and runs, and `peak` for each unit of the greatest load. The first term also counts how far
    each operation starts past its entry of `latest_starts`.
    """

    of_jobs: list[JobTerm]
    rates: Floats
    peak: float = 0
    objective: int = 0
    latest_starts: Mapping[int, float] = MappingProxyType({})

    @property
    def criteria(self) -> int:
        return self.of_jobs[-1].criterion + 1


class Frame(NamedTuple):
    """Kernels count in `unit`s from `base` on. All three are on the problem's grid."""

    base: float
    unit: float
    horizon: float


def terms_of(problem: Problem) -> Terms:
    """Any overrun, the objective, what breaks its ties, and last the makespan."""
    criteria = [*problem.criteria, problem.costs(MAKESPAN)]
    of_jobs = [job_term(problem, costs, number) for number, costs in enumerate(criteria)]
    rates = np.zeros((len(problem.ready), 2))
    return Terms(of_jobs, rates, 0, problem.aim, _latest_starts(problem))


def _latest_starts(problem: Problem) -> dict[int, float]:
    """Of the operations that have not started."""
    if not len(problem.limited):
        return {}
    moments = problem.criteria[0].float_origins(problem.ticks.step)[-len(problem.limited) :]
    is_left = np.isin(problem.limited, problem.operations)
    operations = problem.operations.searchsorted(problem.limited[is_left])
    return dict(zip(operations.tolist(), moments[is_left].tolist(), strict=True))


def job_term(problem: Problem, costs: Costs, criterion: int) -> JobTerm:
    origins, weights = np.zeros((2, problem.num_jobs + len(problem.limited)))
    origins[costs.jobs] = costs.float_origins(problem.ticks.step)
    weights[costs.jobs] = costs.float_weights()
    objective = costs.objective
    kind = COUNT if not objective.is_time else SUM if objective.is_sum else MAXIMUM
    jobs = slice(problem.num_jobs)
    return JobTerm(
        criterion, kind, origins[jobs], weights[jobs], float(objective.measure(-math.inf))
    )


def usual_end(problem: Problem, plan: Plan) -> float:
    """When a plan ends at worst, but for a few jobs far beyond, which would coarsen the tables."""
    left = np.diff(problem.job_start) > 0
    ends = problem.completions(plan)[: problem.num_jobs, 2][left].astype(float) / problem.ticks.step
    first, most = problem.release[left, 0].min(), np.sort(ends)[-1 - len(ends) // 20]
    return float(min(ends.max(), first + FAR_BEYOND * (most - first)))


def frame_of(problem: Problem, makespan: float) -> Frame:
    """`makespan` is that of any plan, with every time at its worst."""
    kinds = problem.times, problem.setup_times, problem.waits, problem.release, problem.ready
    unit = math.gcd(*(int(np.gcd.reduce(times, axis=None)) for times in (*kinds, problem.earliest)))
    if problem.calendars is not None:
        unit = math.gcd(unit, common_divisor(problem.calendars))
    unit, ready = unit or 1, int(problem.ready[:, 0].min())
    first = max(ready, int(problem.release[np.diff(problem.job_start) > 0, 0].min()))
    length = unit * math.ceil(max(1, makespan - first, problem.setup_times.max(initial=0)) / unit)
    return Frame(max(ready, first - HEAD_START * length), unit, first + HORIZON * length)

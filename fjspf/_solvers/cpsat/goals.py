"""An objective in numbers that are small enough for CP-SAT, and that never overstate a cost."""

import math
from typing import NamedTuple

import numpy as np

from fjspf._model.ranking import MIX_TOTAL
from fjspf._model.shop.problem import Problem
from fjspf._solvers.cpsat.times import Scenario, Times

# CP-SAT compares objectives as doubles, and wants the sum of all its domains to fit an int64.
# Without its presolve it was sound in trials up to about 49 bits.
HORIZON_BITS = 40


class Term(NamedTuple):
    """It costs `weight` times the most by which a job passes its limit, or `weight` if any does."""

    weight: int
    scenario: int
    limits: dict[int, int]  # by job


class Goal(NamedTuple):
    """A plan's cost on the problem's grid is at least `base + unit * objective`.

    The objective is the sum of the `terms`, or with None that of the scenarios' makespans.
    Values above `most` are of no interest.
    """

    scenarios: list[Scenario]
    terms: list[Term] | None
    base: int
    unit: int
    most: int
    rounded: bool


def goal_for(times: Times, upper: int | None) -> Goal:
    """`upper` is the highest cost of interest. The lower it is, the less must be rounded."""
    return (_costs_of_jobs if times.problem.criteria else _makespan)(times, upper)


def _makespan(times: Times, upper: int | None) -> Goal:
    horizon = times.horizon() if upper is None else min(times.horizon(), upper)
    shift = _excess_bits(horizon // times.unit)
    unit = times.unit << shift
    scenarios = times.scenarios(unit)
    most = sum(x.weight * x.most for x in scenarios) if upper is None else upper // unit
    slack = max(0, most - sum(x.weight * x.least for x in scenarios))
    scenarios = [_ending_by(x, x.least + slack // x.weight) for x in scenarios]
    return Goal(scenarios, None, 0, unit, most, shift > 0)


def _costs_of_jobs(times: Times, upper: int | None) -> Goal:
    problem, unit = times.problem, times.unit
    objective = problem.criteria[0].objective
    if objective.is_time and objective.origin == "due":
        dues = problem.criteria[0].origins.tolist()
        unit = math.gcd(unit, *(due // (MIX_TOTAL * problem.ticks.step) for due in dues))
    goal = _exact_goal(problem, times.scenarios(unit), unit, upper)
    ends = [_latest_end(problem, goal, number) for number in range(len(goal.scenarios))]
    shift = max(_excess_bits(max(ends)), _shift_for_cost(goal) if objective.is_time else 0)
    scenarios = times.scenarios(unit << shift) if shift else goal.scenarios
    scenarios = [_ending_by(x, end >> shift) for x, end in zip(scenarios, ends, strict=True)]
    goal = _exact_goal(problem, scenarios, unit << shift, upper)
    weight_shift = _excess_bits(goal.most)
    return _in_weights_of(goal, 1 << weight_shift)._replace(rounded=shift + weight_shift > 0)


def _exact_goal(problem: Problem, scenarios: list[Scenario], unit: int, upper: int | None) -> Goal:
    """The base is the cost of the earliest completions, which keeps old debts out of the model."""
    is_time = problem.criteria[0].objective.is_time
    base, terms, most = 0, [], 0
    for number, scenario in enumerate(scenarios):
        parts = MIX_TOTAL if len(scenarios) == 1 else 1  # that one of its times adds up
        cost, limits = _limits(problem, scenario, MIX_TOTAL // parts * unit * problem.ticks.step)
        base += scenario.weight * parts * cost
        for weight, by_job in limits:
            terms.append(Term(weight * scenario.weight * (1 if is_time else parts), number, by_job))
            most += terms[-1].weight * (scenario.most - min(by_job.values()) if is_time else 1)
    base, unit = (base // (MIX_TOTAL * problem.ticks.step), unit) if is_time else (base, 1)
    if upper is not None:
        most = max(0, min(most, (upper - base) // unit))
    goal = Goal(scenarios, terms, base, unit, most, rounded=False)
    return _in_weights_of(goal, math.gcd(*(term.weight for term in terms)) or 1)


def _limits(
    problem: Problem, scenario: Scenario, scale: int
) -> tuple[int, list[tuple[int, dict[int, int]]]]:
    """The cost of the earliest completions, and the weight and limits of each term on top of it.

    A time of the scenario, times `scale`, counts as the objective's origins do.
    """
    costs = problem.criteria[0]
    objective, origins = costs.objective, costs.origins.astype(object)
    earliest = scenario.earliest[costs.jobs].astype(object)
    cost = int(objective.cost(earliest * scale, origins, costs.weights.astype(object)))
    open_jobs = (np.diff(problem.job_start)[costs.jobs] > 0) & (costs.weights > 0)
    if not objective.is_time:
        limits = origins // scale
        open_jobs &= earliest <= limits
    elif objective.origin == "due":
        limits = np.maximum(earliest, -(-(origins + (0 if objective.is_sum else cost)) // scale))
    else:
        limits = earliest
    open_jobs &= limits < scenario.most
    by_job = dict(zip(costs.jobs[open_jobs].tolist(), limits[open_jobs].tolist(), strict=True))
    if not objective.is_sum:
        return cost, [(1, by_job)] if by_job else []
    weights = costs.weights[open_jobs].tolist()
    return cost, [(w, {job: by_job[job]}) for w, job in zip(weights, by_job, strict=True)]


def _latest_end(problem: Problem, goal: Goal, number: int) -> int:
    """The makespan of one scenario, past which a plan costs too much."""
    is_time, scenario = problem.criteria[0].objective.is_time, goal.scenarios[number]
    latest = dict.fromkeys(problem.job.tolist(), scenario.most)
    for weight, which, limits in goal.terms or ():
        if which == number and (is_time or weight > goal.most):
            latest |= {job: limit + goal.most // weight for job, limit in limits.items()}
    parts = set(problem.assembly.parts.tolist())  # they end before what they go into
    return min(scenario.most, max(end for job, end in latest.items() if job not in parts))


def _shift_for_cost(goal: Goal) -> int:
    """The bits that times give up for a long cost. Where weights are long too, each keeps half."""
    if not (excess := _excess_bits(goal.most)):
        return 0
    heaviest = max(term.weight for term in goal.terms or ())
    spare = (goal.most // heaviest).bit_length() - HORIZON_BITS // 2
    return max(0, min(excess + 1, spare))  # one more, as rounding lowers the base


def _in_weights_of(goal: Goal, unit: int) -> Goal:
    terms = [term._replace(weight=term.weight // unit) for term in goal.terms or ()]
    terms = [term for term in terms if term.weight]
    return goal._replace(terms=terms, unit=goal.unit * unit, most=goal.most // unit)


def _ending_by(scenario: Scenario, end: int) -> Scenario:
    return scenario._replace(most=min(scenario.most, max(scenario.least, end)))


def _excess_bits(number: int) -> int:
    return max(0, number.bit_length() - HORIZON_BITS)

"""What a change to a plan costs: the default, and how the charge falls with the work's distance."""

import math
from typing import TYPE_CHECKING

import numpy as np

from fjspf._model.arrays import Exact, Floats, Integers
from fjspf._model.costs.criterion import Criterion
from fjspf._model.ranking import MIX

if TYPE_CHECKING:
    from fjspf._model.schedule.timing import Timing
    from fjspf._model.shop.problem import Problem

# The counts that a change to work which was to start now is charged. More gives finer steps.
FULL_CHARGE = 1000
# The share of that which even the furthest work is charged. More keeps next week steadier.
FAR_SHARE = 0.25
# The mean run times from now at which half the rest is left. More reaches further ahead.
NEAR_RUNS = 8

# The default is the sum of two parts. The first is this share of what one mean run time costs one
# order, or one machine. More keeps a shop with little lateness steadier.
SHARE_OF_A_RUN = 0.1
# The second stands for what that delay on one machine costs all orders. Where many are late, it
# goes by the root of each machine's share of the old plan's cost. More keeps a full shop steadier.
SHARE_OF_A_DELAY = 0.3
# The same where all has gone as planned. More lets a longer search improve an old plan less.
CALM_SHARE = 2
# The second part's greatest share of the old plan's cost. More has small shops forgo larger gains.
MOST_OF_THE_COST = 0.02
# The share of the work that is new, or ran otherwise than planned, at which the default is halved.
# More holds on to a plan that events have overtaken.
USUAL_NEWS = 0.025
# A smaller shop counts as so many operations for that. More keeps small shops steadier.
LEAST_OPERATIONS = 200
# No run time, weight or rate counts for more than so many times their median. More lets a single
# outlier raise the charge.
OUTLIER = 5
# The significant digits of the default, which is shown to users.
DIGITS = 2


def charges(ahead: Floats, run: float) -> Integers:
    """For operations that were to start so long after now, where `run` is the mean run time."""
    near = NEAR_RUNS * run or 1
    shares = FAR_SHARE + (1 - FAR_SHARE) * near / (near + ahead.clip(min=0))
    counts: Integers = np.rint(FULL_CHARGE * shares).astype(np.int64)
    return counts


def mean_run(problem: "Problem") -> float:
    """In the user's unit, of the most likely times on all machines."""
    return _usual(problem.times[:, 1]) * (problem.ticks.step / problem.ticks.per_unit)


def _usual(values: Exact) -> float:
    """Their mean, which a few large ones cannot move far."""
    values = values.astype(float)
    if not len(positive := values[values > 0]):
        return 0
    middle = (len(positive) - 1) // 2
    return float(values.clip(max=OUTLIER * np.partition(positive, middle)[middle]).mean())


def default_change_cost(old: "Timing", problem: "Problem", news: int, is_calm: bool) -> float:
    """In the units of the new `problem`'s objective. `news` counts the unforeseen operations."""
    run = _cost_of_a_run(problem.criterion(problem.objective), mean_run(problem))
    whole = _open_cost(old, old.problem.criterion(problem.objective))
    delay = math.sqrt(run * whole / problem.num_machines)
    delay *= CALM_SHARE if is_calm else SHARE_OF_A_DELAY
    cost = SHARE_OF_A_RUN * run + min(delay, MOST_OF_THE_COST * whole)
    cost /= 1 + (news / max(LEAST_OPERATIONS, problem.num_operations) / USUAL_NEWS) ** 3
    return float(f"{cost:.{DIGITS}g}")


def _cost_of_a_run(criterion: Criterion, run: float) -> float:
    """A count of orders counts one order for it."""
    rates = criterion.rates.max(axis=1)
    cost = run * (criterion.peak + _usual(rates[rates > 0]))
    for weight, costs, _ in criterion.of_jobs:
        usual = _usual(costs.weights) / costs.per_weight
        cost += weight * usual * (run if costs.objective.is_time else 1)
    return float(cost)


def _open_cost(old: "Timing", criterion: Criterion) -> float:
    """What the orders would cost less if their open work took no time. Only sums count."""
    marks = old.problem.marks(old.plan, old.problem.completions(old.plan))
    least = np.concatenate(
        [old.problem.free[: old.problem.num_jobs], marks[old.problem.num_jobs :]]
    )
    total = 0.0
    for weight, costs, _ in criterion.of_jobs:
        if costs.objective.is_sum and (whole := costs.of(marks) - costs.of(least)):
            each = (costs.by_job(marks).astype(float) - costs.by_job(least).astype(float)) @ MIX
            total += weight * whole / costs.per_unit * _share_of_the_usual(each * costs.weights)
    return total


def _share_of_the_usual(costs: Floats) -> float:
    """What is left of their sum if the costliest order counts as the next, since it may be odd."""
    second, first = np.sort(np.append(costs, 0))[-2:]
    return float(1 - (first - second) / costs.sum()) if first else 0

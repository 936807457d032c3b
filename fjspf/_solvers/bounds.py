"""True lower bounds on a problem's cost, and on what breaks its ties."""

import math

import numpy as np

from fjspf._core.relaxation import Relaxation
from fjspf._core.time_prices import TimePrices
from fjspf._model.arrays import Integers
from fjspf._model.costs.criterion import Criterion
from fjspf._model.ranking import COMPONENTS, MIX, mixed
from fjspf._model.shop.problem import Problem
from fjspf._solvers.least_use import least_use
from fjspf._solvers.resource_loads import ResourceLoads
from fjspf._solvers.run import Run

# The fewest and the most rounds of the machines' prices. More give a slightly better bound.
LEAST_ROUNDS, MOST_ROUNDS = 30, 1000
# The options past which pricing and dispatching take milliseconds, so a rough plan comes first.
SLOW_OPTIONS = 20_000
# Rounds times options, at most. More lets a large shop's prices take over a fraction of a second.
MOST_OPTION_ROUNDS = 50_000_000
# The same with no choice of machines, where they serve only as a start for the moments' prices.
MOST_RIGID_OPTION_ROUNDS = 500_000
# The moments that have a price of their own. More gives a finer bound, and slower rounds.
MOST_CELLS = 4096
# The fewest rounds of those prices that are worth a start, and the most that still gain.
LEAST_MOMENT_ROUNDS, MOST_MOMENT_ROUNDS = 50, 1000
# The seconds that they may take. More gives a better bound under long limits.
MOST_MOMENT_SECONDS = 0.5
# The share of a time limit that they may take, where the machine is slower than our model of it.
MOST_MOMENT_SHARE = 0.08


def price_machines(run: Run, rounds: int = LEAST_ROUNDS, spare_seconds: float = 0) -> Integers:
    """Raises the run's bounds as far as time allows, and returns the machines' prices."""
    problem = run.problem
    rounds = min(rounds, max(LEAST_ROUNDS, MOST_OPTION_ROUNDS // len(problem.machine)))
    if not problem.is_flexible:  # the fullest machine is then all the bound that prices can give
        rounds = min(rounds, MOST_RIGID_OPTION_ROUNDS // len(problem.machine))
    # A bound under the rank rule holds component-wise too.
    relaxation = Relaxation(problem, MIX)
    while not run.must_stop() and run.seconds_left() > spare_seconds:
        if relaxation.tune_prices(rounds, run.kernel_seconds()):
            break
    run.raise_bound(relaxation.bound, len(problem.criteria))
    if problem.by_rank:
        _bound_by_rank(run, relaxation)
    else:
        _bound_by_components(run, relaxation.prices)
    return relaxation.prices


def price_moments(run: Run, prices: Integers, seconds: float) -> None:
    """Raises the bound on the makespan, if so many `seconds` should be enough for that."""
    problem, most = run.problem, run.score.cost // run.problem.cost_step
    kinds = problem.times, problem.waits, problem.release, problem.ready
    grain = max(1, int(np.gcd.reduce(np.concatenate(kinds) @ MIX)))
    cell = grain * (1 + most // grain // MOST_CELLS)
    rounds = round(min(seconds, MOST_MOMENT_SECONDS) / _seconds_a_round(problem, most // cell))
    if rounds < LEAST_MOMENT_ROUNDS:
        return
    moments = TimePrices(problem, MIX, cell, prices, run.bound // cell, most // cell)
    limit = None if run.limits.iterations is not None else run.limits.time_limit
    deadline = run.elapsed() + MOST_MOMENT_SHARE * (limit or math.inf)
    while not run.must_stop() and (left := deadline - run.elapsed()) > 0:
        if moments.tune(min(rounds, MOST_MOMENT_ROUNDS), min(left, run.kernel_seconds())):
            break
    run.raise_bound(moments.horizon * cell)


def _seconds_a_round(problem: Problem, cells: int) -> float:
    """A rough model, not a measurement, so that a machine's speed never changes a result."""
    each = 0.4 * len(problem.machine) + 2 * problem.num_operations + 10 * problem.num_machines
    return 1e-9 * each * (cells + 10)


def _bound_by_rank(run: Run, relaxation: Relaxation) -> None:
    problem = run.problem
    if not run.must_stop():
        run.raise_bound(ResourceLoads(problem).bound(MIX, relaxation), len(problem.criteria))
    # Only the mix counts here, so it may all stand in the place of `a`.
    _bound_criteria(run, least_marks(problem, MIX, relaxation)[:, None] * COMPONENTS[0])


def _bound_by_components(run: Run, prices: Integers) -> None:
    problem, loads = run.problem, ResourceLoads(run.problem)
    calendars = problem.calendars if problem.ticks.lossless else None  # rounded ones prove nothing
    makespan = [0, 0, 0]
    marks = np.zeros((problem.num_jobs + len(problem.limited), 3), dtype=np.int64)
    for part, component in enumerate(COMPONENTS):
        if run.must_stop():
            break
        relaxation = Relaxation(problem, component, calendars)
        relaxation.use_prices(prices)
        makespan[part] = max(relaxation.bound, loads.bound(component, relaxation))
        marks[:, part] = least_marks(problem, component, relaxation)
    run.raise_bound(mixed(makespan), len(problem.criteria))
    _bound_criteria(run, marks)


def least_marks(problem: Problem, mix: tuple[int, int, int], relaxation: Relaxation) -> Integers:
    """None of `Problem.marks` is sooner."""
    if not len(problem.limited):
        return relaxation.completions
    operations, began = problem.limited_starts()
    starts = np.append(relaxation.starts, 0)[operations] + began @ mix
    return np.concatenate([relaxation.completions, starts])


def _bound_criteria(run: Run, marks: Integers) -> None:
    for number, criterion in enumerate(run.problem.criteria):
        run.raise_bound(least_cost(run, criterion, marks) // criterion.step, number)


def least_cost(run: Run, criterion: Criterion, marks: Integers) -> int:
    """No cost falls as anything gets later, so that of the earliest marks is a bound.

    That of a sum is the sum of its terms' bounds.
    """
    problem, marks = run.problem, _in_ticks(run.problem, marks)
    makespan = run.bounds[-1] * problem.ticks.step
    cost = 0 if run.must_stop() else least_use(problem, criterion)
    for _, costs, factor in criterion.of_jobs:
        cost += factor * max(costs.of(marks), makespan * costs.is_makespan)
    return cost


def _in_ticks(problem: Problem, times: Integers) -> Integers:
    step = problem.ticks.step
    return times if step == 1 else times.astype(object) * step

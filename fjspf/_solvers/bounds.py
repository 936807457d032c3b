"""True lower bounds on a problem's cost, and on what breaks its ties."""

import numpy as np

from fjspf._core.relaxation import Relaxation
from fjspf._model.arrays import Integers
from fjspf._model.problem import Problem
from fjspf._model.ranking import COMPONENTS, MIX, mixed
from fjspf._solvers.run import Run

LEAST_ROUNDS, MOST_ROUNDS = 30, 1000
MOST_OPTION_ROUNDS = 50_000_000  # a fraction of a second


def price_machines(run: Run, rounds: int = LEAST_ROUNDS, spare_seconds: float = 0) -> Integers:
    """Raises the run's bounds as far as time allows, and returns the machines' prices."""
    problem = run.problem
    rounds = min(rounds, max(LEAST_ROUNDS, MOST_OPTION_ROUNDS // len(problem.machine)))
    # A bound under the rank rule holds component-wise too.
    relaxation = Relaxation(problem, MIX)
    while not run.must_stop() and run.seconds_left() > spare_seconds:
        if relaxation.tune_prices(rounds, run.kernel_seconds()):
            break
    run.raise_bound(relaxation.bound, len(problem.criteria))
    if problem.by_rank:
        # Only the mix counts here, so it may all stand in the place of `a`.
        _bound_criteria(run, relaxation.completions[:, None] * COMPONENTS[0])
    else:
        _bound_by_components(run, relaxation.prices)
    return relaxation.prices


def _bound_by_components(run: Run, prices: Integers) -> None:
    problem = run.problem
    calendars = problem.calendars if problem.ticks.lossless else None  # rounded ones prove nothing
    makespan, completions = [0, 0, 0], np.zeros((problem.num_jobs, 3), dtype=np.int64)
    for part, component in enumerate(COMPONENTS):
        if run.must_stop():
            break
        relaxation = Relaxation(problem, component, calendars)
        relaxation.use_prices(prices)
        makespan[part], completions[:, part] = relaxation.bound, relaxation.completions
    run.raise_bound(mixed(makespan), len(problem.criteria))
    _bound_criteria(run, completions)


def _bound_criteria(run: Run, completions: Integers) -> None:
    """No cost falls as a job gets later, so that of the earliest completions is a bound."""
    for number, costs in enumerate(run.problem.criteria):
        run.raise_bound(costs.of(_in_ticks(run.problem, completions)) // costs.step, number)


def _in_ticks(problem: Problem, times: Integers) -> Integers:
    step = problem.ticks.step
    return times if step == 1 else times.astype(object) * step

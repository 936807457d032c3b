"""True lower bounds on a + 2b + c of the makespan."""

from fjspf._core.relaxation import Relaxation
from fjspf._model.arrays import Integers
from fjspf._model.ranking import COMPONENTS, MIX
from fjspf._solvers.run import Run

LEAST_ROUNDS, MOST_ROUNDS = 30, 1000
MOST_OPTION_ROUNDS = 50_000_000  # a fraction of a second


def price_machines(run: Run, rounds: int = LEAST_ROUNDS, spare_seconds: float = 0) -> Integers:
    """Raises the run's bound as far as time allows, and returns the machines' prices."""
    rounds = min(rounds, max(LEAST_ROUNDS, MOST_OPTION_ROUNDS // len(run.problem.machine)))
    # A bound under the rank rule holds component-wise too.
    relaxation = Relaxation(run.problem, MIX)
    while not run.must_stop() and run.seconds_left() > spare_seconds:
        if relaxation.tune_prices(rounds, run.kernel_seconds()):
            break
    run.raise_bound(relaxation.bound)
    if run.problem.max_rule == "componentwise":
        run.raise_bound(_bound_by_components(run, relaxation.prices))
    return relaxation.prices


def _bound_by_components(run: Run, prices: Integers) -> int:
    total = 0
    for weight, component in zip(MIX, COMPONENTS, strict=True):
        if run.must_stop():
            break
        relaxation = Relaxation(run.problem, component)
        relaxation.use_prices(prices)
        total += weight * relaxation.bound
    return total

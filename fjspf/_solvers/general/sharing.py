"""One long annealing run on several threads, each of which works on its own stretch of the plan."""

from collections.abc import Callable
from itertools import pairwise
from typing import TYPE_CHECKING

from fjspf._core.rng import Random
from fjspf._model.shop.problem import Plan, Problem
from fjspf._solvers.budget import Budget
from fjspf._solvers.run import Run
from fjspf._solvers.slices import Slices

if TYPE_CHECKING:
    from fjspf._core.anneal_crisp import Annealer

# The fewest operations of a stretch. With less, the best of several whole runs does as well.
LEAST_STRETCH = 500
# A thread's moves between two meetings, for each of its operations and at least. More waits less
# for other threads, and learns later what they have done.
MOVES_APART, LEAST_MOVES_APART = 2, 6000
# The share of a stretch by which its ends vary. More balances the threads worse.
JITTER = 0.15


def most_sharers(problem: Problem) -> int:
    return max(1, problem.num_operations // LEAST_STRETCH)


def cool_together(
    run: Run,
    annealers: list["Annealer"],
    budget: Budget,
    random: Random,
    goes_on: Callable[[], bool],
) -> None:
    """They have been started. The first has the plan of all whenever `goes_on` is asked."""
    count, paced = len(annealers), budget.part(1)  # it learns the rate of these moves alone
    moves = max(LEAST_MOVES_APART, MOVES_APART * run.problem.num_operations // count)
    with Slices["Annealer"](run, moves) as slices:
        while goes_on():
            for annealer in annealers:
                annealer.pace(paced.moves_left() // count)
            _work_apart(slices, annealers, random)


def _work_apart(slices: Slices["Annealer"], annealers: list["Annealer"], random: Random) -> None:
    plan = Plan(*annealers[0].plan_in_hand())
    stretches = _stretches(len(plan.order), len(annealers), random)
    for annealer, stretch in zip(annealers, stretches, strict=True):
        annealer.take_over(plan, *stretch)
        slices.submit(annealer)
    if len(plans := [Plan(*annealer.plan_in_hand()) for annealer in slices]) == len(annealers):
        annealers[0].take_over(_joined(plans, stretches), 0, len(plan.order))


def _stretches(operations: int, count: int, random: Random) -> list[tuple[int, int]]:
    """Their ends vary, or neighbours on either side of one could never change places."""
    cuts = (cut + JITTER * (2 * random.share() - 1) for cut in range(1, count))
    return list(pairwise([0, *(round(cut * operations / count) for cut in cuts), operations]))


def _joined(plans: list[Plan], stretches: list[tuple[int, int]]) -> Plan:
    """Each has changed only its own stretch, so no operation comes before one that it waits for."""
    whole = plans[0]
    for plan, (first, last) in zip(plans, stretches, strict=True):
        operations = whole.order[first:last] = plan.order[first:last]
        whole.choice[operations] = plan.choice[operations]
        if whole.crew is not None and plan.crew is not None:
            whole.crew[operations] = plan.crew[operations]
    return whole

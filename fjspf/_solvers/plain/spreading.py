"""Spreads a plain shop's jobs over its lower bound. Where all is nearly full, that ends near it."""

from functools import partial

from fjspf._core.spreading import Spreader
from fjspf._model.ranking import MIX
from fjspf._model.schedule.schedule import timing_of
from fjspf._solvers.budget import Budget
from fjspf._solvers.plain.lockstep import Lockstep
from fjspf._solvers.plain.sweeping import moves_in, sweeps_in
from fjspf._solvers.run import Run

SUPPORTS: frozenset[str] = frozenset()

# The rounds of spreading before its first plan. More judges it more fairly, and wastes more.
FIRST_SPREADING = 8
# The factor by which its rounds grow between plans. More times fewer plans, and overshoots more.
SPREADING_GROWTH = 4
# Its share of the limit, and the fewest rounds that this must pay for. More leaves fewer sweeps.
SPREADING_SHARE, USUAL_ROUNDS = 0.1, 32
# The gap from which a few rounds may close most of it. More spreads fewer shops under short limits.
WIDE_GAP = 0.25
# The share and the fewest rounds there.
WIDE_SHARE, WIDE_ROUNDS = 0.25, 4
# A first try that is this many times the best plan is given up. Those that win are within 1.1.
HOPELESS = 1.15
# The operations that are pushed in one call. More shares worse among workers, and cancels later.
SPREADING_PART = 25_000
# Making or loading a kernel takes about as long as so many offers. More stops earlier.
SET_UP = 2


def spread_if_worthwhile(run: Run, budget: Budget) -> bool:
    """Returns whether its share of the budget was enough for a try."""
    is_wide = run.result().gap > WIDE_GAP
    share, least = (WIDE_SHARE, WIDE_ROUNDS) if is_wide else (SPREADING_SHARE, USUAL_ROUNDS)
    if is_enough := _rounds_in(run, part := budget.part(share)) >= least:
        _spread(run, part)
    return is_enough


def _rounds_in(run: Run, budget: Budget) -> int:
    """A round of spreading counts as a sweep."""
    return sweeps_in(budget.moves_left(), run.problem.num_operations)


def _spread(run: Run, budget: Budget) -> None:
    """Goes on for as long as that gives the best plan. The first try need only come near."""
    assert run.plan is not None
    problem, choice = run.problem, run.plan.choice
    spreader, due = Spreader(problem, choice, MIX, run.bound), FIRST_SPREADING
    run.note_engine("spreading")
    while left := min(due, _rounds_in(run, budget)):
        _push(run, spreader, left)
        run.iterations += min(moves_in(left, problem.num_operations), run.iterations_left())
        if not run.has_time_for(SET_UP):
            return
        order = spreader.order()
        if not run.going():
            return
        schedule = run.schedule_of(problem, problem.decoded(problem.job[order], choice))
        is_best = run.consider(schedule)
        is_near = timing_of(schedule).score.cost < HOPELESS * run.score.cost
        if not (is_best or (is_near and due == FIRST_SPREADING)):
            return
        due *= SPREADING_GROWTH


def _push(run: Run, spreader: Spreader, rounds: int) -> None:
    """The parts of a push do not meet, so the number of workers changes no result."""
    parts = max(1, run.problem.num_operations // SPREADING_PART)
    with Lockstep(run, parts) as threads:
        for push in (spreader.push_jobs, spreader.push_machines) * rounds:
            if not run.going():
                return
            threads.share(partial(push, parts=parts), range(parts))

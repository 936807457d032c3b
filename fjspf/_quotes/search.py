"""Looks for a plan that finishes the new order sooner, and keeps every promise."""

import numpy as np

from fjspf._core.rng import Random
from fjspf._model.schedule.changes import mean_run
from fjspf._model.schedule.timing import Timing
from fjspf._model.shop.problem import Plan
from fjspf._quotes.fitting import Fitter
from fjspf._quotes.promises import Promises
from fjspf._solvers.run import Limits

ROUNDS = 8
MARGIN = 0.25


def earliest_plan(
    old: Timing, safe: Timing, promises: Promises, limits: Limits, random: Random
) -> Plan:
    if limits.iterations == 0:
        return safe.plan
    fitter, base = Fitter(safe, old.problem.num_operations), promises.of_safe
    allowed = base.likely.astype(float) + base.room
    margin = MARGIN * mean_run(safe.problem) * safe.problem.ticks.per_unit
    for _ in range(ROUNDS):
        plan = fitter.fitted(allowed)
        verdict = promises.check(plan)
        if verdict.holds:
            return plan if verdict.finish < base.finish else safe.plan
        broken = verdict.room < 0
        allowed[broken] = (np.minimum(allowed, verdict.likely) + verdict.room - margin)[broken]
        margin *= 2
    return safe.plan

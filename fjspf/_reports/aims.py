"""What a plan was made for, in a planner's words and term by term."""

from collections.abc import Iterator

from fjspf._model.costs.objectives import OBJECTIVES, OfUse, checked_objective, weights_of
from fjspf._model.costs.values import describe_value, rounded_value
from fjspf._model.schedule.schedule import Schedule
from fjspf._reports.table import Cell

# For each objective, what is sought and what is measured.
AIMS = {
    "makespan": ("the earliest finish of all work", "Finish of all work"),
    "tardiness": ("the least total time past due", "Time past due"),
    "late_jobs": ("the fewest late orders", "Orders past due"),
    "max_tardiness": ("the shortest worst delay", "Worst delay"),
    "flow_time": ("the least total time in the shop", "Time in the shop"),
    "overrun": ("the least time past hard limits", "Time past hard limits"),
    "workload": ("the least total running time", "Running time"),
    "max_workload": ("the least work on the busiest machine", "Work on the busiest machine"),
    "setup_time": ("the least total time in setups", "Time in setups"),
    "cost": ("the least cost of machines and people", "Cost of machines and people"),
}


def aim_of(schedule: Schedule) -> str:
    objective, risk = schedule.objective, schedule.risk
    aim = _words(objective)[0] if isinstance(objective, str) else "the least weighted total below"
    if risk is None:
        return aim
    runs = "on average" if isinstance(risk, str) else f"in {100 * risk:.6g}% of the runs"
    return f"{aim}, {runs}"


def term_rows(schedule: Schedule) -> Iterator[tuple[str, Cell, str]]:
    """Rows of the summary. Its other rows already say how one objective over the orders stands."""
    objective = schedule.objective
    is_sum = not isinstance(objective, str)
    if not is_sum and not isinstance(OBJECTIVES[str(objective)], OfUse):
        return
    for name, weight in weights_of(objective).items():
        cost, unit = schedule.cost(checked_objective(name)), schedule.instance.unit
        has_unit = unit and name != "cost" and OBJECTIVES[name].is_time
        meaning = f"expected {unit}" if has_unit else "expected"
        meaning += f"; times {weight:g}, it counts as {describe_value(weight * cost)}" * is_sum
        yield _words(name)[1], rounded_value(cost), meaning
    if is_sum:
        yield "Weighted total", rounded_value(schedule.value), "what the plan keeps low"


def _words(name: str) -> tuple[str, str]:
    plain = name.replace("_", " ")
    return AIMS.get(name, (f"the least {plain}", plain.capitalize()))

"""What page.js draws. Times are the shop's numbers, and all wording is done here."""

from datetime import datetime, timedelta
from typing import Any

import numpy as np

from fjspf._model.arrays import Floats, Indices, Integers
from fjspf._model.clock import UNITS
from fjspf._model.schedule.display import percent, short_names
from fjspf._model.schedule.timetable import PLANNED
from fjspf._plots.hours import Hours
from fjspf._plots.view import LONGEST_NAME, reaching
from fjspf._reports.contents import Contents
from fjspf._reports.orders import CANCELLED, Order
from fjspf._simulate import SAFE_SHARE

MILLISECOND, EPOCH = timedelta(milliseconds=1), datetime(1970, 1, 1)


def chart_data(contents: Contents) -> dict[str, Any]:
    instance, timetable = contents.instance, contents.timetable
    lines = _lines(contents)
    left, right = _span(contents, [time for _, _, time in lines])
    hours = Hours(timetable.data.exact, list(range(instance.num_machines)), left, right)
    every = np.arange(instance.num_operations)
    made = np.flatnonzero(timetable.setup_times)
    names = short_names(instance.job_names, LONGEST_NAME)
    since, until = timetable.downtimes
    down = np.flatnonzero(until > since)
    return {
        "clock": _clock(contents),
        "unit": instance.unit,
        "span": [left, right],
        "lines": lines,
        "machines": short_names(instance.machine_names, LONGEST_NAME),
        "orders": [_order(order, names[order.job], contents) for order in contents.orders],
        "operations": _operations(contents),
        "work": _pieces(hours, timetable.machines, every, timetable.starts, timetable.ends),
        "setups": _pieces(
            hours, timetable.machines, made, timetable.setup_starts, timetable.setup_ends
        ),
        "closed": [[first, last, gaps.tolist()] for first, last, gaps in hours.closed()],
        "allClosed": hours.all_closed().tolist(),
        "tooFine": bool(hours.too_fine.any()),
        "down": _rows(down, since[down], until[down].clip(max=right)),
    }


def _clock(contents: Contents) -> list[float] | None:
    """Time 0 and one unit, in the milliseconds of JavaScript's dates."""
    start, unit = contents.instance.start, contents.instance.unit
    if not contents.display.dated or start is None or unit is None:
        return None
    return [(start - EPOCH) / MILLISECOND, UNITS[unit] / MILLISECOND]


def _lines(contents: Contents) -> list[tuple[str, str, float]]:
    least, planned, most = contents.schedule.guaranteed
    lines = [("planned", "Planned finish", planned)]
    if least < most:
        median, safe = contents.simulation.quantile([0.5, SAFE_SHARE]).tolist()
        lines += [("median", "Even chance", median), ("safe", f"{SAFE_SHARE:.0%} sure", safe)]
    if now := contents.instance.now:
        lines.append(("now", "Now", now))
    return lines


def _span(contents: Contents, marks: list[float]) -> tuple[float, float]:
    timetable = contents.timetable
    first = float(np.where(timetable.setup_times, timetable.setup_starts, timetable.starts).min())
    latest = max(contents.schedule.guaranteed.b, contents.instance.now)
    latest = reaching(first, latest, [*marks, *timetable.data.details.due_times.values()])
    margin = 0.01 * (latest - first or latest or 1)
    return first - margin, latest + margin


def _order(order: Order, short_name: str, contents: Contents) -> dict[str, Any]:
    display, is_open = contents.display, order.status != CANCELLED
    facts = [order.status] if order.status else []
    if is_open:
        facts += [] if order.due is None else [f"due {display.text(display.due(order.due))}"]
        facts.append(f"planned finish {display.when(order.finish)}")
    if order.promise is not None:
        facts += [] if order.chance is None else [f"chance on time {percent(order.chance)}"]
        facts.append(f"{SAFE_SHARE:.0%} sure by {display.text(display.by(order.promise))}")
    return {
        "name": contents.instance.job_names[order.job],
        "short": short_name,
        "due": order.due if is_open else None,
        "finish": order.finish,
        "late": order.is_late,
        "facts": facts,
    }


def _operations(contents: Contents) -> list[dict[str, Any]]:
    """Each names its order by its place among `orders`."""
    place = {order.job: place for place, order in enumerate(contents.orders)}
    when = contents.display.when
    operations = []
    every = np.arange(contents.instance.num_operations, dtype=np.int32)
    for each in contents.timetable.records(every):
        job, step = each["job"], each["operation"]
        number, name = contents.step(job, step)
        facts = [
            f"Step {number}" + f": {name}" * bool(name),
            f"on {each['machine_name']}",
            f"{when(each['start'])} to {when(each['end'])}",
        ]
        if each["setup_start"] is not None:
            facts.append(f"Setup {when(each['setup_start'])} to {when(each['setup_end'])}")
        facts += [] if each["state"] == PLANNED else [each["state"]]
        own = contents.carried(job) | contents.carried((job, step))
        facts += [f"{heading}: {text}" for heading, text in own.items()]
        operations.append({"order": place[job], "machine": each["machine"], "facts": facts})
    return operations


def _pieces(
    hours: Hours, machines: Indices, operations: Integers, starts: Floats, ends: Floats
) -> list[Any]:
    """(operation, start, end) for each stretch in which its machine is open."""
    spans = (times[operations].astype(float) for times in (starts, ends))
    owner, starts, ends = hours.split(machines[operations], *spans)
    return _rows(operations[owner], starts, ends)


def _rows(*columns: Any) -> list[Any]:
    return list(zip(*(column.tolist() for column in columns), strict=True))

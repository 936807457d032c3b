"""Why a plan does not fit its shop, if it was made when less of the shop's file was read."""

from collections.abc import Callable, Collection
from contextlib import suppress
from typing import Any, NamedTuple

from fjspf._errors import InputError
from fjspf._formats.capacity import in_words
from fjspf._formats.request import Request, listed, option, shown
from fjspf._formats.tables import Table
from fjspf._formats.tables.meaning.body import Body
from fjspf._formats.tables.meaning.columns import Columns
from fjspf._formats.tables.meaning.job_keys import JOINT
from fjspf._formats.tables.values.machines import split_list
from fjspf._formats.tables.words import headings
from fjspf._model.instance import Instance, data_of
from fjspf._model.schedule import Schedule

Reader = Callable[[Instance, Request], Schedule]
_NEWER = ("setups", "waits", "after", "changeovers", "shifts", "breaks")


class Outline(NamedTuple):
    """What a plan shows of the shop that it was made for."""

    jobs: Collection[str]
    machines: Collection[str]
    operations: int
    shop: Instance | None = None


def outline_of_shop(shop: Instance) -> Outline:
    return Outline(set(shop.job_names), shop.machine_names, shop.num_operations, shop)


def outline_of_table(table: Table) -> Outline:
    columns, body = Columns(table), Body(table, Request(), ours=True)
    jobs, steps, machines = (
        body.names(columns.required(role)) for role in ("job", "operation", "machine")
    )
    return Outline(set(jobs), set(machines), len(set(zip(jobs, steps, strict=True))))


def read_explained(
    read: Reader, outline: Callable[[], Outline], instance: Instance, request: Request
) -> Schedule:
    """Reads a plan. An error, or a note of other times, gets its cause if that can be told."""

    def cause() -> str:
        with suppress(InputError):
            return _other_shop(outline(), instance) or _new_limits(read, instance, request)
        return ""

    try:
        schedule = read(instance, request)
    except InputError as error:
        if not (why := cause()):
            raise
        raise InputError(f"{error}; {why}") from None
    if request.notes and (why := cause()):
        request.concerns.append(why)
    return schedule


def _other_shop(plan: Outline, instance: Instance) -> str:
    gone = sorted(set(plan.machines).difference(instance.machine_names))
    if lists := [name for name in gone if len(split_list(name)) > 1]:
        advice = _advice(option("machine_lists", "no-machine-lists"))
        return f"the plan takes {listed(lists)} for one machine, and the shop for a list: {advice}"
    if centres := [name for name in gone if f"{name} 2" in instance.machine_names]:
        advice = _ignoring("HEADING")
        return f"the plan takes {listed(centres)} for one machine, but it has a count: {advice}"
    carried = {  # by role
        "status" if headings.switch(heading) else headings.meaning(heading).role: heading
        for heading in sorted({each for texts in instance.carried.values() for each in texts})
    }
    if plan.operations > instance.num_operations and set(instance.job_names) <= set(plan.jobs):
        advice = _ignoring(carried.get("status", "HEADING"))
        return f"the plan holds more work, which a status may have left out: {advice}"
    if len(plan.jobs) < instance.num_jobs and any(
        part in plan.jobs
        for name in instance.job_names
        if JOINT in name
        for part in name.split(JOINT)
    ):
        advice = _advice(option("columns", "column job=HEADING"))
        return f"the plan has one job where the shop's columns show several: {advice}"
    if (heading := carried.get("quantity")) and _is_rescaled(plan.shop, instance):
        advice = _advice(option("per_piece", "no-per-piece"))
        return f"the plan has other times, perhaps not multiplied by {shown(heading)}: {advice}"
    return ""


def _new_limits(read: Reader, instance: Instance, request: Request) -> str:
    """The limits without which the plan fits exactly."""
    details = data_of(instance).details
    if not (limits := [name for name in _NEWER if getattr(details, name)]):
        return ""
    trial = Request(decimal=request.decimal)
    without: dict[str, Any] = dict.fromkeys((*limits, "families", "machine_families"))
    read(instance.replace(**without), trial)
    if trial.notes:
        return ""
    return (
        f"the plan was made without the shop's {' and '.join(in_words(limits))}: solve again, or "
        f"{_ignoring('HEADING')}, or with {option('sheet')} for one sheet alone"
    )


def _is_rescaled(saved: Instance | None, given: Instance) -> bool:
    return saved is not None and saved.job_names == given.job_names and saved.jobs != given.jobs


def _ignoring(heading: str) -> str:
    return _advice(option("columns", f"column ignore={heading}"))


def _advice(how: str) -> str:
    return f"to check it as it was made, read the shop with {how}"

"""Brings a running plan up to the plant's current data, in two steps.

Before progress is booked the plan only gains what is new, since the past ran under the old data.
Afterwards every other difference is applied to the work that has not started.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import Any

import numpy as np

from fjspf._errors import InputError
from fjspf._model.arrays import Integers
from fjspf._model.names import Pair, index_names
from fjspf._model.schedule.schedule import Schedule
from fjspf._model.shop.data import ShopData
from fjspf._model.shop.details import Crew, filling
from fjspf._model.shop.instance import Instance, data_of, instance_of
from fjspf._model.tfn import TFN
from fjspf._reschedule.amendments import Amendments
from fjspf._reschedule.by_name import (
    STATE,
    TIMES,
    Named,
    Order,
    Values,
    built,
    named,
    named_orders,
    plain,
)
from fjspf._reschedule.differences import (
    MACHINE,
    NEW,
    RESOURCE,
    Difference,
    holders_in_use,
    of_order,
)
from fjspf._reschedule.events import FORMS, holder_names
from fjspf._reschedule.floor import Floor, at_least
from fjspf._reschedule.merging import Merge, Today
from fjspf._reschedule.remainder import unusable, without_retired
from fjspf._reschedule.searching import search_from


def with_additions(data: ShopData, today: Today) -> ShopData:
    """The new orders, machines, resources and calendars come after the old ones."""
    old = named(data)
    new = today.additions(old)
    return data if new == old else _rebuilt(data, new, _state(data))


def with_every_step(data: ShopData, today: Today) -> ShopData:
    """All that a report may name: also the steps that only today's routings have, after the old."""
    shop = today.additions(named(data))
    for name, order in shop.orders.items():
        stated = today.shop.orders.get(name, order)
        for step, values in stated.steps.items() if name not in today.closed else ():
            order.steps.setdefault(step, {TIMES: values[TIMES], "carried": values.get("carried")})
    orders = {x: o._replace(own=o.own | {"after": None}) for x, o in shop.orders.items()}
    return _rebuilt(data, shop._replace(orders=orders), _state(data))


def unapplied(data: ShopData, shop: Instance, logged: Mapping[str, str]) -> Iterator[Difference]:
    """How a `shop` differs from a plan's."""
    today, details = Today(shop, data, logged), data.details
    wide = with_additions(data, today)
    merge = Merge(wide, named(wide), today, Amendments(details.amendments))
    merged = merge.shop()
    state = _state(wide) | {"under_way": (), "current_setups": {}}  # their crews do not matter here
    lost = partial(
        unusable, built(merged, None, state), (details.retired, details.retired_resources)
    )
    return merge.differences(merged, data, lost)


def rerouted(plan: Schedule, today: Today, jobs: Iterable[str]) -> tuple[Schedule, Integers]:
    """The plan in which those jobs have today's routings, and its operations' old numbers."""
    data = data_of(plan.instance)
    wide = with_additions(data, today)
    old = named(wide)
    merge = Merge(wide, old, today, Amendments(data.details.amendments))
    orders = {name: old.orders[name] for name in data.names.jobs}
    orders |= {name: _with_steps(orders[name], merge.order(name)) for name in jobs}
    new = _rebuilt(data, old._replace(orders=orders), _state(data))
    new = without_retired(new, data.details.retired, data.details.retired_resources)
    origins, quickly = (
        origins_in(data, new),
        {"objective": plan.objective, "iterations": 0, "risk": None},
    )
    how: dict[str, Any] = {"until": None, "repair": True, "change_cost": None, "began": 0}
    return search_from(plan, instance_of(new), origins, options=quickly, **how).schedule, origins


def _with_steps(old: Order, new: Order) -> Order:
    quantity = {keyword: x for keyword, x in new.own.items() if keyword == "quantities"}
    return Order(old.own | quantity, new.steps)


def off_route(data: ShopData, today: Today, reports: Mapping[str, Any]) -> list[str]:
    """The plan's jobs with a report of a step, or on a machine, that only today's routing has."""
    jobs = []
    for argument, forms in FORMS.items():
        for key, report in (
            reports[argument].items() if isinstance(reports[argument], Mapping) else ()
        ):
            with suppress(InputError, TypeError, ValueError):  # a bad report is explained later
                job, step = data.names.find_job(key[0]), key[1]
                name = data.names.jobs[job]
                is_named = isinstance(report, tuple | list) and "machine" in forms.get(
                    len(report), ()
                )
                if name in today.shop.orders and not _fits(
                    data, (job, step), is_named and report[0]
                ):
                    jobs.append(name)
    return list(dict.fromkeys(jobs))


def _fits(data: ShopData, key: Any, machine: Any) -> bool:
    try:
        pair = data.names.find_operation(key)
        return machine is False or data.names.find_machine(machine) in data.options.machines_of(
            pair
        )
    except InputError:
        return False


def stops_in(floor: Floor, today: Today) -> dict[int, TFN | None]:
    """As `down`, for what the shop says is away. It cannot shorten a stop that an event set."""
    stated, names = today.data.under_way, holder_names(today.data)
    stops: dict[int, TFN | None] = {}
    for theirs in sorted({*stated.ready, *stated.retired}):
        name, is_machine = names[theirs], theirs < len(today.data.names.machines)
        holder = floor.data.names.find_machine(name) if is_machine else floor.hours.number[name]
        if holder in floor.retired:
            continue
        if theirs in stated.retired:
            stops[holder] = None
            continue
        back, known = today.conversion.moment(stated.ready[theirs]), floor.ready.get(holder, TFN(0))
        is_own = name in floor.amendments.down and back.c <= known.c
        if back != known and max(back.c, known.c) > floor.now and not is_own:
            stops[holder] = at_least(back, floor.now)
    return stops


def of_stops(floor: Floor, stops: Mapping[int, TFN | None]) -> tuple[Difference, ...]:
    names, machines = holder_names(floor.data), len(floor.data.names.machines)
    return tuple(
        Difference(MACHINE if x < machines else RESOURCE, names[x], None, "down", None, plain(back))
        for x, back in stops.items()
    )


def of_routings(old: ShopData, new: ShopData, jobs: list[str]) -> tuple[Difference, ...]:
    """What `rerouted` has changed."""
    before, after = (named_orders(x, list(map(x.names.find_job, jobs))) for x in (old, new))
    changes = (of_order(job, before[job], after[job], 0, lambda *_: ()) for job in jobs)
    machines = (
        Difference(MACHINE, x, None, NEW) for x in new.names.machines[len(old.names.machines) :]
    )
    added = new.details.resources[len(old.details.resources) :]
    return (*chain(*changes), *machines, *(Difference(RESOURCE, x, None, NEW) for x in added))


def apply_today(
    floor: Floor, today: Today, known: ShopData, cancelled: frozenset[int]
) -> tuple[frozenset[int], tuple[Difference, ...]]:
    """Returns the jobs that are cancelled then, and how today differs from the `known` shop."""
    before = floor.data.supposing(**floor.state(), retired_resources=frozenset())
    _check_started(floor, today)
    today.closed.update(before.names.jobs[job] for job in cancelled)
    old = named(before)
    merge = Merge(before, old, today, floor.amendments)
    new = merge.shop()
    _check_holders(floor, today, merge, new)
    state = _state(before) | {"pinned_crews": _crews(floor, new)}
    data = _rebuilt(before, new, state)
    applied = tuple(merge.differences(new, known, partial(unusable, data, floor.gone())))
    floor.go_on_in(data, origins_in(before, data), before.under_way.carried_over(data.under_way))
    gone = set(map(data.names.find_job, merge.gone))
    floor.removed |= {job for job in gone if (job, 0) not in floor.pins}
    return cancelled | gone, applied


def origins_in(old: ShopData, new: ShopData) -> Integers:
    """Each operation's number in the `old` shop, or -1. Steps that overtake others count as new."""
    origins = np.full(len(new.options.job), -1)
    for job, (was, steps) in enumerate(
        zip(old.names.operations, new.names.operations, strict=True)
    ):
        places, first, last = index_names(was), int(new.options.job_start[job]), -1
        for step, name in enumerate(steps):
            if places.get(name, -1) > last:
                last = places[name]
                origins[first + step] = old.options.job_start[job] + last
    return origins


def _state(data: ShopData) -> Values:
    """Routings may list what is retired, so nothing is. The floor remembers that."""
    return {name: getattr(data.details, name) for name in STATE - {"retired", "retired_resources"}}


def _rebuilt(data: ShopData, shop: Named, state: Values) -> ShopData:
    """A begun setup follows its step, which may have another place now, or be gone."""
    setups = {}
    for machine, setup in data.details.current_setups.items():
        if setup.operation is not None:
            job, step = setup.operation
            steps = list(shop.orders[data.names.jobs[job]].steps)
            name = data.names.operations[job][step]
            setup = setup._replace(operation=(job, steps.index(name)) if name in steps else None)
        setups[machine] = setup
    return built(shop, data.name, state | {"current_setups": setups})


def _check_started(floor: Floor, today: Today) -> None:
    """Progress comes from events, so a shop may only repeat what is booked."""
    names, theirs = floor.data.names, today.data.names
    for (job, step), pin in today.data.details.pinned.items():
        if theirs.jobs[job] in today.closed:
            continue
        own, machine = None, theirs.machines[pin.machine]
        with suppress(InputError):
            pair = names.find_operation((theirs.jobs[job], theirs.operations[job][step]))
            own = floor.pins.get(pair) or floor.data.details.pinned.get(pair)
        start = today.conversion.moment(pin.start)
        if own is None or (names.machines[own.machine], own.start) != (machine, start):
            cause = f"the shop has it started at {floor.shown(start)} on machine {machine!r}"
            fact = "that is not reported" if own is None else "it is booked otherwise"
            raise theirs.error(job, step, f"{cause}, but {fact}")


def _check_holders(floor: Floor, today: Today, merge: Merge, merged: Named) -> None:
    """Nothing may go on with a machine or a resource that the shop no longer has."""
    names, shop = floor.data.names, today.shop
    listed = {(MACHINE, x) for x in shop.machines} | {(RESOURCE, x) for x in shop.resources}
    for pair in sorted(x for x in floor.under_way if names.jobs[x[0]] in shop.orders):
        machine = MACHINE, names.machines[floor.pins[pair].machine]
        for kind, name in [machine, *((RESOURCE, x) for x in floor.crew(pair))]:
            if (kind, name) not in listed:
                cause = f"it is under way with {kind} {name!r}, which the shop does not have"
                raise floor.error(pair, f"{cause}: report its end, or restart it", "end")
    machines, resources = floor.gone()
    listed |= {(MACHINE, names.machines[x]) for x in machines} | {(RESOURCE, x) for x in resources}
    amended = {name for _, name, _ in floor.amendments.replaced} | floor.amendments.new_jobs
    for job in sorted(amended.intersection(merged.orders) - today.closed - {*merge.gone}):
        only = merged._replace(orders={job: merged.orders[job]})
        for kind, name in sorted(holders_in_use(only, merge.started) - listed):
            cause = f"an event gave job {job!r} the {kind} {name!r}, which the shop does not have"
            raise InputError(f"{cause}: put the job into the shop as it is to run, or cancel it")


def _crews(floor: Floor, shop: Named) -> dict[Pair, Crew]:
    """Work under way keeps its people. A free one joins for a need that its machine has gained."""
    crews, details = dict(floor.crews), floor.data.details
    busy = {name for pair in floor.under_way for name in floor.crew(pair)}
    busy.update(
        x for s in floor.current_setups.values() if s.end.c > floor.now for x in s.resources
    )
    busy.update(x for x, k in floor.hours.number.items() if _is_away(floor, k))
    for pair in sorted(floor.under_way):
        machine = floor.pins[pair].machine
        old = details.machine_needs.get(machine, ())
        new = shop.machines[floor.data.names.machines[machine]].get("machine_needs", ())
        if new != old:
            needs = [x for x in _with_needs(floor, pair, old, new) if x.during != "setup"]
            free = (name for need in needs for name in need.any if name not in busy)
            filled = filling(needs, (), [*floor.crew(pair), *free])
            if None in filled or busy.intersection(filled) - {*floor.crew(pair)}:
                cause = "it is under way, and nobody is free for the new needs of its machine"
                raise floor.error(pair, f"{cause}: report its end, or restart it", "end")
            crews[pair] = crews.get(pair, Crew())._replace(run=tuple(filter(None, filled)))
            busy.update(crews[pair].run)
    return crews


def _with_needs(floor: Floor, pair: Pair, old: Any, new: Any) -> Iterator[Any]:
    """Its needs, with the `new` ones of its machine in place of the `old`."""
    details = floor.data.details
    needs = details.needs_of(pair, floor.pins[pair].machine)
    own = details.needs.get(pair, ())
    yield from (*needs[: len(needs) - len(old) - len(own)], *new, *own)


def _is_away(floor: Floor, holder: int) -> bool:
    return holder in floor.retired or floor.ready.get(holder, TFN(0)).c > floor.now

"""What has happened since the last plan, as far as files say: progress sheets and new orders."""

import argparse
import os
import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from fjspf._cli.inputs import instance_request, load_instance
from fjspf._cli.outputs import is_json
from fjspf._cli.terminal import note
from fjspf._errors import IgnoredDataWarning, InputError, at
from fjspf._formats import read_as_asked
from fjspf._formats.request import Request, listed
from fjspf._formats.source import load_bytes
from fjspf._formats.tables import Grid, Table
from fjspf._formats.tables.meaning.sheets import Part
from fjspf._formats.tables.plans.order_rows import After, find_order_rows, read_order_rows
from fjspf._formats.tables.plans.progress import ProgressSheets
from fjspf._formats.tables.sources.any_sheets import grids_in
from fjspf._model.instance import Instance, data_of, instance_of
from fjspf._model.names import index_names
from fjspf._reschedule.jobs import OF_MACHINES, unlike_machines, with_new_jobs

# What a planner calls each of `OF_MACHINES`.
IN_SHEETS = {
    "machine_families": "first families",
    "changeovers": "changeovers",
    "shifts": "shifts",
    "breaks": "holidays",
}


def read_progress(shop: Instance, now: float, args: argparse.Namespace) -> ProgressSheets:
    sheets = ProgressSheets(shop, now)
    for path in args.sheets:
        request = Request(encoding=args.encoding, decimal=args.decimal, dates=args.dates)
        request.columns = instance_request(args).columns
        with at(path):
            data = load_bytes(path)
        sheets.add(path, data, request)
        _warn(path, request.concerns + request.notes)
    return sheets


def read_new_orders(shop: Instance, args: argparse.Namespace) -> dict[str, Any]:
    """`new_jobs` and `after`, for the orders in the file that the plan does not have yet."""
    if args.orders is None:
        if args.routings is not None:
            raise InputError("--routings serves the rows of --orders, so give those too")
        return {}
    clock = {"start": args.start or shop.start, "unit": args.unit or shop.unit}
    args = argparse.Namespace(**vars(args) | clock)
    request = instance_request(args)
    if (rows := _order_rows(args.orders, request)) is None:
        label, (found, after) = args.orders, _from_shop_file(shop, args)
    else:
        label, (found, after) = _label(args), _from_rows(rows, shop, args, request)
    return _new_jobs(found, after, shop, label)


def _new_jobs(found: Instance, after: After, shop: Instance, label: str) -> dict[str, Any]:
    """`label` names the files in which they were `found`."""
    known = index_names(shop.job_names)
    if changed := _changed_jobs(found, shop):
        advice = "change a date with --due, or --cancel an order and add it under a new name"
        _warn(label, [f"kept {listed(changed)} as in the plan, which differs: {advice}"])
    if not (new := [job for job, name in enumerate(found.job_names) if name not in known]):
        _warn(label, ["the plan has all its orders already"])
        return {}
    data = data_of(found)
    of_new = np.isin(data.options.job[data.options.operation], new)
    jobs = instance_of(data.keeping(of_new, after={}))
    jobs = jobs.replace(**dict.fromkeys([*OF_MACHINES, "ready_times"]))
    with at(label):
        try:
            with_new_jobs(shop, jobs)
        except InputError as error:
            raise InputError(str(error).removeprefix("new_jobs: ")) from None
    return {"new_jobs": jobs, "after": {job: after[job] for job in after if job not in known}}


def _from_shop_file(shop: Instance, args: argparse.Namespace) -> tuple[Instance, After]:
    found = load_instance(args.orders, args)
    _warn_of_machines(args.orders, found, shop)
    after = data_of(found).details.after
    return found, {found.job_names[job]: list(parts) for job, parts in after.items()}


def _from_rows(
    rows: Table, shop: Instance, args: argparse.Namespace, request: Request
) -> tuple[Instance, After]:
    if args.routings is None:
        raise InputError(
            f"{args.orders}: it has orders but no operations: name the workbook that has their "
            "products' routings with --routings"
        )
    request.sheet = None
    routings = _grids(args.routings, request)
    found = read_order_rows(Part(args.orders, rows), args.routings, routings, shop, request)
    for line in request.account[:1]:
        note(f"read {line}")
    note("the machines keep the plan's own shifts, holidays and changeovers")
    places = tuple(file + mark for file in (args.orders, args.routings) for mark in ":,")
    for remark in request.concerns + request.notes:
        if "are not used" not in remark:  # a few new orders cannot use every changeover
            place = "" if remark.startswith(places) else f"{_label(args)}: "
            note(f"warning: {place}{remark}")
    # The rows need none of the workbook's calendars, so only its whole shop can show a change.
    with suppress(InputError), warnings.catch_warnings():
        warnings.simplefilter("ignore", IgnoredDataWarning)
        whole = replace(instance_request(args), sheet=None, columns={})
        _warn_of_machines(args.routings, read_as_asked(args.routings, whole), shop)
    return found


def _label(args: argparse.Namespace) -> str:
    """For what may come from either file."""
    return f"{args.orders} with {args.routings}"


def _order_rows(path: str, request: Request) -> Table | None:
    """None if the file is more than rows of orders."""
    if not is_json(path) and os.path.isfile(path):
        with suppress(InputError):  # the reader of shops says better what is wrong
            return find_order_rows(_grids(path, request), request)
    return None


def _warn_of_machines(path: str, found: Instance, shop: Instance) -> None:
    unlike = unlike_machines(found, shop) + _left_out(found, shop)
    if kinds := dict.fromkeys(IN_SHEETS[keyword] for keyword, _ in unlike):
        machines = listed(list(dict.fromkeys(machine for _, machine in unlike)))
        cause = f"its {' and '.join(kinds)} for {machines} differ from the plan's"
        advice = "give a stop with --down, or solve the open orders anew"
        _warn(path, [f"{cause}, and were NOT applied: {advice}"])


def _left_out(found: Instance, shop: Instance) -> list[tuple[str, str]]:
    """(keyword, machine) for what the plan has, and a file that says such things has no more."""
    theirs, ours = data_of(found).details, data_of(shop).details
    told = ["shifts", "breaks"] * theirs.has_calendars + ["changeovers"] * bool(theirs.changeovers)
    index_of = index_names(shop.machine_names)
    return [
        (keyword, name)
        for keyword in told
        for machine, name in enumerate(found.machine_names)
        if machine not in getattr(theirs, keyword) and index_of.get(name) in getattr(ours, keyword)
    ]


def _grids(path: str, request: Request) -> dict[str, Grid]:
    with at(path):
        return grids_in(load_bytes(path), request)


def _changed_jobs(found: Instance, shop: Instance) -> list[str]:
    """Those that the plan has too, but with other times or another due date."""
    retired = {shop.machine_names[machine] for machine in shop.retired}

    def described(instance: Instance, job: int) -> object:
        names = instance.machine_names
        steps = [
            {names[m]: time for m, time in step.items() if names[m] not in retired}
            for step in instance.jobs[job]
        ]
        return steps, instance.due_times[job]

    known = {name: job for job, name in enumerate(shop.job_names) if job not in shop.cancelled}
    return [
        name
        for job, name in enumerate(found.job_names)
        if name in known and described(found, job) != described(shop, known[name])
    ]


def _warn(path: str, remarks: list[str]) -> None:
    if remarks:
        note(f"warning: {path}: {'; '.join(remarks)}")

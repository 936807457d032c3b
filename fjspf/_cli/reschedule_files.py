"""What has happened since the last plan, as far as files say: progress sheets and new orders."""

import argparse
import os
from contextlib import suppress
from typing import Any

import numpy as np

from fjspf._checks import check_choice
from fjspf._cli.inputs import INSTANCE_OPTIONS, TABLE_OPTIONS, load_instance
from fjspf._cli.terminal import note
from fjspf._errors import InputError
from fjspf._formats.request import Request, at, listed
from fjspf._formats.source import load_bytes
from fjspf._formats.tables import ROLES, Grid, Table
from fjspf._formats.tables.meaning.sheets import Part
from fjspf._formats.tables.plans.order_rows import After, find_order_rows, read_order_rows
from fjspf._formats.tables.plans.progress import ProgressSheets
from fjspf._formats.tables.sources.any_sheets import grids_in
from fjspf._model.instance import Instance, data_of, instance_of
from fjspf._model.names import index_names
from fjspf._reschedule.jobs import OF_MACHINES, unlike_machines, with_new_jobs


def read_progress(shop: Instance, now: float, args: argparse.Namespace) -> ProgressSheets:
    sheets = ProgressSheets(shop, now)
    for path in args.sheets:
        request = Request(encoding=args.encoding, decimal=args.decimal, dates=args.dates)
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
    found, after = _from_rows(shop, args) or _from_shop_file(shop, args)
    known = index_names(shop.job_names)
    if changed := _changed_jobs(found, shop):
        advice = "change a date with --due, or --cancel an order and add it under a new name"
        _warn(args.orders, [f"kept {listed(changed)} as in the plan, which differs: {advice}"])
    if not (new := [job for job, name in enumerate(found.job_names) if name not in known]):
        _warn(args.orders, ["the plan has all its orders already"])
        return {}
    data = data_of(found)
    of_new = np.isin(data.options.job[data.options.operation], new)
    jobs = instance_of(data.keeping(of_new, after={}))
    jobs = jobs.replace(**dict.fromkeys([*OF_MACHINES, "ready_times"]))
    with at(args.orders):
        try:
            with_new_jobs(shop, jobs)
        except InputError as error:
            raise InputError(str(error).removeprefix("new_jobs: ")) from None
    return {"new_jobs": jobs, "after": {job: after[job] for job in after if job not in known}}


def _from_shop_file(shop: Instance, args: argparse.Namespace) -> tuple[Instance, After]:
    found = load_instance(args.orders, args)
    if unlike := unlike_machines(found, shop):
        what = ", ".join(dict.fromkeys(name.replace("_", " ") for name, _ in unlike))
        machines = listed(list(dict.fromkeys(machine for _, machine in unlike)))
        _warn(args.orders, [f"took only its orders, and kept the plan's {what} for {machines}"])
    after = data_of(found).details.after
    return found, {found.job_names[job]: list(parts) for job, parts in after.items()}


def _from_rows(shop: Instance, args: argparse.Namespace) -> tuple[Instance, After] | None:
    """None if the file is more than rows of orders."""
    request = Request(**{name: getattr(args, name) for name in INSTANCE_OPTIONS + TABLE_OPTIONS})
    columns: dict[str, list[str]] = {}
    for role, wanted in args.column:
        columns.setdefault(check_choice("a role in --column", role, ROLES), []).extend(wanted)
    request.columns = columns
    if (table := _order_rows(args, request)) is None:
        return None
    if args.routings is None:
        raise InputError(
            f"{args.orders}: it has orders but no operations: name the workbook that has their "
            "products' routings with --routings"
        )
    request.sheet = None
    routings = _grids(args.routings, request)
    found = read_order_rows(Part(args.orders, table), args.routings, routings, shop, request)
    for line in request.account[:1]:
        note(f"read {line}")
    # A few new orders are not expected to use every changeover.
    said = [each for each in request.concerns + request.notes if "are not used" not in each]
    _warn(args.orders, said)
    return found


def _order_rows(args: argparse.Namespace, request: Request) -> Table | None:
    if args.orders.lower().endswith(".json") or not os.path.isfile(args.orders):
        return None
    with suppress(
        InputError
    ):  # the reader of shops knows more kinds of file, and says what is wrong
        return find_order_rows(_grids(args.orders, request), request)
    return None


def _grids(path: str, request: Request) -> dict[str, Grid]:
    with at(path):
        return grids_in(load_bytes(path), request)


def _changed_jobs(found: Instance, shop: Instance) -> list[str]:
    """Those that the plan has too, but with other times or another due date."""
    retired = {shop.machine_names[machine] for machine in shop.retired}

    def described(instance: Instance, job: int) -> object:
        names = instance.machine_names
        steps = [
            {
                names[machine]: time
                for machine, time in step.items()
                if names[machine] not in retired
            }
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

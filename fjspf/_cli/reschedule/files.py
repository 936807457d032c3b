"""What has happened since the last plan, as far as files say: progress sheets and new orders."""

import argparse
import os
import warnings
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import islice
from typing import Any

import numpy as np

from fjspf._cli.inputs import instance_request, load_instance
from fjspf._cli.outputs import is_json
from fjspf._cli.reschedule.differences import Differences
from fjspf._cli.reschedule.events import Events
from fjspf._cli.terminal import note
from fjspf._errors import IgnoredDataWarning, InputError, at
from fjspf._formats import read_as_asked
from fjspf._formats.request import Request
from fjspf._formats.source import load_bytes
from fjspf._formats.tables import Grid, Table
from fjspf._formats.tables.meaning.sheets import Part
from fjspf._formats.tables.plans.order_rows import After, find_order_rows, read_order_rows
from fjspf._formats.tables.plans.progress import ProgressSheets
from fjspf._formats.tables.sources.any_sheets import grids_in
from fjspf._formats.tables.values.lookup import Lookup
from fjspf._model.details import checked_moment
from fjspf._model.instance import Instance, data_of, instance_of
from fjspf._model.names import Pair, index_names
from fjspf._reschedule.jobs import OF_MACHINES, with_new_jobs

MOST_LINES = 20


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
        label, found = args.orders, load_instance(args.orders, args, request)
        parts = data_of(found).details.after
        after = {found.job_names[job]: list(each) for job, each in parts.items()}
        _refuse(label, _differences(found, shop, args).of_machines())
    else:
        label, (found, after) = _label(args), _from_rows(rows, shop, args, request)
    known = index_names(shop.job_names)
    new = [job for job, name in enumerate(found.job_names) if name not in known]
    differences = _differences(found, shop, args)
    _refuse(label, [*differences.of_orders(request.closed), *differences.of_priorities(new)])
    if not new:
        _warn(label, ["the plan has all its orders already"])
        return {}
    after = {job: parts for job, parts in after.items() if job not in known}
    return {"new_jobs": _only(new, found, shop, label), "after": after}


def _only(new: list[int], found: Instance, shop: Instance, label: str) -> Instance:
    data = data_of(found)
    of_new = np.isin(data.options.job[data.options.operation], new)
    jobs = instance_of(data.keeping(of_new, after={}))
    jobs = jobs.replace(**dict.fromkeys([*OF_MACHINES, "ready_times"]))
    with at(label):
        try:
            with_new_jobs(shop, jobs)
        except InputError as error:
            raise InputError(str(error).removeprefix("new_jobs: ")) from None
    return jobs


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
    places = tuple(file + mark for file in (args.orders, args.routings) for mark in ":,")
    for remark in request.concerns + request.notes:
        if "are not used" not in remark:  # a few new orders cannot use every changeover
            place = "" if remark.startswith(places) else f"{_label(args)}: "
            note(f"warning: {place}{remark}")
    # The rows need none of the workbook's calendars, so only its whole shop can show a change.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", IgnoredDataWarning)
        asked = replace(instance_request(args), sheet=None, columns={})
        whole = _differences(read_as_asked(args.routings, asked), shop, args)
    _refuse(args.routings, [*whole.of_machines(), *whole.of_orders(asked.closed)])
    return found


def _differences(found: Instance, shop: Instance, args: argparse.Namespace) -> Differences:
    names, orders = shop.job_names, Lookup(shop.job_names)
    given = {
        "cancelled": args.cancel,
        "due_times": [name for name, _ in args.due],
        "release_times": [name for name, _ in args.release],
    }
    typed: dict[str, Collection[str]] = {}
    for keyword, texts in given.items():
        typed[keyword] = known = []
        for text in texts:
            with suppress(InputError):  # a new order, or a mistake that is told later
                known.append(names[orders.find(text, False, "order")])

    @cache
    def booked() -> Collection[Pair]:
        """What the command's own progress sheets finish."""
        new = [job for job, name in enumerate(found.job_names) if name not in names]
        both = with_new_jobs(shop, _only(new, found, shop, args.orders)) if new else shop
        now = checked_moment(
            "--now", Events(both, args).keywords()["now"], data_of(shop).details.clock
        )
        return read_progress(both, now, args).keywords()["finished"]

    def is_finished(pair: Pair) -> bool:
        was_done = pair in shop.pinned and pair not in shop.under_way
        return was_done or (bool(args.sheets) and pair in booked())

    return Differences(found, shop, typed, is_finished)


def _refuse(label: str, differences: Iterable[str]) -> None:
    if lines := list(islice(differences, MOST_LINES)):
        raise InputError("\n".join(f"{label}: {line}" for line in lines))


def _label(args: argparse.Namespace) -> str:
    """For what may come from either file."""
    return f"{args.orders} with {args.routings}"


def _order_rows(path: str, request: Request) -> Table | None:
    """None if the file is more than rows of orders."""
    if not is_json(path) and os.path.isfile(path):
        with suppress(InputError):  # the reader of shops says better what is wrong
            return find_order_rows(_grids(path, request), request)
    return None


def _grids(path: str, request: Request) -> dict[str, Grid]:
    with at(path):
        return grids_in(load_bytes(path), request)


def _warn(path: str, remarks: list[str]) -> None:
    if remarks:
        note(f"warning: {path}: {'; '.join(remarks)}")

"""Reading the instances and schedules that a command line names."""

import argparse
import csv
import os
from contextlib import suppress
from datetime import date
from typing import Any

from fjspf import benchmarks
from fjspf._checks import check_choice
from fjspf._cli.terminal import note
from fjspf._errors import InputError, at
from fjspf._formats import DATE_ORDERS, READ_FORMATS, Request, read_as_asked, read_schedule
from fjspf._formats.request import option
from fjspf._formats.tables.mapping.roles import PUBLIC_ROLES
from fjspf._formats.tables.mapping.storing import load_mapping
from fjspf._formats.tables.values.dates import read_date
from fjspf._formats.tables.values.numbers import UnsettledError
from fjspf._model.clock import UNITS
from fjspf._model.costs.objectives import OBJECTIVES, Objective, parse_objective
from fjspf._model.schedule.schedule import Schedule
from fjspf._model.shop.instance import Instance
from fjspf._model.tfn import MAX_RULES
from fjspf._reports.workbook import is_report
from fjspf._solvers.solve import solve

INSTANCE_HELP = "an instance file, or a benchmark's name such as lei01"
OBJECTIVE_HELP = f"{', '.join(OBJECTIVES)}, or a sum such as 'tardiness + 0.5*setup_time'"
FILE_OPTIONS = ("sheet", "encoding", "decimal")
INSTANCE_OPTIONS = (
    *("format", "operations_per_job", "machine_columns", *FILE_OPTIONS),
    *("start", "unit", "dates", "per_piece", "machine_lists", "mapping"),
)


def add_instance_options(parser: argparse.ArgumentParser) -> None:
    about = "Needed only where a file's content does not decide; the error then names the option."
    group = parser.add_argument_group("reading an instance", about)
    add = group.add_argument
    add("--mapping", metavar="FILE", help="how to read this plant's tables, as fjspf map drafts it")
    add("--format", choices=READ_FORMATS, metavar="NAME", help=", ".join(READ_FORMATS))
    add("--operations-per-job", type=_counts, metavar="N[,N...]", help="for all jobs, or for each")
    add("--machine-columns", type=_headings, metavar="A,B,...", help="a wide table's machines")
    about = "gives a table's column a role, as in time=Dauer or job=Order,Part; may be repeated"
    add("--column", type=_role, action="append", default=[], metavar="ROLE=HEADING", help=about)
    add("--start", metavar="DATE", help="the date of time 0, as in '2026-03-02 06:00'")
    add("--unit", choices=UNITS, help="that of bare numbers and of all results")
    add("--dates", choices=DATE_ORDERS, help="how to read 01/02/2026")
    about = "whether times are multiplied by quantities (default: by their heading)"
    add("--per-piece", action=argparse.BooleanOptionalAction, help=about)
    about = "whether a cell such as Mill/Turn is a choice of machines (default: by the other cells)"
    add("--machine-lists", action=argparse.BooleanOptionalAction, help=about)
    _add_file_options(group, "--")


def add_objective_option(parser: "argparse._ActionsContainer", default: str) -> None:
    about = f"{OBJECTIVE_HELP}; default: {default}"
    parser.add_argument("--objective", type=objective_argument, metavar="NAME|SUM", help=about)


def objective_argument(text: str) -> Objective:
    try:
        return parse_objective(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_schedule_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading a CSV or Excel schedule")
    about = "what gives each machine's order (default: starts)"
    group.add_argument("--order", choices=("starts", "rows"), help=about)
    _add_file_options(group, "--schedule-")


def add_saved_schedule(parser: argparse.ArgumentParser) -> None:
    """`[INSTANCE] SCHEDULE`, for `load_saved_schedule`."""
    about = f"{INSTANCE_HELP}; a JSON schedule holds its own"
    parser.add_argument("instance", nargs="?", metavar="INSTANCE", help=about)
    parser.add_argument("schedule", metavar="SCHEDULE", help="a JSON, CSV or Excel schedule")
    parser.add_argument("--max-rule", choices=MAX_RULES, help="default: the schedule's own")
    add_objective_option(parser, "the schedule's own")
    add_instance_options(parser)
    add_schedule_options(parser)


def is_benchmark(source: str) -> bool:
    """A file of the same name comes first."""
    return not os.path.isfile(source) and source.lower() in benchmarks.names()


def instance_request(args: argparse.Namespace) -> Request:
    """What the options of `add_instance_options` ask of a reader."""
    columns: dict[str, list[str]] = {}
    for role, headings in args.column:
        columns.setdefault(check_choice("a role in --column", role, PUBLIC_ROLES), []).extend(
            headings
        )
    request = Request(columns=columns, **{name: getattr(args, name) for name in INSTANCE_OPTIONS})
    if isinstance(args.start, str):
        with at("--start"):
            request.start = typed_date(args.start, date_order(args))
    return request


def typed_date(text: str, order: str | None) -> date:
    """In any form that a table's cell may have. `order` is that of --dates."""
    try:
        return read_date(text, order)
    except UnsettledError as error:
        raise InputError(f"{error}: set {option('dates')} to day-first or month-first") from None


def date_order(args: argparse.Namespace) -> str | None:
    """--dates, or else the mapping's."""
    order: str | None = args.dates or load_mapping(args.mapping).settings.get("dates")
    return order


def schedule_options(args: argparse.Namespace) -> dict[str, Any]:
    """--schedule-sheet and the like, by the readers' own keywords."""
    return {name: getattr(args, f"schedule_{name}") for name in FILE_OPTIONS}


def load_instance(
    source: str, args: argparse.Namespace, request: Request | None = None
) -> Instance:
    if is_benchmark(source):
        return benchmarks.load(source)
    if source.isalnum() and not os.path.exists(source):
        raise InputError(f"{source}: there is no such file, and no benchmark of that name")
    request = request or instance_request(args)
    try:
        instance = read_as_asked(source, request)
    except InputError:
        _refuse_report(source)
        raise
    for line in request.account:
        note(f"read {source}: {line}")
    return instance


def load_schedule(
    path: str, instance: Instance | None, args: argparse.Namespace, **judged_by: Any
) -> Schedule:
    options = schedule_options(args)
    try:
        return read_schedule(path, instance, order=args.order, **options, **judged_by)
    except InputError as error:
        message = str(error)
    _refuse_report(path)
    for name in FILE_OPTIONS:  # the reader names the flags that serve the instance
        message = message.replace(f"(--{name})", f"(--schedule-{name})")
    raise InputError(message)


def _refuse_report(path: str) -> None:
    """For a file that could not be read. The reader's own advice would lead nowhere."""
    if os.path.isfile(path) and is_report(path):
        raise InputError(
            f"{path}: it is a report, not a shop or a saved plan: give the file that --output "
            f"wrote, or take in its actual times with: fjspf reschedule PLAN.json {path} --now WHEN"
        ) from None


def load_initial(instance: Instance, args: argparse.Namespace) -> Schedule | None:
    """`--initial`. As in Python, a plan from before a change of times serves too."""
    if args.initial is None:
        return None
    try:
        return load_schedule(args.initial, instance, args)
    except InputError:
        with suppress(InputError):
            earlier = load_schedule(args.initial, None, args)
            solve(instance, initial=earlier, iterations=0)  # raises unless it fits
            return earlier
        raise


def load_saved_schedule(args: argparse.Namespace) -> Schedule:
    instance = None if args.instance is None else load_instance(args.instance, args)
    return load_schedule(
        args.schedule, instance, args, max_rule=args.max_rule, objective=args.objective
    )


def _add_file_options(group: "argparse._ArgumentGroup", prefix: str) -> None:
    add = group.add_argument
    add(f"{prefix}sheet", metavar="NAME", help="a workbook's sheet")
    add(f"{prefix}encoding", metavar="NAME", help="a text encoding, such as cp1252")
    add(f"{prefix}decimal", choices=(".", ","), metavar="MARK", help="a point or a comma")


def _counts(text: str) -> int | list[int]:
    try:
        counts = [int(count) for count in text.replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be whole numbers, not {text!r}") from None
    return counts[0] if len(counts) == 1 else counts


def _role(text: str) -> tuple[str, list[str]]:
    role, _, headings = text.partition("=")
    if not headings:
        raise argparse.ArgumentTypeError(f"must be ROLE=HEADING, as in time=Dauer, not {text!r}")
    return role.strip().lower(), _headings(headings)


def _headings(text: str) -> list[str]:
    return next(csv.reader(text.splitlines(), skipinitialspace=True), [])

"""`read` and `read_schedule`: their arguments, and their one warning."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from fjspf._checks import as_list, check_choice, check_count, check_type, is_index
from fjspf._errors import IgnoredDataWarning, InputError
from fjspf._files import PathLike
from fjspf._formats.earlier_plans import outline_of_shop, outline_of_table, read_explained
from fjspf._formats.json import instance_from_json, parse_json, schedule_from_json
from fjspf._formats.recognising import (
    EXCEL_FORMATS,
    JSON,
    TABLE_FORMATS,
    instance_from_path,
    instance_from_records,
)
from fjspf._formats.request import DATE_ORDERS, Request, aim_of, at, listed, option, shown
from fjspf._formats.source import check_code_page, check_lines, decode, load_bytes
from fjspf._formats.tables import (
    ORDERS,
    ROLES,
    Table,
    find_csv_table,
    find_table,
    is_workbook,
    read_plan,
    read_sheets,
)
from fjspf._formats.tables.headings import FUZZY_ROLES
from fjspf._formats.text import TEXT_FORMATS
from fjspf._model.clock import DateLike, checked_clock
from fjspf._model.instance import Instance, data_of
from fjspf._model.limits import MAX_OPERATIONS
from fjspf._model.objectives import OBJECTIVES
from fjspf._model.schedule import Schedule
from fjspf._model.tfn import MAX_RULES

READ_FORMATS = ("json", *EXCEL_FORMATS, *TABLE_FORMATS, *TEXT_FORMATS)


def read(
    source: PathLike | Iterable[Mapping[str, Any]] | Any,
    format: str | None = None,
    *,
    operations_per_job: int | Sequence[int] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    machine_columns: Sequence[str] | None = None,
    columns: Mapping[str, str | Sequence[str]] | None = None,
    start: DateLike | None = None,
    unit: str | None = None,
    dates: str | None = None,
    per_piece: bool | None = None,
    machine_lists: bool | None = None,
) -> Instance:
    """An instance from a file, a folder of CSV files, a pandas DataFrame or a list of records.

    The layout is recognised from the content. The keywords settle what a source leaves open, and
    an error names the one that is needed: the `format`, the `operations_per_job` of a bare matrix,
    a workbook's `sheet`, a legacy `encoding`, the `decimal` mark in 1.234, or the
    `machine_columns` of a wide table. In a table, `columns` gives roles to headings, as in
    `{"job": ["Order", "Part"]}`; `start` is the date of time 0; `unit` is that of bare numbers and
    of all results; `dates` is "day-first" or "month-first"; `per_piece` says whether times are
    multiplied by quantities; and `machine_lists` whether a cell such as "Mill/Turn" is a choice of
    machines. Whatever was ignored or is in doubt gives one `IgnoredDataWarning`.
    """
    request = Request(format, operations_per_job, sheet, encoding, decimal, machine_columns)
    request.start, request.unit, request.dates, request.per_piece = start, unit, dates, per_piece
    request.columns, request.machine_lists = {} if columns is None else columns, machine_lists
    return read_as_asked(source, request)


def read_as_asked(source: Any, request: Request) -> Instance:
    """As `read`. Afterwards `request.account` says how a table was read."""
    _checked(request).operations_per_job = _checked_counts(request.operations_per_job)
    if not isinstance(source, str | os.PathLike):
        instance = instance_from_records(source, request)
        _warn("", request, 4)
        return instance
    with at(_label(source)):
        instance = _with_clock(instance_from_path(Path(os.fsdecode(source)), request), request)
        _check_counts(instance, request.operations_per_job)
    _warn(f"{_label(source)}: ", request, 4)
    return instance


def read_schedule(
    path: PathLike,
    instance: Instance | None = None,
    *,
    max_rule: str | None = None,
    objective: str | None = None,
    order: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Schedule:
    """Checks and times a saved schedule. JSON holds its instance; CSV and Excel need it given.

    A makespan or value that the file states must be right. `max_rule` and `objective` then take
    the place of the file's. In a table the `"starts"` give each machine's `order`, unless that is
    `"rows"`.
    """
    request = _checked(Request(sheet=sheet, encoding=encoding, decimal=decimal))
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"path must be a path, not {shown(path)}")
    if instance is not None:
        check_type("instance", instance, Instance)
    if order is not None:
        check_choice("order", order, ORDERS)
    if max_rule is not None:
        check_choice("max_rule", max_rule, MAX_RULES)
    if objective is not None:
        check_choice("objective", objective, OBJECTIVES)
    with at(_label(path)):
        data = load_bytes(path)
        schedule = _schedule_from_bytes(data, instance, order, max_rule, objective, request)
    _warn(f"{_label(path)}: ", request)
    max_rule, objective = max_rule or schedule.max_rule, objective or schedule.objective
    if (max_rule, objective) == (schedule.max_rule, schedule.objective):
        return schedule
    aim = aim_of(schedule) | {"objective": objective}
    return Schedule(schedule.instance, schedule.sequences, max_rule, **aim)


def _schedule_from_bytes(
    data: bytes,
    instance: Instance | None,
    order: str | None,
    max_rule: str | None,
    objective: str | None,
    request: Request,
) -> Schedule:
    if is_workbook(data):
        table = _plan_sheet(data, request)
    else:
        text = decode(data, request.encoding)
        check_code_page(text)
        if JSON.match(text.content):
            return _json_plan(parse_json(text.content), instance, objective, request)
        check_lines(text.content)
        table = find_csv_table(text.content, skip_comments=False, named={})
    if table is None:
        raise InputError("a plan is JSON, or a table with the columns job, operation and machine")
    if instance is None:
        raise InputError("a plan in a table does not hold its instance, so that must be given too")
    return read_explained(
        lambda shop, asked: read_plan(table, shop, order, max_rule, objective, asked),
        lambda: outline_of_table(table),
        instance,
        request,
    )


def _json_plan(
    document: Any, instance: Instance | None, objective: str | None, request: Request
) -> Schedule:
    if instance is None:
        return schedule_from_json(document, None, objective, request)
    return read_explained(
        lambda shop, asked: schedule_from_json(document, shop, objective, asked),
        lambda: outline_of_shop(instance_from_json(document, Request())),
        instance,
        request,
    )


def _plan_sheet(data: bytes, request: Request) -> Table | None:
    grids = read_sheets(data, request)
    tables = {name: table for name, grid in grids.items() if (table := find_table(grid, {}))}
    name, *rivals = tables or grids
    if rivals:
        sheets = listed([name, *rivals])
        raise InputError(f"the sheets {sheets} all hold data: choose one with {option('sheet')}")
    if others := [other for other in grids if other != name]:
        request.notes.append(f"ignored the other sheets: {listed(others)}")
    return tables.get(name)


def _with_clock(instance: Instance, request: Request) -> Instance:
    """A source that is no table takes the caller's start and unit only if it has none."""
    given = {"start": request.start, "unit": request.unit}
    changes = {key: value for key, value in given.items() if value is not None}
    if request.account or not changes:
        return instance
    changed = instance.replace(**changes)
    for key in changes:
        if (own := getattr(instance, key)) not in (None, getattr(changed, key)):
            raise InputError(f"{option(key)} differs from its own, which is {own}")
    return changed


def _checked_columns(given: Any) -> dict[str, list[str]]:
    check_type("columns", given, Mapping)
    columns = {}
    for role, wanted in given.items():
        check_choice("a role in columns", role, ROLES)
        is_one = isinstance(wanted, str | int)
        columns[role] = list(
            map(str, [wanted] if is_one else as_list(f"columns[{role!r}]", wanted))
        )
        counts = (1, 3) if role in FUZZY_ROLES else (1,)
        if len(columns[role]) not in counts and role not in ("job", "status", "ignore"):
            raise InputError(
                f"{option('columns', 'column')}: {role} cannot be {listed(columns[role])}"
            )
    return columns


def _checked(request: Request) -> Request:
    if request.format is not None:
        check_choice("format", request.format, READ_FORMATS)
    if request.decimal is not None:
        check_choice("decimal", request.decimal, (".", ","))
    for name, value in (("sheet", request.sheet), ("encoding", request.encoding)):
        if value is not None:
            check_type(name, value, str)
    if request.machine_columns is not None:
        request.machine_columns = as_list("machine_columns", request.machine_columns)
    if request.dates is not None:
        check_choice("dates", request.dates, DATE_ORDERS)
    for name, flag in (("per_piece", request.per_piece), ("machine_lists", request.machine_lists)):
        if flag is not None:
            check_type(name, flag, bool)
    checked_clock(request.start, "days" if request.unit is None else request.unit)
    request.columns = _checked_columns(request.columns)
    return request


def _checked_counts(given: Any) -> int | list[int] | None:
    if given is None:
        return None
    counts = [given] if is_index(given) else as_list("operations_per_job", given)
    counts = [check_count("operations_per_job", count, 1, MAX_OPERATIONS) for count in counts]
    return counts[0] if is_index(given) else counts


def _check_counts(instance: Instance, given: int | Sequence[int] | None) -> None:
    found = data_of(instance).options.operations_per_job()
    if given is not None and found != (given if isinstance(given, list) else [given] * len(found)):
        raise InputError(f"{option('operations_per_job')} differs from its own: {listed(found)}")


def _label(path: PathLike) -> str:
    text = os.fsdecode(path)
    return text if text.isprintable() else shown(text)


def _warn(prefix: str, request: Request, depth: int = 3) -> None:
    if said := request.concerns + request.notes:
        warnings.warn(prefix + "; ".join(said), IgnoredDataWarning, stacklevel=depth)

"""`read` and `read_schedule`: they recognise what a source is, and hand it to its reader."""

import os
import re
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from fjspf._checks import as_list, check_choice, check_count, check_type, is_index
from fjspf._errors import IgnoredDataWarning, InputError
from fjspf._files import PathLike
from fjspf._formats.json import instance_from_json, parse_json, schedule_from_json
from fjspf._formats.request import Request, aim_of, at, listed, option, shown
from fjspf._formats.source import Text, check_code_page, decode, load_bytes, split_lines
from fjspf._formats.tables import (
    ORDERS,
    Grid,
    Table,
    as_text,
    find_csv_table,
    find_table,
    grid_from_python,
    is_blank,
    is_workbook,
    read_plan,
    read_sheets,
    read_table,
)
from fjspf._formats.text import TEXT_FORMATS, read_layout
from fjspf._model.instance import Instance, data_of
from fjspf._model.limits import MAX_OPERATIONS
from fjspf._model.objectives import OBJECTIVES
from fjspf._model.schedule import Schedule
from fjspf._model.tfn import MAX_RULES

EXCEL_FORMATS = ("xlsx", "excel")
TABLE_FORMATS = ("csv", "tsv", "long", "wide")
READ_FORMATS = ("json", *EXCEL_FORMATS, *TABLE_FORMATS, *TEXT_FORMATS)
NO_HEADER = (
    "no header was found: a table needs the columns job and operation, and then either machine "
    "and its times or a column for each machine"
)
_JSON = re.compile(r"""\s*+(?://.*+\s++)*+(?:\{\s*+(?:["'}/]|$)|\[\s*+[{\]])""")


def read(
    source: PathLike | Iterable[Mapping[str, Any]] | Any,
    format: str | None = None,
    *,
    operations_per_job: int | Sequence[int] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    machine_columns: Sequence[str] | None = None,
) -> Instance:
    """An instance from a file, a pandas DataFrame or a list of records.

    The layout is recognised from the content. The keywords settle what a source leaves open, and
    an error names the one that is needed: the `format`, the `operations_per_job` of a bare matrix,
    a workbook's `sheet`, a legacy `encoding`, the `decimal` mark in 1.234, or the
    `machine_columns` of a wide table. Ignored data gives one `IgnoredDataWarning`.
    """
    request = _checked(Request(format, None, sheet, encoding, decimal, machine_columns))
    request.operations_per_job = _checked_counts(operations_per_job)
    if not isinstance(source, str | os.PathLike):
        instance = _from_records(source, request)
        _warn("", request)
        return instance
    with at(_label(source)):
        instance = instance_from_bytes(load_bytes(source), Path(source), request)
    _warn(f"{_label(source)}: ", request)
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


def instance_from_bytes(data: bytes, path: Path, request: Request) -> Instance:
    if is_workbook(data):
        instance = _from_workbook(data, request)
    elif request.format in EXCEL_FORMATS:
        raise InputError("this is not an .xlsx workbook")
    else:
        instance = _from_text(decode(data, request.encoding), path.suffix.lower(), request)
    data_of(instance).name = instance.name or path.stem  # no one else has seen it yet
    _check_counts(instance, request.operations_per_job)
    return instance


def _from_text(text: Text, ending: str, request: Request) -> Instance:
    if request.format == "json" or (request.format is None and _JSON.match(text.content)):
        check_code_page(text)
        document = parse_json(text.content)
        if isinstance(document, list):
            return _from_records(document, request)
        return instance_from_json(document, request)
    meant_as_table = request.format in TABLE_FORMATS or ending in (".csv", ".tsv")
    may_be_table = request.format not in TEXT_FORMATS
    if may_be_table and (table := find_csv_table(text.content, skip_comments=not meant_as_table)):
        check_code_page(text)
        return read_table(table, request)
    lines = split_lines(text.content)
    return _from_numbers(lines, "line", meant_as_table, request)


def _from_workbook(data: bytes, request: Request) -> Instance:
    if request.format == "json":
        raise InputError("this is a workbook, not JSON")
    name, grid, table = _pick_sheet(data, request)
    with at(f"sheet {shown(name)}"):
        if table and request.format not in TEXT_FORMATS:
            return read_table(table, request)
        return _from_numbers(list(_as_lines(grid)), "row", True, request)


def _from_records(source: Any, request: Request) -> Instance:
    grid = grid_from_python(source)
    if not (table := find_table(grid)):
        raise InputError(NO_HEADER)
    return read_table(table, request)


def _from_numbers(lines: list[str], unit: str, meant_as_table: bool, request: Request) -> Instance:
    """Reads a text layout. Where that fails on what was surely a table, its header is at fault."""
    if request.format in ("long", "wide"):
        raise InputError(NO_HEADER)
    try:
        return read_layout(lines, request, f"{unit} {{}}".format)
    except InputError:
        filled = [line for line in lines[:20] if line.strip()]
        headed = [line for line in filled if len(re.findall(r"[^\W\d]{2,}", line[:1000])) > 2]
        if meant_as_table and headed and request.format not in TEXT_FORMATS:
            place = f"{unit} {lines.index(headed[0]) + 1}"
            raise InputError(f"{NO_HEADER}; {place} is {shown(headed[0])}") from None
        raise


def _schedule_from_bytes(
    data: bytes,
    instance: Instance | None,
    order: str | None,
    max_rule: str | None,
    objective: str | None,
    request: Request,
) -> Schedule:
    if is_workbook(data):
        table = _pick_sheet(data, request)[2]
    else:
        text = decode(data, request.encoding)
        check_code_page(text)
        if _JSON.match(text.content):
            return schedule_from_json(parse_json(text.content), instance, objective, request)
        table = find_csv_table(text.content, skip_comments=False)
    if table is None:
        raise InputError("a plan is JSON, or a table with the columns job, operation and machine")
    if instance is None:
        raise InputError("a plan in a table does not hold its instance, so that must be given too")
    return read_plan(table, instance, order, max_rule, objective, request)


def _pick_sheet(data: bytes, request: Request) -> tuple[str, Grid, Table | None]:
    grids = read_sheets(data, request)
    tables = {name: table for name, grid in grids.items() if (table := find_table(grid))}
    name, *rivals = tables or grids
    if rivals:
        sheets = listed([name, *rivals])
        raise InputError(f"the sheets {sheets} all hold data: choose one with {option('sheet')}")
    if others := [other for other in grids if other != name]:
        request.notes.append(f"ignored the other sheets: {listed(others)}")
    return name, grids[name], tables.get(name)


def _as_lines(grid: Grid) -> Iterator[str]:
    """A sheet with no header as text. A gap within a row becomes a dash, to keep its column."""
    filled = [[c for c, cell in enumerate(row) if not is_blank(cell)] for _, row in grid.rows()]
    margin = min((columns[0] for columns in filled if columns), default=0)
    for (_, row), columns in zip(grid.rows(), filled, strict=True):
        cells = row[margin : columns[-1] + 1] if columns else []
        yield " ".join(as_text(cell).lstrip("#") or "-" for cell in cells)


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


def _warn(prefix: str, request: Request) -> None:
    if request.notes:
        warnings.warn(prefix + "; ".join(request.notes), IgnoredDataWarning, stacklevel=3)

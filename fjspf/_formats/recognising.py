"""Recognises what a source is, and hands it to its reader."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from fjspf._errors import InputError, at
from fjspf._formats.json import instance_from_json, parse_json
from fjspf._formats.request import Request, listed, option, shown
from fjspf._formats.source import (
    Text,
    check_code_page,
    check_lines,
    decode,
    load_bytes,
    split_lines,
    unpacked,
)
from fjspf._formats.tables import (
    NAME_THEM,
    Grid,
    as_text,
    find_csv_table,
    find_table,
    grid_from_python,
    is_blank,
    is_workbook,
    named_roles,
    read_sheets,
    read_table,
    read_tables,
    sort_sheets,
    text_grid,
)
from fjspf._formats.text import TEXT_FORMATS, read_layout
from fjspf._model.instance import Instance, data_of

EXCEL_FORMATS = ("xlsx", "excel")
TABLE_FORMATS = ("csv", "tsv", "long", "wide")
NO_HEADER = (
    "no header was found: a table needs a row for each operation, a column for the job, and then "
    "either machine and its times, or operation and a column for each machine"
)
JSON = re.compile(r"""\s*+(?://.*+\s++)*+(?:\{\s*+(?:["'}/]|$)|\[\s*+[{\]])""")


def instance_from_path(path: Path, request: Request) -> Instance:
    if path.is_dir():
        return _named(_from_folder(path, request), path.resolve())
    return instance_from_bytes(load_bytes(path), path, request)


def instance_from_bytes(data: bytes, path: Path, request: Request) -> Instance:
    data, path = unpacked(data, path)
    if is_workbook(data):
        instance = _from_workbook(data, request)
    elif request.format in EXCEL_FORMATS:
        raise InputError("this is not an .xlsx workbook")
    else:
        instance = _from_text(decode(data, request.encoding), path.suffix.lower(), request)
    return _named(instance, path)


def instance_from_records(source: Any, request: Request) -> Instance:
    grid = grid_from_python(source)
    if not (table := find_table(grid, named_roles(request))):
        headings = listed(next(iter(grid.rows()))[1], 60)
        raise InputError(f"{NO_HEADER}; the columns are {headings}: {NAME_THEM}")
    return read_table(table, request)


def _named(instance: Instance, path: Path) -> Instance:
    data_of(instance).name = instance.name or path.stem  # no one else has seen it yet
    return instance


def _from_text(text: Text, ending: str, request: Request) -> Instance:
    if request.format == "json" or (request.format is None and JSON.match(text.content)):
        check_code_page(text)
        document = parse_json(text.content)
        if isinstance(document, list):
            return instance_from_records(document, request)
        return instance_from_json(document, request)
    check_lines(text.content)
    is_meant = (
        request.format in TABLE_FORMATS or ending in (".csv", ".tsv") or bool(request.columns)
    )
    if request.format not in TEXT_FORMATS and (
        table := find_csv_table(text.content, not is_meant, named_roles(request))
    ):
        check_code_page(text)
        return read_table(table, request)
    try:
        return _from_numbers(split_lines(text.content), "line", is_meant, request)
    except InputError:
        if is_meant:
            check_code_page(text)  # garbled headings are why no header was found
        raise


def _from_workbook(data: bytes, request: Request) -> Instance:
    if request.format == "json":
        raise InputError("this is a workbook, not JSON")
    grids = read_sheets(data, request)
    if request.format not in TEXT_FORMATS and (parts := sort_sheets(grids, "sheet", request)):
        return read_tables(parts, request)
    (name, grid), *others = grids.items()
    if others:
        raise InputError(
            f"the sheets {listed(list(grids))} all hold data, but none a header of operations: "
            f"choose one with {option('sheet')}, or if they are columns, {NAME_THEM}"
        )
    with at(f"sheet {shown(name)}"):
        return _from_numbers(list(_as_lines(grid)), "row", True, request)


def _from_folder(folder: Path, request: Request) -> Instance:
    """Its CSV files are like the sheets of a workbook."""
    grids = {}
    for path in sorted(folder.glob("[!.]*.[cCtT][sS][vV]")):
        with at(f"file {shown(path.name)}"):
            grids[path.name] = text_grid(load_bytes(path), request)
    if not (parts := sort_sheets(grids, "file", request)):
        raise InputError("it is a folder, and no CSV file in it has a header of operations")
    return read_tables(parts, request)


def _from_numbers(lines: list[str], unit: str, meant_as_table: bool, request: Request) -> Instance:
    """Reads a text layout. Where that fails on what was surely a table, its header is at fault."""
    if request.format in ("long", "wide"):
        raise InputError(f"{NO_HEADER}: {NAME_THEM}")
    try:
        return read_layout(lines, request, f"{unit} {{}}".format)
    except InputError:
        filled = [line for line in lines[:20] if line.strip()]
        headed = [line for line in filled if _is_wordy(line)]
        if meant_as_table and headed and request.format not in TEXT_FORMATS:
            place = f"{unit} {lines.index(headed[0]) + 1}"
            found = f"{place} is {headed[0][:1000]!r}"
            raise InputError(
                f"{NO_HEADER}; {found}: if those are its headings, {NAME_THEM}"
            ) from None
        raise


def _is_wordy(line: str) -> bool:
    """Whether it has several words, and is not the caption of a text layout's sizes."""
    words = re.findall(r"[^\W\d]{2,}", line[:1000].lower())
    return len(words) > 1 and words != ["jobs", "machines"]


def _as_lines(grid: Grid) -> Iterator[str]:
    """A sheet with no header as text. A gap within a row becomes a dash, to keep its column."""
    filled = [[c for c, cell in enumerate(row) if not is_blank(cell)] for _, row in grid.rows()]
    margin = min((columns[0] for columns in filled if columns), default=0)
    for (_, row), columns in zip(grid.rows(), filled, strict=True):
        cells = row[margin : columns[-1] + 1] if columns else []
        yield " ".join(as_text(cell).lstrip("#") or "-" for cell in cells)

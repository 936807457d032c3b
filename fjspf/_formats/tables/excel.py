"""Workbooks, read by python-calamine and written by XlsxWriter."""

import io
import re
from collections.abc import Iterable
from datetime import date, datetime
from typing import Any

from fjspf._errors import InputError
from fjspf._extras import needs_extra
from fjspf._formats.request import Request, listed, option, shown
from fjspf._formats.tables.grid import Grid
from fjspf._formats.tables.sheet_scan import SheetScan
from fjspf._formats.tables.table_rows import Sheet
from fjspf._formats.tables.workbook_guard import open_workbook

MAX_ROWS, MAX_TEXT = 2**20, 2**15 - 1  # Excel's own limits
_DATE_FORMATS = {date: "yyyy-mm-dd", datetime: "yyyy-mm-dd hh:mm"}
# XlsxWriter's escape of _x0041_ misses a second one that overlaps it; XML has no surrogates.
_UNWRITABLE = re.compile(r"_x[0-9a-fA-F]{4}(?:_x[0-9a-fA-F]{4}_|[\0-\x1f])|[\ud800-\udfff]")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, request: Request) -> dict[str, Grid]:
    """The sheet that was asked for, or else every visible one that holds anything."""
    with needs_extra("excel", "Reading a workbook"):
        import python_calamine as calamine

    try:
        values, scans = open_workbook(data, request.sheet)
    except BaseException as error:
        damaged = isinstance(error, calamine.CalamineError | OSError | OverflowError)
        if damaged or type(error).__name__ == "PanicException":  # Rust's, which is no Exception
            raise InputError(
                f"the workbook is damaged ({shown(str(error))}): save it as .xlsx"
            ) from None
        raise
    if request.sheet is not None and not any(values.values()):
        raise InputError(
            f"{option('sheet')}: there is no sheet {shown(request.sheet)}, "
            f"only {listed(list(values))}"
        )
    if scans is None:
        scans = {}
        request.notes.append(
            "in .xls and .ods, hidden rows count as any other and cells with errors as blanks: "
            "if it has either, save it as .xlsx"
        )
    grids = {name: _grid(*v, scans.get(name)) for name, v in values.items() if v and v[0]}
    if not grids:
        raise InputError("the workbook is empty" if request.sheet is None else "the sheet is empty")
    return grids


def import_writer() -> Any:
    with needs_extra("excel", "Writing a workbook"):
        import xlsxwriter

    return xlsxwriter


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    buffer = io.BytesIO()
    book = import_writer().Workbook(buffer, {"in_memory": True})
    for sheet in sheets:
        _add_sheet(book, sheet)
    book.close()
    return buffer.getvalue()


def _add_sheet(book: Any, sheet: Sheet) -> None:
    if sheet.length >= MAX_ROWS:
        raise InputError(f"{sheet.length:,} rows do not fit on a sheet: use CSV or JSON")
    page, top = book.add_worksheet(sheet.title), int(bool(sheet.note))
    if sheet.note:
        style = book.add_format({"italic": True, "text_wrap": True, "valign": "top"})
        page.merge_range(0, 0, 0, max(len(sheet.header) - 1, 5), sheet.note, style)
        page.set_row(0, 48)
    bold = book.add_format({"bold": True})
    dated = {kind: book.add_format({"num_format": code}) for kind, code in _DATE_FORMATS.items()}
    widths = list(map(len, sheet.header))
    for column, heading in enumerate(sheet.header):
        page.write_string(top, column, _writable(heading), bold)
    for number, row in enumerate(sheet.rows, top + 1):
        for column, cell in enumerate(row):
            if isinstance(cell, date):
                page.write_datetime(number, column, cell, dated[type(cell)])
                widths[column] = max(widths[column], 14)
            # XlsxWriter keeps 16 digits, so a number that needs more goes as text.
            elif not isinstance(cell, str) and float(f"{cell:.16G}") == cell:
                page.write_number(number, column, cell)
            elif text := str(cell):
                page.write_string(number, column, _writable(text))  # never a formula or a link
                widths[column] = max(widths[column], len(text))
    for column, width in enumerate(widths):
        page.set_column(column, column, min(width, 50) + 4)
    page.freeze_panes(top + 1, 0)
    page.autofilter(top, 0, top + sheet.length, len(sheet.header) - 1)


def _writable(text: str) -> str:
    if len(text) > MAX_TEXT or _UNWRITABLE.search(text):
        raise InputError(f"a sheet cannot hold the name {shown(text)}: use JSON")
    return text


def _grid(rows: list[list[Any]], merged: Any, scan: SheetScan | None) -> Grid:
    # Calamine gives #REF! and the like as blanks, which would pass for ineligible machines.
    for (row, column), text in scan.faults.items() if scan else ():
        if 0 <= row < len(rows):
            for cells in rows if column >= len(rows[row]) else ():
                cells += [""] * (column + 1 - len(cells))
            rows[row][column] = text
    hidden = scan.hidden if scan else ()
    return Grid(lambda: enumerate(rows, 1), "row", merged=merged or (), hidden=hidden)

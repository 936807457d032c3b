"""Workbooks, read by python-calamine and written by XlsxWriter."""

import io
import re
from typing import Any

from fjspf._errors import InputError
from fjspf._extras import needs_extra
from fjspf._formats.request import Request, listed, option, shown
from fjspf._formats.tables.grid import Grid
from fjspf._formats.tables.table_rows import Sheet
from fjspf._formats.tables.workbook_guard import Faults, check_workbook

MAX_ROWS, MAX_TEXT = 2**20, 2**15 - 1  # Excel's own limits
# XlsxWriter's escape of _x0041_ misses a second one that overlaps it; XML has no surrogates.
_UNWRITABLE = re.compile(r"_x[0-9a-fA-F]{4}(?:_x[0-9a-fA-F]{4}_|[\0-\x1f])|[\ud800-\udfff]")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_sheets(data: bytes, request: Request) -> dict[str, Grid]:
    """The sheet that was asked for, or else every visible one that holds anything."""
    errors = check_workbook(data)
    with needs_extra("excel", "Reading a workbook"):
        import python_calamine as calamine

    try:
        with calamine.CalamineWorkbook.from_filelike(io.BytesIO(data)) as book:
            sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
            visible = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
            names = visible if request.sheet is None else _chosen(request.sheet, sheets)
            found = {name: _grid(book.get_sheet_by_name(name), errors) for name in names}
    except BaseException as error:
        damaged = isinstance(error, calamine.CalamineError | OSError | OverflowError)
        if damaged or type(error).__name__ == "PanicException":  # Rust's, which is no Exception
            raise InputError(f"the workbook is damaged: {shown(str(error))}") from None
        raise
    grids = {name: grid for name, grid in found.items() if grid}
    if not grids:
        raise InputError("the workbook is empty" if request.sheet is None else "the sheet is empty")
    return grids


def import_writer() -> Any:
    with needs_extra("excel", "Writing a workbook"):
        import xlsxwriter

    return xlsxwriter


def workbook_bytes(sheet: Sheet) -> bytes:
    if sheet.length >= MAX_ROWS:
        raise InputError(f"{sheet.length:,} rows do not fit on a sheet: use CSV or JSON")
    buffer = io.BytesIO()
    book = import_writer().Workbook(buffer, {"in_memory": True})
    page = book.add_worksheet(sheet.title)
    page.write_row(0, 0, sheet.header, book.add_format({"bold": True}))
    widths = list(map(len, sheet.header))
    for number, row in enumerate(sheet.rows, 1):
        for column, cell in enumerate(row):
            # XlsxWriter keeps 16 digits, so a number that needs more goes as text.
            if not isinstance(cell, str) and float(f"{cell:.16G}") == cell:
                page.write_number(number, column, cell)
            elif text := str(cell):
                if len(text) > MAX_TEXT or _UNWRITABLE.search(text):
                    raise InputError(f"a sheet cannot hold the name {shown(text)}: use JSON")
                page.write_string(number, column, text)  # never a formula or a link
                widths[column] = max(widths[column], len(text))
    for column, width in enumerate(widths):
        page.set_column(column, column, min(width, 40) + 4)
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, sheet.length, len(sheet.header) - 1)
    book.close()
    return buffer.getvalue()


def _chosen(name: str, sheets: list[Any]) -> list[str]:
    names = [sheet.name for sheet in sheets]
    if found := [known for known in names if known.casefold() == name.casefold()]:
        return found
    raise InputError(f"{option('sheet')}: there is no sheet {shown(name)}, only {listed(names)}")


def _grid(sheet: Any, errors: dict[str, Faults]) -> Grid | None:
    rows = sheet.to_python(skip_empty_area=False)
    # Calamine gives #REF! and the like as blanks, which would pass for ineligible machines.
    for (row, column), text in errors.get(sheet.name, {}).items():
        if row < len(rows):
            for cells in rows if column >= len(rows[row]) else ():
                cells += [""] * (column + 1 - len(cells))
            rows[row][column] = text
    merged = sheet.merged_cell_ranges or ()
    return Grid(lambda: enumerate(rows, 1), "row", merged=merged) if rows else None

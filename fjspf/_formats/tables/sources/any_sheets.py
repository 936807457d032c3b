"""The cells of a workbook or a CSV file, before anything is known about its tables."""

from fjspf._formats.request import Request
from fjspf._formats.source import check_code_page, check_lines, decode
from fjspf._formats.tables.sources.csv_files import csv_grid, find_csv_table
from fjspf._formats.tables.sources.excel import is_workbook, read_sheets
from fjspf._formats.tables.sources.grid import Grid
from fjspf._formats.tables.words.headings import named_roles


def grids_in(data: bytes, request: Request) -> dict[str, Grid]:
    """By sheet. A CSV file's one grid has no name."""
    return read_sheets(data, request) if is_workbook(data) else {"": text_grid(data, request)}


def text_grid(data: bytes, request: Request) -> Grid:
    text = decode(data, request.encoding)
    check_code_page(text)
    check_lines(text.content)
    table = find_csv_table(text.content, False, named_roles(request))
    return table.grid if table else csv_grid(text.content)

"""Tables with a header: CSV, workbooks, DataFrames and records."""

from fjspf._formats.tables.csv_files import find_csv_table, text_cell, write_table
from fjspf._formats.tables.excel import import_writer, is_workbook, read_sheets, workbook_bytes
from fjspf._formats.tables.grid import Grid, Table, as_text, find_table, grid_from_python, is_blank
from fjspf._formats.tables.instances import read_table
from fjspf._formats.tables.plans import ORDERS, read_plan
from fjspf._formats.tables.table_rows import Sheet, instance_sheet, schedule_sheet

__all__ = [
    "ORDERS",
    "Grid",
    "Sheet",
    "Table",
    "as_text",
    "find_csv_table",
    "find_table",
    "grid_from_python",
    "import_writer",
    "instance_sheet",
    "is_blank",
    "is_workbook",
    "read_plan",
    "read_sheets",
    "read_table",
    "schedule_sheet",
    "text_cell",
    "workbook_bytes",
    "write_table",
]

"""Reading and writing files. docs/formats.md and docs/files.md describe them."""

from fjspf._formats.plan_reading import read_schedule
from fjspf._formats.reading import READ_FORMATS, read, read_as_asked
from fjspf._formats.request import DATE_ORDERS, Request
from fjspf._formats.tables.writing.files import text_cell, write_table
from fjspf._formats.writing import (
    check_instance_output,
    check_schedule_output,
    write_instance,
    write_schedule,
    write_template,
)

__all__ = [
    "DATE_ORDERS",
    "READ_FORMATS",
    "Request",
    "check_instance_output",
    "check_schedule_output",
    "read",
    "read_as_asked",
    "read_schedule",
    "text_cell",
    "write_instance",
    "write_schedule",
    "write_table",
    "write_template",
]

"""Reading and writing files. docs/formats.md describes them."""

from fjspf._formats.reading import READ_FORMATS, read, read_schedule
from fjspf._formats.tables import text_cell, write_table
from fjspf._formats.writing import (
    check_instance_output,
    check_schedule_output,
    write_instance,
    write_schedule,
)

__all__ = [
    "READ_FORMATS",
    "check_instance_output",
    "check_schedule_output",
    "read",
    "read_schedule",
    "text_cell",
    "write_instance",
    "write_schedule",
    "write_table",
]

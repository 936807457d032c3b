"""Looks inside a workbook before calamine does.

Calamine allocates the whole rectangle that a sheet's values span, at 32 bytes a cell, and copies a
shared string into every cell that uses it. A failed allocation ends the process, so sizes are
checked here first.
"""

import posixpath
import sys
from typing import TYPE_CHECKING

from fjspf._errors import InputError
from fjspf._formats.source import MAX_BYTES, opened_archive
from fjspf._formats.tables.sheet_scan import (
    MAX_CELLS,
    SheetScan,
    longest_string,
    telling_rows,
    whole,
)

if TYPE_CHECKING:
    from zipfile import ZipFile

LARGE = 2**23  # bytes of XML, past which a trial is quicker than a scan
TRIAL_BYTES, TRIAL_SECONDS = 2**31, 120
_TRIAL = """
import io, sys
import python_calamine as calamine
if sys.platform == "linux":
    import resource
    resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]),) * 2)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
names = [s.name for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
ends = [book.get_sheet_by_name(name).end for name in names]
print(sum((end[0] + 1) * (end[1] + 1) for end in ends if end))
"""


def check_workbook(data: bytes) -> dict[str, SheetScan] | None:
    """Refuses an absurd workbook. Returns what each sheet hides, or None for .xls and .ods."""
    if data.startswith(b"PK"):
        with opened_archive(data, "workbook") as archive:
            names = set(archive.namelist())
            if "xl/workbook.xml" in names and not {"content.xml", "xl/workbook.bin"} & names:
                return _check_archive(archive, data)
            if "content.xml" not in names or "xl/workbook.bin" in names:
                raise InputError("this is not an .xlsx workbook: save it as .xlsx or CSV")
    if not _survives_trial(data):
        raise InputError(
            "the workbook is damaged, has a password, or is past the limit of its size: "
            "save it as .xlsx"
        )
    return None


def _survives_trial(data: bytes) -> bool:
    """A few bytes can stand for any number of cells, so a child with little memory goes first."""
    import os
    import subprocess

    command = [sys.executable, "-P", "-c", _TRIAL, str(TRIAL_BYTES)]
    env = os.environ | {"PYTHONPATH": os.pathsep.join(filter(None, sys.path))}
    try:
        done = subprocess.run(
            command, input=data, env=env, capture_output=True, timeout=TRIAL_SECONDS, check=True
        )
        return int(done.stdout.split()[-1]) <= MAX_CELLS
    except (OSError, LookupError, ValueError, subprocess.SubprocessError):
        return False


def _check_archive(archive: "ZipFile", data: bytes) -> dict[str, SheetScan]:
    parts, is_stale = _sheet_parts(archive)
    size = sum(archive.getinfo(part).file_size for part in parts.values())
    if sys.platform == "linux" and size >= LARGE:  # only there does a trial have its limit
        scans = {
            sheet: SheetScan(sheet, telling_rows(archive.read(part), is_stale), is_stale)
            for sheet, part in parts.items()
        }
        if _survives_trial(data):
            return scans
    scans = {
        sheet: SheetScan(sheet, whole(archive.open(part)), is_stale)
        for sheet, part in parts.items()
    }
    if (cells := sum(scan.rows * scan.columns for scan in scans.values())) > MAX_CELLS:
        raise InputError(f"its sheets span {cells:,} cells, past the limit of {MAX_CELLS:,}")
    shared = [name for name in archive.namelist() if "sharedstrings" in name.lower()]
    longest = max((longest_string(archive.open(name)) for name in shared), default=0)
    if (text := longest * sum(scan.strings for scan in scans.values())) > 16 * MAX_BYTES:
        raise InputError(f"its cells could hold {text:,} bytes of text, which is past the limit")
    return scans


def _sheet_parts(archive: "ZipFile") -> tuple[dict[str, str], bool]:
    """Each sheet's part, and whether the values of formulas may be stale."""
    from xml.etree.ElementTree import fromstring

    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    if len(names) < len(archive.namelist()):
        raise ValueError("it holds two parts of one name")
    book = fromstring(archive.read("xl/workbook.xml"))
    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = [
        (sheet.get("name", ""), posixpath.join("/xl", targets[value]).lstrip("/").lower())
        for sheet in book.iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    ]
    if any(len(set(each)) < len(parts) for each in zip(*parts, strict=True)):
        raise ValueError("two sheets are one part")
    # Programs that write formulas without computing them store 0, and ask for this.
    is_stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr"))
    found = {sheet: names.get(part) or names[part.removeprefix("xl/")] for sheet, part in parts}
    return found, is_stale

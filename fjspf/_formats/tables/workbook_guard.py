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
from fjspf._formats.tables.sheet_scan import MAX_CELLS, SheetScan, longest_string

if TYPE_CHECKING:
    from zipfile import ZipFile

LARGE = 2**23  # bytes of XML, past which a trial is quicker than a scan
# XML without any of these has no formula, error or hidden row, and defines no entity.
_SIGNS = (b"<f", b":f", b'"e"', b"'e'", b"hidden", b"<!", b"&#")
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
                if _is_large_and_plain(archive) and _survives_trial(data):
                    return {}
                return _check_archive(archive)
            if "content.xml" not in names or "xl/workbook.bin" in names:
                raise InputError("this is not an .xlsx workbook: save it as .xlsx or CSV")
    if not _survives_trial(data):
        raise InputError(
            "the workbook is damaged, has a password, or is past the limit of its size: "
            "save it as .xlsx"
        )
    return None


def _is_large_and_plain(archive: "ZipFile") -> bool:
    """Whether a scan would be slow and find only the size. A trial has its limit on Linux."""
    parts = [part for part in archive.infolist() if "sheet" in part.filename.lower()]
    if sys.platform != "linux" or sum(part.file_size for part in parts) < LARGE:
        return False
    return not any(sign in xml for xml in map(archive.read, parts) for sign in _SIGNS)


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


def _check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"its sheets span {cells:,} cells, past the limit of {MAX_CELLS:,}")


def _check_archive(archive: "ZipFile") -> dict[str, SheetScan]:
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
    scans = {}
    for sheet, part in parts:
        with archive.open(names.get(part) or names[part.removeprefix("xl/")]) as file:
            scans[sheet] = SheetScan(sheet, file, is_stale)
    _check_cells(sum(scan.rows * scan.columns for scan in scans.values()))
    shared = [name for key, name in names.items() if "sharedstrings" in key]
    longest = max((longest_string(archive.open(name)) for name in shared), default=0)
    if (text := longest * sum(scan.strings for scan in scans.values())) > 16 * MAX_BYTES:
        raise InputError(f"its cells could hold {text:,} bytes of text, which is past the limit")
    return scans

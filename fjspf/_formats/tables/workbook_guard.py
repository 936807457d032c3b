"""Looks inside a workbook before calamine does.

Calamine allocates the whole rectangle that a sheet's cells span, at 32 bytes a cell, and copies a
shared string into every cell that uses it. A failed allocation ends the process, so sizes are
checked here first, a piece at a time.
"""

import io
import posixpath
import re
import string
from collections.abc import Iterator
from typing import TYPE_CHECKING

from fjspf._errors import InputError
from fjspf._formats.request import shown
from fjspf._formats.source import MAX_BYTES

if TYPE_CHECKING:
    from zipfile import ZipFile

MAX_CELLS = 25_000_000
MAX_RATIO = 200  # of unpacked to packed size; real sheets stay under 50
SMALL = PIECE = 2**22  # bytes

Faults = dict[tuple[int, int], str]  # (row, column) -> what the cell shows

_LETTERS = string.ascii_letters.encode() + b"_"
_CELL = rb"<(?:[\w.-]{1,40}:)?c"
_REFERENCE = r"""(?<=\sr)\s*+=\s*+["'](\w*+)(?![^<>]*+(?<=/)>)"""  # after the r, of no empty cell
_MAYBE_UNPLACED = [re.compile(start + rb"c(?! r=)[\s/>]") for start in (b"<", b":")]  # quicker
_UNPLACED = re.compile(_CELL + rb"(?![^<>]*\sr\s*=)[\s/>]")
_DIMENSION = re.compile(rb"""dimension\s+ref\s*=\s*["']\w*:(\w+)""")
_ROW_END = re.compile(rb"</(?:[\w.-]{1,40}:)?row>")
_STRING_END = re.compile(rb"</(?:[\w.-]{1,40}:)?si>")
_PLACE = rb"""(?=[^<>]*\sr=["']([A-Z]{1,3})(\d{1,7}))"""
_FORMULA = rb"(?:<f[^<>]*>[^<]*(?:</f>)?)"
_ERROR = re.compile(
    _CELL + _PLACE + rb"""[^<>]*\st=["']e["'][^<>]*>""" + _FORMULA + rb"?(?:<v>([^<]*))?"
)
_UNCOMPUTED = re.compile(_CELL + _PLACE + rb"[^<>]*>" + _FORMULA + rb"(?:<v ?/>|<v></v>)?</c>")


def check_workbook(data: bytes) -> dict[str, Faults]:
    """Refuses an absurd workbook. Returns, by sheet, the cells that hold errors or no value."""
    import zipfile
    import zlib
    from xml.etree.ElementTree import ParseError

    if not data.startswith(b"PK"):
        raise InputError("this is an old .xls workbook, or has a password: save it as .xlsx or CSV")
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            return _check_archive(archive, len(data))
    except InputError:
        raise
    except (
        *(zipfile.BadZipFile, zlib.error, ParseError),
        *(EOFError, LookupError, OSError, RuntimeError, ValueError),
    ) as error:
        raise InputError(f"the workbook is damaged: {shown(str(error))}") from None


def _check_archive(archive: "ZipFile", packed: int) -> dict[str, Faults]:
    names = archive.namelist()
    if "xl/workbook.xml" not in names or {"content.xml", "xl/workbook.bin"} & set(names):
        raise InputError("this is not an .xlsx workbook: save it as .xlsx or CSV")
    size = sum(member.file_size for member in archive.infolist())
    if size > min(MAX_BYTES, max(SMALL, MAX_RATIO * packed)):
        raise InputError(f"it unpacks from {packed:,} bytes to {size:,}, which is past the limit")
    if len({name.lower() for name in names}) < len(names):
        raise ValueError("it holds two parts of one name")
    scans = {name: _Scan(archive, name) for name in names}
    cells = sum(scan.rows * scan.columns for scan in scans.values())
    if cells > MAX_CELLS:
        raise InputError(f"its sheets span {cells:,} cells, past the limit of {MAX_CELLS:,}")
    text = max(s.longest_string for s in scans.values()) * sum(s.strings for s in scans.values())
    if text > 16 * MAX_BYTES:
        raise InputError(f"its cells could hold {text:,} bytes of text, which is past the limit")
    parts = _sheet_parts(archive)
    if len(set(parts.values())) < len(parts):
        raise ValueError("two sheets are one part")
    return {sheet: scans[part].faults for sheet, part in parts.items() if part in scans}


class _Scan:
    """Upper bounds on what one part of the archive makes calamine allocate."""

    def __init__(self, archive: "ZipFile", name: str) -> None:
        self.rows = self.columns = self.strings = self.longest_string = 0
        self.faults: Faults = {}
        self._is_sheet = False
        self._unplaced_rows = self._unplaced_columns = self._in_row = self._in_string = 0
        for piece in _pieces(archive, name):
            self._measure(piece, name)
            self._find_faults(piece)
        self.rows += self._unplaced_rows
        self.columns += self._unplaced_columns

    def _measure(self, piece: bytes, name: str) -> None:
        if "sharedstrings" in name.lower():
            sizes = list(map(len, _STRING_END.split(piece)))
            sizes[0] += self._in_string
            self.longest_string, self._in_string = max(self.longest_string, *sizes), sizes[-1]
        self._is_sheet |= b"sheetData" in piece
        if not self._is_sheet:
            return
        self._widen(_DIMENSION.findall(piece))
        # Passing over the addresses that are within bounds already saves most of the time.
        beyond = f'r(?!="{_addresses_within(self.rows, self.columns)}"){_REFERENCE}'
        self._widen(re.findall(beyond.encode(), piece))
        self.strings += piece.count(b'"s"') + piece.count(b"'s'")
        # A cell with no address follows the one before it.
        if any(quick.search(piece) for quick in _MAYBE_UNPLACED) and _UNPLACED.search(piece):
            counts = [len(_UNPLACED.findall(row)) for row in _ROW_END.split(piece)]
            counts[0] += self._in_row
            self._unplaced_rows += len(counts)
            self._unplaced_columns, self._in_row = max(self._unplaced_columns, *counts), counts[-1]

    def _widen(self, found: list[bytes]) -> None:
        addresses = b" ".join(found)
        letters = set(addresses.translate(None, b"0123456789_").split())
        digits = set(addresses.translate(None, _LETTERS).split())
        self.columns = max([self.columns, *(_column_number(each[:9]) for each in letters)])
        self.rows = max([self.rows, *(int(each.lstrip(b"0")[:18] or 0) for each in digits)])

    def _find_faults(self, piece: bytes) -> None:
        if b'"e"' in piece or b"'e'" in piece:
            for letters, row, text in _ERROR.findall(piece):
                self._add_fault(letters, row, text.decode(errors="replace") or "#ERROR")
        if b"<f" in piece:
            for match in _UNCOMPUTED.finditer(piece):
                if b't="str"' not in match[0]:  # such a formula did compute, to empty text
                    self._add_fault(match[1], match[2], "=(a formula that was never computed)")

    def _add_fault(self, letters: bytes, row: bytes, text: str) -> None:
        self.faults[max(int(row), 1) - 1, _column_number(letters) - 1] = text


def _addresses_within(rows: int, columns: int) -> str:
    """A pattern for addresses above the last row, in the columns up to the last or Z."""
    last = str(rows)
    numbers = [rf"\d{{0,{len(last) - 1}}}+"] + [
        rf"{last[:place]}[0-{int(digit) - 1}]\d{{{len(last) - place - 1}}}"
        for place, digit in enumerate(last)
        if digit != "0"
    ]
    letter = f"[{string.ascii_uppercase[:columns]}]?" if columns else ""
    return f"{letter}(?:{'|'.join(numbers)})"


def _pieces(archive: "ZipFile", name: str) -> Iterator[bytes]:
    """The part's bytes, cut after a row where there is one, and else before a tag."""
    rest = b""
    with archive.open(name) as part:
        while more := part.read(PIECE):
            piece = rest + more
            cut = piece.rfind(b"<row") if b"<row" in more else piece.rfind(b"<")
            cut = cut if cut > 0 else len(piece)
            yield piece[:cut]
            rest = piece[cut:]
    yield rest


def _sheet_parts(archive: "ZipFile") -> dict[str, str]:
    from xml.etree.ElementTree import fromstring

    links = fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    return {
        sheet.get("name", ""): posixpath.join("/xl", targets.get(value, "")).lstrip("/")
        for sheet in fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, value in sheet.items()
        if key.endswith("}id")
    }


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number

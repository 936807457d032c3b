"""One pass over a sheet's XML, for its size and for what calamine does not tell."""

from collections.abc import Iterable, Iterator
from functools import partial
from typing import IO, Any

from fjspf._errors import InputError
from fjspf._formats.request import shown
from fjspf._formats.tables.sources.grid import column_letters

MAX_SPAN = 25_000_000
UNCOMPUTED = "=(a formula that was never computed)"
PIECE = 2**20  # bytes
_ROW = b'<row r="'
# XML with none of these has no error or entity, and its formulas start with "<f". Each comes with
# a rare byte of its own, which is much quicker to look for.
_SIGNS = ((b"f", b":f"), (b"e", b'"e"'), (b"'", b"'e'"), (b"&", b"&#"))


class SheetScan:
    def __init__(self, name: str, xml: Iterable[bytes], is_stale: bool) -> None:
        self.rows = self.columns = 0  # that its values span
        self.strings = 0  # cells with a shared one
        self.hidden: set[int] = set()  # row numbers
        self.faults: dict[tuple[int, int], str] = {}  # (row, column) -> what the cell shows
        self._name, self._is_stale = name, is_stale
        self._parser = _parser()
        self._watch()
        _feed(self._parser, xml)

    def _watch(self) -> None:
        """The handler runs for each element, so its state is in a closure's variables."""
        row = column = 0
        digits, kind = "", None
        known: dict[str, int] = {}  # a column's number by its letters

        def start(tag: str, attributes: dict[str, str]) -> None:
            nonlocal row, column, digits, kind
            if tag == "c":
                kind, address = attributes.get("t"), attributes.get("r")
                if address is None:  # it follows the one before it
                    column += 1
                elif not (column := known.get(address.removesuffix(digits), 0)):
                    letters = address.rstrip("0123456789")
                    digits = address[len(letters) :]
                    row, column = int(digits), known.setdefault(letters, _column_number(letters))
                if kind == "s":
                    self.strings += 1
                elif kind == "e":
                    self._read_value(row, column, kind)
            elif tag in ("v", "is"):
                if row > self.rows or column > self.columns:
                    self._widen(row, column)
            elif tag == "row":
                row, column = int(attributes.get("r", row + 1)), 0
                digits = str(row)
                if attributes.get("hidden") in ("1", "true"):
                    self.hidden.add(row)
            elif tag == "f":
                self._widen(row, column)
                self._read_value(row, column, kind)
            elif ":" in tag:
                start(tag.rpartition(":")[2], attributes)

        self._parser.StartElementHandler = start

    def _widen(self, row: int, column: int) -> None:
        self.rows, self.columns = max(self.rows, row), max(self.columns, column)
        if self.rows * self.columns > MAX_SPAN:
            raise InputError(
                f"sheet {shown(self._name)}: with the value in cell {column_letters(column - 1)}"
                f"{row} it spans {self.rows * self.columns:,} cells, past the limit of "
                f"{MAX_SPAN:,}: if that is a stray one, delete it"
            )

    def _read_value(self, row: int, column: int, kind: str | None) -> None:
        """Follows a cell with a formula or an error to its end."""
        parser, texts = self._parser, list[str]()

        def end(tag: str) -> None:
            name, value = tag.rpartition(":")[2], "".join(texts).strip()
            if name == "f":
                texts.clear()
            elif name == "c":
                parser.EndElementHandler = parser.CharacterDataHandler = None
                if kind == "e":
                    self.faults[row - 1, column - 1] = value or "#ERROR"
                elif (not value and kind != "str") or (value == "0" and self._is_stale):
                    self.faults[row - 1, column - 1] = UNCOMPUTED

        parser.EndElementHandler, parser.CharacterDataHandler = end, texts.append


def whole(file: IO[bytes]) -> Iterator[bytes]:
    with file:
        yield from iter(partial(file.read, PIECE), b"")


def telling_rows(xml: bytes, is_stale: bool) -> Iterator[bytes]:
    """A sheet's XML without the rows in which a scan would surely find nothing but the size."""
    start, last = xml.find(_ROW), xml.rfind(_ROW)
    if start < 0 or (b"!" in xml and b"<!" in xml):  # in a comment, a row is not what it seems
        start = last = 0
    yield xml[:start]
    while start < last:
        end = xml.find(_ROW, min(start + PIECE // 16, last))
        block, start = xml[start:end], end
        has_faults = _may_have_faults(block, is_stale)
        for row in block.split(_ROW)[1:] if has_faults or _may_hide(block) else ():
            if b"<row" in row or (has_faults and _may_have_faults(row, is_stale)):
                yield _ROW + row
            elif _may_hide(tag := row.partition(b"<c")[0]):
                yield _ROW + (row if tag == row else tag + b"</row>")
    yield from (xml[place : place + PIECE] for place in range(last, len(xml), PIECE))


def _may_hide(xml: bytes) -> bool:
    return b"hidden" in xml and xml.count(b"hidden") > xml.count(b'hidden="false"')


def _may_have_faults(xml: bytes, is_stale: bool) -> bool:
    """False only if there is no error, and a value follows each formula in the usual spelling."""
    if any(byte in xml and sign in xml for byte, sign in _SIGNS):
        return True
    if b"f" not in xml or not (formulas := xml.count(b"<f")):
        return False
    if (written := xml.count(b"</f><v>")) != formulas and written + xml.count(
        b'"/><v>'
    ) != formulas:
        return True
    doubted = [b"<v><", b"<v> ", *[b"<v>0<"] * is_stale]
    return any(start in xml for start in doubted + [b"<v>%c" % c for c in b"\n\r\t" if c in xml])


def longest_string(file: IO[bytes]) -> int:
    """An upper bound on the bytes of a shared string."""
    parser, longest, last = _parser(), 0, 0

    def end(tag: str) -> None:
        nonlocal longest, last
        if tag.rpartition(":")[2] == "si":
            longest, last = max(longest, parser.CurrentByteIndex - last), parser.CurrentByteIndex

    parser.EndElementHandler = end
    _feed(parser, whole(file))
    return longest


def _parser() -> Any:
    from xml.parsers.expat import ParserCreate

    return ParserCreate()


def _feed(parser: Any, xml: Iterable[bytes]) -> None:
    for piece in xml:
        parser.Parse(piece)
    parser.Parse(b"", True)


def _column_number(letters: str) -> int:
    if not (letters.isascii() and letters.isalpha() and len(letters) < 9):
        raise ValueError(f"there is no column {letters[:20]}")
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number

"""Numbers, times and names in the cells of a table."""

import datetime
import math
import re
import unicodedata
from collections.abc import Callable
from itertools import compress
from typing import Any, TypeVar

import numpy as np

from fjspf._caching import cached_property
from fjspf._checks import is_number
from fjspf._errors import InputError
from fjspf._formats.request import option, shown
from fjspf._formats.tables.sources.grid import Row, Span, Table, as_text, is_blank
from fjspf._model.arrays import Floats
from fjspf._model.limits import MAX_TIME
from fjspf._model.options import TOO_LONG
from fjspf._model.tfn import plain_number, time_fault

Time = tuple[float, float, float]
T = TypeVar("T")

INELIGIBLE = {"-", "--", "---", "\u2013", "\u2014", "\u2212", "n/a", "na", "/"}
YES, NO = {"yes", "y", "true", "1", "x", "ja"}, {"no", "n", "false", "0", "", "nein"}
LONGEST_TIME = 200  # characters

_UNSEEN: Time = (-1, -1, -1)
PLAIN_TYPES = {str, float, int}  # safe as keys, unlike True, which equals 1
# Not with exactly three decimals, which could be thousands.
_PLAIN_NUMBER = re.compile(r" ?\d{1,16}(?:\.(?!\d{3}$)\d{1,20})?")
_WHOLE_TRIPLE = re.compile(r"\d{1,15},\d{1,15},\d{1,15}|\d{1,3}/\d{1,3}/\d{1,3}", re.ASCII)
_DECIMAL = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")
_ZERO = re.compile(r"\(?0[0.,:;/ )]*+(?:h|hrs?|min|s)?")
_MAYBE_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([.,'\u2019\xa0\u202f])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
_INVISIBLE = re.compile(r"[\xad\u200b\u200e\u200f\u2060\ufeff]|\x1b\[[\d;]*m")
_ODD_SPACE = re.compile(r"[\xa0\u2000-\u200a\u202f]")
_DATE = re.compile(r"\d\d?[-/.]\d\d?[-/.](?:19|20)\d\d\b.*|(?:19|20)\d\d[-/.]\d\d?[-/.]\d\d?\b.*")
_SEPARATORS = tuple(
    map(re.compile, (r"\s*[;/|]\s*", r"\s*,\s+", r"\s*,\s*", r"\s+", r"(?<=\d)\s*[-\u2013]\s*"))
)


class Cells:
    """Reads a table's cells. `spans` are the columns of times, which show its decimal mark."""

    def __init__(self, table: Table, spans: list[Span], decimal: str | None) -> None:
        self._table, self._spans, self._decimal = table, spans, decimal
        self._times: dict[str, Time | None] = {}
        self.plain = _PlainNumbers()

    def time(self, number: int, row: Row, span: Span) -> Time | None:
        """The time in one cell or three, or None for blanks and dashes."""
        if len(span) == 3:
            plain = self.plain.time(row[span[0]], row[span[1]], row[span[2]])
            return plain or self._read(number, row, span)
        if not span:
            return None
        if type(cell := row[span[0]]) is not str:
            parts = cell if type(cell) is tuple and len(cell) == 3 else (cell,) * 3
            return self.plain.time(*parts) or self._read(number, row, span)
        time = self._times.get(cell, _UNSEEN)  # shops repeat their times, so each is parsed once
        if time is _UNSEEN:
            time = self._times[cell] = self.plain.parse(cell) or self._read(number, row, span)
        return time

    def moment(self, number: int, row: Row, column: int | None) -> float | None:
        if column is None or is_blank(row[column]):
            return None
        return self._at(number, row, column, self._number)

    def flag(self, number: int, row: Row, column: int | None) -> bool | None:
        if column is None or is_blank(row[column]):
            return None
        if (text := as_text(row[column]).lower()) not in YES | NO:
            place = self._table.cell(number, column)
            raise InputError(f"{place}: expected yes or no, not {shown(text)}")
        return text in YES

    def _read(self, number: int, row: Row, span: Span) -> Time | None:
        if all(is_absent(row[column]) for column in span):
            return None
        if len(span) == 1:
            a, b, c = self._at(number, row, span[0], self._whole_time)
        else:
            a, b, c = (self._at(number, row, column, self._number) for column in span)
        if (fault := time_fault(a, b, c)) or c > MAX_TIME:
            place = self._table.cell(number, span[0] if a > b or a < 0 else span[-1])
            time = ", ".join(map(shown, (a, b, c)))
            raise InputError(f"{place}: time ({time}) {fault or TOO_LONG}")
        return a, b, c

    def _at(self, number: int, row: Row, column: int, parse: Callable[[Any], T]) -> T:
        try:
            return parse(row[column])
        except InputError as error:
            raise InputError(f"{self._table.cell(number, column)}: {error}") from None

    def _whole_time(self, cell: Any) -> list[float]:
        parts = split_time(cell)
        if len(parts) not in (1, 3):
            raise InputError(f"a time is one number or three, not {shown(cell)}")
        if len(parts) == 1 and isinstance(cell, str) and "," in cell and self._decimal != ",":
            self._check_comma(cell, parts[0])
        return list(map(self._number, parts)) * (3 // len(parts))

    def _check_comma(self, cell: str, text: str) -> None:
        """Where commas join a time's numbers, 3,5 may be a time that lacks its third."""
        commas_join = self._table.grid.delimiter == "," or "triples" in self._habits
        if self._decimal and _THOUSANDS.fullmatch(text):
            return
        if self._decimal or (commas_join and _DECIMAL.fullmatch(text)):
            thousands = " or marks thousands" * bool(_MAYBE_THOUSANDS.fullmatch(text))
            raise InputError(
                f"{shown(cell)} is two numbers, but a time is one or three; if its comma is a "
                f"decimal mark{thousands}, give the decimal mark with {option('decimal')}"
            )

    def _number(self, cell: Any) -> float:
        if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
            raise InputError(f"{cell} is a date or a clock time, but times are plain numbers")
        if not isinstance(cell, str):
            return float(plain_number(cell))
        text = cell.strip().replace("\uff0e", ".")  # the point among full-width digits
        if text.isdecimal():
            return float(text)
        if match := _MAYBE_THOUSANDS.fullmatch(text):
            return float(text.replace(match[1], "." if self._is_decimal(text, match[1]) else ""))
        if len(text) <= LONGEST_TIME:
            if _DECIMAL.fullmatch(text):
                return float(text.replace(",", "."))
            if _DATE.fullmatch(text):
                raise InputError(f"{shown(text)} is a date, but times are plain numbers")
            if match := _THOUSANDS.fullmatch(text):
                return float(text.replace(match[1], "").replace(",", "."))
        raise InputError(f"{shown(text)} is not a number" if text else "a number is missing")

    def _is_decimal(self, text: str, mark: str) -> bool:
        """Whether the mark in 1.234 or 1,234 is a decimal one."""
        if self._decimal:
            return mark == self._decimal
        usual = "," if self._table.grid.delimiter == ";" else "."
        if (self._habits & {".", ","} or {usual}) == {mark}:
            return True
        whole = text.replace(mark, "")
        raise InputError(
            f"{shown(text)} could be {text.replace(',', '.')} or {whole}: "
            f"give the decimal mark with {option('decimal')}"
        )

    @cached_property
    def _habits(self) -> set[str]:
        """The decimal marks that the table shows beyond doubt, and "triples" if commas join any."""
        columns = [column for span in self._spans for column in span]
        texts = {
            row[c] for _, row in self._table.rows() for c in columns if isinstance(row[c], str)
        }
        habits = set()
        for text in texts:
            parts = split_time(text)
            if len(parts) == 3 and text.count(",") == 2 and not any("," in part for part in parts):
                habits.add("triples")
            for part in parts:
                if len(part) <= LONGEST_TIME and not _MAYBE_THOUSANDS.fullmatch(part):
                    habits.update({".", ","} & set(part) if _DECIMAL.fullmatch(part) else ())
        return habits


class _PlainNumbers(dict[Any, float]):
    """The short way to good times that are written plainly. Any other cell's number is NaN."""

    def whole(self, cell: str | float) -> Time | None:
        return self.parse(cell) if isinstance(cell, str) else self.time(cell, cell, cell)

    def time(self, first: Any, second: Any, third: Any) -> Time | None:
        if not {type(first), type(second), type(third)} <= PLAIN_TYPES:
            return None
        a, b, c = self[first], self[second], self[third]
        return (a, b, c) if 0 <= a <= b <= c <= MAX_TIME else None

    def parse(self, text: str) -> Time | None:
        if text[:1] == "(" and text[-1] == ")":
            text = text[1:-1]
        parts = text.split("," if "," in text or _DATE.fullmatch(text.strip()) else "/")
        a, b, c = map(self.__getitem__, parts if len(parts) == 3 else [text] * 3)
        return (a, b, c) if 0 <= a <= b <= c <= MAX_TIME else None

    def __missing__(self, cell: Any) -> float:
        is_plain = not isinstance(cell, str) or _PLAIN_NUMBER.fullmatch(cell)
        self[cell] = number = float(cell) if is_plain else math.nan
        return number


def whole_triples(cells: list[Any]) -> Floats:
    """The times of all cells such as 3,5,8 or 3/5/8 at once, with NaN for any other cell."""
    found = [type(cell) is str and bool(_WHOLE_TRIPLE.fullmatch(cell)) for cell in cells]
    text = ",".join(compress(cells, found)).replace("/", ",")
    times = np.full((len(cells), 3), np.nan)
    if text:
        times[found] = np.fromstring(text, np.int64, sep=",").reshape(-1, 3)
    times[(np.diff(times) < 0).any(axis=1)] = np.nan
    return times


def split_time(cell: Any) -> list[Any]:
    """The parts of a cell such as 3,5,8 or (3; 5,5; 8), or else the cell alone."""
    if not isinstance(cell, str):
        return list(cell) if isinstance(cell, tuple) else [cell]
    text = cell.strip().replace("\uff0c", ",")
    if len(text) > LONGEST_TIME or text.replace(".", "").isdecimal() or _DATE.fullmatch(text):
        return [text]
    bracketed = text[:1] + text[-1:] in ("()", "[]", "{}", "<>", "\uff08\uff09")
    text = text[1:-1].strip() if bracketed else text
    for separator in _SEPARATORS:
        if len(parts := separator.split(text)) == 3 and all(parts):
            return parts
    return text.split(",") if bracketed else [text]


def looks_like_time(cell: Any) -> bool:
    parts = split_time(cell)
    if isinstance(cell, str):
        return all(len(part) <= LONGEST_TIME and _DECIMAL.fullmatch(part) for part in parts)
    return all(map(is_number, parts))


def is_absent(cell: object) -> bool:
    return isinstance(cell, str) and (is_blank(cell) or cell.strip().lower() in INELIGIBLE)


def is_nothing(text: str) -> bool:
    """A blank, a dash, or a zero however it is written."""
    return is_absent(text) or text.lower() == "none" or bool(_ZERO.fullmatch(text))


def read_name(cell: object, escaped: bool) -> str:
    """A name without stray spaces. In our own files, an apostrophe starts a name kept as it is."""
    if escaped and isinstance(cell, str) and cell.startswith("'") and cell[1:].strip():
        return cell[1:]
    text = as_text(cell)
    if text.isascii() and text.isprintable():
        return text
    # What cannot be seen must not make two jobs of one.
    return unicodedata.normalize("NFC", _ODD_SPACE.sub(" ", _INVISIBLE.sub("", text))).strip()


def name_cell(name: str) -> str:
    """A cell that `read_name` turns back into the name."""
    return name if read_name(name, escaped=True) == name else f"'{name}"

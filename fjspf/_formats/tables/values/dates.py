"""Dates in the cells of a column."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

from fjspf._errors import InputError, at
from fjspf._formats.request import option, shown
from fjspf._model.clock import DateLike, checked_clock

_HOUR = r"(?:[ ,t]+(\d\d?):(\d\d)(?::(\d\d)(?:\.0+)?)? ?([ap]m)?)?"
_NUMERIC = re.compile(rf"(\d{{1,4}})[-/.](\d\d?)[-/.](\d{{1,4}}){_HOUR}")
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH = rf"({'|'.join(_MONTHS.split())})[a-z]*\.?"
_DAY_MONTH = re.compile(rf"(\d\d?)\.?[- ]{_MONTH}[- ,]+(\d\d|\d{{4}}){_HOUR}")
_MONTH_DAY = re.compile(rf"{_MONTH} (\d\d?),? (\d{{4}}){_HOUR}")
_RUN_TOGETHER = re.compile(r"20\d\d[01]\d[0-3]\d")
TIME_OF_DAY = re.compile(r"\d\d?(?::\d\d){1,2} ?(?:[ap]m)?", re.IGNORECASE)
_MIDNIGHT = re.compile(r"[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?am)$", re.IGNORECASE)
SERIAL_ZERO = datetime(1899, 12, 30)  # from which spreadsheets count days
_YEAR_2000, _NEAR_DAYS = datetime(2000, 1, 1), 730


class AmbiguousDateError(InputError):
    """Nothing says whether the day or the month comes first."""


class Dates:
    """Reads one column's dates. Without `short_years`, 3/5/8 and 10/12/14 are fuzzy times."""

    def __init__(self, cells: Sequence[Any], order: str | None, short_years: bool) -> None:
        self._short_years = short_years
        found = [m for cell in cells if (m := self._numeric(cell)) and len(m[1]) < 3]
        shown_orders = {"day-first" for match in found if int(match[1]) > 12}
        shown_orders |= {"month-first" for match in found if int(match[2]) > 12}
        self._order = order or (shown_orders.pop() if len(shown_orders) == 1 else None)
        # A DataFrame has no dates without a time of day.
        self._days_only = all(c.time() == time() for c in cells if isinstance(c, datetime))

    def is_date(self, cell: Any) -> bool:
        return isinstance(cell, date) or bool(self._numeric(cell) or _worded(cell))

    def read(self, cell: Any) -> date:
        if isinstance(cell, date):
            return cell.date() if isinstance(cell, datetime) and self._days_only else cell
        parts = _worded(cell) or self._ordered(cell)
        year, month, day, hour, minute, second, half = parts
        with suppress(ValueError):
            found = date(int(year) + 2000 * (len(year) <= 2), int(month), int(day))
            if hour is None:
                return found
            hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
            return datetime.combine(found, time(hours, int(minute), int(second or 0)))
        raise InputError(f"there is no date {shown(cell)}")

    def _ordered(self, cell: Any) -> tuple[Any, ...]:
        match = self._numeric(cell)
        assert match is not None
        first, second, last, *clock = match.groups()
        if len(first) == 4:
            return match.groups()
        if self._order is None and int(first) != int(second):
            raise AmbiguousDateError(
                f"{shown(cell)} could have the day or the month first: "
                f"set {option('dates')} to day-first or month-first, or write it like 2026-03-02"
            )
        month, day = (first, second) if self._order == "month-first" else (second, first)
        return last, month, day, *clock

    def _numeric(self, cell: Any) -> re.Match[str] | None:
        match = _NUMERIC.fullmatch(cell.strip().lower()) if isinstance(cell, str) else None
        if match is None:
            return None
        has_year = any(re.fullmatch(r"(?:19|20)\d\d", match[part]) for part in (1, 3))
        return match if has_year or (self._short_years and len(match[3]) == 2) else None


def start_from(given: Any, order: str | None, short_years: bool = False) -> DateLike:
    """A plan's start, which may be written like any date in a table."""
    dates = Dates([given], order, short_years)
    is_written = isinstance(given, str) and dates.is_date(given)
    with at("start"):
        start: DateLike = dates.read(given) if is_written else given
    checked_clock(start, "days")
    return start


def with_hour(day: Any, hour: str) -> Any:
    """One cell from a date's and its time of day's. Exports pad a date alone with midnight."""
    return f"{_MIDNIGHT.sub('', str(day).strip())} {hour}".lstrip() if hour else day


def may_be_date(number: str, start: datetime | None) -> bool:
    """As a spreadsheet's count of days (46083), or as 20260302. Near `start`, if that is given."""
    if start is None:
        return float(number) > (_YEAR_2000 - SERIAL_ZERO).days
    is_near = abs(float(number) - (start - SERIAL_ZERO).days) < _NEAR_DAYS
    return is_near or bool(_RUN_TOGETHER.fullmatch(number))


def _worded(cell: Any) -> tuple[Any, ...] | None:
    text = cell.strip().lower() if isinstance(cell, str) else ""
    if match := _DAY_MONTH.fullmatch(text):
        day, month, year, *clock = match.groups()
    elif match := _MONTH_DAY.fullmatch(text):
        month, day, year, *clock = match.groups()
    else:
        return None
    return year, _MONTHS.split().index(month) + 1, day, *clock

"""Moments that someone wrote down on the shop floor. A date is read only if it is beyond doubt."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from fjspf._checks import is_number
from fjspf._errors import InputError
from fjspf._formats.request import shown
from fjspf._formats.tables.values.cells import read_name
from fjspf._formats.tables.values.dates import SERIAL_ZERO, TIME_OF_DAY, Dates

_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.IGNORECASE)
_SECOND = timedelta(seconds=1)


def tidied(cell: Any) -> Any:
    """Without stray spaces, and without the weekday that we print before a date."""
    if not isinstance(cell, str):
        return cell
    return _WEEKDAY.sub("", " ".join(read_name(cell, escaped=False).split()))


class Moments:
    """Reads `cells`, all of one file and `tidied`, about the time from `start` to `now`."""

    def __init__(
        self, cells: Sequence[Any], order: str | None, start: datetime, now: datetime, by_days: bool
    ) -> None:
        self._dates = Dates([cell for cell in cells if isinstance(cell, str)], order, True)
        self._start, self._now, self._by_days = start, now, by_days
        self._has_hours = any(isinstance(self._stored(cell), datetime) for cell in cells)

    def read(self, cell: Any) -> tuple[datetime, bool]:
        """The moment, and whether it is a midnight that may be a date with no time of day."""
        example = f"write it like {self._now:%Y-%m-%d %H:%M}"
        stored = self._stored(cell)
        if stored is None and not self._dates.is_date(cell):
            is_clock = isinstance(cell, time | timedelta) or TIME_OF_DAY.fullmatch(str(cell))
            what = "a time of day with no date" if is_clock else "not a date and time"
            raise InputError(
                f"{shown(cell if is_number(cell) else str(cell))} is {what}: {example}"
            )
        found = stored or self._dates.read(cell)
        if not isinstance(found, datetime):
            # A sheet stores midnight just as it does a date alone.
            if not (self._by_days or (stored and self._has_hours)):
                raise InputError(f"{found} has no time of day: {example}")
            found, is_unsure = datetime.combine(found, time()), not self._by_days
        else:
            is_unsure = False
        if found < self._start:
            raise InputError(
                f"{found:%Y-%m-%d %H:%M} is before the plan's start, {self._start:%Y-%m-%d %H:%M}"
            )
        return found, is_unsure

    def _stored(self, cell: Any) -> date | None:
        """A sheet's own date, to the second, also if it has lost its format and shows a number."""
        if isinstance(cell, date) and not isinstance(cell, datetime):
            return cell
        with suppress(ValueError, OverflowError, TypeError):
            if isinstance(cell, datetime):
                return SERIAL_ZERO + round((cell - SERIAL_ZERO) / _SECOND) * _SECOND
            days = float(cell.replace(",", ".") if isinstance(cell, str) else cell)
            moment = SERIAL_ZERO + round(timedelta(days) / _SECOND) * _SECOND
            if self._start.date() <= moment.date() <= self._now.date():
                return moment.date() if days.is_integer() else moment
        return None

"""Dates, for a shop that has a `start` and a `unit`. They are wall-clock times, with no zones."""

import reprlib
from datetime import date, datetime, time, timedelta
from typing import Any, NamedTuple

import numpy as np

from fjspf._checks import check_choice
from fjspf._errors import InputError

UNITS = {
    "seconds": timedelta(seconds=1),
    "minutes": timedelta(minutes=1),
    "hours": timedelta(hours=1),
    "days": timedelta(days=1),
}
PLACES = 6  # of a number made from a date; a millionth of a day is under a tenth of a second
DateLike = str | date


class Clock(NamedTuple):
    start: datetime | None
    unit: str | None

    def number(self, value: Any, *, end_of_day: bool = False) -> Any:
        """A date as a time since the start. Anything else comes back as it is."""
        if not is_date(value):
            return value
        moment = _as_datetime(value, end_of_day)
        if self.start is None:
            raise InputError(f"the date {reprlib.repr(str(value))} needs the shop's start and unit")
        return self.length(moment - self.start)

    def length(self, span: timedelta) -> float:
        assert self.unit is not None
        whole, rest = divmod(span, UNITS[self.unit])
        return round(span / UNITS[self.unit], PLACES) if rest else whole

    def date(self, number: float) -> datetime:
        """A time as a date, to the second."""
        if self.start is None or self.unit is None:
            raise InputError("the shop has no dates: give it a start and a unit")
        try:
            return self.start + timedelta(seconds=round(number * UNITS[self.unit].total_seconds()))
        except (OverflowError, ValueError):
            raise InputError(f"{number} {self.unit} from the start is past the last date") from None


def checked_clock(start: DateLike | None, unit: str | None) -> Clock:
    if unit is not None:
        check_choice("unit", unit, UNITS)
    if start is None:
        return Clock(None, unit)
    if unit is None:
        raise InputError(f"start needs a unit, one of {', '.join(map(repr, UNITS))}")
    try:
        return Clock(_as_datetime(start, end_of_day=False), unit)
    except InputError as error:
        raise InputError(f"start: {error}") from None


def is_date(value: object) -> bool:
    return isinstance(value, str | date | np.datetime64)


def _as_datetime(value: Any, end_of_day: bool) -> datetime:
    """A date with no time of day stands for the day's start, or for its end."""
    try:
        day = _parsed(str(value)) if isinstance(value, str | np.datetime64) else value
        if not isinstance(day, datetime):
            return datetime.combine(day, time()) + timedelta(days=end_of_day)
        plain = datetime.combine(day.date(), day.timetz())  # not a Timestamp of pandas
    except (TypeError, ValueError, OverflowError):
        shown = reprlib.repr(value)
        raise InputError(f"{shown} is not a number, nor a date like '2026-03-02 06:00'") from None
    if plain.tzinfo is not None:
        raise InputError(f"{plain} has a time zone: give the shop's own wall-clock time")
    return plain


def _parsed(text: str) -> date:
    text = text.strip()
    if text[4:5] != "-":  # Python would take 20260302 for a date, but it may be a number
        raise ValueError(text)
    return date.fromisoformat(text) if len(text) <= 10 else datetime.fromisoformat(text)

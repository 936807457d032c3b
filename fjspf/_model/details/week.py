"""Reads a working week in words, such as "Mon-Fri 6:00-12:00, 12:30-22:00; Sat 6 to 12"."""

import re
from datetime import timedelta

from fjspf._errors import InputError

DAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
GROUPS = {"daily": range(7), "weekdays": range(5), "weekends": range(5, 7)}
EXAMPLE = "'Mon-Fri 6:00-22:00; Sat 6-12'"
DAY = timedelta(days=1)

_TO = r"\s*+(?:[-\u2013]|to\b)\s*+"
_TIME = r"\d\d?(?::\d\d)?"
_PART = re.compile(
    rf"(?:[\s,;]|and\b)*+(?:({_TIME}){_TO}({_TIME})(?![\w:])|([a-z]++)(?:{_TO}([a-z]++))?|$)"
)


def read_week(text: str) -> list[tuple[timedelta, timedelta]]:
    """The working hours, from Monday's midnight. Hours that end no later than they begin run on
    into the next day.
    """
    text, place = text.lower(), 0
    hours: list[tuple[timedelta, timedelta]] = []
    days: list[int] = []
    timed = False  # whether the days so far have got their hours
    while (part := _PART.match(text, place)) and part.lastindex:
        begin, end, first_day, last_day = part.groups()
        if first_day:
            days, timed = ([] if timed else days) + _days(first_day, last_day), False
        elif days:
            if ":" not in begin + end and 0 < int(end) < int(begin) < 12:
                raise InputError(
                    f"{begin}-{end} would last until the next day: use a 24-hour clock"
                )
            hours += [_on_day(day, _time_of_day(begin), _time_of_day(end)) for day in days]
            timed = True
        else:
            raise InputError(f"the hours {begin}-{end} need days before them, as in {EXAMPLE}")
        place = part.end()
    if part is None:
        raise InputError(f"cannot read {text[place:].strip()[:30]!r}: write as in {EXAMPLE}")
    if not timed:
        raise InputError(f"days need hours after them, as in {EXAMPLE}")
    return hours


def _days(first: str, last: str | None) -> list[int]:
    if first in GROUPS and last is None:
        return list(GROUPS[first])
    begin, end = _day(first), _day(last or first)
    return [(begin + count) % 7 for count in range((end - begin) % 7 + 1)]


def _day(word: str) -> int:
    for number, name in enumerate(DAYS):
        if len(word) >= 3 and name.startswith(word):
            return number
    raise InputError(f"{word[:30]!r} is no day of the week: write as in {EXAMPLE}")


def _time_of_day(text: str) -> timedelta:
    hour, _, minute = text.partition(":")
    time = timedelta(hours=int(hour), minutes=int(minute or 0))
    if time > DAY or int(minute or 0) >= 60:
        raise InputError(f"{text} is no time of day")
    return time


def _on_day(day: int, begin: timedelta, end: timedelta) -> tuple[timedelta, timedelta]:
    return day * DAY + begin, (day + (end <= begin)) * DAY + end

"""Durations that hold their own unit, and the one unit into which a shop's times are brought."""

import datetime
import re
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from fjspf._errors import InputError
from fjspf._formats.request import Request, listed, option
from fjspf._formats.tables.words.vocabulary import UNIT_WORDS
from fjspf._model import clock

SECONDS = {name: length.total_seconds() for name, length in clock.UNITS.items()}
CLOCK_TIME = re.compile(r"(\d{1,9}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?")

_AMOUNT = r"(\d{1,15}(?:\.\d{1,9}|,\d{1,2})?) ?([a-z]{1,7})\.? ?"
_WORDS = UNIT_WORDS | {"m": "minutes"}


def seconds_in(cell: object) -> float | None:
    """The length of 1:30, 1.5 h, 1h 30min or a sheet's time cell. None for anything else."""
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds()
    if isinstance(cell, datetime.time):
        return 3600 * cell.hour + 60 * cell.minute + cell.second + cell.microsecond / 1e6
    if not isinstance(cell, str) or len(text := cell.strip().lower()) > 40:
        return None
    if match := CLOCK_TIME.fullmatch(text):
        return 3600 * int(match[1]) + 60 * int(match[2]) + float(match[3] or 0)
    text = text.removeprefix("pt")  # calamine gives an .ods cell of a day or more as PT24H00M00S
    parts = re.findall(_AMOUNT, text) if re.fullmatch(f"(?:{_AMOUNT})+", text) else []
    if not parts or any(word not in _WORDS for _, word in parts):
        return None
    return sum(float(amount.replace(",", ".")) * SECONDS[_WORDS[word]] for amount, word in parts)


class Units:
    """The shop's unit is the caller's, or else the finest that its tables declare."""

    def __init__(self, request: Request, declared: Collection[str]) -> None:
        self.unit = request.unit or min(declared, key=SECONDS.__getitem__, default=None)
        self.bare: list[str] = []  # headings over numbers that have no unit of their own
        self._request, self._declared = request, set(declared)
        self._converted = False

    def from_seconds(self, seconds: float, own: str | None) -> float:
        """A duration in its column's unit, if that has one, and else in the shop's."""
        self.unit, self._converted = self.unit or "minutes", True
        return seconds / SECONDS[own or self.unit]

    def factor(self, own: str | None) -> float:
        if own is None or self.unit is None or own == self.unit:
            return 1
        self._converted = True
        return SECONDS[own] / SECONDS[self.unit]

    @property
    def clock(self) -> clock.Clock:
        if self._request.start is not None and self.unit is None:
            raise InputError(
                f"the start needs the unit of the times: give it with {option('unit')}"
            )
        return clock.checked_clock(self._request.start, self.unit)

    @contextmanager
    def on_trial(self) -> Iterator[None]:
        """For a column that can be done without. It fails rather than leave the unit in doubt."""
        before, was_clear = (self.unit, self._converted, self.bare[:]), self._is_clear()
        try:
            yield
            if was_clear:
                self._check_clear()
        except InputError:
            self.unit, self._converted, self.bare = before
            raise

    def _is_clear(self) -> bool:
        return bool(self._request.unit or len(self._declared) == 1 or not (self.bare and self.unit))

    def _check_clear(self) -> None:
        if not self._is_clear():
            raise InputError(
                f"the numbers under {listed(list(dict.fromkeys(self.bare)))} have no unit, but "
                f"other times differ in unit or hold their own: give theirs with {option('unit')}"
            )

    def settled(self) -> str | None:
        """The unit that the shop keeps. One that merely labels its numbers is left out."""
        request, bare = self._request, listed(list(dict.fromkeys(self.bare)))
        self._check_clear()
        if bare and self.unit and not request.unit:
            request.concerns.append(
                f"took the numbers under {bare} for {self.unit}, like the other times: "
                f"if they are not, give their unit with {option('unit')}"
            )
        return self.unit if request.unit or request.start or self._converted else None

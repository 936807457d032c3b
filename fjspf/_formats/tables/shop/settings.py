"""A shop's start and unit, and the one unit into which its times are brought."""

import re
from collections.abc import Collection
from fractions import Fraction

from fjspf._errors import InputError
from fjspf._formats.request import listed, option, shown
from fjspf._formats.tables.doubts import Reading
from fjspf._formats.tables.parts import Part
from fjspf._formats.tables.values.dates import from_number, read_date, with_hour
from fjspf._formats.tables.values.names import as_text, is_absent
from fjspf._formats.tables.values.numbers import UnsettledError, is_numeric, read_number
from fjspf._formats.tables.values.units import SECONDS, UNIT_WORDS
from fjspf._model.arrays import Floats
from fjspf._model.clock import PLACES, Clock, checked_clock
from fjspf._model.costs.objectives import Objective, parse_objective
from fjspf._model.costs.risk import DISTRIBUTIONS, checked_risk


def read_settings(part: Part) -> None:
    """A file's own start, unit and aim. The caller may move its start, but not relabel its numbers.

    A mapping outlives the day on which it was made, so its start yields to the file's.
    """
    reading, prefix = part.reading, "" if part.kind == "settings" else "fjspf_"

    def setting(name: str) -> object:
        found = [
            v for c in part.of(prefix + name) for v in part.cells[c].values if not is_absent(v)
        ]
        if len(found) > 1:
            raise InputError(f"it has more than one {name}: {listed(list(map(str, found)))}")
        return found[0] if found else None

    for name, read in (("objective", read_objective), ("risk", read_risk)):
        with reading.going_on(part.name):
            reading.aim |= {} if (said := setting(name)) is None else {name: read(as_text(said))}
    with reading.going_on(part.name):
        if (word := setting("unit")) is not None:
            if (unit := UNIT_WORDS.get(str(word).strip().lower())) is None:
                raise InputError(f"{shown(word)} is no unit of time")
            if reading.unit not in (None, unit):
                raise InputError(f"{option('unit')} differs from its own, which is {unit}")
            reading.unit = unit
        if reading.request.start is None and (cell := setting("start")) is not None:
            try:
                is_number = is_numeric(str(cell)) and str(cell)[:5].isdecimal()
                order, hour = reading.settings.get("dates"), setting("start_hour")
                day = from_number(read_number(cell, None)) if is_number else read_date(cell, order)
                reading.start = day if hour is None else with_hour(day, hour)
            except UnsettledError as error:
                reading.doubt(part.name, str(error), (error.setting,))
                reading.start = "2000-01-01"  # so that no date is blamed for lacking it


def read_objective(text: str) -> Objective:
    """A weight may have a decimal comma, unless that could part thousands."""
    return parse_objective(re.sub(r"(?<=\b0),(?=\d)|(?<=\d),(?=\d\d?\b)", ".", text))


def read_risk(text: str) -> str | float:
    """As in "mean", 0.9 or 90%."""
    number = text.removesuffix("%").strip()
    risk = (
        read_number(number, ".") / (1 if number == text else 100)
        if is_numeric(number)
        else text.lower()
    )
    checked_risk(risk, DISTRIBUTIONS[0])
    return risk


class Units:
    """The shop's unit is the one that is given, or else the finest that its tables declare."""

    def __init__(self, reading: Reading, declared: Collection[str] = ()) -> None:
        self._reading = reading
        self.unit = reading.unit or min(declared, key=SECONDS.__getitem__, default=None)
        self._bare: dict[str, None] = {}  # the places of numbers with no unit of their own
        self._converts = False

    def factor(self, own: str) -> float:
        """By which to multiply a number of that unit."""
        self.unit = self.unit or "minutes"
        self._converts |= own != self.unit
        return SECONDS[own] / SECONDS[self.unit]

    def per_unit(self, rate: float, own: str) -> float:
        """A rate per that unit of time, as one per the shop's."""
        assert self.unit is not None
        return float(Fraction(str(rate)) * int(SECONDS[self.unit]) / int(SECONDS[own]))

    def rounded(self, times: Floats) -> Floats:
        """Numbers stay exactly as they are written, unless the shop's times are converted."""
        return times.round(PLACES) if self._converts else times

    def note_bare(self, place: str) -> None:
        self._bare[place] = None

    @property
    def clock(self) -> Clock:
        return checked_clock(self._reading.start, self.unit or "minutes")

    def settled(self) -> str | None:
        """The unit that the shop keeps. One that merely labels its numbers is left out."""
        reading = self._reading
        if not reading.unit and (self.unit or reading.start):
            bare = list(self._bare) or [""] * (self.unit is None)
            cause = "other times have one" if self.unit else "the start needs one"
            for place in bare[:1]:
                more = f", like those of {len(bare) - 1} more columns" * (len(bare) > 1)
                reading.doubt(place, f"its numbers have no unit{more}, but {cause}", ("unit",))
        reading.request.account.append(f"times in {self.unit}" if self.unit else "no unit of time")
        return (self.unit or "minutes") if self._converts or reading.unit or reading.start else None

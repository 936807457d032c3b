"""All that a shop may have beside its operations, with the checks of each keyword."""

from fjspf._model.details.calendars import Shifts, Span
from fjspf._model.details.families import Changeovers, CurrentFamily, listed_families
from fjspf._model.details.fields import KEYWORDS, Details, checked_details
from fjspf._model.details.keyed import Keyed
from fjspf._model.details.pins import (
    Entry,
    HeldPin,
    Pin,
    PinError,
    RunningPin,
    Shown,
    fitting_pins,
    in_numbers,
    pin_error,
)
from fjspf._model.details.times import checked_arrival, checked_moment
from fjspf._model.details.week import read_week

__all__ = [
    "KEYWORDS",
    "Changeovers",
    "CurrentFamily",
    "Details",
    "Entry",
    "HeldPin",
    "Keyed",
    "Pin",
    "PinError",
    "RunningPin",
    "Shifts",
    "Shown",
    "Span",
    "checked_arrival",
    "checked_details",
    "checked_moment",
    "fitting_pins",
    "in_numbers",
    "listed_families",
    "pin_error",
    "read_week",
]

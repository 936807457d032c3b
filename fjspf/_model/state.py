"""Moved."""

from fjspf._model.details import (
    Entry,
    HeldPin,
    Pin,
    PinError,
    Shown,
    checked_arrival,
    checked_moment,
    fitting_pins,
    in_numbers,
    pin_error,
)

__all__ = [
    "Entry",
    "HeldPin",
    "Pin",
    "PinError",
    "Shown",
    "checked_arrival",
    "checked_moment",
    "fitting_pins",
    "in_numbers",
    "pin_error",
]

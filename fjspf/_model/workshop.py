"""Moved."""

from fjspf._model.examples.workshop import (
    CHANGEOVERS,
    HOLIDAYS,
    MAINTENANCE,
    ORDERS,
    ROUTINGS,
    SET_UP_FOR,
    SHIFTS,
    START,
)

__all__ = [
    "CHANGEOVERS",
    "HOLIDAYS",
    "MAINTENANCE",
    "ORDERS",
    "ROUTINGS",
    "SET_UP_FOR",
    "SHIFTS",
    "START",
]

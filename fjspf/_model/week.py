"""Moved."""

from fjspf._model.details import read_week

__all__ = ["read_week"]

"""Moved."""

from fjspf._model.details import listed_families

__all__ = ["listed_families"]

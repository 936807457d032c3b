"""Moved."""

from fjspf._model.details import CurrentFamily

__all__ = ["CurrentFamily"]

"""Moved."""

from fjspf._model.exact import Windows

__all__ = ["Windows"]

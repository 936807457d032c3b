"""Moved."""

from fjspf._model.examples import generate

__all__ = ["generate"]

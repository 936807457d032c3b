"""Moved."""

from fjspf._model.examples import example

__all__ = ["example"]

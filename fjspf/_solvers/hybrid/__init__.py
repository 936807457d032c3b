"""The default search."""

from fjspf._solvers.hybrid.search import Hybrid

__all__ = ["Hybrid"]

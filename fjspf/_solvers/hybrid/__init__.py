"""The default search."""

from fjspf._solvers.hybrid.against_risk import AgainstRisk
from fjspf._solvers.hybrid.search import Hybrid

__all__ = ["AgainstRisk", "Hybrid"]

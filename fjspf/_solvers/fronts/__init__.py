"""The search for a Pareto front: the hybrid finds its ends, and the annealer fills in between."""

from fjspf._solvers.fronts.run import FrontRun
from fjspf._solvers.fronts.search import default_iterations, search_front

__all__ = ["FrontRun", "default_iterations", "search_front"]

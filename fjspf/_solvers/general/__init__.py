"""The general search, which knows the whole model: dispatching, and then annealing."""

from fjspf._solvers.general.dispatching import Dispatcher
from fjspf._solvers.general.search import GeneralSearch, moves_per_second
from fjspf._solvers.general.staffing import Staffer

__all__ = ["Dispatcher", "GeneralSearch", "Staffer", "moves_per_second"]

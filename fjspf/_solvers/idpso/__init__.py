"""The paper's particle swarm, and its initialisation rules."""

from fjspf._solvers.idpso.search import IDPSO

__all__ = ["IDPSO"]

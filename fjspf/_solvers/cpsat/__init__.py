"""Proofs with OR-Tools, which is loaded only when a model is built."""

from fjspf._solvers.cpsat.rounds import CPSAT

__all__ = ["CPSAT"]

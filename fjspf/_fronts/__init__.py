"""Pareto fronts: the search for one, and how it is measured, stored and shown."""

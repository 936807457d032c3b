"""The algorithms, and what they share: limits, bounds and results."""

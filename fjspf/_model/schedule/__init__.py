"""A schedule, and all that follows from timing it."""

"""A shop: what users give, its exact form, and what solvers see of it."""

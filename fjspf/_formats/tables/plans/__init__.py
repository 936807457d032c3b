"""Tables about a shop that is known: plans, progress and new orders."""

"""Independent costings of schedules. They share no code with the package."""

"""What one cell says: a time, a date, a unit, a name or a list of machines."""

"""The model: times, instances and schedules."""

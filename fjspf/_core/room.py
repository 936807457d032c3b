"""What saving work is worth in a shop, for the tabu search and the sweeps alike."""

LONG_JOB, SPARE_ROOM_FACTOR = 1.15, 0.2


def worth_of_work(longest_job: float, mean_load: float) -> float:
    """Where one job takes well over a machine's share of the work, saving work hardly helps."""
    return SPARE_ROOM_FACTOR if longest_job > LONG_JOB * mean_load else 1.0

"""A part of a run's limit."""

from collections.abc import Iterator

from fjspf._solvers.run import Run

FIRST_ROUND_SECONDS, TARGET_SECONDS, GROWTH = 20, 1, 3


class Budget:
    """It counts the run's iterations if those are limited, so that results repeat; else seconds.

    `rate` is a guess at the moves a second, which serves until some have been made.
    """

    def __init__(self, run: Run, rate: float, size: float) -> None:
        self._run, self._rate = run, rate
        self.is_timed = run.limits.iterations is None
        self._first_iteration, self._began = run.iterations, self._now()
        left = run.seconds_left() if self.is_timed else run.iterations_left()
        self._size = max(0, min(size, left))

    @classmethod
    def of_seconds(cls, run: Run, rate: float, seconds: float) -> "Budget":
        return cls(run, rate, seconds if run.limits.iterations is None else seconds * rate)

    def part(self, share: float) -> "Budget":
        """That share of what is left."""
        return Budget(self._run, self.rate(), share * self.share_left() * self._size)

    def share_left(self) -> float:
        return max(0, 1 - (self._now() - self._began) / self._size) if self._size else 0

    def moves_left(self) -> int:
        return round(self.share_left() * self._size * (self.rate() if self.is_timed else 1))

    def rate(self) -> float:
        done = self._run.iterations - self._first_iteration
        return done / (self._now() - self._began) if self.is_timed and done else self._rate

    def _now(self) -> float:
        return self._run.elapsed() if self.is_timed else self._run.iterations


def rounds(run: Run, rate: float) -> Iterator[Budget]:
    """They grow longer, so that a run with a distant limit has cooled plans on the way."""
    seconds = FIRST_ROUND_SECONDS if run.limits.target is None else TARGET_SECONDS
    while run.going():
        yield Budget.of_seconds(run, rate, seconds)
        seconds *= GROWTH

"""Lower bounds from easier problems, on crisp times. All sums are exact integers."""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t

from fjspf._core.platform cimport clock

cdef enum:
    PRICE_BITS = 16


@cython.final
cdef class Relaxation:
    """A shop whose times are the TFNs' components, weighted and summed."""

    cdef const int32_t[::1] job_start, option_start, machine
    cdef int64_t[::1] times, release
    # Of each machine: the least time before it can start, and the least after it has ended.
    cdef int64_t[::1] head, tail
    cdef int64_t[::1] forced  # the work that no other machine can take
    cdef int64_t total, grain
    cdef readonly int64_t bound
    cdef int64_t[::1] load, trial, best_prices
    cdef double best_mean
    cdef int32_t rounds_done

    def __cinit__(self, problem, weights):
        self.job_start, self.option_start = problem.job_start, problem.option_start
        self.machine = problem.machine
        self.times = self.weigh(problem.times, weights)
        self.release = self.weigh(problem.release, weights)
        cdef int64_t[::1] ready = self.weigh(problem.ready, weights)
        self.bound = self.weigh(problem.pinned_end, weights)[0]
        self.head, self.tail = np.full((2, problem.num_machines), INT64_MAX, dtype=np.int64)
        self.forced, self.load = np.zeros((2, problem.num_machines), dtype=np.int64)
        self.trial = np.full(problem.num_machines, 1 << PRICE_BITS, dtype=np.int64)
        self.best_prices = self.trial.copy()
        self.best_mean = -1
        self.bound_by_jobs(ready)
        self.bound_by_machines()
        self.try_prices()

    @property
    def prices(self):
        """The prices with the highest bound so far. Busy machines are dear."""
        return np.array(self.best_prices)

    def tune_prices(self, int32_t rounds, double seconds):
        """Raises the prices of overloaded machines, and returns whether all rounds are done."""
        cdef double deadline = clock() + seconds
        with nogil:
            while self.rounds_done < rounds:
                self.adjust_prices(0.3 * (1 - <double>self.rounds_done / rounds) ** 2)
                self.try_prices()
                self.rounds_done += 1
                if self.rounds_done % (1 + 20000 // (1 + self.times.shape[0])) == 0:
                    if clock() > deadline:
                        break
        return self.rounds_done >= rounds

    def use_prices(self, prices):
        np.asarray(self.trial)[:] = np.clip(prices, 1, 1 << PRICE_BITS)
        self.try_prices()

    cdef int64_t[::1] weigh(self, const int64_t[:, ::1] triples, weights):
        """The weighted sums. Every makespan is a multiple of their common divisor, `grain`."""
        cdef int64_t[::1] sums = np.empty(triples.shape[0], dtype=np.int64)
        cdef int64_t a = weights[0], b = weights[1], c = weights[2], rest
        cdef Py_ssize_t row
        for row in range(triples.shape[0]):
            rest = sums[row] = a * triples[row, 0] + b * triples[row, 1] + c * triples[row, 2]
            while self.grain != 1 and rest:
                self.grain, rest = rest, self.grain % rest
        return sums

    cdef void bound_by_jobs(self, int64_t[::1] ready) noexcept nogil:
        """No job ends sooner than it would alone. This also finds machines' heads and tails."""
        cdef int32_t job, v, option, machine
        cdef int64_t free, start, least
        for job in range(self.release.shape[0]):
            free = self.release[job]
            for v in range(self.job_start[job], self.job_start[job + 1]):
                least = INT64_MAX
                for option in range(self.option_start[v], self.option_start[v + 1]):
                    machine = self.machine[option]
                    start = max(free, ready[machine])
                    self.head[machine] = min(self.head[machine], start)
                    least = min(least, start + self.times[option])
                free = least
                self.bound = max(self.bound, free)
            free = 0
            for v in range(self.job_start[job + 1] - 1, self.job_start[job] - 1, -1):
                least = INT64_MAX
                for option in range(self.option_start[v], self.option_start[v + 1]):
                    self.tail[self.machine[option]] = min(self.tail[self.machine[option]], free)
                    least = min(least, self.times[option])
                free += least
                self.total += least

    cdef void bound_by_machines(self) noexcept nogil:
        """A machine needs its unavoidable work, with the least head and tail."""
        cdef int32_t v, machine
        for v in range(self.option_start.shape[0] - 1):
            if self.option_start[v + 1] - self.option_start[v] == 1:
                self.forced[self.machine[self.option_start[v]]] += self.times[self.option_start[v]]
        for machine in range(self.forced.shape[0]):
            if self.forced[machine]:
                self.bound = max(
                    self.bound, self.head[machine] + self.forced[machine] + self.tail[machine]
                )

    cdef inline int64_t idle(self, int32_t machine) noexcept nogil:
        """Time that a machine surely spends idle. If it goes unused, that is the makespan."""
        if self.head[machine] == INT64_MAX:
            return self.bound
        return min(self.bound, self.head[machine] + self.tail[machine])

    cdef void try_prices(self) noexcept nogil:
        """Each machine's idle time and load fit in the makespan, so their priced mean does."""
        cdef int32_t v, option, best, machine
        cdef int64_t priced = 0, prices = 0, least, value
        # Huge times are rounded down, so that priced sums fit and the bound stays true.
        cdef int shift = 0
        while <double>(max(self.total, self.bound) >> shift) * self.load.shape[0] > 2.0 ** 44:
            shift += 1
        cdef int64_t cap = <int64_t>1 << 45
        for machine in range(self.load.shape[0]):
            self.load[machine] = self.idle(machine) >> shift
            priced += self.trial[machine] * self.load[machine]
            prices += self.trial[machine]
        for v in range(self.option_start.shape[0] - 1):
            least, best = INT64_MAX, 0
            for option in range(self.option_start[v], self.option_start[v + 1]):
                value = self.trial[self.machine[option]] * min(cap, self.times[option] >> shift)
                best = option if value < least else best
                least = min(least, value)
            priced += least
            self.load[self.machine[best]] += min(cap, self.times[best] >> shift)
        value = ((priced + prices - 1) // prices) << shift
        if self.grain:
            self.bound = max(self.bound, (value + self.grain - 1) // self.grain * self.grain)
        if <double>priced / prices > self.best_mean:
            self.best_mean = <double>priced / prices
            self.best_prices[:] = self.trial

    cdef void adjust_prices(self, double step) noexcept nogil:
        cdef int32_t machine
        cdef double mean = max(self.best_mean, 1), highest = 0
        for machine in range(self.load.shape[0]):
            highest = max(highest, self.next_price(machine, mean, step))
        for machine in range(self.load.shape[0]):
            self.trial[machine] = max(
                1, <int64_t>(self.next_price(machine, mean, step) / highest * (1 << PRICE_BITS))
            )

    cdef inline double next_price(self, int32_t machine, double mean, double step) noexcept nogil:
        return (self.trial[machine] + 0.5) * (1 + step * min(self.load[machine] / mean - 1, 1))

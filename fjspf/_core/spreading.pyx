"""A start for shops in which jobs and machines alike are nearly full. Dispatching is lost there.

Each operation has a moment. The jobs and the machines each move those as little as they can, so
that their own operations do not overlap and fit in a horizon. Reflecting in one and then the other
drives the two toward agreement (relaxed-reflect-reflect: Elser 2017).
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t

cdef double PACE = 0.5
cdef double LEAST_WEIGHT = 0.01  # typical times
cdef int32_t SORT_REACH = 256  # the most places that an operation passes in a round

ctypedef struct Pool:  # neighbours that are pushed together
    double weight, moment
    int32_t count

cdef object POOL = np.dtype([("weight", "f8"), ("moment", "f8"), ("count", "i4")], align=True)


@cython.final
cdef class Spreader:
    """A chain is a job's operations or a machine's. Jobs come first in all that is by chain.

    An operation has a seat in each of its two chains; in its job's, that is its own number. A
    chain's seats lie together in memory, so that threads do not write to one line of the cache.
    """

    cdef int32_t[::1] chain_start, members  # the seats of each chain, in their present order
    cdef const int32_t[::1] twin  # of each seat: its operation's other one
    cdef const double[::1] length, weight, opens
    cdef double[::1] wanted, found  # the operation's middle, before and after a push
    cdef double[::1] mirrored  # what each operation's job asks of its machine
    cdef Pool[::1] pools  # a part uses those from its first seat on
    cdef double horizon
    cdef int32_t jobs

    def __cinit__(self, problem, choice, weights, double horizon):
        machine, job = problem.machine.take(choice), problem.job
        length = (problem.times.take(choice, axis=0) @ weights).astype(float)
        if length.shape != job.shape:
            raise ValueError("the choice has the wrong length")
        self.opens = (np.concatenate([problem.release, problem.ready]) @ weights).astype(float)
        self.horizon, self.jobs = horizon, problem.num_jobs
        guess = self.spread_evenly(job, length)
        loads = np.bincount(machine, minlength=problem.num_machines).cumsum()
        self.chain_start = np.concatenate([problem.job_start, len(job) + loads]).astype(np.int32)
        by_machine = np.lexsort((*sort_keys(guess), machine.astype(np.min_scalar_type(len(loads)))))
        self.members, self.twin = np.arange(2 * len(job), dtype=np.int32), twins(by_machine)
        self.length = np.concatenate([length, length.take(by_machine)])
        self.weight = np.add(self.length, LEAST_WEIGHT * max(1, length.mean()))
        self.wanted = np.concatenate([guess, guess.take(by_machine)])
        self.found, self.mirrored = self.wanted.copy(), guess
        self.pools = np.zeros(2 * len(job), dtype=POOL)

    cdef object spread_evenly(self, job, length):
        """A job's slack goes equally to its operations."""
        opens = np.asarray(self.opens)[:self.jobs]
        slack = np.maximum(0, self.horizon - opens - np.bincount(job, length, self.jobs))
        span = length + slack[job] / np.bincount(job)[job]
        spans = np.bincount(job, span, self.jobs)
        return opens[job] + span.cumsum() - (spans.cumsum() - spans)[job] - span / 2

    def push_jobs(self, int32_t part, int32_t parts):
        """The first half of a round, for one part of the jobs. Parts can run at once."""
        cdef Py_ssize_t first, last, chain, v
        first, last = self.share(0, self.jobs, part, parts)
        with nogil:
            for chain in range(first, last):
                for v in range(self.chain_start[chain], self.chain_start[chain + 1]):
                    self.wanted[v] += PACE * (self.found[self.twin[v]] - self.found[v])
                self.push_apart(chain, self.chain_start[first])
                for v in range(self.chain_start[chain], self.chain_start[chain + 1]):
                    self.mirrored[v] = 2 * self.found[v] - self.wanted[v]

    def push_machines(self, int32_t part, int32_t parts):
        """The second half."""
        cdef Py_ssize_t first, last, chain, seat
        first, last = self.share(self.jobs, self.opens.shape[0], part, parts)
        with nogil:
            for chain in range(first, last):
                for seat in range(self.chain_start[chain], self.chain_start[chain + 1]):
                    self.wanted[seat] = self.mirrored[self.twin[seat]]
                self.sort(self.chain_start[chain], self.chain_start[chain + 1])
                self.push_apart(chain, self.chain_start[first])

    @property
    def middles(self):
        """Moments that suit the jobs."""
        return np.array(self.found[:self.mirrored.shape[0]])

    def order(self):
        """The operations, by those moments."""
        return np.lexsort(sort_keys(self.middles))

    cdef tuple share(self, int64_t first, int64_t last, int32_t part, int32_t parts):
        if not 0 <= part < parts:
            raise ValueError("there is no such part")
        return first + (last - first) * part // parts, first + (last - first) * (part + 1) // parts

    cdef inline void sort(self, Py_ssize_t first, Py_ssize_t last) noexcept nogil:
        cdef Py_ssize_t place, to, stop
        cdef int32_t v
        for place in range(first + 1, last):
            v, to, stop = self.members[place], place, max(first, place - SORT_REACH)
            while to > stop and self.wanted[self.members[to - 1]] > self.wanted[v]:
                self.members[to] = self.members[to - 1]
                to -= 1
            self.members[to] = v

    cdef inline void push_apart(self, Py_ssize_t chain, Py_ssize_t first_pool) noexcept nogil:
        """The nearest moments, by least squares, at which a chain fits in its order.

        This is isotonic regression: each moment, less the work before it, may not be below the one
        before. Neighbours that break that rule are pooled at their mean.
        """
        cdef Py_ssize_t first = self.chain_start[chain], pools = first_pool, place, each
        cdef int32_t v, _
        cdef double work = 0, idle
        cdef Pool pool
        for place in range(first, self.chain_start[chain + 1]):
            v = self.members[place]
            idle = self.wanted[v] - work - self.length[v] / 2
            pool = Pool(self.weight[v], self.weight[v] * idle, 1)
            work += self.length[v]
            while pools > first_pool and is_later(self.pools[pools - 1], pool):
                pools -= 1
                pool = merged(self.pools[pools], pool)
            self.pools[pools] = pool
            pools += 1
        cdef double most_idle = self.horizon - work
        place, work = first, 0
        for each in range(first_pool, pools):
            pool = self.pools[each]
            idle = max(self.opens[chain], min(most_idle, pool.moment / pool.weight))
            for _ in range(pool.count):
                v = self.members[place]
                self.found[v] = idle + work + self.length[v] / 2
                work += self.length[v]
                place += 1


cdef object twins(by_machine):
    """For each seat the other one, given the operations that the machines' seats hold."""
    count = len(by_machine)
    twin = np.empty(2 * count, dtype=np.int32)
    twin[count:], twin[by_machine] = by_machine, np.arange(count, 2 * count)
    return twin


cdef tuple sort_keys(moments):
    """Two keys of 16 bits, the lesser first. NumPy sorts such keys several times as fast."""
    moments = moments - moments.min()
    steps = (moments * (0xFFFFFFFF / (moments.max() + 1))).astype(np.uint32)
    return steps.astype(np.uint16), (steps >> 16).astype(np.uint16)


cdef inline bint is_later(Pool x, Pool y) noexcept nogil:
    return x.moment * y.weight > y.moment * x.weight


cdef inline Pool merged(Pool x, Pool y) noexcept nogil:
    return Pool(x.weight + y.weight, x.moment + y.moment, x.count + y.count)

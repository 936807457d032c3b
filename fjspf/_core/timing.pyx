"""Exact timing of one schedule, on numbers of any length.

A time is a row of digits: those of a, then of b, then of c, the most significant first. Under the
rank rule a is replaced by a + 2b + c while timing, so that the whole row compares as one number.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t

from fjspf._core.ranking cimport mixed

cdef enum:
    BITS = 58  # a digit of a + 2b + c, added to a digit, still fits

DIGIT_BITS = BITS


@cython.final
cdef class Timer:
    """`free` holds when each job is free, then each machine, and last the least makespan."""

    cdef const int32_t[::1] job, machine
    cdef const int64_t[:, ::1] durations, free
    cdef Py_ssize_t jobs, operations, digits
    cdef Py_ssize_t field  # the digits that compare as one number
    cdef bint by_rank

    def __cinit__(self, bint by_rank, job, machine, durations, Py_ssize_t jobs, free):
        self.by_rank, self.job, self.machine = by_rank, job, machine
        self.jobs, self.operations, self.digits = jobs, len(job), free.shape[2]
        self.field = 3 * self.digits if by_rank else self.digits
        self.durations = durations.reshape(len(machine), 3 * self.digits)
        self.free = free.reshape(len(free), 3 * self.digits)

    def ends(self, const int32_t[::1] order, const int32_t[::1] choice):
        """When each operation of a plan ends, and then its makespan."""
        cdef Py_ssize_t count = self.operations, rows = count + self.free.shape[0], row
        self.check(order, choice)
        result = np.zeros((rows, 3 * self.digits), dtype=np.int64)
        cdef int64_t[:, ::1] times = result  # of the operations, then of `free` in reverse
        cdef int32_t[::1] last = np.empty(self.free.shape[0], dtype=np.int32)
        with nogil:
            for row in range(self.free.shape[0]):
                last[row] = <int32_t>(rows - 1 - row)
                self.add(&times[last[row], 0], &self.free[row, 0])
            self.run(order, choice, times, last)
            if self.by_rank:
                for row in range(count + 1):
                    self.mix(&times[row, 0], &times[row, 0], -1)
        return result[:count + 1].reshape(count + 1, 3, self.digits)

    cdef void run(
        self,
        const int32_t[::1] order,
        const int32_t[::1] choice,
        int64_t[:, ::1] times,
        int32_t[::1] last,  # for each job and machine, the row that says when it is free
    ) noexcept nogil:
        cdef Py_ssize_t place, job, machine
        cdef int32_t v
        for place in range(self.operations):
            v = order[place]
            job, machine = self.job[v], self.jobs + self.machine[choice[v]]
            self.later(&times[v, 0], &times[last[job], 0], &times[last[machine], 0])
            self.add(&times[v, 0], &self.durations[choice[v], 0])
            self.later(&times[self.operations, 0], &times[self.operations, 0], &times[v, 0])
            last[job] = last[machine] = v

    cdef inline void later(self, int64_t* target, int64_t* x, int64_t* y) noexcept nogil:
        cdef Py_ssize_t digit, left = 0
        cdef int64_t lead = 0  # of x over y, at the first digit of this field where they differ
        for digit in range(3 * self.digits):
            if left == 0:
                left, lead = self.field, 0
            left -= 1
            lead = lead if lead else x[digit] - y[digit]
            target[digit] = x[digit] if lead > 0 else y[digit]

    cdef inline void add(self, int64_t* total, const int64_t* time) noexcept nogil:
        cdef Py_ssize_t digit
        for digit in range(3 * self.digits):
            total[digit] += time[digit]
        if self.by_rank:
            self.mix(total, time, 1)
        for digit in range(3 * self.digits - 1, 0, -1):
            total[digit - 1] += total[digit] >> BITS
            total[digit] &= (<int64_t>1 << BITS) - 1

    cdef inline void mix(self, int64_t* total, const int64_t* time, int sign) noexcept nogil:
        """Adds or takes away 2b + c where a stands."""
        cdef Py_ssize_t digit
        for digit in range(self.digits):
            total[digit] += sign * mixed[int64_t](
                0, time[self.digits + digit], time[2 * self.digits + digit]
            )

    cdef int check(self, const int32_t[::1] order, const int32_t[::1] choice) except -1:
        cdef Py_ssize_t v, machines = self.free.shape[0] - self.jobs - 1
        if not order.shape[0] == choice.shape[0] == self.operations or machines < 0:
            raise ValueError("the plan has the wrong length")
        for v in range(self.operations):
            if not (
                0 <= order[v] < self.operations and 0 <= self.job[v] < self.jobs
                and 0 <= choice[v] < self.machine.shape[0]
                and 0 <= self.machine[choice[v]] < machines
            ):
                raise ValueError("the plan holds an index that is out of range")
        return 0


def topological_order(const int32_t[::1] job, const int32_t[::1] before):
    """The operations, each after its job's previous one and after `before` it on its machine.

    Those that wait on a cycle are left out.
    """
    cdef int32_t count = job.shape[0], v, done = 0, found = 0, follower, side
    if before.shape[0] != count or np.max(before, initial=-1) >= count:
        raise ValueError("the predecessors do not fit the operations")
    result = np.empty(count, dtype=np.int32)
    cdef int32_t[::1] order = result, waits = np.zeros(count, dtype=np.int32)
    cdef int32_t[::1] after = np.full(count, -1, dtype=np.int32)
    for v in range(count):
        if before[v] >= 0:
            after[before[v]] = v
        waits[v] = (before[v] >= 0) + (v > 0 and job[v - 1] == job[v])
        if waits[v] == 0:
            order[found] = v
            found += 1
    while done < found:
        v = order[done]
        done += 1
        for side in range(2):
            follower = after[v] if side else v + 1 if v + 1 < count and job[v + 1] == job[v] else -1
            if follower >= 0:
                waits[follower] -= 1
                if waits[follower] == 0:
                    order[found] = follower
                    found += 1
    return result[:found]

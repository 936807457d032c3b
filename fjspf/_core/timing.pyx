"""Exact timing of one schedule, on numbers of any length.

A time is a row of digits: those of a, then of b, then of c, the most significant first. Under the
rank rule a is replaced by a + 2b + c while timing, so that the whole row compares as one number.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t

from fjspf._core.calendars cimport Calendars, advance
from fjspf._core.ranking cimport mixed
from fjspf._core.setups cimport Setups, setup_between

cdef enum:
    BITS = 58  # a digit of a + 2b + c, added to a digit, still fits

cdef enum:
    SETUP_START, SETUP_END, START, END, MOMENTS

DIGIT_BITS = BITS


@cython.final
cdef class Timer:
    """`free` holds when each job is free, then each machine, and last the least makespan.

    Where ticks are too long for a problem's calendars, `exact_advance` does their job in Python.
    """

    cdef const int32_t[::1] job, job_start, machine, part_start, parts
    cdef const int64_t[:, ::1] durations, setup_times, waits, free, zero
    cdef Setups setups
    cdef Calendars calendars
    cdef object exact_advance
    cdef Py_ssize_t jobs, machines, operations, digits
    cdef Py_ssize_t field  # the digits that compare as one number
    cdef bint by_rank

    def __cinit__(self, problem, durations, setup_times, waits, free, exact_advance):
        self.job, self.job_start, self.machine = problem.job, problem.job_start, problem.machine
        self.part_start, self.parts = problem.assembly.part_start, problem.assembly.parts
        self.setups, self.calendars = problem.setups, problem.calendars
        self.by_rank, self.digits = problem.by_rank, free.shape[2]
        self.exact_advance = exact_advance
        self.jobs, self.machines = problem.num_jobs, problem.num_machines
        self.operations = self.job.shape[0]
        self.field = 3 * self.digits if self.by_rank else self.digits
        self.durations, self.setup_times = self.rows(durations), self.rows(setup_times)
        self.waits, self.free = self.rows(waits), self.rows(free)
        self.zero = np.zeros((1, 3 * self.digits), dtype=np.int64)

    def completions(self, const int32_t[::1] order, const int32_t[::1] choice):
        """When each job is complete, and then the makespan."""
        free = self.run(order, choice, np.zeros((0, 3 * self.digits), dtype=np.int64))
        free[self.jobs] = free[self.jobs + self.machines]
        return self.unmixed(free[:self.jobs + 1]).reshape(-1, 3, self.digits)

    def moments(self, const int32_t[::1] order, const int32_t[::1] choice):
        """For each operation: when its setup starts and ends, and when it does."""
        log = np.zeros((self.operations * MOMENTS, 3 * self.digits), dtype=np.int64)
        self.run(order, choice, log)
        return self.unmixed(log).reshape(-1, MOMENTS, 3, self.digits)

    cdef object run(self, const int32_t[::1] order, const int32_t[::1] choice, int64_t[:, ::1] log):
        """Returns `free` as the plan leaves it."""
        self.check(order, choice)
        result = np.zeros((self.free.shape[0], 3 * self.digits), dtype=np.int64)
        cdef int64_t[:, ::1] free = result
        cdef int32_t[::1] last = np.empty(self.machines, dtype=np.int32)  # each machine's option
        cdef Py_ssize_t row
        with nogil:
            for row in range(self.machines):
                last[row] = <int32_t>(self.machine.shape[0] + row)
            for row in range(self.free.shape[0]):
                self.add(&free[row, 0], &self.free[row, 0])
            for row in range(self.operations):
                self.step(order[row], choice[order[row]], free, last, log)
        return result

    cdef inline int step(
        self,
        int32_t v,
        int32_t option,
        int64_t[:, ::1] free,
        int32_t[::1] last,
        int64_t[:, ::1] log,
    ) except -1 nogil:
        """The model's timing of one operation, for all that a result reports."""
        cdef int32_t job = self.job[v], machine = self.machine[option], part, setup
        cdef int64_t* job_free = &free[job, 0]
        cdef int64_t* clock = &free[self.jobs + machine, 0]
        cdef int64_t* makespan = &free[self.jobs + self.machines, 0]
        if v == self.job_start[job]:
            for part in range(self.part_start[job], self.part_start[job + 1]):
                self.later(job_free, job_free, &free[self.parts[part], 0])
        self.note(log, v, SETUP_START, clock, machine)
        if self.setups is not None:
            setup, last[machine] = setup_between(self.setups, last[machine], option), option
            self.work(clock, machine, &self.setup_times[setup, 0])
        self.note(log, v, SETUP_END, clock, -1)
        self.later(clock, clock, job_free)
        self.note(log, v, START, clock, machine)
        self.work(clock, machine, &self.durations[option, 0])
        self.note(log, v, END, clock, -1)
        self.copy(job_free, clock)
        if self.waits.shape[0]:
            self.add(job_free, &self.waits[v, 0])
        self.later(makespan, makespan, job_free)
        return 0

    cdef inline int note(
        self, int64_t[:, ::1] log, int32_t v, int moment, int64_t* clock, int32_t opened
    ) except -1 nogil:
        """Logs the clock, if there is a log. A start waits for the machine `opened` to open."""
        if log.shape[0]:
            self.copy(&log[v * MOMENTS + moment, 0], clock)
            if opened >= 0:
                self.work(&log[v * MOMENTS + moment, 0], opened, &self.zero[0, 0])
        return 0

    cdef inline int work(
        self, int64_t* clock, int32_t machine, const int64_t* time
    ) except -1 nogil:
        cdef int part
        if self.calendars is None:
            self.add(clock, time)
        elif self.exact_advance is None:
            for part in range(3):
                clock[part] = <int64_t>advance(self.calendars, machine, clock[part], time[part])
        else:
            with gil:
                for part in range(0, 3 * self.digits, self.digits):
                    self.work_exactly(clock + part, machine, time + part)
        return 0

    cdef int work_exactly(self, int64_t* clock, int32_t machine, const int64_t* time) except -1:
        cdef Py_ssize_t digit
        start = length = <object>0
        for digit in range(self.digits):
            start, length = (start << BITS) + clock[digit], (length << BITS) + time[digit]
        end = self.exact_advance(machine, start, length)
        for digit in range(self.digits - 1, -1, -1):
            end, clock[digit] = divmod(end, <int64_t>1 << BITS)
        return 0

    cdef object rows(self, digits):
        return digits.reshape(len(digits), 3 * self.digits)

    cdef object unmixed(self, times):
        cdef int64_t[:, ::1] rows = times
        cdef Py_ssize_t row
        for row in range(rows.shape[0] if self.by_rank else 0):
            self.mix(&rows[row, 0], &rows[row, 0], -1)
        return times

    cdef inline void copy(self, int64_t* target, const int64_t* source) noexcept nogil:
        cdef Py_ssize_t digit
        for digit in range(3 * self.digits):
            target[digit] = source[digit]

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
        """No search's fault may reach a result, so the order must respect the jobs."""
        cdef int32_t[::1] turn = np.array(self.job_start)
        cdef int32_t place, v, job, part
        if not order.shape[0] == choice.shape[0] == self.operations:
            raise ValueError("the plan has the wrong length")
        for place in range(self.operations):
            v = order[place]
            if not (0 <= v < self.operations and 0 <= choice[v] < self.machine.shape[0]):
                raise ValueError("the plan holds an index that is out of range")
            job = self.job[v]
            for part in range(self.part_start[job], self.part_start[job + 1]):
                if v > self.job_start[job]:
                    break
                if turn[self.parts[part]] < self.job_start[self.parts[part] + 1]:
                    raise ValueError("the plan starts a job before its parts")
            if v != turn[job]:
                raise ValueError("the plan takes a job out of order")
            turn[job] += 1
        return 0


def topological_order(const int32_t[::1] job_start, assembly, const int32_t[::1] before):
    """The operations, each after what it waits for in its job, and after `before` on its machine.

    Those that wait on a cycle are left out.
    """
    cdef const int32_t[::1] whole_start = assembly.whole_start, wholes = assembly.wholes
    cdef int32_t count = before.shape[0], v, done = 0, found = 0, link
    sizes = np.diff(job_start)
    cdef int32_t[::1] job = np.arange(len(sizes), dtype=np.int32).repeat(sizes)
    if job.shape[0] != count or np.max(before, initial=-1) >= count:
        raise ValueError("the predecessors do not fit the operations")
    result = np.empty(count, dtype=np.int32)
    cdef const int32_t[::1] parts = np.diff(assembly.part_start)
    cdef int32_t[::1] order = result, waits = np.zeros(count, dtype=np.int32)
    cdef int32_t[::1] after = np.full(count, -1, dtype=np.int32)
    for v in range(count):
        if before[v] >= 0:
            after[before[v]] = v
        waits[v] = (before[v] >= 0) + (parts[job[v]] if v == job_start[job[v]] else 1) + 1
        found = pass_to(v, waits, order, found)
    while done < found:
        v = order[done]
        done += 1
        if v + 1 < job_start[job[v] + 1]:
            found = pass_to(v + 1, waits, order, found)
        else:
            for link in range(whole_start[job[v]], whole_start[job[v] + 1]):
                found = pass_to(job_start[wholes[link]], waits, order, found)
        if after[v] >= 0:
            found = pass_to(after[v], waits, order, found)
    return result[:found]


cdef inline int32_t pass_to(
    int32_t v, int32_t[::1] waits, int32_t[::1] order, int32_t found
) noexcept nogil:
    """One thing less holds v up. Returns how long the order then is."""
    waits[v] -= 1
    if waits[v]:
        return found
    order[found] = v
    return found + 1

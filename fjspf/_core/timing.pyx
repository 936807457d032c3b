"""Exact timing of one schedule, on numbers of any length."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t

from fjspf._core.calendars cimport Calendars, advance
from fjspf._core.platform cimport prefetch
from fjspf._core.ranking cimport mixed
from fjspf._core.routes cimport Routes
from fjspf._core.setups cimport Setups, setup_between

include "times/digits.pxi"

cdef enum:
    SETUP_START, SETUP_END, START, END, MOMENTS

cdef enum:
    AHEAD = 8  # operations

DIGIT_BITS = BITS


@cython.final
cdef class Timer:
    """`free` holds when each job is free, then each machine, and last the least makespan.

    Where ticks are too long for a problem's calendars, `exact_advance` does their job in Python.
    """

    cdef Routes routes
    cdef const int32_t[::1] job, job_start, machine, part_start, parts
    cdef const int64_t[:, ::1] durations, setup_times, waits, free, zero
    cdef Setups setups
    cdef Calendars calendars
    cdef object exact_advance
    cdef Py_ssize_t jobs, machines, operations, digits
    cdef bint by_rank

    def __cinit__(self, problem, durations, setup_times, waits, free, exact_advance):
        self.routes = Routes(problem)
        self.job, self.job_start, self.machine = problem.job, problem.job_start, problem.machine
        self.part_start, self.parts = problem.assembly.part_start, problem.assembly.parts
        self.setups, self.calendars = problem.setups, problem.calendars
        self.by_rank, self.digits = problem.by_rank, free.shape[2]
        self.exact_advance = exact_advance
        self.jobs, self.machines = problem.num_jobs, problem.num_machines
        self.operations = self.job.shape[0]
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
        self.routes.check_plan(order, choice)  # no search's fault may reach a result
        result = np.zeros((self.free.shape[0], 3 * self.digits), dtype=np.int64)
        cdef int64_t[:, ::1] free = result
        cdef int32_t[::1] last = np.empty(self.machines, dtype=np.int32)  # each machine's option
        cdef int64_t[:, ::1] durations = np.empty((self.operations, 3 * self.digits), np.int64)
        cdef int32_t[::1] machines = np.empty(self.operations, dtype=np.int32)
        cdef Py_ssize_t row
        cdef int32_t v
        cdef int64_t* moments
        with nogil:
            # In a large shop, leaping about among all the options would take longer than this.
            for v in range(self.operations):
                self.copy(&durations[v, 0], &self.durations[choice[v], 0])
                machines[v] = self.machine[choice[v]]
            for row in range(self.machines):
                last[row] = <int32_t>(self.machine.shape[0] + row)
            for row in range(self.free.shape[0]):
                self.add(&free[row, 0], &self.free[row, 0])
            for row in range(self.operations):
                v = order[min(row + AHEAD, self.operations - 1)]
                prefetch(&durations[v, 0])
                prefetch(&machines[v])
                prefetch(&self.job[v])
                v = order[row]
                moments = &log[v * MOMENTS, 0] if log.shape[0] else NULL
                self.step(
                    v, choice[v], machines[v], &durations[v, 0], &free[0, 0], &last[0], moments
                )
        return result

    cdef inline int step(
        self,
        int32_t v,
        int32_t option,
        int32_t machine,
        const int64_t* duration,
        int64_t* free,
        int32_t* last,
        int64_t* log,
    ) except -1 nogil:
        """The model's timing of one operation, for all that a result reports.

        It takes pointers, since copying views would cost more than the arithmetic.
        """
        cdef int32_t job = self.job[v], part, setup
        cdef Py_ssize_t width = 3 * self.digits
        cdef int64_t* job_free = free + job * width
        cdef int64_t* clock = free + (self.jobs + machine) * width
        cdef int64_t* makespan = free + (self.jobs + self.machines) * width
        if v == self.job_start[job]:
            for part in range(self.part_start[job], self.part_start[job + 1]):
                self.raise_to(job_free, free + self.parts[part] * width)
        self.note(log, SETUP_START, clock, machine)
        if self.setups is not None:
            setup, last[machine] = setup_between(self.setups, last[machine], option), option
            self.work(clock, machine, &self.setup_times[setup, 0])
        self.note(log, SETUP_END, clock, -1)
        self.raise_to(clock, job_free)
        self.note(log, START, clock, machine)
        self.work(clock, machine, duration)
        self.note(log, END, clock, -1)
        self.copy(job_free, clock)
        if self.waits.shape[0]:
            self.add(job_free, &self.waits[v, 0])
        self.raise_to(makespan, job_free)
        return 0

    cdef inline int note(
        self, int64_t* log, int moment, int64_t* clock, int32_t opened
    ) except -1 nogil:
        """Logs the clock, if there is a log. A start waits for the machine `opened` to open."""
        if log != NULL:
            log += moment * 3 * self.digits
            self.copy(log, clock)
            if opened >= 0:
                self.work(log, opened, &self.zero[0, 0])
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
            unmix(&rows[row, 0], self.digits)
        return times

    # Nearly all shops need one digit. Told so, the compiler unrolls the loops.

    cdef inline void copy(self, int64_t* target, const int64_t* source) noexcept nogil:
        if self.digits == 1:
            copy(target, source, 1)
        else:
            copy(target, source, self.digits)

    cdef inline void raise_to(self, int64_t* time, const int64_t* least) noexcept nogil:
        if self.digits == 1:
            raise_to(time, least, 1, self.by_rank)
        else:
            raise_to(time, least, self.digits, self.by_rank)

    cdef inline void add(self, int64_t* total, const int64_t* time) noexcept nogil:
        if self.digits == 1:
            add(total, time, 1, self.by_rank)
        else:
            add(total, time, self.digits, self.by_rank)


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

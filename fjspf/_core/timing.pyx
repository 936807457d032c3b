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
    SETUP, RUN, PHASES

cdef enum:
    START, END, MOMENTS  # of a phase

cdef enum:
    HOLDER, CAUSE, REASONS  # what a phase waited for

cdef enum:
    AHEAD = 8  # how many operations ahead their data is fetched

# The state of one timing. Each holder, a job or a machine, has a row in `free`.
ctypedef struct Floor:
    int64_t* free
    int32_t* last  # the option that each machine is set up for
    # The rest is only for a trace, and `moments` is NULL without one.
    int64_t* moments
    int32_t* reasons
    int32_t* freed_at  # for each holder, the turn of the operation that held it last, or -1
    int64_t* spare  # room for two times
    int32_t turn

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
        cdef Floor floor
        floor.moments = NULL
        free = self.run(order, choice, &floor, NULL, NULL)
        free[self.jobs] = free[self.jobs + self.machines]
        return self.unmixed(free[:self.jobs + 1]).reshape(-1, 3, self.digits)

    def trace(
        self, const int32_t[::1] order, const int32_t[::1] choice, const int32_t[::1] known, ends
    ):
        """For each operation and phase: its start and end, and its (holder, operation) waited for.

        An operation whose entry of `known` is a row of `ends`, and not -1, ends then. Its other
        moments still say when it could have started.
        """
        if known.shape[0] != self.operations or np.max(known, initial=-1) >= len(ends):
            raise ValueError("the known ends do not fit the operations")
        # One row more keeps every array from being empty.
        cdef const int64_t[:, ::1] known_ends = np.concatenate([self.rows(ends), self.zero])
        moments = self.blank((self.operations + 1) * PHASES * MOMENTS)
        reasons = np.zeros((self.operations + 1, PHASES, REASONS), dtype=np.int32)
        cdef int64_t[:, ::1] moment_rows = moments, spare = self.blank(2)
        cdef int32_t[:, :, ::1] reason_rows = reasons
        cdef int32_t[::1] freed_at = np.full(self.free.shape[0], -1, dtype=np.int32)
        cdef Floor floor
        floor.moments, floor.reasons = &moment_rows[0, 0], &reason_rows[0, 0, 0]
        floor.freed_at, floor.spare = &freed_at[0], &spare[0, 0]
        self.run(order, choice, &floor, &known[0] if self.operations else NULL, &known_ends[0, 0])
        reasons = reasons[:self.operations]
        reasons[:, :, CAUSE] = np.append(order, np.int32(-1))[reasons[:, :, CAUSE]]
        moments = self.unmixed(moments).reshape(-1, PHASES * MOMENTS, 3, self.digits)
        return moments[:self.operations], reasons

    def run_ends(self, const int32_t[::1] operations, const int32_t[::1] options, since):
        """When each would end if it ran first, with its machine set up and free `since`."""
        cdef const int64_t[:, ::1] machine_free = self.rows(since)
        cdef int64_t[:, ::1] free = self.first_free()
        result = self.blank(options.shape[0])
        cdef int64_t[:, ::1] ends = result
        if operations.shape[0] != options.shape[0] or machine_free.shape[0] != 1:
            raise ValueError("the options do not fit the operations")
        cdef Floor floor
        floor.free, floor.moments = &free[0, 0], NULL
        cdef int32_t holders[2]
        cdef int32_t v, option, machine
        for place in range(options.shape[0]):
            v, option = operations[place], options[place]
            if not (0 <= v < self.operations and 0 <= option < self.machine.shape[0]):
                raise ValueError("there is no such option")
            machine = self.machine[option]
            holders[0], holders[1] = self.jobs + machine, self.job[v]
            self.set(&free[holders[0], 0], &machine_free[0, 0])
            self.set(&free[holders[1], 0], &self.free[holders[1], 0])
            self.phase(&floor, v, RUN, holders, 2, machine, &self.durations[option, 0])
            self.copy(&ends[place, 0], &free[holders[0], 0])
        return self.unmixed(result).reshape(-1, 3, self.digits)

    cdef object run(
        self,
        const int32_t[::1] order,
        const int32_t[::1] choice,
        Floor* floor,
        const int32_t* known,
        const int64_t* ends,
    ):
        """Returns `free` as the plan leaves it."""
        self.routes.check_plan(order, choice)  # no search's fault may reach a result
        result = self.first_free()
        cdef int64_t[:, ::1] free = result
        cdef int32_t[::1] last = np.empty(self.machines, dtype=np.int32)
        cdef int64_t[:, ::1] durations = np.empty((self.operations, 3 * self.digits), np.int64)
        cdef int32_t[::1] machines = np.empty(self.operations, dtype=np.int32)
        cdef Py_ssize_t row
        cdef int32_t v
        floor.free, floor.last = &free[0, 0], &last[0]
        with nogil:
            # In a large shop, leaping about among all the options would take longer than this.
            for v in range(self.operations):
                self.copy(&durations[v, 0], &self.durations[choice[v], 0])
                machines[v] = self.machine[choice[v]]
            for row in range(self.machines):
                last[row] = <int32_t>(self.machine.shape[0] + row)
            for row in range(self.operations):
                v = order[min(row + AHEAD, self.operations - 1)]
                prefetch(&durations[v, 0])
                prefetch(&machines[v])
                prefetch(&self.job[v])
                v, floor.turn = order[row], <int32_t>row
                if known != NULL and known[v] >= 0:
                    self.step_as_known(floor, v, choice[v], ends + known[v] * 3 * self.digits)
                else:
                    self.step(floor, v, choice[v], machines[v], &durations[v, 0])
        return result

    cdef inline int step(
        self, Floor* floor, int32_t v, int32_t option, int32_t machine, const int64_t* duration
    ) except -1 nogil:
        """The model's timing of one operation, for all that a result reports.

        It takes pointers, since copying views would cost more than the arithmetic.
        """
        cdef int32_t job = self.job[v], part, setup
        cdef int32_t holders[2]  # the setup needs the first, and the run needs both
        holders[0], holders[1] = <int32_t>self.jobs + machine, job
        if v == self.job_start[job]:
            for part in range(self.part_start[job], self.part_start[job + 1]):
                self.wait_for_part(floor, job, self.parts[part])
        if self.setups is not None:
            setup = setup_between(self.setups, floor.last[machine], option)
            floor.last[machine] = option
            self.phase(floor, v, SETUP, holders, 1, machine, &self.setup_times[setup, 0])
        elif floor.moments != NULL:
            self.phase(floor, v, SETUP, holders, 1, machine, &self.zero[0, 0])
        self.phase(floor, v, RUN, holders, 2, machine, duration)
        if floor.moments != NULL:
            floor.freed_at[holders[0]] = floor.freed_at[job] = floor.turn
        self.pass_on(floor, v)
        return 0

    cdef inline int phase(
        self,
        Floor* floor,
        int32_t v,
        int phase,
        const int32_t* holders,
        int count,
        int32_t machine,
        const int64_t* length,
    ) except -1 nogil:
        """Starts once all its holders are free, and keeps them all until it ends."""
        cdef int64_t* clock = self.row(floor, holders[0])
        cdef int holder
        if floor.moments != NULL:
            self.note_start(floor, v * PHASES + phase, holders, count, machine)
        for holder in range(1, count):
            self.raise_to(clock, self.row(floor, holders[holder]))
        self.work(clock, machine, length)
        for holder in range(1, count):
            self.copy(self.row(floor, holders[holder]), clock)
        if floor.moments != NULL:
            self.copy(self.moment(floor, v * PHASES + phase, END), clock)
        return 0

    cdef inline void pass_on(self, Floor* floor, int32_t v) noexcept nogil:
        """The job goes on after the operation's wait."""
        cdef int64_t* job_free = self.row(floor, self.job[v])
        if self.waits.shape[0]:
            self.add(job_free, &self.waits[v, 0])
        self.raise_to(self.row(floor, self.jobs + self.machines), job_free)

    cdef inline void wait_for_part(self, Floor* floor, int32_t job, int32_t part) noexcept nogil:
        cdef int64_t* job_free = self.row(floor, job)
        cdef int64_t* part_free = self.row(floor, part)
        cdef bint is_tie = floor.moments != NULL and self.same(job_free, part_free)
        self.raise_to(job_free, part_free)
        if is_tie:
            floor.freed_at[job] = max(floor.freed_at[job], floor.freed_at[part])
        elif floor.moments != NULL and self.same(job_free, part_free):
            floor.freed_at[job] = floor.freed_at[part]

    cdef int note_start(
        self, Floor* floor, Py_ssize_t phase, const int32_t* holders, int count, int32_t machine
    ) except -1 nogil:
        """Several holders may each rule out an earlier start. The one used last is noted."""
        cdef int64_t* start = self.moment(floor, phase, START)
        cdef int32_t* reasons = floor.reasons + phase * REASONS
        cdef int holder
        for holder in range(count):
            self.raise_to(start, self.row(floor, holders[holder]))
        self.work(start, machine, &self.zero[0, 0])  # to the next working moment
        reasons[CAUSE] = -1
        for holder in range(count):
            self.copy(floor.spare, self.row(floor, holders[holder]))
            self.work(floor.spare, machine, &self.zero[0, 0])
            if self.same(floor.spare, start) and floor.freed_at[holders[holder]] >= reasons[CAUSE]:
                reasons[HOLDER], reasons[CAUSE] = holders[holder], floor.freed_at[holders[holder]]
        return 0

    cdef int step_as_known(
        self, Floor* floor, int32_t v, int32_t option, const int64_t* end
    ) except -1 nogil:
        """Times an operation as usual, and then puts its known end in the place of the model's."""
        cdef int32_t machine = self.machine[option], holder = <int32_t>self.jobs + machine
        cdef int32_t last = floor.last[machine], freed_at = floor.freed_at[holder]
        cdef int64_t* clock = self.row(floor, holder)
        cdef int64_t* job_free = self.row(floor, self.job[v])
        cdef int64_t* before = floor.spare + 3 * self.digits
        self.copy(before, clock)
        self.step(floor, v, option, machine, &self.durations[option, 0])
        self.set(job_free, end)
        self.copy(self.moment(floor, v * PHASES + RUN, END), job_free)
        self.copy(clock, before)
        self.raise_to(clock, job_free)
        if not self.same(clock, job_free):  # it ran out of turn, so other work came after it
            floor.last[machine], floor.freed_at[holder] = last, freed_at
        self.pass_on(floor, v)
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

    cdef inline int64_t* row(self, Floor* floor, Py_ssize_t holder) noexcept nogil:
        return floor.free + holder * 3 * self.digits

    cdef inline int64_t* moment(self, Floor* floor, Py_ssize_t phase, int which) noexcept nogil:
        return floor.moments + (phase * MOMENTS + which) * 3 * self.digits

    cdef bint same(self, const int64_t* x, const int64_t* y) noexcept nogil:
        """Component-wise, each component has its own causes. A trace has the most likely one's."""
        cdef Py_ssize_t digit, first = 0 if self.by_rank else self.digits
        for digit in range(first, 3 * self.digits - first):
            if x[digit] != y[digit]:
                return False
        return True

    cdef void set(self, int64_t* clock, const int64_t* time) noexcept nogil:
        """Unlike `copy`, it takes a time as Python gives it."""
        self.copy(clock, &self.zero[0, 0])
        self.add(clock, time)

    cdef object first_free(self):
        result = self.blank(self.free.shape[0])
        cdef int64_t[:, ::1] free = result
        cdef Py_ssize_t row
        for row in range(self.free.shape[0]):
            self.add(&free[row, 0], &self.free[row, 0])
        return result

    cdef object blank(self, Py_ssize_t times):
        return np.zeros((times, 3 * self.digits), dtype=np.int64)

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

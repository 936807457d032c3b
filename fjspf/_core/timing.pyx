"""Exact timing of one schedule, on numbers of any length."""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t

from fjspf._core.calendars cimport Calendars, advance
from fjspf._core.needs cimport Needs
from fjspf._core.platform cimport prefetch
from fjspf._core.ranking cimport mixed
from fjspf._core.routes cimport Routes
from fjspf._core.setups cimport Setups, setup_between

include "times/digits.pxi"
include "timer/together.pxi"
include "timer/floor.pxi"
include "timer/topological.pxi"

# `run` counts on inlining, and GCC would not go that far by itself.
cdef extern from *:
    """
    #if defined(__GNUC__) && defined(__OPTIMIZE__)
    #undef CYTHON_INLINE
    #define CYTHON_INLINE inline __attribute__((always_inline))
    #endif
    """

cdef enum:
    AHEAD = 8  # how many operations ahead their data is fetched

DIGIT_BITS = BITS


@cython.final
cdef class Timer:
    """An operation has two phases, its setup and its run. Each waits for all its holders.

    `free` holds when each holder is free: each job, then each machine. Next is the least makespan,
    then each resource, and last each operation's earliest start, if the problem has those.
    Where ticks are too long for a problem's calendars, `exact_advance` does their job in Python.

    A plan is an order and a choice of options. Where there are needs it has a `crew`, and may have
    an order of `phases` that keeps an operation's setup and its run apart.
    """

    cdef Routes routes
    cdef const int32_t[::1] job, job_start, machine, part_start, parts
    cdef const int64_t[:, ::1] durations, setup_times, waits, free, zero
    cdef Setups setups
    cdef Calendars calendars
    cdef object exact_advance
    cdef Py_ssize_t jobs, machines, operations, digits
    cdef bint by_rank, by_phases
    cdef Needs needs
    cdef const int32_t[::1] wait_calendars
    cdef int32_t first_earliest  # a row of `free`, or -1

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
        self.needs, self.wait_calendars = problem.needs, problem.wait_calendars
        self.first_earliest = len(free) - self.operations if len(problem.earliest) else -1
        self.by_phases = bool(problem.needs or len(problem.earliest) or len(problem.wait_calendars))

    def completions(self, order, choice, crew=None, phases=None):
        """When each job is complete, and then the makespan."""
        free = self.run(order, choice, crew, self.in_phases(order, phases), NULL)
        free[self.jobs] = free[self.jobs + self.machines]
        return self.unmixed(free[:self.jobs + 1]).reshape(-1, 3, self.digits)

    def trace(self, order, choice, crew, phases, known, ends, bint with_causes):
        """For each phase: its start and end, and the (holder, operation, phase) before it.

        If there are `ends`, an operation whose entry of `known` is a row of them, and not -1, ends
        then. Its other moments still say when it could have started.
        """
        cdef Floor floor = self.floor_of(NULL, NULL, self.digits)
        cdef const int32_t[::1] known_rows
        cdef const int64_t[:, ::1] known_ends
        if len(ends):
            known_rows, known_ends = known, self.rows(ends)
            if self.by_phases or len(known) != self.operations or np.max(known) >= len(ends):
                raise ValueError("the known ends do not fit the operations")
            floor.known, floor.known_ends = &known_rows[0], &known_ends[0, 0]
        # One row more keeps these arrays from being empty, and serves as the spare room.
        moments = self.blank((self.operations + 1) * PHASES * MOMENTS)
        cdef int64_t[:, ::1] moment_rows = moments
        floor.moments = &moment_rows[0, 0]
        floor.spare = moment_of(&floor, self.operations * PHASES, START)
        cdef Py_ssize_t noted = self.operations if with_causes else 0
        reasons = np.zeros((noted + 1, PHASES, REASONS), dtype=np.int32)
        cdef int32_t[:, :, ::1] reason_rows = reasons
        cdef int32_t[::1] freed_at
        if with_causes:
            freed_at = np.full(self.free.shape[0], -1, dtype=np.int32)
            floor.reasons, floor.freed_at = &reason_rows[0, 0, 0], &freed_at[0]
        phases = self.in_phases(order, phases)
        self.run(order, choice, crew, phases, &floor)
        if with_causes:  # from turns to their phases, where -1 stays -1
            turns = PHASES * np.asarray(order) + RUN if phases is None else phases
            turns = np.concatenate([turns, [-1]])
            causes = turns[reasons[:noted, :, CAUSE]]
            reasons[:noted, :, CAUSE], reasons[:noted, :, CAUSE_PHASE] = np.divmod(causes, PHASES)
        moments = self.unmixed(moments).reshape(-1, PHASES * MOMENTS, 3, self.digits)
        return moments[:self.operations], reasons[:noted]

    def run_ends(self, const int32_t[::1] operations, const int32_t[::1] options, since):
        """When each would end if it ran first, with its machine set up and free `since`."""
        cdef const int64_t[:, ::1] machine_free = self.rows(since)
        result = self.blank(options.shape[0])
        cdef int64_t[:, ::1] ends = result, free = self.blank(self.free.shape[0])
        if operations.shape[0] != options.shape[0] or machine_free.shape[0] != 1:
            raise ValueError("the options do not fit the operations")
        cdef Floor floor = self.floor_of(&free[0, 0], NULL, self.digits)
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
            copy(&ends[place, 0], &free[holders[0], 0], self.digits)
        return self.unmixed(result).reshape(-1, 3, self.digits)

    cdef object in_phases(self, order, phases):
        """None for a shop that is timed by whole operations."""
        if not self.by_phases:
            return None
        if phases is None or self.needs is None:
            return (PHASES * np.asarray(order)[:, None] + np.arange(PHASES)).astype("i4").ravel()
        return phases

    cdef object run(
        self, const int32_t[::1] order, const int32_t[::1] choice, crew, phases, Floor* traced
    ):
        """Returns `free` as the plan leaves it."""
        self.routes.check_plan(order, choice)  # no search's fault may reach a result
        result = self.blank(self.free.shape[0])
        cdef int64_t[:, ::1] free = result
        cdef int32_t[::1] last = np.empty(self.machines, dtype=np.int32)
        cdef int64_t[:, ::1] durations = np.empty((self.operations, 3 * self.digits), np.int64)
        cdef int32_t[::1] machines = np.empty(self.operations, dtype=np.int32)
        cdef Floor floor
        if self.by_phases and self.operations:
            if self.needs is None:
                crew = np.zeros((self.operations, 1), dtype=np.int32)
            elif np.shape(crew) != (self.operations, self.needs.of_option.shape[1]):
                raise ValueError("the crew does not fit the needs")
            self.run_phases(traced, &free[0, 0], &last[0], phases, choice, crew)
            return result
        with nogil:
            # Nearly all shops need one digit, and most timings no trace. In each of these calls
            # the compiler sees which it is, unrolls the loops, and drops what is not needed.
            if self.digits > 1:
                floor = traced[0] if traced != NULL else self.floor_of(NULL, NULL, self.digits)
                floor.free, floor.last = &free[0, 0], &last[0]
                self.step_through(&floor, order, choice, durations, machines)
            elif traced != NULL:
                floor = traced[0]
                floor.free, floor.last, floor.digits = &free[0, 0], &last[0], 1
                self.step_through(&floor, order, choice, durations, machines)
            else:
                floor = self.floor_of(&free[0, 0], &last[0], 1)
                self.step_through(&floor, order, choice, durations, machines)
        return result

    cdef int run_phases(
        self,
        Floor* traced,
        int64_t* free,
        int32_t* last,
        const int32_t[::1] phases,
        const int32_t[::1] choice,
        const int32_t[:, ::1] crew,
    ) except -1:
        cdef Floor floor = traced[0] if traced != NULL else self.floor_of(NULL, NULL, self.digits)
        floor.free, floor.last = free, last
        with nogil:
            return step_through_phases(self, &floor, phases, choice, crew)

    cdef inline void begin(self, Floor* floor) noexcept nogil:
        cdef Py_ssize_t row
        for row in range(self.machines):
            floor.last[row] = <int32_t>(self.machine.shape[0] + row)
        for row in range(self.free.shape[0]):
            add(free_of(floor, row), &self.free[row, 0], floor.digits, floor.by_rank)

    cdef inline Floor floor_of(
        self, int64_t* free, int32_t* last, Py_ssize_t digits
    ) noexcept nogil:
        return Floor(free, last, digits, self.by_rank, NULL, NULL, NULL, NULL, NULL, NULL, 0, NULL)

    cdef inline int step_through(
        self,
        Floor* floor,
        const int32_t[::1] order,
        const int32_t[::1] choice,
        int64_t[:, ::1] durations,
        int32_t[::1] machines,
    ) except -1 nogil:
        cdef Py_ssize_t row
        cdef int32_t v
        # In a large shop, leaping about among all the options would take longer than this.
        for v in range(self.operations):
            copy(&durations[v, 0], &self.durations[choice[v], 0], floor.digits)
            machines[v] = self.machine[choice[v]]
        self.begin(floor)
        for row in range(self.operations):
            v = order[min(row + AHEAD, self.operations - 1)]
            prefetch(&durations[v, 0])
            prefetch(&machines[v])
            prefetch(&self.job[v])
            v, floor.turn = order[row], <int32_t>row
            if floor.known != NULL and floor.known[v] >= 0:
                self.step_as_known(floor[0], v, choice[v])
            else:
                self.step(floor, v, choice[v], machines[v], &durations[v, 0])
        return 0

    cdef inline int step(
        self, Floor* floor, int32_t v, int32_t option, int32_t machine, const int64_t* duration
    ) except -1 nogil:
        """The model's timing of one operation, for all that a result reports.

        It takes pointers, since copying views would cost more than the arithmetic.
        """
        cdef int32_t job = self.job[v], setup
        cdef int32_t holders[2]  # the setup needs the first, and the run needs both
        holders[0], holders[1] = <int32_t>self.jobs + machine, job
        self.wait_for_parts(floor, v, job)
        if self.setups is not None:
            setup = setup_between(self.setups, floor.last[machine], option)
            floor.last[machine] = option
            self.phase(floor, v, SETUP, holders, 1, machine, &self.setup_times[setup, 0])
        elif floor.moments != NULL:
            self.phase(floor, v, SETUP, holders, 1, machine, &self.zero[0, 0])
        self.phase(floor, v, RUN, holders, 2, machine, duration)
        if floor.reasons != NULL:
            floor.freed_at[holders[0]] = floor.freed_at[job] = floor.turn
        self.pass_on(floor, v, job)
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
        cdef int64_t* clock = free_of(floor, holders[0])
        cdef int holder
        if floor.reasons != NULL:
            self.note_cause(floor, v * PHASES + phase, holders, count, machine)
        for holder in range(1, count):
            wait_for(floor, clock, free_of(floor, holders[holder]))
        if floor.moments != NULL:
            self.next_opening(floor, moment_of(floor, v * PHASES + phase, START), clock, machine)
        self.work(floor, clock, machine, length)
        for holder in range(1, count):
            copy(free_of(floor, holders[holder]), clock, floor.digits)
        if floor.moments != NULL:
            copy(moment_of(floor, v * PHASES + phase, END), clock, floor.digits)
        return 0

    cdef inline void pass_on(self, Floor* floor, int32_t v, int32_t job) noexcept nogil:
        """The job goes on after the operation's wait."""
        cdef int64_t* job_free = free_of(floor, job)
        if self.waits.shape[0]:
            add(job_free, &self.waits[v, 0], floor.digits, floor.by_rank)
        self.note_end(floor, job)

    cdef inline void note_end(self, Floor* floor, int32_t job) noexcept nogil:
        wait_for(floor, free_of(floor, self.jobs + self.machines), free_of(floor, job))

    cdef inline void wait_for_parts(self, Floor* floor, int32_t v, int32_t job) noexcept nogil:
        cdef int32_t part
        if v == self.job_start[job]:
            for part in range(self.part_start[job], self.part_start[job + 1]):
                self.wait_for_part(floor, job, self.parts[part])

    cdef inline void wait_for_part(self, Floor* floor, int32_t job, int32_t part) noexcept nogil:
        cdef int64_t* job_free = free_of(floor, job)
        cdef int64_t* part_free = free_of(floor, part)
        cdef bint is_tie = floor.reasons != NULL and same(floor, job_free, part_free)
        wait_for(floor, job_free, part_free)
        if is_tie:
            floor.freed_at[job] = max(floor.freed_at[job], floor.freed_at[part])
        elif floor.reasons != NULL and same(floor, job_free, part_free):
            floor.freed_at[job] = floor.freed_at[part]

    cdef inline int next_opening(
        self, Floor* floor, int64_t* moment, const int64_t* time, int32_t machine
    ) except -1 nogil:
        copy(moment, time, floor.digits)
        if self.calendars is not None:
            self.work(floor, moment, machine, &self.zero[0, 0])
        return 0

    cdef inline int note_cause(
        self, Floor* floor, Py_ssize_t phase, const int32_t* holders, int count, int32_t machine
    ) except -1 nogil:
        """Several holders may each rule out an earlier start. The one used last is noted."""
        cdef int64_t* latest = moment_of(floor, phase, START)  # which is zero so far
        cdef int32_t* reasons = floor.reasons + phase * REASONS
        cdef int32_t holder, freed_at
        cdef bint is_tie
        reasons[CAUSE] = -1
        for holder in holders[:count]:
            self.next_opening(floor, floor.spare, free_of(floor, holder), machine)
            is_tie, freed_at = same(floor, floor.spare, latest), floor.freed_at[holder]
            wait_for(floor, latest, floor.spare)
            if freed_at >= reasons[CAUSE] if is_tie else same(floor, floor.spare, latest):
                reasons[HOLDER], reasons[CAUSE] = holder, freed_at
        return 0

    cdef int step_as_known(self, Floor state, int32_t v, int32_t option) except -1 nogil:
        """Times an operation as usual, and then puts its known end in the place of the model's."""
        cdef Floor* floor = &state
        cdef int32_t machine = self.machine[option], holder = <int32_t>self.jobs + machine
        cdef int32_t last = floor.last[machine]
        cdef int32_t freed_at = floor.freed_at[holder] if floor.reasons != NULL else -1
        cdef int64_t* clock = free_of(floor, holder)
        cdef int64_t* job_free = free_of(floor, self.job[v])
        cdef int64_t* before = floor.spare + 3 * floor.digits
        copy(before, clock, floor.digits)
        self.step(floor, v, option, machine, &self.durations[option, 0])
        self.set(job_free, floor.known_ends + floor.known[v] * 3 * floor.digits)
        copy(moment_of(floor, v * PHASES + RUN, END), job_free, floor.digits)
        copy(clock, before, floor.digits)
        wait_for(floor, clock, job_free)
        if not same(floor, clock, job_free):  # it ran out of turn, so other work came after it
            floor.last[machine] = last
            if floor.reasons != NULL:
                floor.freed_at[holder] = freed_at
        self.pass_on(floor, v, self.job[v])
        return 0

    cdef inline int work(
        self, Floor* floor, int64_t* clock, int32_t machine, const int64_t* time
    ) except -1 nogil:
        cdef int part
        if self.calendars is None:
            add(clock, time, floor.digits, floor.by_rank)
        elif self.exact_advance is None and floor.group != NULL:
            for part in range(3):
                clock[part] = <int64_t>advance_together(
                    self.calendars, floor.group, clock[part], time[part]
                )
        elif self.exact_advance is None:
            for part in range(3):
                clock[part] = <int64_t>advance(self.calendars, machine, clock[part], time[part])
        else:
            with gil:
                for part in range(0, 3 * self.digits, self.digits):
                    self.work_exactly(clock + part, machine, floor.group, time + part)
        return 0

    cdef int work_exactly(
        self, int64_t* clock, int32_t machine, Group* group, const int64_t* time
    ) except -1:
        cdef Py_ssize_t digit
        start = length = <object>0
        for digit in range(self.digits):
            start, length = (start << BITS) + clock[digit], (length << BITS) + time[digit]
        holders = [machine] if group == NULL else [x for x in group.holders[:group.count]]
        end = self.exact_advance(holders, start, length)
        for digit in range(self.digits - 1, -1, -1):
            end, clock[digit] = divmod(end, <int64_t>1 << BITS)
        return 0

    cdef void set(self, int64_t* clock, const int64_t* time) noexcept nogil:
        """Unlike `copy`, it takes a time as Python gives it."""
        copy(clock, &self.zero[0, 0], self.digits)
        add(clock, time, self.digits, self.by_rank)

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


include "timer/phases.pxi"

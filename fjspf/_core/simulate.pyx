"""Runs one order of operations many times, with sampled durations.

A block of samples runs side by side, one in each lane, so that the compiler can vectorise the
inner loops. Jobs and machines are both resources here: an operation holds one of each.
"""

import numpy as np

cimport cython
from libc.float cimport DBL_EPSILON
from libc.math cimport fabs
from libc.stdint cimport int32_t, int64_t, uint32_t, uint64_t

from fjspf._core.calendars cimport Calendars, advance, moment_of, worked_by
from fjspf._core.rng cimport random_bits

cdef enum:
    MAX_LANES = 64
    BUFFER_ENTRIES = 1 << 20  # large shops get fewer lanes, which keeps the buffers small
    STEPS = 1 << 16

include "times/samples.pxi"
include "timer/together.pxi"


@cython.final
cdef class Simulator:
    """Operations are listed in running order; the first `len(pin_starts)` have started.

    `pin_starts` (for paused work, when it goes on), `durations` and `free` (when each job, then
    each machine, is free for the other operations) are rows of (a, b, c). No run may end after
    `horizon`, a power of two. Samples are rounded so that sums up to there are exact, and paths of
    equal length really tie.

    `setups` and `waits` have such a row for each operation, or no rows. Each row of `links` is an
    operation, and a job that it waits for. Where `calendars` are only near the shop's own, a hair
    could cost a whole night, so `limits` has each operation's earliest and latest end. A pin needs
    them too, as its own may lie outside working hours, and paused work cannot end before now.

    `phases` are the first arguments of `Phases`, for a shop that needs them.
    """

    cdef readonly Py_ssize_t lanes
    cdef Py_ssize_t jobs
    cdef bint triangular
    cdef double horizon
    cdef uint64_t state
    cdef Calendars calendars
    cdef Phases phases
    cdef const int32_t[::1] job, machine, part_start, parts
    cdef int32_t[::1] closing  # an operation's machine if its calendar counts, or else -1
    cdef const double[:, ::1] pin_starts, free, setups, waits, limits
    cdef double[:, ::1] durations, lengths, setup_lengths, wait_lengths, ends, clocks
    cdef double[::1] latest

    def __cinit__(
        self,
        job,
        machine,
        durations,
        pin_starts,
        free,
        Py_ssize_t jobs,
        double horizon,
        bint triangular,
        uint64_t seed,
        setups=(),
        waits=(),
        links=(),
        Calendars calendars=None,
        limits=(),
        phases=None,
    ):
        job, machine = np.array(job, dtype=np.int32), np.array(machine, dtype=np.int32)
        self.durations, self.free = np.array(durations, order="C"), np.array(free, order="C")
        self.setups, self.waits, self.limits = rows(setups, 3), rows(waits, 3), rows(limits, 2)
        self.pin_starts = rows(pin_starts, 3)
        self.job, self.machine, self.calendars = job, machine, calendars
        waiting, parts = np.array(links, dtype=np.int32).reshape(-1, 2).T
        count, resources = self.durations.shape[0], self.free.shape[0]
        if not (
            self.pin_starts.shape[0] <= count == len(job) == len(machine) > 0
            and self.durations.shape[1] == self.free.shape[1] == 3
            and 0 <= job.min() and 0 < jobs <= machine.min() <= machine.max() < resources
            and ((job < jobs) | ((job == machine) & (phases is not None))).all()
            and {self.setups.shape[0], self.waits.shape[0], self.limits.shape[0]} <= {0, count}
            and ((0 <= waiting) & (waiting < count) & (0 <= parts) & (parts < jobs)).all()
            and (calendars is None or machine.max() < jobs + calendars.machines <= resources)
        ):
            raise ValueError("the simulation's arrays do not fit together")
        self.closing = np.full(count, -1, dtype=np.int32)
        if calendars is not None:
            self.heed_calendars(machine - <int32_t>jobs)
        by_operation = waiting.argsort()
        self.parts = parts[by_operation]
        self.part_start = waiting[by_operation].searchsorted(np.arange(count + 1)).astype(np.int32)
        self.jobs, self.horizon, self.triangular = jobs, horizon, triangular
        self.state = seed
        self.state = random_bits(&self.state)  # neighbouring seeds get unrelated streams
        self.lanes = 2 * max(1, min(MAX_LANES, BUFFER_ENTRIES // count) // 2)
        self.lengths, self.ends = np.zeros((2, count, self.lanes))
        self.setup_lengths = np.zeros((self.setups.shape[0], self.lanes))
        self.wait_lengths = np.zeros((self.waits.shape[0], self.lanes))
        self.clocks = np.zeros((resources, self.lanes))
        self.latest = np.zeros(self.lanes)
        self.phases = None if phases is None else Phases(*phases, self)

    cdef int heed_calendars(self, const int32_t[::1] machines) except -1:
        """A pin's durations go by the clock. What is unsure of them is drawn in working time."""
        cdef Py_ssize_t v, part
        cdef double start, end
        cdef double work[3]
        for v in range(machines.shape[0]):
            self.closing[v] = machines[v] if self.calendars.of_machine[machines[v]] >= 0 else -1
        for v in range(self.pin_starts.shape[0]):
            for part in range(3):
                start = self.pin_starts[v, part]
                end = start + self.durations[v, part]
                work[part] = self.worked_between(machines[v], start, end)
            if work[0] == work[2] and self.pin_starts[v, 0] == self.pin_starts[v, 2]:
                self.closing[v] = -1  # it has ended, or ends in overtime
            for part in range(3 if self.closing[v] >= 0 else 0):
                self.durations[v, part] = work[part]
        return 0

    def run(
        self,
        double[::1] makespans not None,
        double[:, :] completions not None,
        int64_t[::1] critical,
    ):
        """Fills `makespans`, and `completions[job, sample]` as far as it reaches.

        After the jobs come the starts that `phases` marks. Adds to `critical`, unless it is None,
        how often each operation has no slack.
        """
        cdef bint counting = critical is not None
        cdef Py_ssize_t marked = self.jobs + (self.phases.starts.shape[0] if self.phases else 0)
        if completions.shape[0] != marked or counting and critical.shape[0] != self.job.shape[0]:
            raise ValueError("the results' arrays do not fit the simulation")
        cdef Py_ssize_t first = 0, used, lane, job
        with nogil:
            while first < makespans.shape[0]:
                used = min(self.lanes, makespans.shape[0] - first)
                self.run_forward()
                for lane in range(used):
                    makespans[first + lane] = self.latest[lane]
                for job in range(self.jobs):
                    for lane in range(min(used, completions.shape[1] - first)):
                        completions[job, first + lane] = self.clocks[job, lane]
                for job in range(self.jobs, marked):
                    for lane in range(min(used, completions.shape[1] - first)):
                        completions[job, first + lane] = self.phases.starts[job - self.jobs, lane]
                if counting:
                    self.count_critical(&critical[0], used)
                first += used

    cdef void run_forward(self) noexcept nogil:
        """Leaves the jobs' completions in `clocks`, and the makespans in `latest`."""
        cdef Py_ssize_t v, row, pins = self.pin_starts.shape[0]
        cdef double drawn[MAX_LANES]
        for row in range(self.clocks.shape[0]):
            fill(&self.clocks[row, 0], 0, self.lanes)
        for v in range(pins):
            self.draw(&self.clocks[self.job[v], 0], &self.pin_starts[v, 0])
            self.run_operation(v)
        for row in range(self.clocks.shape[0]):
            self.draw(drawn, &self.free[row, 0])
            raise_to(&self.clocks[row, 0], drawn, self.lanes)
        for v in range(pins, self.job.shape[0]):
            if self.phases is None:
                self.run_operation(v)
            else:
                run_phase(self, v)
        fill(&self.latest[0], 0, self.lanes)
        for row in range(self.jobs):
            raise_to(&self.latest[0], &self.clocks[row, 0], self.lanes)

    cdef inline void run_operation(self, Py_ssize_t v) noexcept nogil:
        cdef double* job = &self.clocks[self.job[v], 0]
        cdef double* machine = &self.clocks[self.machine[v], 0]
        cdef double* lengths = &self.lengths[v, 0]
        cdef double* ends = &self.ends[v, 0]
        cdef double end
        cdef Py_ssize_t lane, link
        cdef int32_t closing = self.closing[v]
        for link in range(self.part_start[v], self.part_start[v + 1]):
            raise_to(job, &self.clocks[self.parts[link], 0], self.lanes)
        if self.has_setup(v):
            self.draw(&self.setup_lengths[v, 0], &self.setups[v, 0])
            self.work(machine, &self.setup_lengths[v, 0], closing)
        self.draw(lengths, &self.durations[v, 0])
        if closing < 0 and not (v < self.pin_starts.shape[0] and self.limits.shape[0]):
            for lane in range(self.lanes):
                end = larger(job[lane], machine[lane]) + lengths[lane]
                ends[lane] = end
                job[lane] = end
                machine[lane] = end
        else:
            raise_to(machine, job, self.lanes)
            self.work(machine, lengths, closing)
            if self.limits.shape[0]:
                self.hold_to_limits(v, machine, closing)
            for lane in range(self.lanes):
                ends[lane] = job[lane] = machine[lane]
        if self.has_wait(v):
            self.draw(&self.wait_lengths[v, 0], &self.waits[v, 0])
            self.work(job, &self.wait_lengths[v, 0], -1)

    cdef inline bint has_setup(self, Py_ssize_t v) noexcept nogil:
        return self.setups.shape[0] and self.setups[v, 2] > 0

    cdef inline bint has_wait(self, Py_ssize_t v) noexcept nogil:
        return self.waits.shape[0] and self.waits[v, 2] > 0

    cdef void work(self, double* clock, const double* lengths, int32_t closing) noexcept nogil:
        cdef Py_ssize_t lane
        if closing < 0:
            for lane in range(self.lanes):
                clock[lane] += lengths[lane]
        else:
            for lane in range(self.lanes):
                clock[lane] = advance(self.calendars, closing, clock[lane], lengths[lane])

    cdef void hold_to_limits(self, Py_ssize_t v, double* ends, int32_t closing) noexcept nogil:
        """The length changes along with the end, so that no slack appears."""
        cdef Py_ssize_t lane
        cdef double end
        for lane in range(self.lanes):
            end = smaller(larger(ends[lane], self.limits[v, 0]), self.limits[v, 1])
            if end != ends[lane]:
                self.lengths[v, lane] -= self.worked_between(closing, end, ends[lane])
                ends[lane] = end

    cdef inline double worked_between(self, int32_t machine, double x, double y) noexcept nogil:
        return worked_by(self.calendars, machine, y) - worked_by(self.calendars, machine, x)

    cdef void count_critical(self, int64_t* critical, Py_ssize_t used) noexcept nogil:
        """Walks backward, with `clocks` as the latest times that would not delay the makespan."""
        cdef Py_ssize_t v, row, lane, link
        cdef int32_t closing
        cdef double* job
        cdef double* machine
        for row in range(self.clocks.shape[0]):
            for lane in range(used):
                self.clocks[row, lane] = self.latest[lane]
        for v in range(self.job.shape[0] - 1, -1, -1):
            job, machine = &self.clocks[self.job[v], 0], &self.clocks[self.machine[v], 0]
            closing = self.closing[v]
            if self.phases is not None and v >= self.pin_starts.shape[0]:
                critical[v] += undo_phase(self, v, used)
            else:
                if self.has_wait(v):
                    self.work_back(job, &self.wait_lengths[v, 0], -1, used)
                critical[v] += self.undo_operation(v, job, machine, closing, used)
            if self.has_setup(v):
                self.work_back(machine, &self.setup_lengths[v, 0], closing, used)
            for link in range(self.part_start[v], self.part_start[v + 1]):
                lower_to(&self.clocks[self.parts[link], 0], job, used)

    cdef inline int32_t undo_operation(
        self, Py_ssize_t v, double* job, double* machine, int32_t closing, Py_ssize_t used
    ) noexcept nogil:
        """Sets both clocks to its latest start. Returns in how many runs it has no slack."""
        cdef const double* lengths = &self.lengths[v, 0]
        cdef const double* ends = &self.ends[v, 0]
        cdef double due
        cdef double tight[MAX_LANES]
        cdef Py_ssize_t lane
        if closing < 0:
            for lane in range(used):
                due = smaller(job[lane], machine[lane])
                tight[lane] = 1.0 if due <= ends[lane] else 0.0
                due -= lengths[lane]
                job[lane] = due
                machine[lane] = due
        else:
            for lane in range(used):
                due = smaller(job[lane], machine[lane])
                tight[lane] = self.worked_between(closing, ends[lane], due) <= 0
                job[lane] = machine[lane] = self.latest_start(closing, due, lengths[lane])
        return total(tight, used)

    cdef void work_back(
        self, double* clock, const double* lengths, int32_t closing, Py_ssize_t used
    ) noexcept nogil:
        cdef Py_ssize_t lane
        if closing < 0:
            for lane in range(used):
                clock[lane] -= lengths[lane]
        else:
            for lane in range(used):
                clock[lane] = self.latest_start(closing, clock[lane], lengths[lane])

    cdef inline double latest_start(self, int32_t machine, double due, double work) noexcept nogil:
        cdef double worked = worked_by(self.calendars, machine, due) - work
        cdef double start = moment_of(self.calendars, machine, worked, False)
        if start > due:  # work of no length must start just before the machine closes
            return moment_of(self.calendars, machine, worked - self.horizon * DBL_EPSILON, False)
        return start

    cdef inline void draw(self, double* drawn, const double* time) noexcept nogil:
        """Samples a time for each lane, from two random numbers u and v of 16 bits.

        a + (b - a) max(u, v) + (c - b) min(u, v) is triangular. Written with u, v and their
        distance, it needs neither a square root nor a branch. For a uniform time, u and v are the
        two digits of one number.
        """
        cdef double least = time[0], step = (time[2] - time[0]) / STEPS, horizon = self.horizon
        cdef double per_u = step, per_v = step / STEPS, skew = 0, u, v
        cdef uint32_t words[MAX_LANES]
        cdef uint64_t bits, state = self.state
        cdef Py_ssize_t lane, lanes = self.lanes
        if step == 0:
            fill(drawn, rounded(least, horizon), lanes)
            return
        if self.triangular:
            per_u = per_v = step / 2
            skew = (time[1] - time[0]) / STEPS - per_u
        least += per_v if self.triangular else per_v / 2  # the middle of each step
        for lane in range(lanes // 2):
            bits = random_bits(&state)
            words[2 * lane] = <uint32_t>bits
            words[2 * lane + 1] = <uint32_t>(bits >> 32)
        self.state = state
        for lane in range(lanes):
            u, v = <int32_t>(words[lane] >> 16), <int32_t>(words[lane] & 0xFFFF)
            drawn[lane] = rounded(least + (per_u * u + per_v * v + skew * fabs(u - v)), horizon)


cdef object rows(given, width):
    return np.array(given, dtype=float, order="C").reshape(-1, width)


include "simulating/phases.pxi"

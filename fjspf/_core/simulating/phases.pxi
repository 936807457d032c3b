# Sampled runs phase by phase, for shops with needs, limits on starts or calendars of waits.

from libc.math cimport ceil


@cython.internal
@cython.final
cdef class Phases:
    """Beside its job and its machine, each step keeps the rows of `free` in its row of `holds`.

    That is padded with -1. A setup is a step of its own, with its machine in the place of a job.
    `marks` has the row of `starts` in which a step's start is noted, or -1.
    """

    cdef const int32_t[:, ::1] holds
    cdef const int32_t[::1] marks, wait_calendars
    cdef double[:, ::1] starts

    def __cinit__(self, holds, wait_calendars, marks, Py_ssize_t marked, Simulator simulator):
        holds, marks = np.array(holds, np.int32, order="C"), np.array(marks, np.int32)
        wait_calendars = np.array(wait_calendars, np.int32)
        if not (
            len(holds) == len(marks) == len(wait_calendars) == simulator.job.shape[0]
            and 0 < holds.shape[1] <= MOST_TOGETHER and holds.max() < simulator.free.shape[0]
            and marks.max() < marked and wait_calendars.max() < calendars_of(simulator)
            and ((holds >= 0) & (holds < simulator.jobs + calendars_of(simulator))).sum(1).max()
            <= MOST_NEEDS
        ):
            raise ValueError("the simulation's arrays do not fit together")
        self.holds, self.wait_calendars, self.marks = holds, wait_calendars, marks
        self.starts = np.zeros((marked, simulator.lanes))


cdef inline Py_ssize_t calendars_of(Simulator simulator) noexcept nogil:
    return 0 if simulator.calendars is None else simulator.calendars.machines


cdef inline Group group_of(Simulator self, Py_ssize_t v) noexcept nogil:
    cdef Group group
    cdef Py_ssize_t slot, holder
    group.count = 0
    join(self.calendars, &group, self.closing[v])
    for slot in range(self.phases.holds.shape[1]):
        holder = self.phases.holds[v, slot] - self.jobs
        if holder < calendars_of(self):
            join(self.calendars, &group, <int32_t>holder)
    return group


cdef void run_phase(Simulator self, Py_ssize_t v) noexcept nogil:
    cdef double* job = &self.clocks[self.job[v], 0]
    cdef double* machine = &self.clocks[self.machine[v], 0]
    cdef double* lengths = &self.lengths[v, 0]
    cdef Group group = group_of(self, v)
    cdef Py_ssize_t lane, link
    cdef int32_t row, mark = self.phases.marks[v]
    cdef const int32_t* holds = &self.phases.holds[v, 0]
    for link in range(self.part_start[v], self.part_start[v + 1]):
        raise_to(job, &self.clocks[self.parts[link], 0], self.lanes)
    if job != machine:
        raise_to(machine, job, self.lanes)
    for row in holds[:self.phases.holds.shape[1]]:
        if row >= 0:
            raise_to(machine, &self.clocks[row, 0], self.lanes)
    self.draw(lengths, &self.durations[v, 0])
    for lane in range(self.lanes if mark >= 0 else 0):
        self.phases.starts[mark, lane] = advance_together(self.calendars, &group, machine[lane], 0)
    for lane in range(self.lanes):
        machine[lane] = advance_together(self.calendars, &group, machine[lane], lengths[lane])
    if self.limits.shape[0]:
        self.hold_to_limits(v, machine, self.closing[v])
    for lane in range(self.lanes):
        self.ends[v, lane] = machine[lane]
    pass_to_holders(self, v, self.lanes)
    if self.has_wait(v) or (self.waits.shape[0] and self.phases.wait_calendars[v] >= 0):
        self.draw(&self.wait_lengths[v, 0], &self.waits[v, 0])
        self.work(job, &self.wait_lengths[v, 0], self.phases.wait_calendars[v])


cdef inline void pass_to_holders(Simulator self, Py_ssize_t v, Py_ssize_t used) noexcept nogil:
    """Sets the clocks of all its holders to that of its machine."""
    cdef Py_ssize_t slot, lane, row
    for slot in range(-1, self.phases.holds.shape[1]):
        row = self.job[v] if slot < 0 else self.phases.holds[v, slot]
        for lane in range(used if row >= 0 else 0):
            self.clocks[row, lane] = self.clocks[self.machine[v], lane]


cdef int32_t undo_phase(Simulator self, Py_ssize_t v, Py_ssize_t used) noexcept nogil:
    """Sets its holders' clocks to its latest start. Returns in how many runs it has no slack."""
    cdef double* job = &self.clocks[self.job[v], 0]
    cdef double* due = &self.clocks[self.machine[v], 0]
    cdef Group group = group_of(self, v)
    cdef Py_ssize_t lane, slot
    cdef int32_t tight = 0
    if self.has_wait(v) or (self.waits.shape[0] and self.phases.wait_calendars[v] >= 0):
        self.work_back(job, &self.wait_lengths[v, 0], self.phases.wait_calendars[v], used)
    if job != due:
        lower_to(due, job, used)
    for slot in range(self.phases.holds.shape[1]):
        if self.phases.holds[v, slot] >= 0:
            lower_to(due, &self.clocks[self.phases.holds[v, slot], 0], used)
    for lane in range(used):
        tight += advance_together(self.calendars, &group, self.ends[v, lane], 0) >= due[lane]
        due[lane] = latest_start_together(self, &group, due[lane], self.lengths[v, lane])
    pass_to_holders(self, v, used)
    return tight


cdef double latest_start_together(
    Simulator self, Group* group, double time, double work
) noexcept nogil:
    """The reverse of `advance_together`."""
    cdef double opens, closes
    cdef int32_t holder
    if group.count == 0:
        return time - work
    if group.count == 1:
        return self.latest_start(group.holders[0], time, work)
    if work <= 0 and advance_together(self.calendars, group, time, 0) == time:
        return time
    work = max(work, self.horizon * DBL_EPSILON)  # or it would start as the hours close
    while time > 0:
        opens, closes = 0, time
        for holder in group.holders[:group.count]:
            narrow_to_window(self.calendars, holder, time, &opens, &closes)
        if work <= closes - opens:
            return closes - work
        work, time = work - max(0.0, closes - opens), min(opens, closes)
    return 0


cdef inline void narrow_to_window(
    Calendars calendars, int32_t holder, double time, double* opens, double* closes
) noexcept nogil:
    """Narrows a span to the holder's last window that opens before that time."""
    cdef double since = open_for_good(calendars, holder)
    if time > since:
        opens[0] = max(opens[0], since)
        return
    cdef int32_t calendar = calendars.of_machine[holder]
    cdef double horizon = calendars.repeats[calendar, <int>HORIZON]
    cdef double period = calendars.repeats[calendar, <int>PERIOD]
    cdef double skipped = period * max(0.0, ceil((time - horizon) / period))
    cdef int32_t window = calendars.first_window[calendar], half
    cdef int32_t count = calendars.first_window[calendar + 1] - window
    while count > 1:
        half = count >> 1
        window += half if calendars.opens[window + half] < time - skipped else 0
        count -= half
    since = horizon - period if skipped else 0  # only the last period repeats
    opens[0] = max(opens[0], skipped + max(since, calendars.opens[window]))
    closes[0] = min(closes[0], skipped + max(since, calendars.closes[window]))

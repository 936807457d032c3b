# A plan with its times, which is cheap to change and to retime.

# The places by which sorting may move a node ahead. More sorts better, and takes longer.
cdef int32_t SORT_REACH = 64


@cython.internal
@cython.final
cdef class Network(Rings):
    cdef Scenarios scenarios
    cdef Hours hours  # None without calendars
    cdef bint has_choices, has_setups, has_arcs  # the last is whether any arc has a length
    cdef bint has_gates  # whether earliest starts or calendars of waits can hold a job up
    cdef Time[::1] lag, setup, length  # after a node's job input, after its machine's, and its own
    cdef int32_t[::1] setup_hours, run_hours, wait_hours  # the tables of its phases and wait
    cdef Time[::1] end  # of each link: when its holder is free again, by the clock
    cdef Time[::1] worked  # the same in the machine's working time, in a shop without needs
    cdef Time[::1] old_end, old_worked  # by place, to undo a retiming; a hold's end goes by link
    cdef float[::1] key

    def __cinit__(self, problem, Needs needs, Scenarios scenarios not None, Hours hours):
        self.scenarios, self.hours = scenarios, hours
        self.has_choices = len(problem.machine) > self.operations or needs is not None
        self.has_setups = problem.setups is not None
        self.has_gates = len(problem.earliest) + len(problem.wait_calendars) > 0
        self.has_arcs = self.has_setups or self.has_gates or len(problem.waits) > 0
        cdef Py_ssize_t count = self.first_hold, links = self.owner.shape[0]
        self.lag, self.setup, self.length = new_times(count), new_times(count), new_times(count)
        self.setup_hours, self.run_hours, self.wait_hours = new_indices((3, count))
        if len(problem.wait_calendars):
            tables = np.concatenate([hours.of_holder, [ALWAYS_OPEN]])[problem.wait_calendars]
            np.asarray(self.wait_hours)[:self.operations] = tables
        self.end, self.old_end = new_times(links), new_times(links)
        self.worked, self.old_worked = self.end, self.old_end
        self.key = np.zeros(count, np.float32)
        if self.keeps_working_time():
            self.worked, self.old_worked = new_times(count), new_times(count)

    cdef inline bint keeps_working_time(self) noexcept nogil:
        """Without needs, all of a machine's work is in one calendar, which saves look-ups."""
        return self.hours is not None and self.width == 0

    cdef inline int32_t hours_of(self, int32_t holder) noexcept nogil:
        return ALWAYS_OPEN if self.hours is None else self.hours.of_holder[holder]

    cdef inline Time completion(self, int32_t job) noexcept nogil:
        if self.job_start[job] == self.job_start[job + 1]:
            return self.scenarios.release[job]
        return self.passed_on(self.last_of(job))

    cdef inline Time passed_on(self, int32_t v) noexcept nogil:
        """When the wait after an operation is over."""
        if self.has_gates:
            return self.after_wait(v, self.scenarios.wait[v])
        return plus(self.end[v], self.scenarios.wait[v])

    cdef Time after_wait(self, int32_t v, Time wait) noexcept nogil:
        return done_at(self.hours, self.wait_hours[v], self.end[v], wait)

    cdef inline Time before_wait(self, int32_t v, Time moment, Time wait) noexcept nogil:
        """The latest end from which the wait is over by that moment."""
        if self.has_gates:
            return begun_by(self.hours, self.wait_hours[v], moment, wait)
        return minus(moment, wait)

    cdef Time start_of(self, int32_t v) noexcept nogil:
        return begun_by(self.hours, self.run_hours[v], self.end[v], self.length[v])

    cdef inline float middle(self, int32_t v) noexcept nogil:
        return mean(minus(self.end[v], times(self.length[v], everywhere(0.5))))

    # Changing

    cdef inline bint make(self, const Step* step, Step* back) noexcept nogil:
        """Moves an operation, and fills in the step `back`. If that closes a cycle, it stays."""
        self.take_out(step.operation, back)
        cdef bint acyclic = self.reorder(step.operation, step.after[step.anchor])
        self.put(step if acyclic else back, acyclic)
        return acyclic

    cdef void take_out(self, int32_t v, Step* back) noexcept nogil:
        cdef int32_t slot
        self.describe(v, back)
        for slot in range(self.holds_of(v), 0, -1):
            self.unlink(self.link_of(v, slot))
            self.holder[self.link_of(v, slot)] = NOWHERE
        self.unlink(v)
        self.holder[v], self.need_count[v] = NOWHERE, 0
        self.set_up(self.following[v])

    cdef void put(self, const Step* step, bint by_order) noexcept nogil:
        """Links an operation in: where the order has it, or else just where the step says."""
        cdef int32_t v = step.operation, after = step.after[0]
        if self.width and by_order:
            after = self.link_before(v, self.option_machine[step.option], after)
        self.insert(v, after)
        self.option[v], self.length[v] = step.option, self.scenarios.duration[step.option]
        self.run_hours[v] = self.hours_of(self.holder[v])
        if self.width:
            self.put_holds(step, by_order)
        self.set_up(v)
        self.set_up(self.following[v])

    cdef void put_holds(self, const Step* step, bint by_order) noexcept nogil:
        cdef int32_t v = step.operation, slot = 1, after, hold, holder
        self.setup_hours[v], self.need_count[v] = self.run_hours[v], 0
        while self.need_of(step.option, slot) >= 0:
            hold, holder = self.link_of(v, slot), self.needs.holder[step.candidate[slot]]
            after = self.link_before(v, holder, step.after[slot]) if by_order else step.after[slot]
            self.insert(hold, after)
            self.candidate[hold], self.need_count[v] = step.candidate[slot], slot
            self.phases[hold] = self.needs.phases[self.need_of(step.option, slot)]
            if self.phases[hold] & SETUP:
                self.setup_hours[v] = self.with_hours_of(holder, self.setup_hours[v])
            if self.phases[hold] & RUN:
                self.run_hours[v] = self.with_hours_of(holder, self.run_hours[v])
            slot += 1
        self.length[v] = self.scenarios.duration[self.time_row(v)]

    cdef int32_t link_before(self, int32_t v, int32_t holder, int32_t near) noexcept nogil:
        if near == NOWHERE or self.holder[near] != holder:
            near = self.last_up_to(holder, self.place[v])
        return self.settle(near, self.place[v])

    cdef inline int32_t with_hours_of(self, int32_t holder, int32_t table) noexcept nogil:
        if self.hours is None:
            return table
        return common_hours(self.hours, table, self.hours_of(holder))

    cdef inline int32_t time_row(self, int32_t v) noexcept nogil:
        """That of its option, unless its time depends on the person."""
        cdef int32_t row = self.option[v], slot
        for slot in range(1, self.holds_of(v) + 1):
            if self.needs.time[self.candidate[self.link_of(v, slot)]] >= 0:
                row = self.needs.time[self.candidate[self.link_of(v, slot)]]
        return row

    cdef inline void set_up(self, int32_t v) noexcept nogil:
        if self.has_setups and v < self.operations:
            self.setup[v] = self.scenarios.setup(v, self.option[self.previous[v]], self.option[v])

    # Timing

    cdef void take_free_times(self) noexcept nogil:
        """Takes from the scenarios all that is the same in every plan."""
        cdef int32_t holder, job, v
        cdef Time ready
        for holder in range(self.holders):
            ready = self.end[self.head(holder)] = self.scenarios.ready[holder]
            if self.keeps_working_time():
                self.worked[self.head(holder)] = to_work(self.hours, self.hours_of(holder), ready)
        for job in range(self.jobs):
            v = self.release_of(job)
            self.end[v] = self.worked[v] = self.scenarios.release[job]
        for v in range(self.nodes):
            if self.by_job[v] < self.operations:
                self.lag[v] = self.scenarios.wait[self.by_job[v]]

    cdef void take_times(self) noexcept nogil:
        """Takes all times anew from the scenarios, and retimes."""
        cdef int32_t v
        self.take_free_times()
        for v in range(self.operations):
            self.length[v] = self.scenarios.duration[self.time_row(v)]
            self.set_up(v)
        self.retime(0, self.nodes)

    cdef inline Time arrival(self, int32_t v) noexcept nogil:
        """When v's job is there, by the clock."""
        cdef Time time = self.end[self.by_job[v]]
        if not self.has_arcs:
            return time
        return self.through_gates(v) if self.has_gates else plus(time, self.lag[v])

    cdef Time through_gates(self, int32_t v) noexcept nogil:
        cdef Time time = self.after_wait(self.by_job[v], self.lag[v])
        if v < self.scenarios.earliest.shape[0]:
            return later(time, self.scenarios.earliest[v])
        return time

    cdef inline Time up_to_the_job(self, int32_t v, Time flow) noexcept nogil:
        """The flow in the scenarios where v's job, and not its earliest start, came last."""
        if v >= self.scenarios.earliest.shape[0]:
            return flow
        cdef Time time = self.after_wait(self.by_job[v], self.lag[v])
        return choose(time, self.scenarios.earliest[v], zero(), flow)

    cdef inline Time machine_free(self, int32_t v) noexcept nogil:
        """When v's machine is set up, in its working time. It is only for a shop without needs."""
        cdef Time time = self.worked[self.previous[v]]
        return plus(time, self.setup[v]) if self.has_setups else time

    cdef void retime(self, int32_t first, int32_t last) noexcept nogil:
        """Retimes the places from `first` up to `last`, so that `restore` can undo it.

        The last three loops are short forms of the first, for shops that have less.
        """
        cdef Py_ssize_t place
        cdef int32_t v
        cdef Time start
        if self.width or (self.has_gates and self.hours is None):
            for place in range(first, last):
                self.old_end[place] = self.end[self.order[place]]
                self.time_phases(self.order[place])
        elif self.hours is not None:
            for place in range(first, last):
                v = self.order[place]
                self.old_end[place], self.old_worked[place] = self.end[v], self.worked[v]
                start = to_work(self.hours, self.run_hours[v], self.arrival(v))
                start = later(start, self.machine_free(v))
                self.worked[v] = plus(start, self.length[v])
                self.end[v] = to_clock(self.hours, self.run_hours[v], start, self.worked[v])
        elif self.has_arcs:
            for place in range(first, last):
                v = self.order[place]
                self.old_end[place] = self.end[v]
                start = plus(self.end[self.by_job[v]], self.lag[v])
                start = later(start, plus(self.end[self.previous[v]], self.setup[v]))
                self.end[v] = plus(start, self.length[v])
        else:
            for place in range(first, last):
                v = self.order[place]
                self.old_end[place] = self.end[v]
                start = later(self.end[self.by_job[v]], self.end[self.previous[v]])
                self.end[v] = plus(start, self.length[v])

    cdef void time_phases(self, int32_t v) noexcept nogil:
        """The whole rule: the setup waits for its holders, and the run for its own and the job."""
        cdef int32_t slot, hold
        cdef bint sets_up = self.needs_setup(v)
        cdef Time set_up = self.setup_end(v), start = later(set_up, self.arrival(v))
        for slot in range(1, self.need_count[v] + 1):
            hold = self.link_of(v, slot)
            self.old_end[hold] = self.end[hold]
            if self.phases[hold] & RUN:
                start = later(start, self.end[self.previous[hold]])
            else:  # a setup of no length needs nobody
                self.end[hold] = set_up if sets_up else self.end[self.previous[hold]]
        self.end[v] = done_at(self.hours, self.run_hours[v], start, self.length[v])
        for slot in range(1, self.need_count[v] + 1):
            if self.phases[self.link_of(v, slot)] & RUN:
                self.end[self.link_of(v, slot)] = self.end[v]

    cdef inline bint needs_setup(self, int32_t v) noexcept nogil:
        return self.has_setups and mean(self.setup[v]) > 0

    cdef inline Time setup_end(self, int32_t v) noexcept nogil:
        cdef Time start = self.end[self.previous[v]]
        cdef int32_t slot
        if not self.needs_setup(v):
            return start
        for slot in range(1, self.need_count[v] + 1):
            if self.phases[self.link_of(v, slot)] & SETUP:
                start = later(start, self.end[self.previous[self.link_of(v, slot)]])
        return done_at(self.hours, self.setup_hours[v], start, self.setup[v])

    cdef inline void restore(self, int32_t first, int32_t last) noexcept nogil:
        cdef Py_ssize_t place
        cdef int32_t slot, hold
        for place in range(first, last):
            self.end[self.order[place]] = self.old_end[place]
        for place in range(first, last if self.keeps_working_time() else 0):
            self.worked[self.order[place]] = self.old_worked[place]
        for place in range(first, last if self.width else 0):
            for slot in range(1, self.need_count[self.order[place]] + 1):
                hold = self.link_of(self.order[place], slot)
                self.end[hold] = self.old_end[hold]

    cdef void sort_by_time(self) noexcept nogil:
        """Then a change early in the order is early in time, and independent nodes interleave."""
        cdef int32_t place, v, to, slot
        cdef float key
        for place in range(self.nodes):
            v, to = self.order[place], place
            key = max(self.middle(v), self.key[self.by_job[v]], self.key[self.previous[v]])
            for slot in range(1, self.holds_of(v) + 1):
                key = max(key, self.key[self.held_before(v, slot)])
            while to > max(0, place - SORT_REACH) and self.key[self.order[to - 1]] > key:
                self.order[to] = self.order[to - 1]
                to -= 1
            self.order[to], self.key[v] = v, key
        self.number_places()

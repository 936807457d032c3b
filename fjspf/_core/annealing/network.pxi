# A schedule as a network in which every node has two inputs, so that retiming needs no branch.
#
# The nodes are the operations, and then joins: an assembly waits for a chain of joins, each of
# which takes in one part. After those come the sources, which are never retimed: the head of each
# machine's ring of operations, and each job's release.

cdef int32_t SORT_REACH = 64

ctypedef struct Step:
    int32_t operation, option, after


@cython.final
cdef class Network:
    cdef Routes routes
    cdef Scenarios scenarios
    cdef Hours hours  # None without calendars
    cdef int32_t operations, nodes, machines, jobs
    cdef bint has_choices, has_setups, has_arcs  # the last is whether any arc has a length
    cdef const int32_t[::1] job, job_start, option_start, option_machine, part_start, parts
    cdef int32_t[::1] by_job, previous, following, option, machine  # of each node
    cdef Time[::1] lag, setup, length  # after the job's input, after the machine's, and its own
    cdef Time[::1] end, worked  # by the clock, and in its machine's working time
    cdef int32_t[::1] order, place
    cdef int32_t first_changed  # the place to retime from
    cdef Time[::1] old_end, old_worked  # by place
    cdef int32_t[::1] carried
    cdef unsigned short[::1] marked
    cdef float[::1] key

    def __cinit__(self, problem, Scenarios scenarios not None, Hours hours):
        self.routes, self.scenarios, self.hours = Routes(problem), scenarios, hours
        self.job, self.job_start = problem.job, problem.job_start
        self.option_start, self.option_machine = problem.option_start, problem.machine
        self.part_start, self.parts = problem.assembly.part_start, problem.assembly.parts
        self.operations, self.machines = problem.num_operations, problem.num_machines
        self.nodes, self.jobs = self.operations + self.parts.shape[0], problem.num_jobs
        self.has_choices = len(problem.machine) > self.operations
        self.has_setups = problem.setups is not None
        self.has_arcs = self.has_setups or len(problem.waits) > 0
        cdef int32_t count = self.nodes + self.machines + self.jobs
        self.by_job, self.previous, self.following, self.option = new_indices((4, count))
        self.order, self.place, self.carried = new_indices((3, count))
        self.machine = np.full(count, -1, dtype=np.int32)
        self.marked, self.key = np.zeros(count, np.uint16), np.zeros(count, np.float32)
        self.lag, self.setup, self.length = new_times(count), new_times(count), new_times(count)
        self.end, self.old_end = new_times(count), new_times(count)
        self.worked = self.end
        if hours is not None:
            self.worked, self.old_worked = new_times(count), new_times(count)

    cdef inline int32_t head(self, int32_t machine) noexcept nogil:
        return self.nodes + machine

    cdef inline int32_t last_of(self, int32_t job) noexcept nogil:
        return self.job_start[job + 1] - 1

    cdef inline Time completion(self, int32_t job) noexcept nogil:
        if self.job_start[job] == self.job_start[job + 1]:
            return self.scenarios.release[job]
        return plus(self.end[self.last_of(job)], self.scenarios.wait[self.last_of(job)])

    cdef inline float middle(self, int32_t v) noexcept nogil:
        return mean(minus(self.end[v], times(self.length[v], everywhere(0.5))))

    # Loading

    cdef void load(self, const int32_t[::1] order, const int32_t[::1] choice) noexcept nogil:
        cdef int32_t machine, head, place, v, link, filled = 0
        for machine in range(self.machines):
            head = self.previous[self.head(machine)] = self.head(machine)
            self.following[head], self.machine[head] = head, machine
            self.option[head] = <int32_t>self.option_machine.shape[0] + machine
        for place in range(self.operations):
            v = order[place]
            if v == self.job_start[self.job[v]]:
                for link in range(self.part_start[self.job[v]], self.part_start[self.job[v] + 1]):
                    self.order[filled] = self.operations + link
                    filled += 1
            self.order[filled] = v
            filled += 1
            head = self.head(self.option_machine[choice[v]])
            self.put(Step(v, choice[v], self.previous[head]))
        for place in range(self.nodes):
            self.place[self.order[place]] = place
        self.take_times()

    cdef void take_times(self) noexcept nogil:
        """Takes all the lengths from the scenarios, and retimes."""
        cdef int32_t machine, job, v
        cdef Time ready
        for machine in range(self.machines):
            ready = self.scenarios.ready[machine]
            if self.hours is not None:
                ready = self.hours.to_work(machine, ready)
            self.worked[self.head(machine)] = ready
        for job in range(self.jobs):
            self.link_job(job)
        for v in range(self.operations):
            self.length[v] = self.scenarios.duration[self.option[v]]
            self.link(self.previous[v], v)
        self.retime(0, self.nodes)

    cdef inline void link_job(self, int32_t job) noexcept nogil:
        cdef int32_t before = self.nodes + self.machines + job, link, join, v
        self.end[before] = self.worked[before] = self.scenarios.release[job]
        for link in range(self.part_start[job], self.part_start[job + 1]):
            join, v = self.operations + link, self.last_of(self.parts[link])
            self.by_job[join], self.lag[join] = v, self.scenarios.wait[v]
            self.previous[join], before = before, join
        for v in range(self.job_start[job], self.job_start[job + 1]):
            self.by_job[v] = before
            self.lag[v] = self.scenarios.wait[before] if before < self.operations else zero()
            before = v

    cdef void copy_plan(self, int32_t[::1] order, int32_t[::1] choice) noexcept nogil:
        """`order` needs a place to spare."""
        cdef int32_t place, filled = 0
        for place in range(self.nodes):
            order[filled] = self.order[place]
            filled += self.order[place] < self.operations
        memcpy(&choice[0], &self.option[0], self.operations * sizeof(int32_t))

    # Timing

    cdef inline Time arrival(self, int32_t v, int32_t machine) noexcept nogil:
        """When v's job is there, in the working time of that machine."""
        cdef Time time = self.end[self.by_job[v]]
        if self.has_arcs:
            time = plus(time, self.lag[v])
        return time if self.hours is None else self.hours.to_work(machine, time)

    cdef inline Time machine_free(self, int32_t v) noexcept nogil:
        cdef Time time = self.worked[self.previous[v]]
        return plus(time, self.setup[v]) if self.has_setups else time

    cdef void retime(self, int32_t first, int32_t last) noexcept nogil:
        """Retimes the places from `first` up to `last`, so that `restore` can undo it."""
        cdef Py_ssize_t place
        cdef int32_t v
        cdef Time start
        if self.hours is not None:
            for place in range(first, last):
                v = self.order[place]
                self.old_end[place], self.old_worked[place] = self.end[v], self.worked[v]
                start = later(self.arrival(v, self.machine[v]), self.machine_free(v))
                self.worked[v] = plus(start, self.length[v])
                self.end[v] = self.hours.to_clock(self.machine[v], start, self.worked[v])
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

    cdef inline void restore(self, int32_t first, int32_t last) noexcept nogil:
        cdef Py_ssize_t place
        for place in range(first, last):
            self.end[self.order[place]] = self.old_end[place]
        for place in range(first, last if self.hours is not None else 0):
            self.worked[self.order[place]] = self.old_worked[place]

    cdef void sort_by_time(self) noexcept nogil:
        """Then a change early in the order is early in time, and independent nodes interleave."""
        cdef int32_t place, v, to
        cdef float key
        for place in range(self.nodes):
            v, to = self.order[place], place
            key = max(self.middle(v), self.key[self.by_job[v]], self.key[self.previous[v]])
            while to > max(0, place - SORT_REACH) and self.key[self.order[to - 1]] > key:
                self.order[to] = self.order[to - 1]
                to -= 1
            self.order[to], self.key[v] = v, key
        for place in range(self.nodes):
            self.place[self.order[place]] = place

    # Changing

    cdef bint make(self, Step step) noexcept nogil:
        """Puts an operation on an option, after a node. One that would close a cycle stays."""
        cdef int32_t v = step.operation
        cdef Step back = self.step_back(v)
        self.link(back.after, self.following[v])
        cdef bint acyclic = self.reorder(v, step.after)
        if not acyclic:
            self.reorder(v, back.after)
        self.put(step if acyclic else back)
        return acyclic

    cdef inline Step step_back(self, int32_t v) noexcept nogil:
        return Step(v, self.option[v], self.previous[v])

    cdef inline void put(self, Step step) noexcept nogil:
        cdef int32_t v = step.operation
        self.option[v], self.machine[v] = step.option, self.machine[step.after]
        self.length[v] = self.scenarios.duration[step.option]
        self.link(v, self.following[step.after])
        self.link(step.after, v)

    cdef inline void link(self, int32_t before, int32_t v) noexcept nogil:
        self.following[before], self.previous[v] = v, before
        if self.has_setups and v < self.operations:
            self.setup[v] = self.scenarios.setup(v, self.option[before], self.option[v])

    cdef inline bint reorder(self, int32_t v, int32_t before) noexcept nogil:
        """Repairs the order so that v, which is on no machine, can follow `before`."""
        cdef int32_t after = self.following[before]
        self.first_changed = min(self.first_changed, self.place[v])
        if before < self.nodes and self.place[before] > self.place[v]:
            return self.carry_forward(v, before)
        if after < self.nodes and self.place[after] < self.place[v]:
            self.first_changed = min(self.first_changed, self.place[after])
            return self.carry_back(v, after)
        return True

    cdef inline bint carry_forward(self, int32_t v, int32_t goal) noexcept nogil:
        """Moves v past `goal`, with all that waits for v. False if `goal` is among that."""
        cdef int32_t place, free = self.place[v], count = 1, x
        cdef unsigned short tied = 0
        self.marked[v], self.carried[0] = 1, v
        for place in range(self.place[v] + 1, self.place[goal] + 1):
            x = self.order[place]
            tied = self.marked[x] = self.marked[self.by_job[x]] | self.marked[self.previous[x]]
            self.carried[count], self.order[free], self.place[x] = x, x, free
            count += tied
            free += 1 - tied
        for place in range(count):
            x = self.order[free + place] = self.carried[place]
            self.marked[x], self.place[x] = 0, free + place
        return not tied

    cdef inline bint carry_back(self, int32_t v, int32_t goal) noexcept nogil:
        """Moves v ahead of `goal`, with all that v waits for."""
        cdef int32_t place, free = self.place[v], count = 1, x
        cdef unsigned short tied = 0
        self.marked[self.by_job[v]], self.carried[0] = 1, v
        for place in range(self.place[v] - 1, self.place[goal] - 1, -1):
            x = self.order[place]
            tied = self.marked[x]
            self.marked[self.by_job[x]] |= tied
            self.marked[self.previous[x]] |= tied
            self.carried[count], self.order[free], self.place[x] = x, x, free
            count += tied
            free -= 1 - tied
        for place in range(count):
            x = self.order[free - place] = self.carried[place]
            self.marked[self.by_job[x]] = self.marked[self.previous[x]] = 0
            self.place[x] = free - place
        return not tied

# The shop's arrays, checked once and then shared, unchanged, by every kernel and thread.

@cython.final
cdef class Shop:
    cdef int32_t jobs, machines, operations
    cdef int shift
    cdef const int32_t[::1] job_start, option_start, machine
    cdef int32_t[::1] job
    # Kernels keep machine k's sequence in the slots after `first_slot[k]`. That slot, and the
    # one after the sequence, are sentinels.
    cdef int32_t[::1] first_slot
    cdef int32_t[::1] option_table  # [operation * machines + machine]; empty in a large shop
    cdef Time[::1] duration, release, ready
    cdef Time pinned_end

    def __cinit__(self, job_start, option_start, machine, times, release, ready, pinned_end, int shift):
        self.job_start, self.option_start, self.machine = job_start, option_start, machine
        self.jobs, self.machines = len(release), len(ready)
        self.operations = len(option_start) - 1
        self.shift = shift
        counts = job_start[1:] - job_start[:self.jobs]
        eligible = np.bincount(machine, minlength=self.machines)
        self.job = np.arange(self.jobs, dtype=np.int32).repeat(counts)
        if (
            job_start[0] != 0 or self.job.shape[0] != self.operations
            or option_start[0] != 0 or option_start[self.operations] != len(machine)
            or (option_start[1:] <= option_start[:self.operations]).any()
            or len(times) != len(machine) or len(eligible) != self.machines
        ):
            raise ValueError("the shop's arrays do not fit together")
        self.first_slot = np.concatenate([[0], (eligible + 2).cumsum()]).astype(np.int32)
        self.duration = self.packed(times)
        self.release, self.ready = self.packed(release), self.packed(ready)
        self.pinned_end = self.packed(pinned_end)[0]
        self.tabulate_options()

    @property
    def keeps_triples(self):
        """Whether a time still tells its a, b and c."""
        return COMPONENTS == 3 or self.shift > 0

    def evaluate(self, orders, assignments, bint left_shift, makespans):
        """Fills in each row's makespan up to the first bad row, and returns how many it did."""
        return Decoder(self, left_shift).evaluate(orders, assignments, makespans)

    def decode(self, order, assignment, bint left_shift):
        """The plan of one pair of vectors, or None if they are bad."""
        return Decoder(self, left_shift).plan_of_vectors(order, assignment)

    def greedy(self, uint64_t seed):
        return Greedy(self, seed)

    def swarm(self, settings, uint64_t seed):
        return Swarm(self, settings, seed)

    def tabu(self, prices):
        return Tabu(self, prices)

    cdef int tabulate_options(self) except -1:
        cdef int64_t size = <int64_t>self.operations * self.machines
        cdef int32_t v, option
        self.option_table = np.full(size if size <= TABLE_LIMIT else 0, -1, dtype=np.int32)
        for v in range(self.operations if size <= TABLE_LIMIT else 0):
            for option in range(self.option_start[v], self.option_start[v + 1]):
                self.option_table[v * self.machines + self.machine[option]] = option
        return 0

    cdef Time[::1] packed(self, const int64_t[:, ::1] triples):
        if triples.shape[1] != 3:
            raise ValueError("a time has three parts")
        cdef Time[::1] times = new_times(triples.shape[0])
        cdef Py_ssize_t row
        for row in range(triples.shape[0]):
            times[row] = pack(triples[row, 0], triples[row, 1], triples[row, 2], self.shift)
        return times

    cdef inline int32_t find_option(self, int32_t v, int32_t machine) noexcept nogil:
        """Operation v's option on a machine, or -1."""
        if self.option_table.shape[0]:
            return self.option_table[v * self.machines + machine]
        cdef int32_t option = self.option_start[v], half
        cdef int32_t count = self.option_start[v + 1] - option
        while count > 1:
            half = count >> 1
            option += half if self.machine[option + half] <= machine else 0
            count -= half
        return option if self.machine[option] == machine else -1

    cdef int check_jobs(self, const int32_t[::1] jobs) except -1:
        """An order vector must name each job once for each of its operations."""
        cdef int32_t[::1] due = self.job_start.copy()
        cdef int32_t place, job
        if jobs.shape[0] != self.operations:
            raise ValueError("the order has the wrong length")
        for place in range(self.operations):
            job = jobs[place]
            if not 0 <= job < self.jobs or due[job] == self.job_start[job + 1]:
                raise ValueError("the order does not fit the jobs")
            due[job] += 1
        return 0

    cdef int check_order(self, const int32_t[::1] order) except -1:
        """A plan's order must hold each operation once, after its job's earlier ones."""
        cdef int32_t[::1] due = self.job_start.copy()
        cdef int32_t place, v
        if order.shape[0] != self.operations:
            raise ValueError("the order has the wrong length")
        for place in range(self.operations):
            v = order[place]
            if not 0 <= v < self.operations or v != due[self.job[v]]:
                raise ValueError("the order does not fit the jobs")
            due[self.job[v]] += 1
        return 0

    cdef int check_choice(self, const int32_t[::1] choice) except -1:
        cdef int32_t v
        if choice.shape[0] != self.operations:
            raise ValueError("the choice has the wrong length")
        for v in range(self.operations):
            if not self.option_start[v] <= choice[v] < self.option_start[v + 1]:
                raise ValueError("an operation has another's option")
        return 0

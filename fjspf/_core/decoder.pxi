# From the paper's two vectors to a score. `jobs` is the order vector, and `choice` holds an
# option for each operation.

@cython.final
cdef class Decoder:
    cdef Shop shop
    cdef bint left_shift
    cdef int32_t[::1] next_operation  # of each job
    cdef Time[::1] job_free, machine_free
    cdef int32_t[::1] last_slot, slot_operation  # the sequences that a left shift builds
    cdef Time[::1] slot_limit, slot_end
    cdef int32_t[:, ::1] jobs, choice  # one row of a user's vectors, once it is checked
    # Only for the full model.
    cdef int32_t[::1] last_option, slot_option  # of each machine, and in each slot
    cdef Time[::1] slot_job_free
    cdef int32_t[::1] missing, held, freed, turns  # for `feasible`

    def __cinit__(self, Shop shop not None, bint left_shift):
        cdef int32_t slots = shop.first_slot[shop.machines] if left_shift else 0
        self.shop, self.left_shift = shop, left_shift
        self.next_operation = new_indices(shop.jobs)
        self.job_free, self.machine_free = new_times(shop.jobs), new_times(shop.machines)
        self.last_slot, self.slot_operation = new_indices(shop.machines), new_indices(slots)
        self.slot_limit, self.slot_end = new_times(slots), new_times(slots)
        self.jobs, self.choice = new_indices((2, 1, shop.operations + 1))  # never empty
        if FULL:
            self.last_option, self.slot_option = new_indices(shop.machines), new_indices(slots)
            self.slot_job_free, self.turns = new_times(slots), new_indices(shop.operations)
            self.missing, self.held, self.freed = new_indices((3, shop.jobs))

    cdef Py_ssize_t evaluate(
        self,
        const int64_t[:, ::1] orders,
        const int64_t[:, ::1] assignments,
        int64_t[:, :, ::1] completions,
    ) except -1:
        cdef Py_ssize_t row = 0, rows = orders.shape[0], jobs = completions.shape[1] - 1, job
        cdef Score score
        if not (
            rows == assignments.shape[0] == completions.shape[0] and completions.shape[2] == 3
            and orders.shape[1] == assignments.shape[1] == self.shop.operations
            and jobs in (0, self.shop.jobs)
        ):
            raise ValueError("the rows do not fit the shop")
        with nogil:
            while row < rows and self.read_row(orders, assignments, row):
                score = self.decode(self.jobs, self.choice, 0)
                unpack(score.makespan, self.shop.shift, &completions[row, jobs, 0])
                for job in range(jobs):
                    unpack(self.job_free[job], self.shop.shift, &completions[row, job, 0])
                row += 1
        return row

    cdef object plan_of_vectors(self, order, assignment):
        if not len(order) == len(assignment) == self.shop.operations:
            raise ValueError("the vectors do not fit the shop")
        if not self.read_row(order[None], assignment[None], 0):
            return None
        return self.plan(self.jobs, self.choice, 0)

    cdef inline bint read_row(
        self, const int64_t[:, ::1] orders, const int64_t[:, ::1] assignments, Py_ssize_t row
    ) noexcept nogil:
        """Copies a row as it checks it, so that no other thread can spoil it afterwards."""
        cdef int32_t place
        cdef int64_t job, machine
        self.restart()
        for place in range(self.shop.operations):
            job, machine = orders[row, place], assignments[row, place]
            if not (0 <= job < self.shop.jobs and 0 <= machine < self.shop.machines):
                return False
            self.next_operation[job] += 1
            self.jobs[0, place] = <int32_t>job
            self.choice[0, place] = self.shop.find_option(place, <int32_t>machine)
            if self.choice[0, place] < 0:
                return False
        for job in range(self.shop.jobs):
            if self.next_operation[job] != self.shop.job_start[job + 1]:
                return False
        return True

    cdef inline Score decode(
        self, int32_t[:, ::1] jobs, int32_t[:, ::1] choice, Py_ssize_t row
    ) noexcept nogil:
        cdef int32_t place, job
        cdef const int32_t* turns = self.feasible(&jobs[row, 0])
        cdef Time makespan = self.shop.pinned_end
        cdef Score score
        self.restart()
        if self.left_shift:
            for place in range(self.shop.operations):
                job = turns[place]
                makespan = later(makespan, self.insert(job, choice[row, self.next_operation[job]]))
        else:
            for place in range(self.shop.operations):
                job = turns[place]
                makespan = later(makespan, self.append(job, choice[row, self.next_operation[job]]))
        if FULL:
            return self.shop.objective.score(self.job_free, makespan, self.shop.shift)
        score.cost[0], score.cost[1], score.makespan = 0, 0, makespan
        return score

    cdef inline const int32_t* feasible(self, const int32_t* jobs) noexcept nogil:
        """The order vector, with each job's turns held back until its parts are complete."""
        if not (FULL and self.shop.parts.shape[0]):
            return jobs
        cdef int32_t place, job, done = 0, waiting
        for job in range(self.shop.jobs):
            self.next_operation[job], self.held[job] = self.shop.job_start[job], 0
            self.missing[job] = self.shop.part_start[job + 1] - self.shop.part_start[job]
        for place in range(self.shop.operations):
            job = self.freed[0] = jobs[place]
            self.held[job] += 1
            waiting = self.missing[job] == 0
            while waiting:
                job = self.freed[waiting - 1]
                while self.held[job]:
                    self.held[job] -= 1
                    self.next_operation[job] += 1
                    self.turns[done] = job
                    done += 1
                waiting = self.free_wholes(job, waiting - 1)
        return &self.turns[0]

    cdef inline int32_t free_wholes(self, int32_t job, int32_t waiting) noexcept nogil:
        """If the job is complete, stacks those that waited for it alone."""
        cdef int32_t link, whole
        if self.next_operation[job] == self.shop.job_start[job + 1]:
            for link in range(self.shop.whole_start[job], self.shop.whole_start[job + 1]):
                whole = self.shop.wholes[link]
                self.missing[whole] -= 1
                if self.missing[whole] == 0:
                    self.freed[waiting] = whole
                    waiting += 1
        return waiting

    cdef inline void restart(self) noexcept nogil:
        cdef int32_t job, machine
        for job in range(self.shop.jobs):
            self.next_operation[job] = self.shop.job_start[job]
            self.job_free[job] = self.shop.release[job]
        for machine in range(self.shop.machines):
            self.machine_free[machine] = self.shop.ready[machine]
            if FULL:
                self.last_option[machine] = self.shop.before_first(machine)
        if self.left_shift:
            for machine in range(self.shop.machines):
                self.last_slot[machine] = self.shop.first_slot[machine]
                self.slot_end[self.last_slot[machine]] = self.shop.ready[machine]
                if FULL:
                    self.slot_option[self.last_slot[machine]] = self.last_option[machine]

    cdef inline Time end_if_appended(self, int32_t job, int32_t option) noexcept nogil:
        cdef int32_t machine = self.shop.machine[option]
        cdef int32_t before = self.last_option[machine] if FULL else 0
        return end_at(self.shop, before, option, self.job_free[job], self.machine_free[machine])

    cdef inline Time append(self, int32_t job, int32_t option) noexcept nogil:
        """Puts the job's next operation last on its machine, and returns when the job is free."""
        cdef Time end = self.end_if_appended(job, option)
        self.machine_free[self.shop.machine[option]] = end
        if FULL:
            self.last_option[self.shop.machine[option]] = option
        return self.pass_on(job, end)

    cdef inline Time pass_on(self, int32_t job, Time end) noexcept nogil:
        cdef Time free = passed_on_at(self.shop, self.next_operation[job], end)
        cdef int32_t link, whole
        self.job_free[job] = free
        self.next_operation[job] += 1
        if FULL and self.next_operation[job] == self.shop.job_start[job + 1]:
            for link in range(self.shop.whole_start[job], self.shop.whole_start[job + 1]):
                whole = self.shop.wholes[link]
                self.job_free[whole] = later(self.job_free[whole], free)
        return free

    cdef inline Time insert(self, int32_t job, int32_t option) noexcept nogil:
        """As `append`, but into the earliest gap that holds the operation."""
        cdef int32_t machine = self.shop.machine[option], moved
        cdef Time free = self.job_free[job]
        cdef int32_t slot = self.earliest_gap(option, free)
        self.last_slot[machine] += 1
        moved = self.last_slot[machine]
        while moved > slot:
            self.slot_operation[moved] = self.slot_operation[moved - 1]
            self.slot_limit[moved] = self.slot_limit[moved - 1]
            self.slot_end[moved] = self.slot_end[moved - 1]
            if FULL:
                self.slot_option[moved] = self.slot_option[moved - 1]
                self.slot_job_free[moved] = self.slot_job_free[moved - 1]
            moved -= 1
        self.slot_operation[slot] = self.next_operation[job]
        self.slot_end[slot] = self.end_after(slot - 1, option, free)
        if FULL:
            self.slot_option[slot], self.slot_job_free[slot] = option, free
        # With setups or calendars, all that is sure is that what goes ahead ends by this end.
        self.slot_limit[slot] = (
            self.slot_end[slot] if FULL else start_at(free, self.slot_end[slot - 1])
        )
        return self.pass_on(job, self.slot_end[slot])

    cdef inline Time end_after(self, int32_t slot, int32_t option, Time free) noexcept nogil:
        cdef int32_t before = self.slot_option[slot] if FULL else 0
        return end_at(self.shop, before, option, free, self.slot_end[slot])

    cdef inline int32_t earliest_gap(self, int32_t option, Time free) noexcept nogil:
        cdef int32_t machine = self.shop.machine[option]
        cdef int32_t slot = self.last_slot[machine], gap = slot + 1
        cdef Time soonest = plus(free, self.shop.duration[option])
        while slot > self.shop.first_slot[machine] and within(soonest, self.slot_limit[slot]):
            # With zero times, what is over when the job is free may be what the job waits for.
            if within(self.slot_end[slot], free):
                break
            if self.fits_before(slot, option, free):
                gap = slot
            slot -= 1
        return gap

    cdef inline bint fits_before(self, int32_t slot, int32_t option, Time free) noexcept nogil:
        """Whether the operation in the slot would end just as it does now."""
        cdef Time end = plus(self.slot_end[slot - 1], self.shop.duration[option])
        if not (FULL and within(end, self.slot_limit[slot])):
            return within(end, self.slot_limit[slot])
        end = self.end_after(slot - 1, option, free)
        end = end_at(self.shop, option, self.slot_option[slot], self.slot_job_free[slot], end)
        return same(end, self.slot_end[slot])

    cdef tuple plan(self, int32_t[:, ::1] jobs, int32_t[:, ::1] choice, Py_ssize_t row):
        """The schedule that a row decodes to, as (order of operations, choice)."""
        result = new_indices(self.shop.operations)
        cdef int32_t[::1] order = result
        cdef int32_t place, machine, slot
        cdef const int32_t* turns = self.feasible(&jobs[row, 0])
        if not self.left_shift:
            self.restart()
            for place in range(self.shop.operations):
                order[place] = self.next_operation[turns[place]]
                self.next_operation[turns[place]] += 1
            return result, np.array(choice[row, :self.shop.operations])
        self.decode(jobs, choice, row)
        cdef int32_t[::1] before = np.full(self.shop.operations, -1, dtype=np.int32)
        for machine in range(self.shop.machines):
            for slot in range(self.shop.first_slot[machine] + 1, self.last_slot[machine]):
                before[self.slot_operation[slot + 1]] = self.slot_operation[slot]
        result = topological_order(self.shop.job_start, self.shop.assembly, before)
        return result, np.array(choice[row, :self.shop.operations])

# From the paper's two vectors to a makespan. `jobs` is the order vector, and `choice` holds an
# option for each operation.

@cython.final
cdef class Decoder:
    cdef Shop shop
    cdef bint left_shift
    cdef int32_t[::1] next_operation  # of each job
    cdef Time[::1] job_free, machine_free
    cdef int32_t[::1] last_slot, slot_operation  # the sequences that a left shift builds
    cdef Time[::1] slot_start, slot_end
    cdef int32_t[:, ::1] jobs, choice  # one row of a user's vectors, once it is checked

    def __cinit__(self, Shop shop not None, bint left_shift):
        cdef int32_t slots = shop.first_slot[shop.machines] if left_shift else 0
        self.shop, self.left_shift = shop, left_shift
        self.next_operation = new_indices(shop.jobs)
        self.job_free, self.machine_free = new_times(shop.jobs), new_times(shop.machines)
        self.last_slot, self.slot_operation = new_indices(shop.machines), new_indices(slots)
        self.slot_start, self.slot_end = new_times(slots), new_times(slots)
        self.jobs = new_indices((1, shop.operations))
        self.choice = new_indices((1, shop.operations))

    cdef Py_ssize_t evaluate(
        self,
        const int64_t[:, ::1] orders,
        const int64_t[:, ::1] assignments,
        int64_t[:, ::1] makespans,
    ) except -1:
        cdef Py_ssize_t row = 0, rows = orders.shape[0]
        if not (
            rows == assignments.shape[0] == makespans.shape[0] and makespans.shape[1] == 3
            and orders.shape[1] == assignments.shape[1] == self.shop.operations
        ):
            raise ValueError("the rows do not fit the shop")
        with nogil:
            while row < rows and self.read_row(orders, assignments, row):
                unpack(self.decode(self.jobs, self.choice, 0), self.shop.shift, &makespans[row, 0])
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

    cdef inline Time decode(
        self, int32_t[:, ::1] jobs, int32_t[:, ::1] choice, Py_ssize_t row
    ) noexcept nogil:
        cdef int32_t place, job
        cdef Time makespan = self.shop.pinned_end
        self.restart()
        if self.left_shift:
            for place in range(self.shop.operations):
                job = jobs[row, place]
                makespan = later(makespan, self.insert(job, choice[row, self.next_operation[job]]))
        else:
            for place in range(self.shop.operations):
                job = jobs[row, place]
                makespan = later(makespan, self.append(job, choice[row, self.next_operation[job]]))
        return makespan

    cdef inline void restart(self) noexcept nogil:
        cdef int32_t job, machine
        for job in range(self.shop.jobs):
            self.next_operation[job] = self.shop.job_start[job]
            self.job_free[job] = self.shop.release[job]
        for machine in range(self.shop.machines):
            self.machine_free[machine] = self.shop.ready[machine]
        if self.left_shift:
            for machine in range(self.shop.machines):
                self.last_slot[machine] = self.shop.first_slot[machine]
                self.slot_end[self.last_slot[machine]] = self.shop.ready[machine]

    cdef inline Time end_if_appended(self, int32_t job, int32_t option) noexcept nogil:
        cdef Time machine_free = self.machine_free[self.shop.machine[option]]
        return end_at(self.shop, option, self.job_free[job], machine_free)

    cdef inline Time append(self, int32_t job, int32_t option) noexcept nogil:
        """Puts the job's next operation last on its machine, and returns its end."""
        cdef Time end = self.end_if_appended(job, option)
        self.machine_free[self.shop.machine[option]] = end
        self.job_free[job] = end
        self.next_operation[job] += 1
        return end

    cdef inline Time insert(self, int32_t job, int32_t option) noexcept nogil:
        """Puts the job's next operation in the earliest gap that holds it, and returns its end."""
        cdef int32_t machine = self.shop.machine[option], moved
        cdef Time duration = self.shop.duration[option]
        cdef int32_t slot = self.earliest_gap(machine, self.job_free[job], duration)
        self.last_slot[machine] += 1
        moved = self.last_slot[machine]
        while moved > slot:
            self.slot_operation[moved] = self.slot_operation[moved - 1]
            self.slot_start[moved] = self.slot_start[moved - 1]
            self.slot_end[moved] = self.slot_end[moved - 1]
            moved -= 1
        self.slot_operation[slot] = self.next_operation[job]
        self.slot_start[slot] = start_at(self.job_free[job], self.slot_end[slot - 1])
        self.slot_end[slot] = self.job_free[job] = plus(self.slot_start[slot], duration)
        self.next_operation[job] += 1
        return self.job_free[job]

    cdef inline int32_t earliest_gap(
        self, int32_t machine, Time free, Time duration
    ) noexcept nogil:
        cdef int32_t slot = self.last_slot[machine], gap = slot + 1
        cdef Time soonest = plus(free, duration)
        while slot > self.shop.first_slot[machine] and within(soonest, self.slot_start[slot]):
            # With zero times, what is over when the job is free may be what the job waits for.
            if within(self.slot_end[slot], free):
                break
            if within(plus(self.slot_end[slot - 1], duration), self.slot_start[slot]):
                gap = slot
            slot -= 1
        return gap

    cdef tuple plan(self, int32_t[:, ::1] jobs, int32_t[:, ::1] choice, Py_ssize_t row):
        """The schedule that a row decodes to, as (order of operations, choice)."""
        result = new_indices(self.shop.operations)
        cdef int32_t[::1] order = result
        cdef int32_t place, machine, slot
        if not self.left_shift:
            self.restart()
            for place in range(self.shop.operations):
                order[place] = self.next_operation[jobs[row, place]]
                self.next_operation[jobs[row, place]] += 1
            return result, np.array(choice[row])
        self.decode(jobs, choice, row)
        cdef int32_t[::1] before = np.full(self.shop.operations, -1, dtype=np.int32)
        for machine in range(self.shop.machines):
            for slot in range(self.shop.first_slot[machine] + 1, self.last_slot[machine]):
                before[self.slot_operation[slot + 1]] = self.slot_operation[slot]
        return topological_order(self.shop.job, before), np.array(choice[row])

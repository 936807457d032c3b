# What a plan costs: each criterion is a weighted sum of terms, as `general/terms.py` lists them.
#
# A job's share of a sum is counted from what it was in a reference plan. So one job with a huge
# cost does not drown the others in the rounding of floats.

cdef enum:
    SUM, COUNT, MAXIMUM  # of the jobs' times past their origins

cdef enum:
    MOST_CRITERIA = 4


@cython.internal
@cython.final
cdef class Terms:
    cdef Network network
    cdef int criteria, count
    # Terms over the jobs. Those that are finished are left out.
    cdef const int32_t[::1] criterion, kind
    cdef const double[::1] factor  # from a term to its criterion, whose unit is that of times
    cdef const double[::1] constant  # the part of a term that no plan changes
    cdef const float[::1] least  # that a job's time past its origin counts as
    # After the jobs come the operations with a latest start, which count in the first term alone.
    cdef Py_ssize_t jobs
    cdef const int32_t[::1] last  # each job's last operation, and then those operations
    cdef const float[:, ::1] origin, weight  # [term, job]
    cdef Time[:, ::1] reference
    cdef double[::1] reference_total
    # Terms over the holders' use. They belong to the criterion `objective`.
    cdef bint counts_use
    cdef int objective
    cdef const float[:, ::1] rate  # [holder, phase]
    cdef float peak  # the weight of the greatest load
    cdef Time[::1] load, other_load  # of each machine: in all, and outside a window

    def __cinit__(self, problem, terms, frame, Network network not None):
        left, of_jobs = np.diff(problem.job_start) > 0, terms.of_jobs
        self.network, self.count, self.criteria = network, len(of_jobs), terms.criteria
        starts = np.arange(problem.num_operations)[list(terms.latest_starts)]
        self.jobs = np.count_nonzero(left)
        self.last = np.concatenate([problem.job_start[1:][left] - 1, starts]).astype(np.int32)
        self.criterion = np.array([term.criterion for term in of_jobs], dtype=np.int32)
        self.kind = np.array([term.kind for term in of_jobs], dtype=np.int32)
        self.factor = np.array([1 / frame.unit if x.kind == COUNT else 1.0 for x in of_jobs])
        self.least = as_floats([term.least for term in of_jobs])
        weights, given = np.zeros((2, self.count, self.last.shape[0]))
        weights[:, :self.jobs] = [term.weights[left] for term in of_jobs]
        given[:, :self.jobs] = [term.origins[left] for term in of_jobs]
        weights[0, self.jobs:], given[0, self.jobs:] = 1, list(terms.latest_starts.values())
        given = (given - frame.base) / frame.unit
        # Origins long before the base would cost precision, and only add a constant.
        is_maximum, is_sum = np.equal(self.kind, MAXIMUM), np.equal(self.kind, SUM)
        earliest = given.min(axis=1, where=weights > 0, initial=0, keepdims=True)
        origins = np.where(is_maximum[:, None], given - earliest, given.clip(min=-1))
        taken_off = weights * (origins - given)
        self.constant = is_sum * taken_off.sum(axis=1) + is_maximum * taken_off.max(axis=1)
        self.origin, self.weight = as_floats(np.where(weights, origins, NEVER)), as_floats(weights)
        self.reference = new_times(weights.size).reshape(weights.shape)
        self.reference_total = np.zeros(self.count)
        self.counts_use, self.objective = terms.rates.any() or terms.peak, terms.objective
        self.rate, self.peak = as_floats(terms.rates), terms.peak
        self.load, self.other_load = new_times(network.holders), new_times(network.holders)
        if self.criteria > MOST_CRITERIA or terms.rates.shape != (network.holders, 2):
            raise ValueError("the terms do not fit the shop")

    cdef inline Time completion(self, Py_ssize_t job) noexcept nogil:
        cdef int32_t v = self.last[job]
        return self.network.passed_on(v) if job < self.jobs else self.network.start_of(v)

    cdef inline Time past(self, int term, Py_ssize_t job) noexcept nogil:
        return minus(self.completion(job), everywhere(self.origin[term, job]))

    cdef inline Time measure(self, int term, Py_ssize_t job) noexcept nogil:
        if self.kind[term] == COUNT:
            return if_below(zero(), self.past(term, job), everywhere(1))
        return later(self.past(term, job), everywhere(self.least[term]))

    cdef void take_as_reference(self) noexcept nogil:
        cdef int term
        cdef Py_ssize_t job
        for term in range(self.count):
            self.reference_total[term] = 0
            for job in range(self.last.shape[0] if self.kind[term] != MAXIMUM else 0):
                self.reference[term, job] = self.measure(term, job)
                self.reference_total[term] += (
                    <double>self.weight[term, job] * mean(self.reference[term, job])
                )

    cdef Time maximum(self, int term) noexcept nogil:
        """In each scenario, and without its weight."""
        cdef Time greatest = zero()
        cdef Py_ssize_t job
        for job in range(self.last.shape[0]):
            greatest = later(greatest, self.past(term, job))
        return greatest

    cdef double value(self, int term) noexcept nogil:
        cdef Time total = zero(), change, weight
        cdef Py_ssize_t job
        if self.kind[term] == MAXIMUM:
            for job in range(self.last.shape[0]):
                weight = everywhere(self.weight[term, job])
                total = later(total, times(self.past(term, job), weight))
            return mean(total)
        for job in range(self.last.shape[0]):
            change = minus(self.measure(term, job), self.reference[term, job])
            total = plus(total, times(change, everywhere(self.weight[term, job])))
        return self.reference_total[term] + mean(total)

    cdef double cost(self, int criterion) noexcept nogil:
        cdef double total = 0
        cdef int term
        for term in range(self.count):
            if self.criterion[term] == criterion:
                total += self.factor[term] * (self.constant[term] + self.value(term))
        if self.counts_use and criterion == self.objective:
            total += mean(self.use(0, self.network.nodes))
        return total

    cdef void leave_out(self, int32_t first, int32_t last) noexcept nogil:
        """Notes the loads outside these places, so that `use` need not look at those."""
        cdef int32_t holder, place, v
        for holder in range(self.network.holders):
            self.other_load[holder] = zero()
        for place in range(self.network.nodes):
            v = self.network.order[place]
            if v < self.network.operations and not first <= place < last:
                holder = self.network.holder[v]
                self.other_load[holder] = plus(self.other_load[holder], self.network.length[v])

    cdef Time use(self, int32_t first, int32_t last) noexcept nogil:
        """What the work in these places costs by its holders' rates, and the greatest load."""
        cdef bint is_whole = last - first == self.network.nodes
        cdef int32_t holder, place, v
        cdef Time total = zero(), greatest = zero()
        for holder in range(self.network.holders):
            self.load[holder] = zero() if is_whole else self.other_load[holder]
        for place in range(first, last):
            v = self.network.order[place]
            if v < self.network.operations:
                total, holder = plus(total, self.use_by(v)), self.network.holder[v]
                self.load[holder] = plus(self.load[holder], self.network.length[v])
        for holder in range(self.network.holders):
            greatest = later(greatest, self.load[holder])
        return plus(total, times(greatest, everywhere(self.peak)))

    cdef inline Time use_by(self, int32_t v) noexcept nogil:
        cdef int32_t slot, link, phases
        cdef float for_setup = 0, for_run = 0
        for slot in range(self.network.holds_of(v) + 1):
            link = self.network.link_of(v, slot)
            phases = self.network.phases[link] if slot else SETUP | RUN
            for_setup += self.rate[self.network.holder[link], 0] if phases & SETUP else 0
            for_run += self.rate[self.network.holder[link], 1] if phases & RUN else 0
        cdef Time of_setup = times(self.network.setup[v], everywhere(for_setup))
        return plus(of_setup, times(self.network.length[v], everywhere(for_run)))

# What the annealing follows: always a weighted tardiness, of terms that stand for a criterion.
#
# A node's flow is the weight of the late terms whose critical paths run through it: what a small
# delay there would cost. Flows say where to try moves, and price a move before it is made.

cdef float GOAL = 0.03  # a maximum is pressed down by terms this share of the makespan below it
cdef float GIVING_UP = 2  # typical times past due, at which a late job's weight has fallen to 1/4
cdef float TRUST = 5  # typical times for which the flows from beyond a window are believed
cdef float FAVOUR = 3  # the flow, in typical weights, from which an operation is tried most

cdef enum:
    MOST_TICKETS = 8


@cython.final
cdef class Guide:
    cdef Network network
    cdef Criteria criteria
    cdef int aim  # the criterion that it stands for
    cdef float typical_time, typical_weight, tickets_per_flow
    cdef Time goal
    cdef int32_t terms
    cdef int32_t[::1] node  # of each term
    cdef Time[::1] due, weight
    cdef Time[::1] flow, job_flow  # of each node: all of it, and what leaves by its job
    cdef int32_t[::1] tickets  # operations, each the more often the greater its flow
    cdef int32_t ticket_count

    def __cinit__(self, Criteria criteria not None, float typical_time):
        self.network, self.criteria, self.typical_time = criteria.network, criteria, typical_time
        cdef Py_ssize_t count = self.network.end.shape[0]
        self.node, self.tickets = new_indices(count), new_indices(MOST_TICKETS * count)
        self.due, self.weight = new_times(count), new_times(count)
        self.flow, self.job_flow = new_times(count), new_times(count)

    cdef void aim_at(self, int criterion) noexcept nogil:
        cdef Py_ssize_t job, counted = 0
        cdef double total = 0
        for job in range(self.criteria.last.shape[0]):
            total += self.criteria.weight[criterion, job]
            counted += self.criteria.weight[criterion, job] > 0
        self.aim, self.typical_weight = criterion, <float>(total / counted) if counted else 1
        self.tickets_per_flow = MOST_TICKETS / (FAVOUR * self.typical_weight)

    cdef void set_goal(self) noexcept nogil:
        """A maximum hardly tells one plan from another. The time past a goal below it does."""
        cdef Time makespan = zero()
        cdef Py_ssize_t job
        self.goal = zero()
        if not self.criteria.is_sum[self.aim]:
            for job in range(self.criteria.last.shape[0]):
                makespan = later(makespan, self.criteria.completion(job))
            self.goal = minus(self.criteria.costs(self.aim), times(makespan, everywhere(GOAL)))

    cdef void cover(self, int32_t first, int32_t last) noexcept nogil:
        """Sets the terms for these places of the order. Later ones count through their flows."""
        cdef int32_t place, v
        cdef Time trusted = everywhere(TRUST * self.typical_time)
        self.terms = 0
        if last < self.network.nodes:
            self.add_jobs(last, self.network.nodes)
            self.find_flows(first, last, self.network.nodes)
            self.terms = 0
            for place in range(first, last):
                v = self.network.order[place]
                if mean(self.flow[v]) > 0:
                    self.add_term(v, minus(self.network.end[v], trusted), self.flow[v])
        self.add_jobs(first, last)

    cdef void add_jobs(self, int32_t first, int32_t last) noexcept nogil:
        cdef Py_ssize_t job
        cdef int32_t v
        cdef Time due, weight, fading
        for job in range(self.criteria.last.shape[0]):
            v, weight = self.criteria.last[job], everywhere(self.criteria.weight[self.aim, job])
            if first <= self.network.place[v] < last and self.criteria.weight[self.aim, job] > 0:
                due = plus(everywhere(self.criteria.origin[self.aim, job]), self.goal)
                if not self.criteria.is_time[self.aim]:  # a job far past due is given up
                    fading = later(self.criteria.past(self.aim, job), zero())
                    fading = over(fading, everywhere(2 * GIVING_UP * self.typical_time))
                    fading = plus(fading, everywhere(0.5))
                    weight = over(weight, times(fading, fading))
                self.add_term(v, minus(due, self.network.scenarios.wait[v]), weight)

    cdef inline void add_term(self, int32_t v, Time due, Time weight) noexcept nogil:
        self.node[self.terms], self.due[self.terms], self.weight[self.terms] = v, due, weight
        self.terms += 1

    cdef inline Time costs(self) noexcept nogil:
        cdef Time total = zero(), late
        cdef Py_ssize_t term
        for term in range(self.terms):
            late = later(minus(self.network.end[self.node[term]], self.due[term]), zero())
            total = plus(total, times(late, self.weight[term]))
        return total

    cdef inline float cost(self) noexcept nogil:
        return self.criteria.statistic(self.costs())

    cdef void find_flows(self, int32_t first, int32_t stop, int32_t last) noexcept nogil:
        """Clears places from `first`, and passes the terms' flows from `last` back to `stop`."""
        cdef Py_ssize_t place, term
        cdef int32_t v, by_job, previous
        cdef Time flow, to_job, to_machine, emphasis = self.emphasis()
        # Without setups or a choice of machines, only a wait for the machine can be mended.
        cdef bint is_rigid = not (self.network.has_setups or self.network.has_choices)
        for place in range(first, last):
            self.flow[self.network.order[place]] = self.job_flow[self.network.order[place]] = zero()
        for term in range(self.terms):
            v = self.node[term]
            flow = if_below(self.due[term], self.network.end[v], self.weight[term])
            self.flow[v] = plus(self.flow[v], times(flow, emphasis) if is_sampled() else flow)
            self.job_flow[v] = self.flow[v]
        self.ticket_count = 0
        for place in range(last - 1, stop - 1, -1):
            v = self.network.order[place]
            by_job, previous, flow = self.network.by_job[v], self.network.previous[v], self.flow[v]
            to_job = self.network.arrival(v, self.network.machine[v])
            to_job = if_below(self.network.machine_free(v), to_job, flow)
            to_machine = minus(flow, to_job)
            self.flow[by_job] = plus(self.flow[by_job], to_job)
            self.job_flow[by_job] = plus(self.job_flow[by_job], to_job)
            self.flow[previous] = plus(self.flow[previous], to_machine)
            self.give_tickets(v, mean(to_machine if is_rigid else flow))

    cdef inline void give_tickets(self, int32_t v, float flow) noexcept nogil:
        cdef int32_t ticket, count = self.ticket_count
        cdef float earned = flow * self.tickets_per_flow + <float>0.999
        for ticket in range(MOST_TICKETS):  # all of them, which needs no branch
            self.tickets[count + ticket] = v
        earned = earned if earned < MOST_TICKETS else MOST_TICKETS
        self.ticket_count = count + (<int32_t>earned if v < self.network.operations else 0)

    cdef inline Time emphasis(self) noexcept nogil:
        """How much each scenario's cost moves the statistic."""
        if not (is_sampled() and self.criteria.caution):
            return everywhere(1)
        cdef Time costs = self.costs()
        cdef float spread = deviation(costs)
        if spread == 0:
            return everywhere(1)
        costs = minus(costs, everywhere(mean(costs)))
        costs = times(costs, everywhere(self.criteria.caution / spread))
        return later(plus(everywhere(1), costs), zero())

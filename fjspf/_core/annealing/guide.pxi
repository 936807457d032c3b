# What the annealing follows: one criterion's terms as a sum of hinges, and a penalty for overrun.
#
# A hinge costs its weight for each unit of time that a link ends past a moment. A sum over jobs is
# made of hinges. A count and a maximum hardly tell one plan from the next, so they get slopes too:
# a count's hinges level off, and a maximum has one for each job, a little below the best so far.
#
# The earlier criteria must get no worse. That becomes a limit on each job's completion, whose
# overrun has a penalty. The penalty adapts until about half of the plans keep those criteria.

# How far below the best a maximum's hinges lie, as a share of the worst job's completion.
# More has more jobs pull together, and tells less about the worst of them.
cdef float GOAL = 0.03
# How far below its target a maximum's hinges lie, in the same way. More has more jobs pull too.
cdef float BELOW_TARGET = 0.01
# How far below the greatest load its hinges lie, as a share of it. With more, all loads may be past
# them, and then nothing evens the loads out.
cdef float PEAK_GOAL = 0.005
# The share of the greatest load from which a machine is nearly full. More heeds fewer machines.
cdef float NEARLY_FULL = 0.7
# The factor by which a stage changes the weight of a criterion with a target, and that weight's
# range, for a typical move. More meets targets sooner, and leaves the plan less free to move.
cdef float WEIGHT_STEP = 1.5
cdef float LEAST_WEIGHT = 0.005, MOST_WEIGHT = 20
# The typical times past due at which a late job costs half its weight. More gives up on it later.
cdef float GIVING_UP = 2
# The first penalty, in typical flows. More keeps the limits from the start, but explores less.
cdef float FIRST_PENALTY = 1
# The factor by which a stage changes the penalty. More adapts sooner, and swings more widely.
cdef float PENALTY_STEP = 1.1
# The factor that the penalty may stray from the typical flow, either way.
cdef float PENALTY_RANGE = 100
# The typical times by which a missed hard limit's buffer grows, in one round of the windows, and
# the share by which a kept one's shrinks. More growth keeps the limits sooner, at a higher cost.
cdef float BUFFER_GROWTH = 1
cdef float BUFFER_DECAY = 0.05
# What the dearest change weighs while the overrun is lowered, in typical costs of a move. More
# keeps more of the old plan, and meets the limits later.
cdef float CHARGE_BESIDE = 0.5


@cython.internal
@cython.final
cdef class Guide:
    cdef Network network
    cdef Terms terms
    cdef Hinges hinges
    cdef Cut cut
    cdef int aim  # the first criterion that it stands for
    cdef float importance[MOST_CRITERIA]  # 1 for that one alone, unless it seeks a front
    cdef double target[MOST_CRITERIA]  # of each criterion: a cost below which no maximum is pushed
    cdef float scale[MOST_CRITERIA]  # of each that has a target: its typical cost of a move
    cdef bint is_mixed  # whether terms trade against each other, so that true slopes matter
    cdef float typical_time, typical_flow, penalty
    cdef float caution  # how many standard deviations of sampled costs count, beside their mean
    cdef Time[::1] goal  # of each term that is a maximum
    cdef float[::1] share  # of each term's weight, that one of its hinges has
    cdef Time[::1] peak_goal  # the same two for each criterion's greatest load
    cdef float peak_share[MOST_CRITERIA]
    cdef float charge_weight
    cdef Time whole  # the cost of each sampled run when the round began
    cdef Time paid, tried  # for use and changes since the window was opened; with the move in hand
    cdef Time[::1] limit  # of each job
    cdef float[::1] buffer  # of each job: how long before its limit the penalty begins
    cdef bint has_maximum, follows_use

    def __cinit__(self, Terms terms not None, float caution):
        self.network, self.terms, self.caution = terms.network, terms, caution
        self.goal, self.share = new_times(terms.count), np.zeros(terms.count, np.float32)
        self.limit, self.peak_goal = new_times(terms.last.shape[0]), new_times(terms.criteria)
        self.buffer = np.zeros(terms.last.shape[0], np.float32)
        self.hinges = Hinges(self.network, (terms.count + 1) * terms.last.shape[0])
        self.cut = Cut(SoftFlows(self.network))

    cdef void follow(
        self, int aim, float typical_time, float typical_flow, float beside
    ) noexcept nogil:
        """The network's plan is the one to beat."""
        self.aim, self.typical_time, self.typical_flow = aim, typical_time, typical_flow
        self.penalty, self.is_mixed = FIRST_PENALTY * typical_flow, self.terms.is_mixed(aim)
        cdef int criterion
        for criterion in range(self.terms.criteria):
            self.importance[criterion], self.target[criterion] = criterion == aim, -INFINITY
        if aim < self.terms.objective:
            self.importance[self.terms.objective] = beside
        self.charge_weight = typical_flow > 0  # the scales are measured without it
        if self.terms.changes.counts and aim < self.terms.objective:
            self.charge_weight = CHARGE_BESIDE * typical_flow * typical_time
            self.charge_weight /= self.terms.changes.greatest_charge
        self.set_limits()
        self.set_slopes()

    cdef void set_slopes(self) noexcept nogil:
        """At the network's plan, a maximum's hinges together are as steep as the maximum."""
        cdef int term, criterion
        cdef float importance
        self.set_goals()
        self.hinges.levels_off = self.has_maximum = self.follows_use = False
        for term in range(self.terms.count):
            importance = self.importance[self.terms.criterion[term]]
            self.share[term] = importance * <float>self.terms.factor[term]
            if importance and self.terms.kind[term] == COUNT:
                self.share[term] /= GIVING_UP * self.typical_time
                self.hinges.levels_off = True
            elif importance and self.terms.kind[term] == MAXIMUM:
                if not self.has_target(self.terms.criterion[term]):
                    self.share[term] /= max(<float>1, self.jobs_past_goal(term))
                self.has_maximum = True
        for criterion in range(self.terms.criteria):
            self.peak_share[criterion] = self.importance[criterion] * self.terms.use.peak[criterion]
            if self.importance[criterion]:
                self.follows_use |= self.terms.use.counts_in(criterion)
            if self.peak_share[criterion] and not self.has_target(criterion):
                importance = self.terms.use.loads_past(self.peak_goal[criterion])
                self.peak_share[criterion] /= max(<float>1, importance)

    cdef void set_limits(self) noexcept nogil:
        """A plan that keeps them is no worse than the network's in any earlier term."""
        cdef int term
        cdef Py_ssize_t job, count
        cdef Time greatest, allowed
        for job in range(self.limit.shape[0]):
            self.limit[job], self.buffer[job] = everywhere(NEVER), 0
        for term in range(self.terms.count):
            greatest = self.terms.maximum(term)
            count = self.terms.jobs if term else self.limit.shape[0]
            for job in range(count if self.terms.criterion[term] < self.aim else 0):
                if self.terms.weight[term, job] == 0:
                    continue
                allowed = self.terms.measure(term, job)
                if self.terms.criterion[term] < self.terms.objective:  # a hard limit stays as it is
                    allowed = zero()
                elif self.terms.kind[term] == MAXIMUM:
                    allowed = greatest
                elif self.terms.kind[term] == COUNT:  # a late job may be as late as it likes
                    allowed = times(allowed, everywhere(NEVER))
                allowed = plus(allowed, everywhere(self.terms.origin[term, job]))
                self.limit[job] = sooner(self.limit[job], allowed)

    cdef void set_goals(self) noexcept nogil:
        cdef int term, criterion
        cdef Py_ssize_t job
        cdef Time greatest, completion, other
        cdef float weight
        for term in range(self.terms.count):
            criterion = self.terms.criterion[term]
            if self.terms.kind[term] == MAXIMUM and self.importance[criterion]:
                greatest, completion, weight = self.terms.maximum(term), zero(), 0
                for job in range(self.limit.shape[0]):
                    other = self.terms.completion(job)
                    other = choose(self.terms.past(term, job), greatest, zero(), other)
                    completion = later(completion, other)
                    weight = max(weight, self.terms.weight[term, job])
                other = times(completion, everywhere(GOAL))
                if self.has_target(criterion) and weight:
                    other = times(completion, everywhere(BELOW_TARGET))
                    other = plus(other, self.past_target(criterion, weight))
                self.goal[term] = minus(greatest, other)
        for criterion in range(self.terms.criteria):
            weight = self.terms.use.peak[criterion]
            if weight and self.importance[criterion]:
                greatest = self.terms.use.greatest(&self.terms.use.load[0])
                other = self.past_target(criterion, weight)
                if not self.has_target(criterion):
                    other = times(greatest, everywhere(PEAK_GOAL))
                self.peak_goal[criterion] = minus(greatest, other)

    cdef inline bint has_target(self, int criterion) noexcept nogil:
        return self.target[criterion] > -INFINITY

    cdef inline Time past_target(self, int criterion, float weight) noexcept nogil:
        """How far a maximum of that weight must fall, for its criterion to meet the target."""
        return everywhere(<float>(self.terms.cost(criterion) - self.target[criterion]) / weight)

    cdef float jobs_past_goal(self, int term) noexcept nogil:
        cdef Time count = zero(), one = everywhere(1)
        cdef Py_ssize_t job
        for job in range(self.limit.shape[0]):
            count = plus(count, if_below(self.goal[term], self.terms.past(term, job), one))
        return mean(count)

    cdef inline void adapt_penalty(self, bint limits_hold) noexcept nogil:
        self.penalty = self.penalty / PENALTY_STEP if limits_hold else self.penalty * PENALTY_STEP
        self.penalty = min(self.penalty, self.typical_flow * PENALTY_RANGE)
        self.penalty = max(self.penalty, self.typical_flow / PENALTY_RANGE)

    cdef void adapt_importance(self) noexcept nogil:
        """A criterion with a target counts for more while it misses that, and otherwise less."""
        cdef int criterion
        cdef float weight
        for criterion in range(self.terms.criteria):
            if self.has_target(criterion):
                weight = self.importance[criterion] * self.scale[criterion]
                if self.terms.cost(criterion) > self.target[criterion]:
                    weight = min(weight * WEIGHT_STEP, MOST_WEIGHT)
                else:
                    weight = max(weight / WEIGHT_STEP, LEAST_WEIGHT)
                self.importance[criterion] = weight / self.scale[criterion]

    cdef void adapt_buffers(self, float rounds) noexcept nogil:
        """Moves beyond a window's sight break limits that only just hold, so those get a buffer.

        `rounds` is the share of a round since the last call.
        """
        cdef Py_ssize_t job
        cdef Time past
        for job in range(self.limit.shape[0] if self.aim == self.terms.objective else 0):
            past = later(minus(self.terms.completion(job), self.limit[job]), zero())
            if mean(past) > 0:
                self.buffer[job] += rounds * BUFFER_GROWTH * self.typical_time
            else:
                self.buffer[job] *= 1 - rounds * BUFFER_DECAY

    # Hinges

    cdef void set_hinges(self, int32_t first, int32_t last) noexcept nogil:
        """Those of the jobs that end in these places, and then of the latest starts there."""
        self.paid = self.tried = self.whole
        self.hinges.clear()
        self.add_rows(0, first, last)
        self.hinges.first_start = self.hinges.count
        if self.limit.shape[0] > self.terms.jobs:
            self.add_rows(1, first, last)

    cdef inline void add_rows(self, int kind, int32_t first, int32_t last) noexcept nogil:
        cdef int term
        cdef int32_t place, v, job
        cdef Time limit
        for place in range(first, last):
            v = self.network.order[place]
            job = self.terms.row_of[kind, v]
            if job == NOWHERE:
                continue
            for term in range(self.terms.count):
                if self.share[term] * self.terms.weight[term, job] > 0:
                    self.add_term(term, job)
            if self.aim and self.penalty:
                limit = minus(self.limit[job], everywhere(self.buffer[job]))
                self.hinges.add(v, self.at_link(job, limit), everywhere(self.penalty), 0)

    cdef inline Time at_link(self, Py_ssize_t job, Time moment) noexcept nogil:
        cdef int32_t v = self.terms.last[job]
        if job >= self.terms.jobs:
            return moment
        return self.network.before_wait(v, moment, self.network.scenarios.wait[v])

    cdef void add_term(self, int term, Py_ssize_t job) noexcept nogil:
        cdef int32_t v = self.terms.last[job]
        cdef Time moment = plus(everywhere(self.terms.origin[term, job]), self.goal[term])
        cdef Time weight = everywhere(self.share[term] * self.terms.weight[term, job])
        cdef float fading = 1 / (GIVING_UP * self.typical_time)
        moment = self.at_link(job, moment)
        self.hinges.add(v, moment, weight, fading if self.terms.kind[term] == COUNT else 0)

    cdef void find_soft_flows(self, int32_t first, float softness) noexcept nogil:
        """It has the hinges from that place on. The softness is in typical times."""
        cdef int32_t hinge
        cdef Time* own
        softness *= self.typical_time
        for hinge in range(self.hinges.count):
            own = &self.cut.soft.own[self.hinges.link[hinge]]
            own[0] = plus(own[0], self.hinges.soft_slope(hinge, softness))
        self.cut.soft.find(first, softness)

    # Costs

    cdef inline float dearest_change(self) noexcept nogil:
        """The greatest charge for one change, in the units of the criterion that is followed."""
        return self.charge_weight * self.terms.changes.greatest_charge

    cdef void open_account(self) noexcept nogil:
        """Only the deviation among sampled runs needs their whole costs. It takes all hinges."""
        cdef int criterion
        cdef Py_ssize_t hinge
        cdef Time part, whole = zero()
        for hinge in range(self.hinges.count * is_sampled()):
            whole = plus(whole, times(self.hinges.at_first[hinge], self.hinges.weight[hinge]))
        for criterion in range(self.terms.criteria if self.terms.use.counts * is_sampled() else 0):
            part = everywhere(self.importance[criterion])
            whole = plus(whole, times(part, self.terms.use.change[criterion]))
            part = self.load_cost(criterion, &self.terms.use.load[0])
            whole = plus(whole, times(part, everywhere(self.peak_share[criterion])))
        self.whole = self.paid = self.tried = minus(whole, everywhere(mean(whole)))

    cdef float try_move(self) noexcept nogil:
        """What the move in hand adds in use and changes, which no earlier criterion may rise by."""
        cdef int criterion
        cdef float charge = self.terms.changes.try_move() if self.terms.changes.counts else 0
        cdef Time rise = everywhere(self.charge_weight * charge)
        if charge > 0 and self.aim > self.terms.objective and self.penalty:
            return INFINITY
        if self.terms.use.counts:
            self.terms.use.try_move()
            for criterion in range(self.terms.criteria):
                if criterion < self.aim and self.penalty and self.terms.use.rise(criterion) > 0:
                    return INFINITY
                rise = plus(rise, self.rise_in_use(criterion))
        self.tried = plus(self.paid, rise)
        return mean(rise)

    cdef inline float least_rise_in_use(self, int32_t v, int32_t option) noexcept nogil:
        """At best, if v takes that option in a shop without needs. Setups could save any amount."""
        if self.network.has_setups:
            return -INFINITY
        if option == self.network.option[v]:
            return 0
        cdef int32_t old = self.network.holder[v], new = self.network.option_machine[option]
        cdef float before = mean(self.network.length[v])
        cdef float after = mean(self.network.scenarios.duration[option]), rise = 0
        cdef int criterion
        cdef Time excess
        for criterion in range(self.aim, self.terms.criteria):
            rise += self.importance[criterion] * (
                self.terms.use.rate[criterion, new, 1] * after
                - self.terms.use.rate[criterion, old, 1] * before
            )
            if self.peak_share[criterion]:
                excess = later(minus(self.terms.use.load[old], self.peak_goal[criterion]), zero())
                rise -= self.peak_share[criterion] * mean(sooner(excess, self.network.length[v]))
                rise -= 0 if self.is_mixed else self.peak_share[criterion] * before
        return rise

    cdef inline Time rise_in_use(self, int criterion) noexcept nogil:
        cdef Time rise = everywhere(self.importance[criterion])
        rise = times(rise, self.terms.use.change[criterion])
        if self.peak_share[criterion] == 0:
            return rise
        cdef Time more = self.load_cost(criterion, &self.terms.use.tried_load[0])
        more = minus(more, self.load_cost(criterion, &self.terms.use.load[0]))
        return plus(rise, times(more, everywhere(self.peak_share[criterion])))

    cdef inline Time load_cost(self, int criterion, const Time* loads) noexcept nogil:
        """Work on machines that are nearly full counts too, since less of it makes room."""
        cdef Time goal = self.peak_goal[criterion], cost = self.terms.use.excess(loads, goal)
        if self.is_mixed:  # that would spoil the trade with other terms
            return cost
        return plus(cost, self.terms.use.excess(loads, times(goal, everywhere(NEARLY_FULL))))

    cdef inline Time costs(self) noexcept nogil:
        return plus(self.tried, plus(self.hinges.rise(), self.cut.rise()))

    cdef inline float cost(self) noexcept nogil:
        """So few sampled runs cannot show a quantile. Their mean and deviation stand in for it."""
        cdef Time costs = self.costs()
        if is_sampled() and self.caution:
            return mean(costs) + self.caution * deviation(costs)
        return mean(costs)

    cdef inline Time emphasis(self) noexcept nogil:
        """How much each scenario's cost moves that statistic."""
        if not (is_sampled() and self.caution):
            return everywhere(1)
        cdef Time costs = self.costs()
        cdef float spread = deviation(costs)
        if spread == 0:
            return everywhere(1)
        costs = minus(costs, everywhere(mean(costs)))
        costs = times(costs, everywhere(self.caution / spread))
        return later(plus(everywhere(1), costs), zero())

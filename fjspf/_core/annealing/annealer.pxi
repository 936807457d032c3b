# One annealing run. It goes on over many calls, and how it is cut into calls changes nothing.
#
# A run is a series of stages, each at one temperature. In a large shop a stage works on a window
# of the order, so that a move costs the same at any size.

cdef float MAXIMUM_HEAT = 0.25  # of a sum's temperature
cdef int32_t STAGE = 4  # moves for each node of a stage
cdef int32_t STALE = 8  # moves that are kept, before the flows are found again
cdef int32_t WINDOW = 600, MARGIN = 300  # places that may move, and then only be timed
cdef int32_t WHOLE = 900  # a shop of up to so many nodes has no windows
cdef double HORIZON = 3  # of the calendars' tables, in times that of a first plan
cdef int32_t STAGES_PER_DRAW = 3  # or the plan would fit a few sampled runs, and no others


@cython.final
cdef class Annealer:
    cdef Network network, fresh  # the second is for checked builds
    cdef Criteria criteria
    cdef Guide guide
    cdef Moves moves
    cdef uint64_t random
    cdef int64_t moves_left, stage_left, stages, kept
    cdef double heat, cold  # temperatures, in typical times
    cdef float cost, temperature
    cdef int32_t window_start
    cdef float best[MOST_CRITERIA]
    cdef int32_t[::1] best_order, best_choice
    cdef bint started

    def __cinit__(
        self,
        problem,
        double typical_time,
        double horizon,
        bint triangular,
        float caution,
        uint64_t seed,
    ):
        if problem.num_operations == 0 or not typical_time > 0:
            raise ValueError("there is nothing to search")
        cdef Scenarios scenarios = Scenarios(problem, triangular, seed)
        cdef Hours hours = None
        if problem.calendars is not None:
            horizon = HORIZON * max(1, horizon - scenarios.base)
            hours = Hours(problem.calendars, scenarios.base, horizon)
        self.network = Network(problem, scenarios, hours)
        self.fresh = Network(problem, scenarios, hours) if CHECKED else None
        self.criteria = Criteria(problem, self.network, caution)
        self.guide = Guide(self.criteria, typical_time)
        self.moves = Moves(self.guide)
        self.best_order, self.best_choice = new_indices((2, problem.num_operations + 1))

    def start(
        self,
        const int32_t[::1] order,
        const int32_t[::1] choice,
        int aim,
        int64_t moves,
        double hot,
        double cold,
        uint64_t seed,
    ):
        """Follows the criterion `aim`, and lets none before it get worse."""
        self.network.routes.check_plan(order, choice)
        if not (0 <= aim < self.criteria.count and 0 < cold <= hot < 1000 * cold):
            raise ValueError("there is no such criterion, or no such cooling")
        self.moves_left, self.stage_left, self.stages, self.kept = moves, 0, 0, 0
        self.heat, self.cold, self.random = hot, cold, seed
        self.moves.random, self.window_start = random_bits(&self.random), -WINDOW // 2
        with nogil:
            self.network.load(order, choice)
            self.guide.aim_at(aim)
            self.keep_best()
        self.started = True

    def search(self, int64_t moves, int64_t goal, double seconds):
        """Tries up to `moves` moves, and returns how many. Floats cannot tell a `goal`."""
        cdef int64_t done = 0
        cdef bint was_made
        cdef double deadline = clock() + seconds
        with nogil:
            while done < moves and self.moves_left > 0:
                if self.stage_left == 0:
                    self.begin_stage()
                was_made = self.step()
                done += 1
                self.moves_left -= 1
                self.stage_left -= 1
                if self.stage_left == 0 or self.moves_left == 0:
                    self.end_stage()
                if CHECKED and (was_made or self.stage_left == 0):
                    with gil:
                        self.check()
                if (done % 256 == 0 or self.stage_left == 0) and clock() > deadline:
                    break
        return done

    def sample(
        self, const int32_t[::1] order, const int32_t[::1] choice, Py_ssize_t draws, uint64_t seed
    ):
        """Each job's completion in so many draws, as [job, scenario]. It ends any run under way."""
        cdef Network network = self.network
        network.routes.check_plan(order, choice)
        result = new_times(network.jobs * draws)
        cdef Time[::1] completions = result
        cdef Py_ssize_t draw
        cdef int32_t job
        self.moves_left = 0
        with nogil:
            network.load(order, choice)
            for draw in range(draws):
                network.scenarios.draw(&seed)
                network.take_times()
                for job in range(network.jobs):
                    completions[job * draws + draw] = network.completion(job)
        since_base = result.view(np.float32).astype(float)
        return since_base.reshape(network.jobs, -1) + network.scenarios.base

    def pace(self, int64_t moves):
        """Spreads the rest of the cooling over so many moves."""
        if self.moves_left > 0:
            self.moves_left = max(1, moves)

    @property
    def finished(self):
        return self.moves_left <= 0

    @property
    def rank(self):
        return tuple([self.best[criterion] for criterion in range(self.criteria.count)])

    def best_plan(self):
        cdef Py_ssize_t count = self.network.operations
        return np.array(self.best_order[:count]), np.array(self.best_choice[:count])

    def finish(self):
        """Ends the run, and returns the middle of each operation of its best plan."""
        if not self.started:
            raise ValueError("the run has not started")
        self.moves_left = 0
        self.network.load(self.best_order, self.best_choice)
        result = np.empty(self.network.operations)
        cdef double[::1] middles = result
        cdef int32_t v
        for v in range(self.network.operations):
            middles[v] = self.network.middle(v)
        return result

    cdef inline bint step(self) noexcept nogil:
        """Tries a move, and returns whether it got as far as changing the network."""
        cdef float price = self.moves.propose(), cost
        if price == INFINITY:
            return False
        cdef float allowed = -self.temperature * rough_log(<float>(1 - random_share(&self.random)))
        if price > allowed:
            return False
        if self.moves.make():
            self.network.retime(self.network.first_changed, self.moves.last)
            cost = self.guide.cost()
            if cost <= self.cost + allowed and self.keeps_earlier_criteria():
                self.keep_move(cost)
                return True
            self.network.restore(self.network.first_changed, self.moves.last)
        self.moves.take_back()
        return True

    cdef inline bint keeps_earlier_criteria(self) noexcept nogil:
        cdef int criterion
        for criterion in range(self.guide.aim):
            if self.criteria.cost(criterion) > self.best[criterion]:
                return False
        return True

    cdef inline void keep_move(self, float cost) noexcept nogil:
        self.cost = cost
        self.kept += 1
        if self.kept % STALE == 0:
            self.guide.find_flows(self.moves.first, self.moves.first, self.moves.last)
        if not (self.has_windows() or is_sampled()):
            self.keep_if_best()

    cdef inline bint has_windows(self) noexcept nogil:
        """A window cannot tell what becomes of earlier criteria."""
        return self.network.nodes > WHOLE and self.guide.aim == 0

    cdef void begin_stage(self) noexcept nogil:
        if is_sampled() and self.stages % STAGES_PER_DRAW == 0:
            self.network.scenarios.draw(&self.random)
            self.network.take_times()
            self.guide.set_goal()
        self.stages += 1
        self.network.sort_by_time()
        self.choose_window()
        self.guide.cover(self.moves.first, self.moves.last)
        self.guide.find_flows(self.moves.first, self.moves.first, self.moves.last)
        self.cost = self.guide.cost()
        self.stage_left = max(STAGE * (self.moves.last - self.moves.first), self.network.nodes // 4)
        cdef double share = min(1.0, <double>self.stage_left / self.moves_left)
        self.heat *= rough_exp(share * rough_log(<float>(self.cold / self.heat)))
        self.temperature = <float>self.heat * self.guide.typical_time * self.guide.typical_weight
        if not self.criteria.is_sum[self.guide.aim]:
            self.temperature *= MAXIMUM_HEAT

    cdef inline void choose_window(self) noexcept nogil:
        cdef int32_t nodes = self.network.nodes
        self.moves.first, self.moves.limit, self.moves.last = 0, nodes, nodes
        if self.has_windows():
            self.window_start += WINDOW // 4 + random_below(&self.random, WINDOW // 2)
            if self.window_start > nodes - WINDOW // 2:
                self.window_start = -random_below(&self.random, WINDOW // 2)
            self.moves.first = max(0, self.window_start)
            if self.window_start + WINDOW + MARGIN < nodes:
                self.moves.limit = self.window_start + WINDOW
                self.moves.last = self.moves.limit + MARGIN

    cdef inline void end_stage(self) noexcept nogil:
        self.network.retime(self.moves.last, self.network.nodes)
        if is_sampled():  # scenarios change too often to tell a best plan, so the last one stands
            self.keep_best()
        else:
            self.keep_if_best()

    cdef inline void keep_if_best(self) noexcept nogil:
        cdef int criterion
        cdef float cost
        for criterion in range(self.criteria.count):
            cost = self.criteria.cost(criterion)
            if cost != self.best[criterion]:
                if cost < self.best[criterion]:
                    self.keep_best()
                return

    cdef void keep_best(self) noexcept nogil:
        cdef int criterion
        for criterion in range(self.criteria.count):
            self.best[criterion] = self.criteria.cost(criterion)
        self.network.copy_plan(self.best_order, self.best_choice)
        self.guide.set_goal()

    cdef int check(self) except -1:
        """Compares the incremental state with a full retiming, for checked builds."""
        cdef Network network = self.network, fresh = self.fresh
        cdef int32_t[::1] order = new_indices(network.operations + 1)
        cdef int32_t[::1] choice = new_indices(network.operations)
        cdef int32_t place, v
        network.copy_plan(order, choice)
        fresh.routes.check_plan(order[:network.operations], choice)
        fresh.load(order, choice)
        for place in range(self.moves.last):
            v = network.order[place]
            if (
                network.place[v] != place or network.previous[v] != fresh.previous[v]
                or memcmp(&network.end[v], &fresh.end[v], sizeof(Time))
            ):
                raise AssertionError(f"node {v} differs from a full retiming")
        return 0

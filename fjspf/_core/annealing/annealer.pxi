# One annealing run. It goes on over many calls, and how it is cut into calls changes nothing.
#
# A run is a series of stages, each at one temperature and on one window.

# A stage's moves for each node of its window. More spends less on opening windows, which go stale.
cdef int32_t STAGE = 4
# The moves that are kept before the flows are found again. More is quicker, and prices worse.
cdef int32_t STALE = 16
# The stages that meet the same sampled runs. More draws less, but fits the plan to those few runs.
cdef int32_t STAGES_PER_DRAW = 3
# The places that are retimed between looks at whether a move can still pass. More looks less often.
cdef int32_t CHUNK = 24
# A move is given up once one delay's price is this many times what it may cost. More errs less.
cdef float HOPE = 1
# The windows over which moves are sampled. More gives a truer scale, at the price of a stage each.
cdef int32_t SAMPLED_WINDOWS = 4


@cython.final
cdef class Annealer:
    """`terms` and `frame` are those of `_solvers/general`. `needs` may be None.

    A plan is its order and its choice of options. Where there are needs it also has its `crew`, a
    candidate for each [operation, need], or else that is chosen as the plan is taken in.
    Times go in and out in the frame's units. Call `follow` before anything else.
    """

    cdef Network network, fresh  # the second is for checked builds
    cdef Terms terms
    cdef Guide guide
    cdef Window window
    cdef Moves moves
    cdef Finds finds  # None unless it seeks a front
    cdef object frame
    cdef uint64_t random
    cdef int64_t moves_left, stage_left, stages, kept
    cdef double temperature, cold
    cdef float reach, progress  # the share of the order open to moves at first, and of the run done
    cdef float cost
    cdef double best[MOST_CRITERIA]
    cdef int32_t[::1] best_order, best_choice, best_crew
    cdef bint has_plan

    def __cinit__(
        self, problem, terms, frame, Needs needs, bint triangular, float caution, uint64_t seed
    ):
        if problem.num_operations == 0:
            raise ValueError("there is nothing to search")
        cdef Scenarios scenarios = Scenarios(problem, frame, triangular, seed)
        cdef Hours hours = None
        if problem.calendars is not None:
            hours = Hours(problem.calendars, frame.base, frame.unit, frame.horizon)
        self.frame, self.network = frame, Network(problem, needs, scenarios, hours)
        self.fresh = Network(problem, needs, scenarios, hours) if CHECKED else None
        self.terms = Terms(problem, terms, frame, self.network)
        self.guide = Guide(self.terms, caution, stand_ins(self.network))
        self.window = Window(Flows(self.guide))
        self.moves = Moves(self.window)
        self.best_order, self.best_choice = new_indices((2, problem.num_operations + 1))
        self.best_crew = new_indices(self.network.width * problem.num_operations + 1)

    def follow(self, plan, int aim, float typical_time, float typical_cost):
        """Aims at a criterion from now on, and lets none before it get worse than in this plan.

        The scales are those of a move. While they are being measured, the cost may be 0.
        """
        if not (0 <= aim < self.terms.criteria and typical_time > 0 and typical_cost >= 0):
            raise ValueError("there is no such criterion, or no such scale")
        self.take(plan)
        self.terms.take_as_reference()
        self.guide.follow(aim, typical_time, typical_cost / typical_time)
        self.window.fit()
        self.keep_best()
        self.finds = None

    def start(self, plan, int64_t moves, double hot, double cold, uint64_t seed, float reach=1):
        """Begins to cool a plan from one temperature to the other.

        In a large shop only that share of the order may move at first, and the rest comes in later.
        """
        if not (self.guide.typical_time > 0 and 0 < cold <= hot < 1000 * cold):
            raise ValueError("there is no criterion to follow, or no such cooling")
        self.take(plan)
        self.keep_best()
        self.moves_left, self.stage_left, self.stages, self.kept = moves, 0, 0, 0
        self.temperature, self.cold, self.random = hot, cold, seed
        self.moves.random = random_bits(&self.random)
        self.reach, self.progress = reach, 0
        self.window.rewind()

    def seek(self, scales, weights, targets, known):
        """Makes the run that has been started seek a front of the criteria from the aim on.

        The first three have a number for each of those: its typical cost of a move, the weight of
        that cost beside the temperature, and a cost to stay under, or else minus infinity. `known`
        has the costs of the plans that are no news.
        """
        cdef int objective, aim = self.guide.aim, count = len(scales)
        if not (self.guide.typical_time > 0 and 0 < count <= self.terms.criteria - aim):
            raise ValueError("there are no such criteria to follow")
        if not all(0 < number < NEVER for number in (*scales, *weights)):
            raise ValueError("scales and weights must be positive")
        if self.finds is None:
            self.finds = Finds(self.terms)
        self.finds.begin(aim, np.reshape(known, (-1, count)))
        for objective in range(count):
            self.guide.scale[aim + objective] = scales[objective]
            self.guide.importance[aim + objective] = weights[objective] / scales[objective]
            self.guide.target[aim + objective] = targets[objective]
        self.guide.is_mixed = True

    def found(self):
        """The costs and the plan of each find, and each criterion's weight by now."""
        if self.finds is None:
            raise ValueError("it seeks no front")
        criteria = range(self.guide.aim, self.guide.aim + self.finds.count)
        weights = [self.guide.importance[k] * self.guide.scale[k] for k in criteria]
        return self.finds.plans(), np.array(weights)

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

    def sample_moves(self, Py_ssize_t count, uint64_t seed):
        """Makes and takes back so many moves from the plan in hand. It ends any run under way.

        Each row has the time of the moved operation, the move's price and its cost. A try that
        gave no move has NaN.
        """
        if not self.guide.typical_time > 0:
            raise ValueError("there is no criterion to follow")
        result = np.full((count, 3), np.nan)
        cdef double[:, ::1] rows = result
        cdef Py_ssize_t row, windows = SAMPLED_WINDOWS if self.window.is_part() else 1
        cdef int32_t last_start = self.network.nodes - self.window.extent.size
        self.moves_left, self.moves.random = 0, seed
        with nogil:
            self.network.sort_by_time()
            for row in range(count):
                if row % (1 + count // windows) == 0:
                    self.window.start = <int32_t>(self.network.nodes * row // count)
                    self.window.start = min(self.window.start, last_start)
                    self.window.open()
                    self.cost = self.guide.cost()
                self.sample_move(&rows[row, 0])
        return result

    def sample_runs(self, plan, Py_ssize_t draws, uint64_t seed):
        """Each job's completion in so many draws, as [job, scenario] on the problem's grid."""
        cdef Network network = self.network
        self.take(plan)
        result = new_times(network.jobs * draws)
        cdef Time[::1] completions = result
        cdef Py_ssize_t draw
        cdef int32_t job
        with nogil:
            for draw in range(draws):
                network.scenarios.draw(&seed)
                network.take_times()
                for job in range(network.jobs):
                    completions[job * draws + draw] = network.completion(job)
        since_base = result.view(np.float32).astype(float).reshape(network.jobs, -1)
        return since_base * self.frame.unit + self.frame.base

    def rank_of(self, plan):
        """It ends any run under way."""
        self.take(plan)
        self.keep_best()
        return self.rank

    def pace(self, int64_t moves):
        """Spreads the rest of the cooling over so many moves."""
        if self.moves_left > 0:
            self.moves_left = max(1, moves)

    @property
    def dearest_change(self):
        return self.guide.dearest_change()

    @property
    def finished(self):
        return self.moves_left <= 0

    @property
    def rank(self):
        """The best plan's cost under each criterion."""
        return tuple([self.best[criterion] for criterion in range(self.terms.criteria)])

    def best_plan(self):
        return as_plan(self.network, self.best_order, self.best_choice, self.best_crew)

    def finish(self):
        """Ends the run, and returns the middle of each operation of its best plan."""
        if not self.has_plan:
            raise ValueError("the run has not started")
        self.moves_left = 0
        load(self.network, self.best_order, self.best_choice, &self.best_crew[0])
        result = np.empty(self.network.operations)
        cdef double[::1] middles = result
        cdef int32_t v
        for v in range(self.network.operations):
            middles[v] = self.network.middle(v)
        return result

    cdef int take(self, plan) except -1:
        cdef const int32_t[::1] order = plan[0], choice = plan[1]
        cdef const int32_t[:, ::1] crew = plan.crew if self.network.width else None
        cdef const int32_t* candidates = NULL
        cdef bint is_staffed
        self.network.routes.check_plan(order, choice)
        if crew is not None and not is_crew(self.network, choice, crew):
            raise ValueError("the crew does not fit the needs")
        if crew is not None:
            candidates = &crew[0, 0]
        self.moves_left = 0
        with nogil:
            is_staffed = load(self.network, order, choice, candidates)
        if not is_staffed:
            self.guide.typical_time, self.has_plan = 0, False  # nothing may use half a plan
            raise ValueError("an operation's needs cannot all be filled at once")
        self.terms.book_all()
        return 0

    cdef void sample_move(self, double* row) noexcept nogil:
        cdef float price = self.moves.propose()
        if price == INFINITY:
            return
        cdef int32_t v = self.moves.steps[0].operation
        cdef float time = mean(plus(self.network.length[v], self.network.setup[v]))
        if self.network.width:
            price = rough_price(self.window.flows, v)
        if self.moves.make():
            self.network.retime(self.network.first_changed, self.window.last)
            price += self.guide.try_move()
            row[0], row[1], row[2] = time, price, self.guide.cost() - self.cost
            self.network.restore(self.network.first_changed, self.window.last)
        self.moves.take_back()

    cdef inline bint step(self) noexcept nogil:
        """Tries a move, and returns whether it got as far as changing the network."""
        cdef float price = self.moves.propose(), extra
        cdef int32_t timed
        if price == INFINITY:
            return False
        cdef float allowed = -rough_log(<float>(1 - random_share(&self.random)))
        allowed *= <float>self.temperature
        cdef bint has_extras = self.network.lists_touched
        if price + (self.moves.least_extra() if has_extras else 0) > allowed:
            return False
        if self.moves.make():
            extra = self.guide.try_move() if has_extras and not self.network.width else 0
            if price <= allowed - extra and extra < INFINITY:
                timed = self.retime_while_hopeful(allowed - extra)
                if timed == self.window.last and self.keeps_move(allowed):
                    return True
                self.network.restore(self.network.first_changed, timed)
        self.moves.take_back()
        return True

    cdef inline int32_t retime_while_hopeful(self, float allowed) noexcept nogil:
        """Returns the place up to which it got. Most moves fail, and a delay soon shows that."""
        if self.network.width:
            return self.retime_staffed(allowed)
        cdef int32_t first, last = self.network.last_changed
        cdef float most = HOPE * (allowed + self.moves.gain)
        self.network.retime(self.network.first_changed, last)
        while last < self.window.last:
            first, last = last, last + CHUNK
            if last + 2 * CHUNK >= self.window.last:  # too little is left for a look to pay
                last = self.window.last
            self.network.retime(first, last)
            if last < self.window.last and mean(worst_delay(self.window.flows, first, last)) > most:
                break
        return last

    cdef inline int32_t retime_staffed(self, float allowed) noexcept nogil:
        """The same with no price, so the greatest gain so far stands for what the move can save."""
        cdef int32_t first = self.network.first_changed, last = self.network.last_changed
        cdef Time gain = zero()
        retime_move(self.network, first, last, self.moves.may_restaff)
        worst_change(self.window.flows, first, last, &gain)
        allowed -= self.guide.try_move() if self.network.lists_touched else 0
        while last < self.window.last:
            first, last = last, min(self.window.last, last + CHUNK // 2)
            retime_move(self.network, first, last, self.moves.may_restaff)
            if last < self.window.last and (
                mean(worst_change(self.window.flows, first, last, &gain)) > allowed + mean(gain)
            ):
                break
        return last

    cdef inline bint keeps_move(self, float allowed) noexcept nogil:
        """Keeps a move that has been retimed, unless it costs more than is allowed."""
        if self.network.lists_touched and self.network.width and self.guide.try_move() == INFINITY:
            return False  # crews are known only now
        cdef float cost = self.guide.cost()
        if cost > self.cost + allowed:
            return False
        self.network.keep_order()
        if self.network.lists_touched:
            self.terms.keep_move()
        self.cost, self.guide.paid = cost, self.guide.tried
        self.kept += 1
        if self.kept % STALE == 0:
            self.window.find_flows()
        if not (self.window.is_part() or is_sampled()):
            self.keep_if_best()
        return True

    cdef void begin_stage(self) noexcept nogil:
        if is_sampled() and self.stages % STAGES_PER_DRAW == 0:
            self.network.scenarios.draw(&self.random)
            self.network.take_times()
            self.terms.book_all()
            self.guide.set_goals()
        if self.guide.is_mixed:
            self.guide.set_slopes()
        self.stages += 1
        self.network.sort_by_time()
        self.window.roll_on(&self.random, min(<float>1, self.reach + self.progress * self.progress))
        self.window.open()
        self.cost = self.guide.cost()
        self.stage_left = STAGE * (self.window.last - self.window.first)
        # Opening a window takes a pass over the whole shop, which the stage must be worth.
        self.stage_left = max(self.stage_left, self.network.nodes // 4)
        cdef double share = min(1.0, <double>self.stage_left / self.moves_left)
        self.progress += <float>share * (1 - self.progress)
        self.temperature *= rough_exp(share * rough_log(<float>(self.cold / self.temperature)))
        self.moves.are_crews_free = self.guide.dearest_change() <= self.temperature

    cdef inline void end_stage(self) noexcept nogil:
        self.network.retime(self.window.last, self.network.nodes)
        if is_sampled():  # the runs change too often to tell a best plan, so the last one stands
            self.keep_best()
        else:
            self.keep_if_best()
        if self.guide.aim:
            self.guide.adapt_penalty(self.keeps_earlier_criteria())
            self.guide.adapt_buffers(self.window.share())
        if self.finds is not None:
            self.guide.adapt_importance()

    cdef inline bint keeps_earlier_criteria(self) noexcept nogil:
        cdef int criterion
        for criterion in range(self.guide.aim):
            if self.terms.cost(criterion) > self.best[criterion]:
                return False
        return True

    cdef void keep_if_best(self) noexcept nogil:
        cdef int criterion
        cdef double cost
        if self.finds is not None and self.keeps_earlier_criteria():
            self.finds.offer()
        for criterion in range(self.terms.criteria):
            cost = self.terms.cost(criterion)
            if cost != self.best[criterion]:
                if cost < self.best[criterion]:
                    self.keep_best()
                return

    cdef void keep_best(self) noexcept nogil:
        cdef int criterion
        for criterion in range(self.terms.criteria):
            self.best[criterion] = self.terms.cost(criterion)
        save(self.network, self.best_order, self.best_choice, self.best_crew)
        self.guide.set_goals()
        self.has_plan = True

    cdef int check(self) except -1:
        """Compares the incremental state with a full retiming, for checked builds."""
        cdef Network network = self.network, fresh = self.fresh
        cdef int32_t[::1] order = new_indices(network.operations + 1)
        cdef int32_t[::1] choice = new_indices(network.operations)
        cdef int32_t[::1] crew = new_indices(self.best_crew.shape[0])
        cdef int32_t place, v, slot, link
        save(network, order, choice, crew)
        fresh.routes.check_plan(order[:network.operations], choice)
        load(fresh, order, choice, &crew[0])
        for place in range(self.window.last):
            v = network.order[place]
            for slot in range(network.holds_of(v) + 1):
                link = network.link_of(v, slot)
                if (
                    network.place[v] != place or network.kept_order[place] != v
                    or network.previous[v] != fresh.previous[v]
                    or memcmp(&network.end[link], &fresh.end[link], sizeof(Time))
                ):
                    raise AssertionError(f"node {v} differs from a full retiming")
        return 0

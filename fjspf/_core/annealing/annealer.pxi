# One annealing run. It goes on over many calls, and how it is cut into calls changes nothing.
#
# A run is a series of rounds through the plan's order. A round is one sweep, or else a series of
# stages, each at one temperature and on one window.

# A stage's moves for each node of its window. More spends less on opening windows, which go stale.
cdef int32_t STAGE = 4
# The nodes that are timed for each move, at most, to judge the whole plan between two stages. More
# adapts the penalties sooner in a large shop, and leaves less time for moves.
cdef int32_t NODES_A_MOVE = 4
# The rounds that meet the same sampled runs. More draws less, but fits the plan to those few runs.
cdef int32_t ROUNDS_PER_DRAW = 3
# The windows over which moves are sampled. More gives a truer scale, at the price of a stage each.
cdef int32_t SAMPLED_WINDOWS = 4
# The places of a sweep that take about as long as a move in a window, and so count as one.
cdef int32_t VISITS_A_MOVE = 4
# The softness of a run's first and last sweep, in typical times. More lets jobs drift further in
# each sweep, and tells less of the true cost.
cdef float FIRST_SOFTNESS = 1.4
cdef float LAST_SOFTNESS = 0.45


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
    cdef Trials trials
    cdef Sweeper sweeper
    cdef Finds finds  # None unless it seeks a front
    cdef object frame
    cdef uint64_t random
    cdef int64_t moves_left, stage_left, rounds
    cdef int64_t unjudged  # the moves since the whole plan was last timed
    cdef double temperature, cold
    cdef float reach, progress  # the share of the order open to moves at first, and of the run done
    cdef int32_t least, most  # the places between which it may change the order
    cdef double best[MOST_CRITERIA]
    cdef int32_t[::1] best_order, best_choice, best_crew
    cdef bint has_plan, by_sweeps, in_round, was_cut_short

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
        self.guide = Guide(self.terms, caution)
        self.window = Window(Flows(self.guide))
        self.trials, self.sweeper = Trials(self.window), Sweeper(self.guide)
        self.best_order, self.best_choice = new_indices((2, problem.num_operations + 1))
        self.best_crew = new_indices(self.network.width * problem.num_operations + 1)

    def follow(self, plan, int aim, float typical_time, float typical_cost, float beside=0):
        """Aims at a criterion from now on, and lets none before it get worse than in this plan.

        The scales are those of a move. While they are being measured, the cost may be 0.
        While the aim is the overrun, the objective counts `beside` times as much.
        """
        if not (0 <= aim < self.terms.criteria and typical_time > 0 and typical_cost >= 0):
            raise ValueError("there is no such criterion, or no such scale")
        if not 0 <= beside < NEVER:
            raise ValueError("the objective has no such weight")
        self.take(plan)
        self.terms.take_as_reference()
        self.guide.follow(aim, typical_time, typical_cost / typical_time, beside)
        self.keep_best()
        self.finds = None

    def start(
        self, plan, int64_t moves, double hot, double cold, uint64_t seed, float reach=1,
        bint by_sweeps=False,
    ):
        """Begins to cool a plan from one temperature to the other.

        In a large shop only the share `reach` of the order may move at first, and the rest later.
        """
        if not (self.guide.typical_time > 0 and 0 < cold <= hot < 1000 * cold):
            raise ValueError("there is no criterion to follow, or no such cooling")
        if by_sweeps and not self.can_sweep:
            raise ValueError("sweeps know nothing of needs, of the holders' use or of changes")
        self.take(plan)
        self.keep_best()
        self.moves_left, self.rounds, self.unjudged, self.trials.kept = moves, 0, 0, 0
        self.temperature, self.cold, self.random = hot, cold, seed
        self.trials.moves.random = self.sweeper.random = random_bits(&self.random)
        self.reach, self.progress, self.by_sweeps, self.was_cut_short = reach, 0, by_sweeps, False

    def take_over(self, plan, int32_t first, int32_t last):
        """Lets the run go on from this plan, and change only those places of its order."""
        if not (self.has_plan and 0 <= first < last <= self.network.operations):
            raise ValueError("the run has not started, or there are no such places")
        cdef int64_t moves = self.moves_left
        cdef const int32_t[::1] order = plan[0]
        self.take(plan)
        self.keep_if_best()
        self.moves_left, self.least = moves, self.network.place[order[first]]
        self.most = self.network.place[order[last - 1]] + 1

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
        cdef double deadline = clock() + seconds
        with nogil:
            while done < moves and self.moves_left > 0:
                self.move()
                done += 1
                if (done % 256 == 0 or self.stage_left == 0) and clock() > deadline:
                    break
        if CHECKED and self.fresh.is_wrong:
            raise AssertionError("the network has differed from a full retiming")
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
        cdef Py_ssize_t row
        cdef int32_t nodes = self.network.nodes
        self.moves_left, self.trials.moves.random = 0, seed
        with nogil:
            self.end_round()
            self.network.sort_by_time(0, nodes)
            self.window.begin_round(0, nodes)
            for row in range(count):
                if row % (1 + count // SAMPLED_WINDOWS) == 0:
                    if self.window.is_part:
                        self.window.move_to(<int32_t>(nodes * row // count))
                    self.trials.begin(INFINITY)
                self.trials.sample_move(&rows[row, 0])
            self.window.time_the_rest()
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

    def soft_weights(self, plan, float softness):
        """For each operation, the flow of an arc into it that has no slack. It ends any run."""
        if not (self.guide.typical_time > 0 and softness > 0):
            raise ValueError("there is no criterion to follow, or no such softness")
        self.take(plan)
        self.guide.set_hinges(0, self.network.nodes)
        self.guide.find_soft_flows(0, softness)
        return np.array([mean(self.guide.cut.soft.weight[v]) for v in range(len(plan[0]))])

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
    def can_sweep(self):
        return not (self.network.width or self.network.lists_touched)

    @property
    def finished(self):
        return self.moves_left <= 0

    @property
    def rank(self):
        """The best plan's cost under each criterion."""
        return tuple([self.best[criterion] for criterion in range(self.terms.criteria)])

    def best_plan(self):
        return as_plan(self.network, self.best_order, self.best_choice, self.best_crew)

    def plan_in_hand(self):
        """It ends the round under way."""
        if not self.has_plan:
            raise ValueError("the run has not started")
        self.end_round()
        order, choice = new_indices((2, self.best_order.shape[0]))
        crew = new_indices(self.best_crew.shape[0])
        save(self.network, order, choice, crew)
        return as_plan(self.network, order, choice, crew)

    def finish(self):
        """Ends the run, and returns the middle of each operation of its best plan."""
        if not self.has_plan:
            raise ValueError("the run has not started")
        self.moves_left, self.stage_left, self.in_round = 0, 0, False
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
        self.moves_left, self.stage_left, self.in_round = 0, 0, False
        self.least, self.most = 0, self.network.nodes
        with nogil:
            is_staffed = load(self.network, order, choice, candidates)
        if not is_staffed:
            self.guide.typical_time, self.has_plan = 0, False  # nothing may use half a plan
            raise ValueError("an operation's needs cannot all be filled at once")
        self.terms.book_all()
        return 0

    cdef inline void move(self) noexcept nogil:
        cdef Outcome outcome = NOT_MADE
        if self.stage_left == 0:
            self.begin_stage()
        if self.by_sweeps:
            self.sweeper.visit(VISITS_A_MOVE, <float>self.temperature)
        else:
            outcome = self.trials.try_move(<float>self.temperature)
        if outcome == KEPT and not (self.window.is_part or is_sampled()):
            self.keep_if_best()
        if CHECKED and outcome != NOT_MADE:
            check(self.network, self.fresh, self.window.last)
        self.moves_left -= 1
        self.stage_left -= 1
        if self.moves_left == 0 or (self.stage_left == 0 and self.is_through()):
            self.end_round()
        elif self.stage_left == 0 and self.unjudged * NODES_A_MOVE >= self.network.nodes:
            self.window.time_the_rest()
            self.judge()

    cdef inline bint is_through(self) noexcept nogil:
        return self.by_sweeps or self.window.is_through(self.reach + self.progress * self.progress)

    cdef void begin_stage(self) noexcept nogil:
        if not self.in_round:
            self.begin_round()
        if self.by_sweeps:
            self.stage_left = 1 + (self.most - self.least - 1) // VISITS_A_MOVE
        else:
            if self.window.is_part:
                self.window.roll_on(&self.random)
            self.trials.begin(<float>self.temperature)
            self.stage_left = STAGE * (self.window.limit - self.window.first)
        self.unjudged += self.stage_left
        cdef double share = min(1.0, <double>self.stage_left / self.moves_left)
        self.progress += <float>share * (1 - self.progress)
        self.temperature *= rough_exp(share * rough_log(<float>(self.cold / self.temperature)))

    cdef void begin_round(self) noexcept nogil:
        cdef float softness = FIRST_SOFTNESS + self.progress * (LAST_SOFTNESS - FIRST_SOFTNESS)
        cdef int32_t resume = self.window.start
        if is_sampled() and self.rounds % ROUNDS_PER_DRAW == 0:
            self.network.scenarios.draw(&self.random)
            self.network.take_times()
            self.terms.book_all()
            self.guide.set_goals()
        if self.guide.is_mixed:
            self.guide.set_slopes()
        self.rounds, self.in_round = self.rounds + 1, True
        self.network.sort_by_time(self.least, self.most)
        if self.by_sweeps:
            self.sweeper.begin(self.least, self.most, softness)
        else:
            self.window.begin_round(self.least, self.most)
        if self.was_cut_short:  # or the places at the end would never have their turn
            self.window.start = max(self.window.start, min(resume, self.most))

    cdef void end_round(self) noexcept nogil:
        """Ends any round that is under way, so that the whole plan is timed."""
        if not self.in_round:
            return
        self.in_round, self.stage_left, self.was_cut_short = False, 0, not self.is_through()
        if self.by_sweeps:
            self.sweeper.end()
        else:
            self.window.time_the_rest()
        self.judge()

    cdef void judge(self) noexcept nogil:
        """The whole plan has been timed."""
        cdef float rounds = 1
        if self.window.is_part and not self.by_sweeps:  # it rolls on by half its length
            rounds = <float>self.unjudged / (2 * STAGE * self.network.nodes)
        self.unjudged = 0
        if CHECKED:
            check(self.network, self.fresh, self.network.nodes)
        self.keep_if_best()
        if self.guide.aim:
            self.guide.adapt_penalty(self.keeps_earlier_criteria())
            self.guide.adapt_buffers(rounds)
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
        if is_sampled():  # the runs change too often to tell a best plan, so the last one stands
            self.keep_best()
            return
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

# What the searches minimise: `_model/costs/objectives.py`, in floats. Results are costed apart.

cdef enum:
    MOST_CRITERIA = 2

ctypedef struct Score:
    double cost[MOST_CRITERIA]  # 0 for criteria that the problem lacks
    Time makespan

cdef double NEVER = 1e30  # the origin of a job that does not count


cdef inline bint better(Score x, Score y) noexcept nogil:
    cdef int criterion
    for criterion in range(MOST_CRITERIA if FULL else 0):
        if x.cost[criterion] != y.cost[criterion]:
            return x.cost[criterion] < y.cost[criterion]
    return precedes(x.makespan, y.makespan)


@cython.final
cdef class Objective:
    cdef int criteria
    cdef bint is_sum[MOST_CRITERIA]
    cdef bint is_time[MOST_CRITERIA]
    cdef double least[MOST_CRITERIA]  # that a job's measure can be
    cdef double[:, ::1] origin, weight  # [criterion, job]; origins count as `component_of` does

    def __cinit__(self, problem):
        origins = np.full((MOST_CRITERIA, problem.num_jobs), NEVER)
        weights = np.zeros_like(origins)
        self.criteria = min(len(problem.criteria), MOST_CRITERIA)
        for criterion, costs in enumerate(problem.criteria[:MOST_CRITERIA]):
            origins[criterion, costs.jobs] = costs.float_origins(problem.ticks.step)
            weights[criterion, costs.jobs] = costs.float_weights()
            self.is_sum[criterion] = costs.objective.is_sum
            self.is_time[criterion] = costs.objective.is_time
            self.least[criterion] = costs.objective.measure(-INFINITY)
        self.origin = origins * (mixed[double](1, 1, 1) if COMPONENTS == 1 else 1)
        self.weight = weights

    cdef Score score(self, Time[::1] completions, Time makespan, int shift) noexcept nogil:
        cdef Score score
        cdef int criterion, part
        cdef double costs[3]
        for criterion in range(MOST_CRITERIA):
            costs[0] = costs[1] = costs[2] = 0
            for part in range(COMPONENTS if criterion < self.criteria else 0):
                costs[part] = self.cost_in(criterion, completions, part, shift)
            score.cost[criterion] = mixed(costs[0], costs[1], costs[2])
        score.makespan = makespan
        return score

    cdef inline double cost_in(
        self, int criterion, Time[::1] completions, int part, int shift
    ) noexcept nogil:
        cdef Py_ssize_t job
        cdef double total = 0, past
        for job in range(self.origin.shape[1]):
            past = component_of(completions[job], part, shift) - self.origin[criterion, job]
            past = max(past, self.least[criterion]) if self.is_time[criterion] else past > 0
            past *= self.weight[criterion, job]
            total = total + past if self.is_sum[criterion] else max(total, past)
        return total

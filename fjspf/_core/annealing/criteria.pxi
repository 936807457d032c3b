# What a plan is judged by: `_model/objectives.py` in floats, over the scenarios.

cdef enum:
    MOST_CRITERIA = 3

cdef float NEVER = 1e30  # the origin of a job that does not count


@cython.final
cdef class Criteria:
    """The objective, and then what breaks its ties. Finished jobs are left out."""

    cdef Network network
    cdef int count
    cdef bint is_sum[MOST_CRITERIA]
    cdef bint is_time[MOST_CRITERIA]
    cdef float least[MOST_CRITERIA]  # that a job's measure can be
    cdef const int32_t[::1] last  # each job's last operation
    cdef const float[:, ::1] origin, weight  # [criterion, job]
    cdef float caution  # how many standard deviations count, beside the mean

    def __cinit__(self, problem, Network network not None, float caution):
        criteria = [*problem.criteria, problem.costs("makespan")][:MOST_CRITERIA]
        origins = np.full((len(criteria), problem.num_jobs), NEVER)
        weights = np.zeros_like(origins)
        for number, costs in enumerate(criteria):
            origins[number, costs.jobs] = costs.float_origins(problem.ticks.step)
            weights[number, costs.jobs] = costs.float_weights()
            self.is_sum[number] = costs.objective.is_sum
            self.is_time[number] = costs.objective.is_time
            self.least[number] = costs.objective.measure(-INFINITY)
        left = np.diff(problem.job_start) > 0
        origins -= network.scenarios.base
        self.origin = np.ascontiguousarray(origins[:, left], dtype=np.float32)
        self.weight = np.ascontiguousarray(weights[:, left], dtype=np.float32)
        self.last = problem.job_start[1:][left] - 1
        self.network, self.count, self.caution = network, len(criteria), caution

    cdef inline Time completion(self, Py_ssize_t job) noexcept nogil:
        cdef int32_t v = self.last[job]
        return plus(self.network.end[v], self.network.scenarios.wait[v])

    cdef inline Time past(self, int criterion, Py_ssize_t job) noexcept nogil:
        return minus(self.completion(job), everywhere(self.origin[criterion, job]))

    cdef Time costs(self, int criterion) noexcept nogil:
        """In each scenario."""
        cdef Time total = zero(), measure, weight
        cdef Py_ssize_t job
        for job in range(self.last.shape[0]):
            measure, weight = self.past(criterion, job), everywhere(self.weight[criterion, job])
            if not self.is_time[criterion]:
                total = plus(total, if_below(zero(), measure, weight))
            elif self.is_sum[criterion]:
                measure = later(measure, everywhere(self.least[criterion]))
                total = plus(total, times(measure, weight))
            else:
                total = later(total, measure)
        return total

    cdef inline float cost(self, int criterion) noexcept nogil:
        return self.statistic(self.costs(criterion))

    cdef inline float statistic(self, Time costs) noexcept nogil:
        """So few scenarios cannot show a quantile. The mean and the deviation stand in for it."""
        if is_sampled() and self.caution:
            return mean(costs) + self.caution * deviation(costs)
        return mean(costs)


cdef inline float deviation(Time values) noexcept nogil:
    values = minus(values, everywhere(mean(values)))
    return <float>sqrt(mean(times(values, values)))

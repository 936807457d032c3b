# Calendars, made quick. A machine's time is kept as working time, in which lengths add. So an
# operation needs only its job's arrival turned into working time, and its end turned back.
#
# Both go by a table of equal steps, none longer than a window, so that a step meets two windows at
# most. Past the table's horizon a machine is taken to be open.

# A positive float times the first is the one below it. Where floats round, work that seems to
# overrun a window by a hair most likely just fits it.
cdef float JUST_UNDER = 1 - 2.0 ** -24, A_HAIR_UNDER = 1 - 2.0 ** -21
cdef int32_t MOST_ROWS = 1 << 20  # in all tables; past that, steps grow and miss short windows


@cython.final
cdef class Hours:
    cdef float per_step, last_step, under
    cdef const int32_t[::1] first_row  # of each machine's table, and before those of no machine's
    # A row has the offsets of the step's two windows, and the working time between them.
    cdef float[:, ::1] by_clock, by_work

    def __cinit__(self, Calendars calendars not None, double base, double horizon):
        numbers = np.append(-1, calendars.of_machine)
        _, owners, table_of = np.unique(numbers, return_index=True, return_inverse=True)
        lengths = np.subtract(calendars.closes, calendars.opens)
        cdef double step = 2 ** floor(log2(min(lengths[lengths > 0].min(), horizon)))
        while horizon / step * len(owners) > MOST_ROWS:
            step *= 2
        cdef int32_t steps = <int32_t>(horizon / step) + 1, table
        self.per_step, self.last_step = <float>(1 / step), steps - 1
        self.under = JUST_UNDER if horizon < 2.0 ** 24 else A_HAIR_UNDER
        self.first_row = (steps * table_of).astype(np.int32)
        self.by_clock, self.by_work = np.zeros((2, steps * len(owners), 4), dtype=np.float32)
        for table in range(len(owners)):
            self.fill(calendars, owners[table] - 1, base, step, steps)

    cdef void fill(
        self, Calendars calendars, int32_t machine, double base, double step, int32_t steps
    ) noexcept nogil:
        cdef double worked = worked_by(calendars, machine, base)
        cdef int32_t number, first = self.first_row[machine + 1]
        cdef Stretch this, next
        cdef float* row
        for number in range(2 * steps):
            if number < steps:
                row = &self.by_clock[first + number, 0]
                this = stretch_of_clock(calendars, machine, base + number * step)
            else:
                row = &self.by_work[first + number - steps, 0]
                this = stretch_of_work(calendars, machine, worked + (number - steps) * step, False)
            next = stretch_of_work(calendars, machine, this.most, False)
            row[0] = <float>(this.offset - base + worked)
            row[1] = <float>(next.offset - base + worked)
            row[2] = <float>(this.most - worked)

    cdef inline Row row_at(self, const float* table, Time time) noexcept nogil:
        cdef Time step = later(times(time, everywhere(self.per_step)), zero())
        return look_up(table, sooner(step, everywhere(self.last_step)))

    cdef inline Time to_work(self, int32_t machine, Time time) noexcept nogil:
        cdef Row row = self.row_at(&self.by_clock[self.first_row[machine + 1], 0], time)
        return later(sooner(minus(time, row.first), row.between), minus(time, row.second))

    cdef inline Time to_clock(self, int32_t machine, Time start, Time end) noexcept nogil:
        cdef Time last_moment = later(start, times(end, everywhere(self.under)))
        cdef Row row = self.row_at(&self.by_work[self.first_row[machine + 1], 0], last_moment)
        cdef Time early = if_below(last_moment, row.between, minus(row.second, row.first))
        return plus(end, minus(row.second, early))

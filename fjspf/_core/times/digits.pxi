# An exact time is a row of digits: those of a, then of b, then of c, the most significant first.
# Under the rank rule a + 2b + c stands in the place of a, so that the row compares as one number.

cdef enum:
    BITS = 58  # a digit of a + 2b + c, added to a digit, still fits


cdef inline void copy(int64_t* target, const int64_t* source, Py_ssize_t digits) noexcept nogil:
    cdef Py_ssize_t digit
    for digit in range(3 * digits):
        target[digit] = source[digit]


cdef inline void raise_to(
    int64_t* time, const int64_t* least, Py_ssize_t digits, bint by_rank
) noexcept nogil:
    cdef int part
    if by_rank:
        raise_number(time, least, 3 * digits)
    else:
        for part in range(3):
            raise_number(time + part * digits, least + part * digits, digits)


cdef inline void raise_number(int64_t* x, const int64_t* least, Py_ssize_t digits) noexcept nogil:
    cdef Py_ssize_t digit
    cdef int64_t lead = 0  # of x, at the first digit where they differ
    for digit in range(digits):
        lead = lead if lead else x[digit] - least[digit]
    cdef const int64_t* larger = <const int64_t*>x if lead > 0 else least
    for digit in range(digits):
        x[digit] = larger[digit]


cdef inline void add(
    int64_t* total, const int64_t* time, Py_ssize_t digits, bint by_rank
) noexcept nogil:
    cdef Py_ssize_t digit
    for digit in range(3 * digits):
        total[digit] += time[digit]
    if by_rank:
        mix(total, time, digits, 1)
    for digit in range(3 * digits - 1, 0, -1):
        total[digit - 1] += total[digit] >> BITS
        total[digit] &= (<int64_t>1 << BITS) - 1


cdef inline void mix(
    int64_t* total, const int64_t* time, Py_ssize_t digits, int sign
) noexcept nogil:
    """Adds or takes away 2b + c where a stands."""
    cdef Py_ssize_t digit
    for digit in range(digits):
        total[digit] += sign * mixed[int64_t](0, time[digits + digit], time[2 * digits + digit])

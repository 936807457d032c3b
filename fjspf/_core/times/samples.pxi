# A row holds one time in each of the runs that go side by side.

cdef inline double rounded(double time, double horizon) noexcept nogil:
    """Drops the bits of a time that a sum as large as `horizon` would lose."""
    return (time + horizon) - horizon


cdef inline double larger(double x, double y) noexcept nogil:
    return x if x > y else y


cdef inline double smaller(double x, double y) noexcept nogil:
    return x if x < y else y


cdef inline void fill(double* row, double value, Py_ssize_t lanes) noexcept nogil:
    cdef Py_ssize_t lane
    for lane in range(lanes):
        row[lane] = value


cdef inline void raise_to(double* row, const double* least, Py_ssize_t lanes) noexcept nogil:
    cdef Py_ssize_t lane
    for lane in range(lanes):
        row[lane] = larger(row[lane], least[lane])


cdef inline void lower_to(double* row, const double* most, Py_ssize_t lanes) noexcept nogil:
    cdef Py_ssize_t lane
    for lane in range(lanes):
        row[lane] = smaller(row[lane], most[lane])


cdef inline int32_t total(const double* flags, Py_ssize_t lanes) noexcept nogil:
    cdef int32_t count = 0
    cdef Py_ssize_t lane
    for lane in range(lanes):
        count += <int32_t>flags[lane]
    return count

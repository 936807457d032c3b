"""Exact timing of one schedule, on numbers of any length.

A time is an array [field, digit]. Each field is a number with its most significant digit first,
and the later of two times is taken field by field.
"""

import numpy as np

from libc.stdint cimport int32_t, int64_t

cdef enum:
    BITS = 58  # a digit of a + 2b + c, added to a digit, still fits

DIGIT_BITS = BITS


def finish_times(
    const int32_t[::1] order,
    const int32_t[::1] job,
    const int32_t[::1] machine,
    const int64_t[:, :, ::1] durations,
    release,
    ready,
    floor,
):
    """When each operation ends if they start in `order`, and the latest of those and `floor`."""
    ends_array, latest_array = np.zeros_like(durations), np.array(floor)
    cdef int64_t[:, :, ::1] ends = ends_array, latest = latest_array
    cdef int64_t[:, :, ::1] job_free = np.array(release), machine_free = np.array(ready)
    cdef Py_ssize_t place, field, digits = durations.shape[2]
    cdef int32_t v
    cdef int64_t* start
    check_plan(order, job, machine, durations.shape[0], job_free.shape[0], machine_free.shape[0])
    if any(times.shape[1:] != ends_array.shape[1:] for times in (release, ready, floor)):
        raise ValueError("the times differ in shape")
    carry_all(job_free)
    carry_all(machine_free)
    carry_all(latest)
    for place in range(order.shape[0]):
        v = order[place]
        for field in range(durations.shape[1]):
            start = later(&job_free[job[v], field, 0], &machine_free[machine[v], field, 0], digits)
            add(&ends[v, field, 0], start, &durations[v, field, 0], digits)
            copy(&job_free[job[v], field, 0], &ends[v, field, 0], digits)
            copy(&machine_free[machine[v], field, 0], &ends[v, field, 0], digits)
            start = later(&latest[0, field, 0], &ends[v, field, 0], digits)
            copy(&latest[0, field, 0], start, digits)
    return ends_array, latest_array


def topological_order(const int32_t[::1] job, const int32_t[::1] before):
    """The operations, each after its job's previous one and after `before` it on its machine.

    Those that wait on a cycle are left out.
    """
    cdef int32_t count = job.shape[0], v, done = 0, found = 0, follower, side
    if before.shape[0] != count or np.max(before, initial=-1) >= count:
        raise ValueError("the predecessors do not fit the operations")
    result = np.empty(count, dtype=np.int32)
    cdef int32_t[::1] order = result, waits = np.zeros(count, dtype=np.int32)
    cdef int32_t[::1] after = np.full(count, -1, dtype=np.int32)
    for v in range(count):
        if before[v] >= 0:
            after[before[v]] = v
        waits[v] = (before[v] >= 0) + (v > 0 and job[v - 1] == job[v])
        if waits[v] == 0:
            order[found] = v
            found += 1
    while done < found:
        v = order[done]
        done += 1
        for side in range(2):
            follower = after[v] if side else v + 1 if v + 1 < count and job[v + 1] == job[v] else -1
            if follower >= 0:
                waits[follower] -= 1
                if waits[follower] == 0:
                    order[found] = follower
                    found += 1
    return result[:found]


cdef int check_plan(
    const int32_t[::1] order,
    const int32_t[::1] job,
    const int32_t[::1] machine,
    Py_ssize_t operations,
    Py_ssize_t jobs,
    Py_ssize_t machines,
) except -1:
    cdef Py_ssize_t v
    if not order.shape[0] == job.shape[0] == machine.shape[0] == operations:
        raise ValueError("the plan's arrays differ in length")
    for v in range(operations):
        if not (0 <= order[v] < operations and 0 <= job[v] < jobs and 0 <= machine[v] < machines):
            raise ValueError("the plan holds an index that is out of range")
    return 0


cdef inline int64_t* later(int64_t* x, int64_t* y, Py_ssize_t digits) noexcept nogil:
    cdef Py_ssize_t digit = 0
    while digit < digits - 1 and x[digit] == y[digit]:
        digit += 1
    return x if x[digit] > y[digit] else y


cdef inline void copy(int64_t* target, const int64_t* x, Py_ssize_t digits) noexcept nogil:
    cdef Py_ssize_t digit
    for digit in range(digits):
        target[digit] = x[digit]


cdef inline void add(
    int64_t* total, const int64_t* x, const int64_t* y, Py_ssize_t digits
) noexcept nogil:
    cdef Py_ssize_t digit
    for digit in range(digits):
        total[digit] = x[digit] + y[digit]
    carry(total, digits)


cdef inline void carry(int64_t* x, Py_ssize_t digits) noexcept nogil:
    cdef Py_ssize_t digit
    for digit in range(digits - 1, 0, -1):
        x[digit - 1] += x[digit] >> BITS
        x[digit] &= (<int64_t>1 << BITS) - 1


cdef void carry_all(int64_t[:, :, ::1] times) noexcept nogil:
    cdef Py_ssize_t row, field
    for row in range(times.shape[0]):
        for field in range(times.shape[1]):
            carry(&times[row, field, 0], times.shape[2])

"""The fewest operations that must be moved to turn one order of a machine's work into another."""

import numpy as np

from libc.stdint cimport int32_t, int64_t

# A chain is work whose order is the same in both plans. It is known by its last entry.
ctypedef struct Chain:
    int64_t weight
    int32_t length, last

cdef object CHAIN = np.dtype("i8, i4, i4")


def must_move(const int32_t[::1] turns, const int32_t[::1] first, const int64_t[::1] weights):
    """Whether each entry must move. Among equally few, those of the least weight are chosen.

    The entries are listed in their new order. Machine m had the turns from `first[m]` to just
    before `first[m + 1]`, and `turns` has the old one of each entry. What stays on each machine is
    a longest increasing subsequence of its turns, found with a Fenwick tree of maxima.
    """
    sizes = np.diff(first)
    cdef const int32_t[::1] machine = np.arange(len(sizes), dtype=np.int32).repeat(sizes)
    cdef int32_t count = turns.shape[0], entry, m
    if first.shape[0] == 0 or first[0] != 0 or weights.shape[0] != count:
        raise ValueError("the turns do not fit the machines")
    for entry in range(count):
        if not 0 <= turns[entry] < machine.shape[0]:
            raise ValueError("the turns do not fit the machines")
    result = np.ones(count, dtype=np.uint8)
    cdef unsigned char[::1] moves = result
    cdef int32_t[::1] before = np.empty(count, dtype=np.int32)
    cdef Chain[::1] tree = np.zeros(machine.shape[0] + 1, dtype=CHAIN)
    cdef Chain chain
    with nogil:
        for entry in range(count):
            m = machine[turns[entry]]
            chain = best_of(&tree[first[m]], turns[entry] - first[m])
            before[entry] = chain.last
            chain = Chain(chain.weight + weights[entry], chain.length + 1, entry)
            enter(&tree[first[m]], turns[entry] - first[m], first[m + 1] - first[m], chain)
        for m in range(first.shape[0] - 1):
            entry = best_of(&tree[first[m]], first[m + 1] - first[m]).last
            while entry >= 0:
                moves[entry], entry = False, before[entry]
    return result.view(bool)


cdef inline bint is_better(Chain x, Chain y) noexcept nogil:
    return x.length > y.length or (x.length == y.length and x.weight > y.weight)


cdef inline Chain best_of(Chain* tree, int32_t turns) noexcept nogil:
    """The best chain that ends in one of the first so many turns."""
    cdef Chain best = Chain(0, 0, -1)
    while turns > 0:
        if is_better(tree[turns - 1], best):
            best = tree[turns - 1]
        turns &= turns - 1
    return best


cdef inline void enter(Chain* tree, int32_t turn, int32_t size, Chain chain) noexcept nogil:
    while turn < size:
        if is_better(chain, tree[turn]):
            tree[turn] = chain
        turn |= turn + 1


def raised_along(const int32_t[::1] before, const int32_t[::1] after, times):
    """The `times`, each raised so that none falls along an arc. Arcs come in the order of flow."""
    result = np.array(times, dtype=float)
    cdef double[::1] raised = result
    cdef Py_ssize_t arc, count = raised.shape[0]
    if before.shape[0] != after.shape[0]:
        raise ValueError("the arcs do not fit the nodes")
    for arc in range(before.shape[0]):
        if not (0 <= before[arc] < count and 0 <= after[arc] < count):
            raise ValueError("the arcs do not fit the nodes")
        raised[after[arc]] = max(raised[after[arc]], raised[before[arc]])
    return result

"""The paper's encoding: an order of job numbers, and a machine for each operation."""

from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjspf._checks import check_type
from fjspf._errors import InputError
from fjspf._model.arrays import Exact, Integers
from fjspf._model.instance import Instance, data_of
from fjspf._model.problem import Plan, Problem


def evaluate(
    instance: Instance,
    orders: ArrayLike,
    assignments: ArrayLike,
    max_rule: str = "rank",
    left_shift: bool = False,
) -> NDArray[Any]:
    """The makespans of many candidates at once, as an array of shape (rows, 3).

    In a row of `orders`, the k-th occurrence of a job number is that job's k-th operation. A row
    of `assignments` holds a machine for each operation, job by job. With `left_shift`, each
    operation takes the earliest idle gap that holds it.
    """
    rows = _Rows(instance, orders, assignments, max_rule)
    problem = rows.problem
    if (
        problem.ticks.lossless
        and problem.ticks.digits_per_number == 1
        and problem.shop.keeps_triples
    ):
        makespans: Exact = np.empty((len(rows.orders), 3), dtype=np.int64)
        done = problem.shop.evaluate(rows.orders, rows.assignments, bool(left_shift), makespans)
        if done < len(makespans):
            rows.explain(done)
        makespans *= problem.ticks.step
    else:
        exact = [problem.makespan(rows.plan(row, left_shift)) for row in range(len(rows.orders))]
        fits = all(c < 2**63 for _, _, c in exact)
        makespans = np.array(exact, dtype=np.int64 if fits else object).reshape(-1, 3)
    return problem.ticks.to_numbers(makespans)


def plan_from_vectors(
    instance: Instance, order: ArrayLike, assignment: ArrayLike, max_rule: str, left_shift: bool
) -> Plan:
    rows = _Rows(instance, order, assignment, max_rule)
    if len(rows.orders) != 1:
        raise InputError(f"a schedule needs one order and one assignment, not {len(rows.orders)}")
    return rows.plan(0, left_shift)


class _Rows:
    """The rows as the kernels take them. The kernels find a bad row, and `explain` says why."""

    def __init__(
        self, instance: Instance, orders: ArrayLike, assignments: ArrayLike, max_rule: str
    ) -> None:
        check_type("instance", instance, Instance)
        self._instance, self._data = instance, data_of(instance)
        self.problem: Problem = self._data.problem(max_rule)
        self.orders = self._orders = _table("orders", orders, instance.num_operations)
        self.assignments = self._assignments = _table(
            "assignments", assignments, instance.num_operations
        )
        if len(self.orders) != len(self.assignments):
            raise InputError(
                f"there are {len(self.orders)} orders but {len(self.assignments)} assignments"
            )
        if instance.pinned:
            self._drop_pinned()

    def plan(self, row: int, left_shift: bool) -> Plan:
        decoded = self.problem.shop.decode(
            self.orders[row], self.assignments[row], bool(left_shift)
        )
        if decoded is None:
            self.explain(row)
        return Plan(*decoded)

    def explain(self, row: int) -> NoReturn:
        instance, options = self._instance, self._data.options
        order, assignment = self._orders[row], self._assignments[row]
        for place in np.flatnonzero((order < 0) | (order >= instance.num_jobs)):
            raise InputError(f"orders, row {row}, place {place}: there is no job {order[place]}")
        found, wanted = np.bincount(order, minlength=instance.num_jobs), np.diff(options.job_start)
        for job in np.flatnonzero(found != wanted):
            raise InputError(
                f"orders, row {row}: job {job} appears {found[job]} times, "
                f"but has {wanted[job]} operations"
            )
        bad = options.find(np.arange(len(assignment)), assignment) < 0
        pinned = self._data.exact.pin_operations
        bad[pinned] = assignment[pinned] != self._data.exact.pin_machines
        operation = int(bad.argmax())
        where = self._data.names.describe(*options.pair(operation))
        raise InputError(
            f"assignments, row {row}: {where} cannot run on machine {assignment[operation]}"
        )

    def _drop_pinned(self) -> None:
        """Rows cover the whole instance, but pinned work runs first wherever they put it."""
        jobs, exact = self._data.options.job, self._data.exact
        by_job = self.orders.argsort(axis=1, kind="stable")  # the place of each operation
        good = (np.take_along_axis(self.orders, by_job, axis=1) == jobs).all(axis=1)
        good &= (self.assignments[:, exact.pin_operations] == exact.pin_machines).all(axis=1)
        if not good.all():
            self.explain(int(good.argmin()))
        places = np.sort(by_job[:, self.problem.operations], axis=1)
        self.orders = np.ascontiguousarray(np.take_along_axis(self.orders, places, axis=1))
        self.assignments = np.ascontiguousarray(self.assignments[:, self.problem.operations])


def _table(name: str, rows: Any, width: int) -> Integers:
    try:
        table = np.asarray(rows)
    except ValueError:
        sizes = [len(row) if hasattr(row, "__len__") else 1 for row in rows]
        row = next((row for row, size in enumerate(sizes) if size != width), 0)
        raise InputError(f"{name}, row {row}: expected {width} whole numbers") from None
    if table.ndim == 1:
        table = table[None] if table.size else table.reshape(0, width)
    if table.ndim != 2 or table.shape[1] != width:
        raise InputError(
            f"{name} must have rows of {width} numbers, one for each operation, "
            f"not the shape {table.shape}"
        )
    if table.dtype.kind == "f":
        for row, place in np.argwhere(
            ~(np.abs(table) < np.float64(2**31)) | (table != np.rint(table))
        ):
            raise InputError(f"{name}, row {row}, place {place}: {table[row, place]} is no index")
    elif table.dtype.kind not in "iu":
        raise InputError(f"{name} must hold whole numbers, not values of type {table.dtype}")
    return np.require(table, np.int64, ["C", "A"])

"""The paper's encoding: an order of job numbers, and a machine for each operation."""

from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike, NDArray

from fjspf._checks import check_type
from fjspf._errors import InputError
from fjspf._model.arrays import Exact, Integers
from fjspf._model.costs.costs import quotients
from fjspf._model.costs.objectives import MAKESPAN
from fjspf._model.schedule.last_dates import check_dates_suffice
from fjspf._model.schedule.timing import Timing
from fjspf._model.shop.data import ShopData
from fjspf._model.shop.instance import Instance, data_of
from fjspf._model.shop.problem import Plan, Problem

COMPLETIONS_AT_ONCE = 100_000
NO_VECTORS = "give Schedule the sequences, and any resource_sequences"


def evaluate(
    instance: Instance,
    orders: ArrayLike,
    assignments: ArrayLike,
    max_rule: str | None = None,
    left_shift: bool = False,
    *,
    objective: str = MAKESPAN,
) -> NDArray[Any]:
    """The makespans, or other costs, of many plans of an `instance`, as an array (rows, 3).

    In a row of `orders`, the k-th occurrence of a job number is that job's k-th operation; one
    that comes before the job's parts are complete is put off until then. A row of `assignments`
    holds a machine for each operation, job by job. With `left_shift`, each operation takes the
    earliest idle gap that holds it. `max_rule` and `objective` are as for `solve`. A row's
    expected value is `(a + 2b + c) / 4`.
    """
    check_type("instance", instance, Instance)
    data_of(instance).check_supported("evaluate", advice=NO_VECTORS)
    problem = data_of(instance).problem(max_rule, objective)
    rows = _Rows(data_of(instance), problem, orders, assignments)
    count = len(rows.orders)
    if not problem.criteria:
        return problem.ticks.to_numbers(rows.completions(0, count, left_shift, 1)[:, 0])
    costs, kept = problem.criteria[0], problem.num_jobs + 1
    step = max(1, COMPLETIONS_AT_ONCE // kept)
    parts = [
        costs.by_scenario(rows.completions(first, min(count, first + step), left_shift, kept))
        for first in range(0, max(count, 1), step)
    ]
    return quotients(np.concatenate(parts), costs.per_unit)


def plan_from_vectors(
    data: ShopData, problem: Problem, order: ArrayLike, assignment: ArrayLike, left_shift: bool
) -> Plan:
    rows = _Rows(data, problem, order, assignment)
    if len(rows.orders) != 1:
        raise InputError(f"a schedule needs one order and one assignment, not {len(rows.orders)}")
    return rows.plan(0, left_shift)


class _Rows:
    """The rows as the kernels take them. The kernels find a bad row, and `explain` says why."""

    def __init__(
        self, data: ShopData, problem: Problem, orders: ArrayLike, assignments: ArrayLike
    ) -> None:
        self._data, self.problem, width = data, problem, len(data.options.job)
        self.orders = self._given_orders = _table("orders", orders, width)
        self.assignments = self._given_assignments = _table("assignments", assignments, width)
        if len(self.orders) != len(self.assignments):
            raise InputError(
                f"there are {len(self.orders)} orders but {len(self.assignments)} assignments"
            )
        if data.details.pinned:
            self._drop_pinned()

    def completions(self, first: int, last: int, left_shift: bool, kept: int) -> Exact:
        """For these rows, the last `kept` of `Problem.completions`."""
        times = self._completions(first, last, left_shift, kept)
        calendars = self._data.exact.calendars
        if calendars is not None and calendars.past_dates is not None:
            for row in (first + np.flatnonzero(times[:, -1, 2] >= calendars.past_dates)).tolist():
                timing = Timing(self._data, self.problem, self.plan(row, left_shift))
                check_dates_suffice(timing, f"in row {row}")
        return times

    def _completions(self, first: int, last: int, left_shift: bool, kept: int) -> Exact:
        problem, ticks = self.problem, self.problem.ticks
        if not (ticks.lossless and ticks.digits_per_number == 1 and problem.shop.keeps_triples):
            plans = (self.plan(row, left_shift) for row in range(first, last))
            exact = np.array([problem.completions(plan)[-kept:] for plan in plans], dtype=object)
            fits = exact.max(initial=0) < 2**63
            return exact.astype(np.int64 if fits else object).reshape(-1, kept, 3)
        times = np.empty((last - first, kept, 3), dtype=np.int64)
        vectors = self.orders[first:last], self.assignments[first:last]
        if (done := problem.shop.evaluate(*vectors, bool(left_shift), times)) < len(times):
            self.explain(first + done)
        times *= ticks.step
        return times

    def plan(self, row: int, left_shift: bool) -> Plan:
        decoded = self.problem.shop.decode(
            self.orders[row], self.assignments[row], bool(left_shift)
        )
        if decoded is None:
            self.explain(row)
        return Plan(*decoded)

    def explain(self, row: int) -> NoReturn:
        jobs, options = self.problem.num_jobs, self._data.options
        order, assignment = self._given_orders[row], self._given_assignments[row]
        for place in np.flatnonzero((order < 0) | (order >= jobs)):
            raise InputError(f"orders, row {row}, place {place}: there is no job {order[place]}")
        found, wanted = np.bincount(order, minlength=jobs), np.diff(options.job_start)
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
        whole = (np.abs(table) < np.float64(2**31)) & (table == np.rint(table))
        for row, place in np.argwhere(~whole):
            raise InputError(f"{name}, row {row}, place {place}: {table[row, place]} is no index")
    elif table.dtype.kind not in "iu":
        raise InputError(f"{name} must hold whole numbers, not values of type {table.dtype}")
    return np.require(table, np.int64, ["C", "A"])

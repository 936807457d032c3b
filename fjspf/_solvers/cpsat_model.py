"""A work as a CP-SAT model. Importing this module loads OR-Tools.

Used alone: `shop = ShopModel(work)`, solve `shop.model`, then read `shop.plan(solver)`.
The objective times `shop.unit` is `a + 2b + c` on the work's grid.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple, TypeVar

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from fjspf._model.arrays import Integers
from fjspf._model.work import Plan, Work
from fjspf._solvers.cpsat_times import Lane, is_crisp, split_into_lanes

T = TypeVar("T")
Values = cp_model.CpSolver | cp_model.CpSolverSolutionCallback


class Abandoned(Exception):
    """The caller lost interest while a model was being built."""


class Listener(cp_model.CpSolverSolutionCallback):
    """Calls a function at each solution."""

    def __init__(self, report: Callable[[Values], object]) -> None:
        super().__init__()
        self._report = report

    def on_solution_callback(self) -> None:
        self._report(self)


class Timeline(NamedTuple):
    """When each operation starts and ends in one lane."""

    starts: list[IntVar]
    ends: list[IntVar]


class Model:
    """What all the models share: a machine for each operation, and a makespan for each lane.

    `floor` is a known lower bound and `ceiling`, not below it, the highest cost of interest, both
    on the work's grid. Building raises `Abandoned` once `hurry()` is true.
    """

    def __init__(
        self,
        work: Work,
        *,
        by_components: bool | None = None,
        floor: int = 0,
        ceiling: int | None = None,
        hurry: Callable[[], object] = bool,
    ) -> None:
        if by_components is None:
            by_components = work.max_rule == "componentwise" and not is_crisp(work)
        self.work, self._hurry = work, hurry
        self.model = cp_model.CpModel()
        self.lanes, self.unit = split_into_lanes(work, by_components)
        if ceiling is not None:
            self._lower_horizons(ceiling // self.unit)
        self._add_choices()
        self.makespans = [self.model.new_int_var(lane.least, lane.most, "") for lane in self.lanes]
        self._add_objective(floor, ceiling)
        self._add_constraints()

    def hint(self, plan: Plan) -> None:
        """Starts the solver near a plan, with the same machines."""
        choice = set(plan.choice.tolist())
        for option, literal in self._each(self.chosen.items()):
            self.model.add_hint(literal, option in choice)

    def listener(self, report: Callable[[Plan], object]) -> Listener | None:
        """What passes each solution's plan to `report`, if this model's solutions are plans."""
        return None

    def _add_constraints(self) -> None:
        raise NotImplementedError

    def _add_objective(self, floor: int, ceiling: int | None) -> None:
        weights = [lane.weight for lane in self.lanes]
        most = sum(lane.weight * lane.most for lane in self.lanes)
        if ceiling is not None:
            most = ceiling // self.unit
        # Rounded times may add up to less than a true `floor`: hence "at most", not "equal".
        cost = self.model.new_int_var(floor // self.unit, max(most, floor // self.unit), "")
        self.model.add(LinearExpr.weighted_sum(self.makespans, weights) <= cost)
        self.model.minimize(cost)

    def _lower_horizons(self, ceiling: int) -> None:
        slack = max(0, ceiling - sum(lane.weight * lane.least for lane in self.lanes))
        self.lanes = [
            lane._replace(most=min(lane.most, lane.least + slack // lane.weight))
            for lane in self.lanes
        ]

    def _add_choices(self) -> None:
        """A literal for each option that can end in time."""
        work = self.work
        fits = np.all([x.head + x.times + x.tail <= x.most for x in self.lanes], axis=0)
        self.chosen: dict[int, IntVar] = {}
        self.options_of: list[list[int]] = [[] for _ in range(work.num_operations)]
        self.options_on: dict[int, list[int]] = {}
        for option in self._each(np.flatnonzero(fits).tolist()):
            self.chosen[option] = self.model.new_bool_var("")
            self.options_of[work.operation[option]].append(option)
            self.options_on.setdefault(int(work.machine[option]), []).append(option)
        for options in self.options_of:
            self.model.add_exactly_one(self.chosen[option] for option in options)

    def _load(self, lane: Lane, options: list[int]) -> LinearExpr:
        literals = [self.chosen[option] for option in options]
        return LinearExpr.weighted_sum(literals, lane.times[options].tolist())

    def _each(self, items: Iterable[T]) -> Iterator[T]:
        for item in items:
            if self._hurry():
                raise Abandoned
            yield item


class ShopModel(Model):
    """The whole problem: a crisp flexible job shop in each lane, all with one order."""

    def _add_constraints(self) -> None:
        self._timelines = list(map(self._add_timeline, self.lanes, self.makespans))
        if len(self.lanes) > 1:
            self._share_one_order()

    def _add_timeline(self, lane: Lane, makespan: IntVar) -> Timeline:
        model, jobs = self.model, self.work.job.tolist()
        line = Timeline([], [])
        intervals = {}
        for operation, options in self._each(enumerate(self.options_of)):
            start, end = self._add_operation(lane, options)
            for option in options:
                chosen, time = self.chosen[option], int(lane.times[option])
                intervals[option] = model.new_optional_fixed_size_interval_var(
                    start, time, chosen, ""
                )
                if lane.head[option] > lane.head[options].min():
                    model.add(start >= int(lane.head[option])).only_enforce_if(chosen)
            if operation and jobs[operation - 1] == jobs[operation]:
                model.add(line.ends[-1] <= start)
            if operation + 1 == len(jobs) or jobs[operation + 1] != jobs[operation]:
                model.add(end <= makespan)
            line.starts.append(start)
            line.ends.append(end)
        for options in self._each(self.options_on.values()):
            # An interval of length zero cannot lie inside another here, so it takes its turn.
            model.add_no_overlap([intervals[option] for option in options])
            # An unused machine has no head or tail: hence the cap.
            idle = min(lane.least, int(lane.head[options].min() + lane.tail[options].min()))
            model.add(idle + self._load(lane, options) <= makespan)
        return line

    def _add_operation(self, lane: Lane, options: list[int]) -> tuple[IntVar, IntVar]:
        """An interval whose length is that of the chosen option."""
        model, times = self.model, lane.times[options].tolist() or [0]
        first = min(lane.head[options].tolist(), default=0)
        last = lane.most - min(lane.tail[options].tolist(), default=0)
        start = model.new_int_var(first, last - min(times), "")
        end = model.new_int_var(first + min(times), last, "")
        length = model.new_int_var_from_domain(cp_model.Domain.from_values(times), "")
        model.new_interval_var(start, length, end, "")
        for option in options:
            model.add(length == int(lane.times[option])).only_enforce_if(self.chosen[option])
        return start, end

    def _share_one_order(self) -> None:
        """Two operations on one machine run in the same order in every lane."""
        operation, job = self.work.operation.tolist(), self.work.job.tolist()
        orders: dict[tuple[int, int], tuple[IntVar, IntVar]] = {}
        for options in self.options_on.values():
            for x, y in self._each(combinations(options, 2)):
                u, v = operation[x], operation[y]
                if job[u] == job[v]:
                    continue
                if (u, v) not in orders:
                    orders[u, v] = self._precedes(u, v), self._precedes(v, u)
                    self.model.add_at_most_one(orders[u, v])
                self.model.add_bool_or([~self.chosen[x], ~self.chosen[y], *orders[u, v]])

    def _precedes(self, u: int, v: int) -> IntVar:
        literal = self.model.new_bool_var("")
        for line in self._timelines:
            self.model.add(line.ends[u] <= line.starts[v]).only_enforce_if(literal)
        return literal

    def listener(self, report: Callable[[Plan], object]) -> Listener:
        return Listener(lambda solution: report(self.plan(solution)))

    def plan(self, solution: Values) -> Plan:
        """The plan of a solution."""

        def total(variables: Iterable[list[IntVar]]) -> Integers:
            sums: Integers = np.sum([list(map(solution.value, row)) for row in variables], axis=0)
            return sums

        starts = total(line.starts for line in self._timelines)
        ends = total(line.ends for line in self._timelines)
        choice = [option for option, literal in self.chosen.items() if solution.value(literal)]
        # Only operations of length zero can tie, and a stable sort keeps those in job order.
        return Plan(np.lexsort((ends, starts)).astype(np.int32), np.array(choice, dtype=np.int32))

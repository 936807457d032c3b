"""A problem as a CP-SAT model. Importing this module loads OR-Tools.

Used alone: `shop = ShopModel(work)`, solve `shop.model`, then read `shop.plan(solver)`.
The objective times `shop.unit` is `a + 2b + c` on the problem's grid.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations
from typing import NamedTuple, TypeVar

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from fjspf._model.arrays import Integers
from fjspf._model.problem import Plan, Problem
from fjspf._solvers.cpsat.times import Scenario, is_crisp, split_into_scenarios

T = TypeVar("T")
Values = cp_model.CpSolver | cp_model.CpSolverSolutionCallback

# The presolve of OR-Tools 9.15 adds a constraint's coefficients in 32 bits, and proves falsehoods
# once they overflow. The first were seen at costs of 33 bits.
PRESOLVE_BITS = 29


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
    """When each operation starts and ends in one scenario."""

    starts: list[IntVar]
    ends: list[IntVar]


class Model:
    """What all the models share: a machine for each operation, and a makespan for each scenario.

    `lower` is a known lower bound and `upper`, not below it, the highest cost of interest, both
    on the problem's grid. Building raises `Abandoned` once `hurry()` is true.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        by_components: bool | None = None,
        lower: int = 0,
        upper: int | None = None,
        hurry: Callable[[], object] = bool,
    ) -> None:
        if by_components is None:
            by_components = problem.max_rule == "componentwise" and not is_crisp(problem)
        self.problem, self._hurry = problem, hurry
        self.model = cp_model.CpModel()
        self.scenarios, self.unit, self.rounded = split_into_scenarios(
            problem, by_components, upper
        )
        if upper is not None:
            self._lower_horizons(upper // self.unit)
        self._add_choices()
        self.makespans = [
            self.model.new_int_var(scenario.least, scenario.most, "") for scenario in self.scenarios
        ]
        self._add_objective(lower, upper)
        self._add_constraints()

    @property
    def safe_to_presolve(self) -> bool:
        """Whether each constraint's coefficients have a small sum. No option adds over a cost."""
        jobs = self.problem.job[self.problem.operation]
        terms = max(np.bincount(owners).max(initial=0) for owners in (self.problem.machine, jobs))
        cost = sum(scenario.weight * scenario.most for scenario in self.scenarios)
        return ((int(terms) + 1) * cost).bit_length() <= PRESOLVE_BITS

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

    def _add_objective(self, lower: int, upper: int | None) -> None:
        weights = [scenario.weight for scenario in self.scenarios]
        most = sum(scenario.weight * scenario.most for scenario in self.scenarios)
        if upper is not None:
            most = upper // self.unit
        # Rounded times may add up to less than a true `lower`: hence "at most", not "equal".
        cost = self.model.new_int_var(lower // self.unit, max(most, lower // self.unit), "")
        self.model.add(LinearExpr.weighted_sum(self.makespans, weights) <= cost)
        self.model.minimize(cost)

    def _lower_horizons(self, upper: int) -> None:
        slack = max(0, upper - sum(scenario.weight * scenario.least for scenario in self.scenarios))
        self.scenarios = [
            scenario._replace(most=min(scenario.most, scenario.least + slack // scenario.weight))
            for scenario in self.scenarios
        ]

    def _add_choices(self) -> None:
        """A literal for each option that can end in time."""
        problem = self.problem
        fits = np.all([x.head + x.times + x.tail <= x.most for x in self.scenarios], axis=0)
        self.chosen: dict[int, IntVar] = {}
        self.options_of: list[list[int]] = [[] for _ in range(problem.num_operations)]
        self.options_on: dict[int, list[int]] = {}
        for option in self._each(np.flatnonzero(fits).tolist()):
            self.chosen[option] = self.model.new_bool_var("")
            self.options_of[problem.operation[option]].append(option)
            self.options_on.setdefault(int(problem.machine[option]), []).append(option)
        for options in self.options_of:
            self.model.add_exactly_one(self.chosen[option] for option in options)

    def _load(self, scenario: Scenario, options: list[int]) -> LinearExpr:
        literals = [self.chosen[option] for option in options]
        return LinearExpr.weighted_sum(literals, scenario.times[options].tolist())

    def _each(self, items: Iterable[T]) -> Iterator[T]:
        for item in items:
            if self._hurry():
                raise Abandoned
            yield item


class ShopModel(Model):
    """The whole problem: a crisp flexible job shop in each scenario, all with one order."""

    def _add_constraints(self) -> None:
        self._timelines = list(map(self._add_timeline, self.scenarios, self.makespans))
        if len(self.scenarios) > 1:
            self._share_one_order()

    def _add_timeline(self, scenario: Scenario, makespan: IntVar) -> Timeline:
        model, jobs = self.model, self.problem.job.tolist()
        line = Timeline([], [])
        intervals = {}
        for operation, options in self._each(enumerate(self.options_of)):
            start, end = self._add_operation(scenario, options)
            for option in options:
                chosen, time = self.chosen[option], int(scenario.times[option])
                intervals[option] = model.new_optional_fixed_size_interval_var(
                    start, time, chosen, ""
                )
                if scenario.head[option] > scenario.head[options].min():
                    model.add(start >= int(scenario.head[option])).only_enforce_if(chosen)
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
            idle = min(
                scenario.least, int(scenario.head[options].min() + scenario.tail[options].min())
            )
            model.add(idle + self._load(scenario, options) <= makespan)
        return line

    def _add_operation(self, scenario: Scenario, options: list[int]) -> tuple[IntVar, IntVar]:
        """An interval whose length is that of the chosen option."""
        model, times = self.model, scenario.times[options].tolist() or [0]
        first = min(scenario.head[options].tolist(), default=0)
        last = scenario.most - min(scenario.tail[options].tolist(), default=0)
        start = model.new_int_var(first, last - min(times), "")
        end = model.new_int_var(first + min(times), last, "")
        length = model.new_int_var_from_domain(cp_model.Domain.from_values(times), "")
        model.new_interval_var(start, length, end, "")
        for option in options:
            model.add(length == int(scenario.times[option])).only_enforce_if(self.chosen[option])
        return start, end

    def _share_one_order(self) -> None:
        """Two operations on one machine run in the same order in every scenario."""
        operation, job = self.problem.operation.tolist(), self.problem.job.tolist()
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

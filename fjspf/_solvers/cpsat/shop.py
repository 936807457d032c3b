"""The whole problem as a CP-SAT model.

Used alone: `shop = ShopModel(problem)`, solve `shop.model`, then read `shop.plan(solver)`.
`shop.bound` turns the objective into a cost on the problem's grid.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import combinations, pairwise
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import IntVar, LinearExpr

from fjspf._model.arrays import Integers
from fjspf._model.shop.problem import Plan
from fjspf._solvers.cpsat.goals import Term
from fjspf._solvers.cpsat.model import Listener, Model, Values
from fjspf._solvers.cpsat.times import Scenario, few_pairs


class Timeline(NamedTuple):
    """When each operation starts and ends in one scenario."""

    starts: list[IntVar]
    ends: list[IntVar]


class ShopModel(Model):
    """The whole problem: a crisp flexible job shop in each scenario, all with one order.

    With too many pairs it is a relaxation: setups take their least, and orders may differ.
    """

    def _add_constraints(self) -> None:
        self._timelines = list(map(self._add_timeline, self.scenarios, self.makespans))
        self._places: dict[int, IntVar] = {}
        sharing, set_up = np.bincount(self.problem.machine), list(self._times.matrices)
        circuits = set_up if few_pairs(sharing[set_up]) else []
        if circuits:
            self._add_places()
        for machine in circuits:
            self._add_circuit(machine)
        if len(self.scenarios) > 1 and few_pairs(sharing):
            self._share_one_order(x for m, x in self.options_on.items() if m not in circuits)
        if self.goal.terms is not None:
            self._add_terms(self.goal.terms)

    def _add_timeline(self, scenario: Scenario, makespan: IntVar) -> Timeline:
        model, jobs = self.model, self.problem.job.tolist()
        line = Timeline([], [])
        intervals = {}
        for operation, options in self._each(enumerate(self.options_of)):
            start, end = self._add_operation(scenario, options)
            for option in options:
                chosen, time = self.chosen[option], int(scenario.times[option])
                setup = int(scenario.setup[option])
                intervals[option] = model.new_optional_fixed_size_interval_var(
                    start - setup, setup + time, chosen, ""
                )
                if scenario.head[option] > scenario.head[options].min():
                    model.add(start >= int(scenario.head[option])).only_enforce_if(chosen)
            if operation and jobs[operation - 1] == jobs[operation]:
                model.add(line.ends[-1] + int(scenario.waits[operation - 1]) <= start)
            if operation + 1 == len(jobs) or jobs[operation + 1] != jobs[operation]:
                model.add(end + int(scenario.waits[operation]) <= makespan)
            line.starts.append(start)
            line.ends.append(end)
        for last, first in self._each(self._assembly_arcs()):
            model.add(line.ends[last] + int(scenario.waits[last]) <= line.starts[first])
        for options in self._each(self.options_on.values()):
            # An interval of length zero cannot lie inside another here, so it takes its turn.
            model.add_no_overlap([intervals[option] for option in options])
            # An unused machine has no head or tail: hence the cap.
            head = (scenario.head[options] - scenario.setup[options]).min()
            idle = min(scenario.least, int(head + scenario.tail[options].min()))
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

    def _assembly_arcs(self) -> Iterator[tuple[int, int]]:
        """The last operation of each part, and the first of what it goes into."""
        first, (parts, wholes) = self.problem.job_start, self.problem.assembly.arcs()
        return zip((first[parts + 1] - 1).tolist(), first[wholes].tolist(), strict=True)

    def _add_terms(self, terms: list[Term]) -> None:
        model, is_time = self.model, self.problem.criteria[0].objective.is_time
        measures, weights = [], []
        for weight, number, limits in self._each(terms):
            scenario, ends = self.scenarios[number], self._timelines[number].ends
            most = scenario.most - min(limits.values()) if is_time else 1
            measure = model.new_int_var(0, min(most, self.goal.most // weight), "")
            for job, limit in limits.items():
                last = self.problem.job_start[job + 1] - 1
                past = ends[last] + int(scenario.waits[last]) - limit
                if is_time:
                    model.add(past <= measure)
                else:
                    model.add(past <= 0).only_enforce_if(~measure)
            if weight <= self.goal.most:  # or else its measure is 0, and it may be far too long
                measures.append(measure)
                weights.append(weight)
        model.add(LinearExpr.weighted_sum(measures, weights) <= self._cost)

    def _add_places(self) -> None:
        """Numbers the operations that may take no time, as their times cannot rule out a cycle."""
        problem, jobs = self.problem, self.problem.job.tolist()
        instant = np.all([scenario.times == 0 for scenario in self.scenarios], axis=0)
        operations = np.unique(problem.operation[instant]).tolist()
        self._places = {u: self.model.new_int_var(0, len(operations), "") for u in operations}
        in_jobs = [(u, v) for u, v in pairwise(range(len(jobs))) if jobs[u] == jobs[v]]
        for u, v in self._each([*in_jobs, *self._assembly_arcs()]):
            self._place_before(u, v)

    def _place_before(self, u: int, v: int, *conditions: IntVar) -> None:
        if u in self._places and v in self._places:
            self.model.add(self._places[u] < self._places[v]).only_enforce_if(conditions)

    def _add_circuit(self, machine: int) -> None:
        """A tour from the machine's start through its work. Only neighbours pay for a setup."""
        model, (options, rows) = self.model, self._times.matrices[machine]
        operations, start = self.problem.operation[options].tolist(), len(options)
        arcs: list[cp_model.ArcT] = [(start, start, model.new_bool_var(""))]
        for node, option in enumerate(options.tolist()):
            if option in self.chosen:
                arcs += [(node, node, ~self.chosen[option]), (node, start, model.new_bool_var(""))]
                model.add_implication(self.chosen[option], ~arcs[0][2])
        for x, y in self._each(self._possible_arcs(machine)):
            arcs.append((x, y, literal := model.new_bool_var("")))
            for scenario, line in zip(self.scenarios, self._timelines, strict=True):
                free = int(scenario.ready[machine]) if x == start else line.ends[operations[x]]
                setup = int(scenario.setup_times[rows[x, y]])
                model.add(line.starts[operations[y]] >= free + setup).only_enforce_if(literal)
            if x != start:
                self._place_before(operations[x], operations[y], literal)
        model.add_circuit(arcs)

    def _possible_arcs(self, machine: int) -> list[list[int]]:
        """The cells of its setup matrix that keep each job's order, and can end in time."""
        options, rows = self._times.matrices[machine]
        operation = self.problem.operation[options]
        job, usable = self.problem.job[operation], np.isin(options, list(self.chosen))
        possible = np.outer(np.concatenate([usable, [True]]), usable)
        possible[:-1] &= (job[:, None] != job) | (operation[:, None] < operation)
        for x in self.scenarios:
            free = np.concatenate([x.head[options] + x.times[options], x.ready[[machine]]])
            left = x.most - x.times[options] - x.tail[options]
            possible &= free[:, None] + x.setup_times[rows] <= left
        cells: list[list[int]] = np.argwhere(possible).tolist()
        return cells

    def _share_one_order(self, machines: Iterable[list[int]]) -> None:
        """Two operations on one machine run in the same order in every scenario."""
        operation, job = self.problem.operation.tolist(), self.problem.job.tolist()
        orders: dict[tuple[int, int], tuple[IntVar, IntVar]] = {}
        for options in machines:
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
        places = self.problem.assembly.order.argsort()[self.problem.job]
        places[list(self._places)] = list(map(solution.value, self._places.values()))
        order = np.lexsort((places, ends, starts))
        return Plan(order.astype(np.int32), np.array(choice, dtype=np.int32))

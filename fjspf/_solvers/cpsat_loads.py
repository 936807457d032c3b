"""CP-SAT models for shops whose machines are nearly full.

There a machine's idle time decides: it needs the head of its first operation, then its whole
load, then the tail of its last operation.
"""

from ortools.sat.python.cp_model import IntVar, LinearExpr

from fjspf._solvers.cpsat_model import Model, ShopModel
from fjspf._solvers.cpsat_times import Lane


class Ends:
    """Literals for which of a machine's options runs first, and which last."""

    def __init__(self, shop: Model, options: list[int]) -> None:
        self._shop, self._options = shop, options
        used = shop.model.new_bool_var("")
        for option in options:
            shop.model.add_implication(shop.chosen[option], used)
        self.first, self.last = self._one_if(used), self._one_if(used)

    def head(self, lane: Lane) -> LinearExpr:
        return LinearExpr.weighted_sum(self.first, lane.head[self._options].tolist())

    def tail(self, lane: Lane) -> LinearExpr:
        return LinearExpr.weighted_sum(self.last, lane.tail[self._options].tolist())

    def _one_if(self, used: IntVar) -> list[IntVar]:
        model = self._shop.model
        picked = [model.new_bool_var("") for _ in self._options]
        for option, literal in zip(self._options, picked, strict=True):
            model.add_implication(literal, self._shop.chosen[option])
        model.add_exactly_one([*picked, ~used])
        return picked


class LoadModel(Model):
    """A relaxation without start times: each machine's and each job's work must fit."""

    def _add_constraints(self) -> None:
        lanes = list(zip(self.lanes, self.makespans, strict=True))
        for options in self._each(self.options_on.values()):
            ends = Ends(self, options)
            for lane, makespan in lanes:
                load = self._load(lane, options)
                self.model.add(ends.head(lane) + load + ends.tail(lane) <= makespan)
        jobs: dict[int, list[int]] = {}
        for option in self.chosen:
            jobs.setdefault(int(self.work.job[self.work.operation[option]]), []).append(option)
        for options in self._each(jobs.values()):
            for lane, makespan in lanes:
                head = int(lane.head[options].min())
                self.model.add(head + self._load(lane, options) <= makespan)


class FullShopModel(ShopModel):
    """The whole problem, with each machine's span as well. Elsewhere that only slows CP-SAT."""

    def _add_constraints(self) -> None:
        super()._add_constraints()
        for options in self.options_on.values():
            ends = Ends(self, options)
            for lane in range(len(self.lanes)):
                self._add_span(lane, options, ends)

    def _add_span(self, number: int, options: list[int], ends: Ends) -> None:
        model, lane, line = self.model, self.lanes[number], self._timelines[number]
        opens, closes = model.new_int_var(0, lane.most, ""), model.new_int_var(0, lane.most, "")
        model.add(ends.head(lane) <= opens)
        model.add(opens + self._load(lane, options) <= closes)
        model.add(closes + ends.tail(lane) <= self.makespans[number])
        for option, first, last in self._each(zip(options, ends.first, ends.last, strict=True)):
            operation = self.work.operation[option]
            start, end = line.starts[operation], line.ends[operation]
            model.add(opens <= start).only_enforce_if(self.chosen[option])
            model.add(end <= closes).only_enforce_if(self.chosen[option])
            model.add(opens >= start).only_enforce_if(first)
            model.add(end >= closes).only_enforce_if(last)

"""Short annealing runs, each from a point of the front toward a target just beyond it.

A target is a cost for each objective. The annealer shifts its weights to those that miss theirs,
and hands back every plan on its way that no known one beats. So it also finds the points in the
front's hollows, which no weighted sum reaches.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fjspf._model.arrays import Floats
from fjspf._model.schedule.schedule import timing_of
from fjspf._model.shop.problem import Plan
from fjspf._solvers.breeding import SLICE_MOVES
from fjspf._solvers.budget import Budget
from fjspf._solvers.fronts.archive import Archive
from fjspf._solvers.fronts.run import FrontRun
from fjspf._solvers.general import GeneralSearch
from fjspf._solvers.general.scales import Scales
from fjspf._solvers.population import random_child
from fjspf._solvers.slices import Slices

if TYPE_CHECKING:
    from fjspf._core.anneal_crisp import Annealer

P = dict(
    hot=0.4,
    cold=0.05,
    length=1.0,
    loose=0.5,
    reach=0.1,
    step=1.0,
    inherit=1,
    runs=200,
    heat=3,
    rand=0.02,
    fresh=1,
)


class Point(NamedTuple):
    plan: Plan
    shares: Floats  # those of the objectives in the guide that found it


class Filling(GeneralSearch):
    def __init__(self, run: FrontRun) -> None:
        super().__init__(run, None, None)
        self._front, self._count = run, len(run.problems)
        self._aim = run.problem.aim
        self._objectives = slice(self._aim, self._aim + self._count)
        self._points: Archive[Point] = Archive(self._count)  # with the annealer's own costs
        self._scales = np.ones(self._count)
        self._overrun: tuple[int, ...] = ()

    def fill(self, budget: Budget) -> None:
        run = self._run
        if not (run.going() and budget.share_left()):
            return
        run.note_engine("annealing")
        scales = [self._measure(self._aim + end, budget) for end in range(self._count)]
        self._scales = np.array([scale.cost for scale in scales])
        moves = budget.moves_left() * run.free_threads
        each = min(
            round(self._child_moves * P["length"]),
            max(self._least_child_moves // 4, moves // P["runs"]),
        )
        annealers = self._followers(run.searches_at_once(run.threads), Scales(scales[0].time, 1))
        self._take_points()
        with Slices["Annealer"](run, SLICE_MOVES) as slices:
            for annealer in annealers:
                self._begin(annealer, each)
                slices.submit(annealer)
            for annealer in slices:
                goes_on = run.going() and budget.share_left()
                if annealer.finished or not goes_on:
                    self._harvest(annealer)
                if goes_on:
                    if annealer.finished:
                        self._begin(annealer, each)
                    slices.submit(annealer)

    def _take_points(self) -> None:
        self._points, even = Archive(self._count), np.full(self._count, 1 / self._count)
        for plan in (timing_of(schedule).plan for schedule in self._front.archive.items):
            self._points.add(self._annealer(0).rank_of(plan)[self._objectives], Point(plan, even))

    def _begin(self, annealer: "Annealer", moves: int) -> None:
        random, points = self._random, self._points
        row = random.below(len(points.items))
        plan, shares = points.items[row]
        if not P["inherit"]:
            shares = np.full(self._count, 1 / self._count)
        heat = P["heat"] ** (2 * random.share() - 1)
        if random.share() < P["rand"]:
            plan = self._born(random_child(self._run.problem, random))
        annealer.start(plan, moves, P["hot"] * heat, P["cold"], random.seed())
        annealer.seek(self._scales, shares, self._target(points.costs[row]), points.costs)

    def _target(self, costs: Floats) -> Floats:
        """A little less of one objective, for as much or some more of each other one."""
        random = self._random
        spans = np.maximum(np.ptp(self._points.costs, axis=0), self._scales / P["reach"])
        rises = [-np.log(1 - random.share()) * (random.share() < P["loose"]) for _ in costs]
        target: Floats = costs + P["reach"] * spans * rises
        end = random.below(self._count)
        target[end] = costs[end] - P["step"] * self._scales[end] * random.share()
        return target

    def _harvest(self, annealer: "Annealer") -> None:
        finds, shares = annealer.found()
        for costs, arrays in finds:
            if self._points.add(costs, Point(plan := Plan(*arrays), shares)):
                self._run.offer(plan)

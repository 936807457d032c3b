"""The annealer's population. Costs over jobs turn on which jobs go first, so it breeds by job."""

from typing import NamedTuple

import numpy as np

from fjspf._core.rng import Random
from fjspf._model.arrays import Floats
from fjspf._model.shop.problem import Plan, Problem
from fjspf._solvers.hybrid.record import Rank

BLENDED_SHARE = 0.8  # of the children; in the others one job shifts
SHIFT = 10  # typical times, at most
APART = 0.25  # of their first distances, that members keep at first
SHARES = 1 << 20


class Member(NamedTuple):
    rank: Rank
    plan: Plan
    times: Floats  # the middle of each operation


class Population:
    def __init__(self, problem: Problem, size: int, typical_time: float, random: Random) -> None:
        self._problem, self._typical_time, self._random = problem, typical_time, random
        self.size = size
        self.members: list[Member] = []
        self._spread = 0.0

    def child(self) -> Plan:
        """Each job runs at times between those in two members; or one job runs sooner or later."""
        problem, random, count = self._problem, self._random, len(self.members)
        first = random.below(count)
        parent = self.members[first]
        times, choice = parent.times, parent.plan.choice
        if random.share() < BLENDED_SHARE:
            other = self.members[(first + 1 + random.below(count - 1)) % count]
            drawn = random.each_below(np.full(problem.num_jobs, SHARES, dtype=np.int32), 1)
            shares = drawn[0, problem.job] / SHARES
            times = times + shares * (other.times - times)
            choice = np.where(shares > 0.5, other.plan.choice, choice)
        else:
            job = problem.job[random.below(problem.num_operations)]
            shift = SHIFT * self._typical_time * (2 * random.share() - 1)
            times = times + shift * (problem.job == job)
        return problem.decoded(problem.job[times.argsort(kind="stable")], choice)

    def admit(self, child: Member, share_left: float) -> None:
        """It replaces the worst of those too near it, or else of all. Near shrinks to nothing."""
        members = self.members
        distances = [float(np.abs(child.times - member.times).sum()) for member in members]
        if len(members) < self.size:
            members.append(child)
            self._spread += distances[-1] / (self.size - 1) if distances else 0
            return
        radius = APART * self._spread * share_left
        near = [place for place, distance in enumerate(distances) if distance <= radius]
        if all(child.rank < members[place].rank for place in near):
            worst = max(near or range(self.size), key=lambda place: members[place].rank)
            if child.rank < members[worst].rank:
                members[worst] = child

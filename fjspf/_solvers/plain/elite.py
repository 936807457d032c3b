"""The hybrid's elite set: IDPSO's global best set, of schedules that tabu search has improved."""

from collections.abc import Callable
from typing import NamedTuple

from fjspf._core.relink import pull
from fjspf._core.rng import Random
from fjspf._model.shop.problem import Plan
from fjspf._solvers.record import Rank

# The share of a child's order that comes from its guide. More takes it further from its parent.
ORDER_PULL = 0.3
# The same for its machines. More upsets the balance of their loads.
MACHINE_PULL = 0.1
# The children for each member that may bring no gain before a restart. More restarts later.
STALL = 3
# The factor by which a restart enlarges the set. More converges more slowly each time.
GROWTH = 1.5
MAX_SIZE = 200


class Member(NamedTuple):
    rank: Rank
    plan: Plan


class Origin(NamedTuple):
    """Where a plan came from: which filling of the set, and which members, if any."""

    epoch: int
    parents: tuple[int, ...]


class EliteSet:
    def __init__(self, size: int, fresh: Callable[[], Plan], random: Random) -> None:
        self._size, self._fresh, self._random = size, fresh, random
        self._members: list[Member] = []
        self._waiting: list[Plan] = []
        self._epoch = self._fresh_started = self._failures = 0

    def adopt(self, plan: Plan) -> tuple[Plan, Origin]:
        """Counts a plan from elsewhere toward filling the set."""
        self._fresh_started += 1
        return plan, Origin(self._epoch, ())

    def fill_with(self, plans: list[Plan]) -> None:
        """These take the place of all the fresh plans that are still to come."""
        self._waiting, self._size = plans, self._fresh_started + len(plans)

    def next_plan(self) -> tuple[Plan, Origin]:
        """A fresh plan while the set fills; then one member, pulled toward another."""
        count = len(self._members)
        if self._fresh_started < self._size or count == 0:
            return self.adopt(self._waiting.pop() if self._waiting else self._fresh())
        first = self._random.below(count)
        second = (first + 1 + self._random.below(count - 1)) % count
        plans = self._members[first].plan, self._members[second].plan
        child = Plan(*pull(*plans, ORDER_PULL, MACHINE_PULL, self._random.seed()))
        return child, Origin(self._epoch, (first, second))

    def admit(self, member: Member, origin: Origin) -> None:
        """A child replaces its worse parent, so that no one schedule takes over the set."""
        if origin.epoch != self._epoch:
            return
        if not origin.parents:
            self._members.append(member)
            return
        worse = max(origin.parents, key=lambda parent: self._members[parent].rank)
        cost, to_beat = member.rank[0], self._members[worse].rank[0]
        self._failures = 0 if cost < to_beat else self._failures + 1
        if cost <= to_beat:
            self._members[worse] = member
        if self._failures > STALL * self._size:
            self._restart()

    def _restart(self) -> None:
        self._size = min(MAX_SIZE, round(self._size * GROWTH))
        self._members = []
        self._epoch += 1
        self._fresh_started = self._failures = 0

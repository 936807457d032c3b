"""The annealer with resources, hard limits and weighted terms, against the judge of the model."""

from copy import deepcopy
from random import Random

import numpy as np
import pytest
from plants import lists_of, made_plant, random_schedules
from strategies import sweep

import fjspf
from bench.harmless import from_json
from bench.judges import full_judge
from core.test_annealer import annealed
from fjspf import _core
from fjspf._core.needs import Needs
from fjspf._model.schedule.schedule import schedule_of, timing_of
from fjspf._model.shop.problem import Plan
from fjspf._solvers.general.staffing import with_all_holders
from fjspf._solvers.general.terms import frame_of, terms_of

MIXED = {"tardiness": 1, "late_jobs": 50, "makespan": 2, "max_tardiness": 0.5, "flow_time": 0.25}
MIXED |= {"setup_time": 3, "workload": 0.5, "cost": 0.25, "max_workload": 2}


def operations_of(document):
    return [step for job in document["jobs"] for step in job["operations"]]


def with_more(document):
    """Adds rates, times by person, and needs that the same people fill in other phases."""
    document, random = deepcopy(document), Random(0)
    names = [resource["name"] for resource in document["resources"]]
    for holder in (*document["machines"], *document["resources"]):
        holder["rate"] = random.randint(0, 4)
    for step in random.sample(operations_of(document), 30):
        machine, time = next(iter(step["times"].items()))
        people = random.sample(names, 4)
        step["times"][machine] = {name: [t + 9 * k for t in time] for k, name in enumerate(people)}
    for step in random.sample(operations_of(document), 30):
        more = [{"any": names[:5], "during": during} for during in ("run", "setup")]
        step["needs"] = [*step.get("needs", []), *more]
    return document


class Staffed:
    """A plant whose objective is a weighted sum, which so far only the kernel takes."""

    def __init__(self, document, objective):
        self.document, self.shop = document, from_json(document)
        start = timing_of(fjspf.solve(self.shop, objective=objective, iterations=0).schedule)
        self.plan, self.problem, whole = start.plan, start.problem, with_all_holders(start.problem)
        frame = frame_of(whole, 2 * start.score.makespan[2])._replace(unit=1)
        self.annealer = _core.make_annealer(whole, terms_of(whole), frame, None, 0, whole.needs)

    def lists(self):
        """The best plan, as the judge takes it."""
        return lists_of(schedule_of(self.shop, self.problem, Plan(*self.annealer.best_plan())))


@pytest.mark.parametrize(
    ("name", "change", "objective", "moves"),
    [
        ("staffed-12", deepcopy, {"makespan": 1}, 10_000),
        ("staffed-12", with_more, MIXED, 10_000),
        ("crews-40", with_more, MIXED, 10_000),
        ("staffed-40", deepcopy, {"tardiness": 1}, 10_000),
        pytest.param("staffed-120", with_more, MIXED, 20_000, marks=pytest.mark.slow),
        pytest.param("staffed-400", deepcopy, {"tardiness": 1}, 40_000, marks=pytest.mark.slow),
    ],
)
def test_its_costs_are_the_judges_and_they_fall(name, change, objective, moves):
    staffed = Staffed(change(made_plant(name)), objective)
    costs = []
    for count in (0, moves):
        annealed(staffed.annealer, staffed.plan, count, aim=(aim := staffed.problem.aim))
        costs.append(full_judge.cost(staffed.document, staffed.lists(), objective))
        assert staffed.annealer.rank[aim] == pytest.approx(costs[-1], rel=1e-5)
    assert costs[1] < 0.97 * costs[0]


def test_deadlines_come_before_the_objective():
    """The jobs that end last in the first plan must end soon after its middle."""
    document = made_plant("crews-40")
    first = fjspf.solve(from_json(document), objective="makespan", iterations=0).schedule
    ends = first.completions
    for job in np.argsort([end.c for end in ends])[-3:]:
        document["jobs"][job]["deadline"] = round(0.6 * max(ends).c)
    staffed = Staffed(document, {"tardiness": 1})
    assert staffed.annealer.rank_of(timing_of(first).plan)[0] > 0
    feasible = Plan(*annealed(staffed.annealer, timing_of(first).plan, 30_000))
    tardiness = staffed.annealer.rank[1]
    annealed(staffed.annealer, feasible, 30_000, aim=1)
    assert staffed.annealer.rank[1] < 0.8 * tardiness
    assert staffed.annealer.rank[0] == full_judge.cost(document, staffed.lists(), "overrun") == 0


@sweep(300)
def test_it_times_every_part_of_the_model_as_the_judge_does(count):
    for document, _, schedule in random_schedules(count):
        timing = timing_of(schedule)
        problem, whole = timing.problem, with_all_holders(timing.problem)
        frame = frame_of(whole, 3 * schedule.guaranteed.c + 500)
        annealer = _core.make_annealer(whole, terms_of(whole), frame, None, 0, problem.needs)
        for aim in range(problem.aim + 1):
            plan = Plan(*annealed(annealer, timing.plan, 200, aim))
            lists = lists_of(schedule_of(schedule.instance, problem, plan))
            names = ["overrun", "makespan"][1 - problem.aim :]
            costs = [full_judge.cost(document, lists, name, schedule.max_rule) for name in names]
            assert [x * frame.unit * problem.ticks.step for x in annealer.rank] == costs


GOOD = {
    "of_option": [[0, 1]],
    "phases": [1, 3],
    "first": [0, 1, 2],
    "holder": [1, 2],
    "time": [-1, -1],
}


@pytest.mark.parametrize(
    "bad",
    [
        {"of_option": [[0, 2]]},
        {"of_option": [[1, 0]]},
        {"of_option": [[-1, 1]]},
        {"of_option": [[0, 1], [0, 1]]},
        {"phases": [1, 4]},
        {"first": [0, 2, 2]},
        {"holder": [1, 3]},
        {"holder": [0, 2]},
        {"holder": [2, 2], "phases": [2, 3]},
        {"time": [-1, 1]},
    ],
)
def test_needs_that_do_not_fit_are_refused(bad):
    shop = fjspf.Instance([[{0: 1}]], machine_names=["Saw", "Ann", "Bob"])
    timing = timing_of(fjspf.solve(shop).schedule)
    terms = terms_of(timing.problem)

    def rank(arrays):
        frame, needs = frame_of(timing.problem, 1), Needs(*arrays.values())
        return _core.make_annealer(timing.problem, terms, frame, None, 0, needs).rank_of(
            timing.plan
        )

    assert rank(GOOD) == (1,)
    with pytest.raises(ValueError):
        rank(GOOD | bad)

"""The annealer with resources, deadlines and weighted terms, against the judge of the whole model.

A resource is given to the kernel as a machine that no operation lists, which carries its hours.
"""

import json
from copy import copy, deepcopy
from itertools import accumulate
from random import Random

import numpy as np
import pytest

import fjspf
from bench.harmless import from_json
from bench.judges import full_judge
from bench.real_cases import BENCH
from core.test_annealer import annealed
from fjspf import _core
from fjspf._core.needs import Needs
from fjspf._model.schedule.schedule import timing_of
from fjspf._solvers.general.terms import SUM, JobTerm, Terms, frame_of, job_term

PHASES = {"setup": 1, "run": 2, "both": 3}
MIXED = {"tardiness": 1, "late_jobs": 50, "makespan": 2, "max_tardiness": 0.5, "flow_time": 0.25}
MIXED |= {"setup_time": 3, "workload": 0.5, "cost": 0.25, "max_workload": 2}


def plant(name):
    return json.loads((BENCH / "made" / "plants" / f"{name}.json").read_text())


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


def unstaffed(document):
    def bare(entry):
        return {k: v for k, v in entry.items() if k not in ("needs", "rate", "deadline")}

    def step(entry):
        times = {
            m: min(t.values()) if isinstance(t, dict) else t for m, t in entry["times"].items()
        }
        return bare(entry) | {"times": times}

    jobs = [
        bare(job) | {"operations": list(map(step, job["operations"]))} for job in document["jobs"]
    ]
    holders = list(map(bare, (*document["machines"], *document["resources"])))
    return from_json({"version": 2, "machines": holders, "jobs": jobs})


class Staffed:
    """A plant as the kernel takes it."""

    def __init__(self, document, objective):
        self.document, self.shop = document, unstaffed(document)
        start = timing_of(fjspf.solve(self.shop, iterations=0).schedule)
        self.plan, self.problem = start.plan, copy(start.problem)
        self.frame = frame_of(self.problem, 4 * start.score.makespan[2])._replace(unit=1)
        needs, terms = self._needs(), self._terms(objective)
        self.annealer = _core.make_annealer(self.problem, terms, self.frame, None, 0, needs)

    def _needs(self):
        problem, steps, names = self.problem, operations_of(self.document), self.shop.machine_names
        rows, phases, counts, self.holder, time = [], [], [], [], []
        times, owners, self.numbers = problem.times.tolist(), problem.operation.tolist(), []
        for v, machine in zip(problem.operation, problem.machine, strict=True):
            wanted = full_judge.needs(self.document["machines"][machine], steps[v])
            numbers = sorted(range(len(wanted)), key=lambda k: wanted[k].get("during") != "setup")
            self.numbers.append(numbers)
            rows.append(range(len(phases), len(phases) + len(wanted)))
            by_person = steps[v]["times"][names[machine]]
            for k in numbers:
                phases.append(PHASES[wanted[k].get("during", "both")])
                counts.append(len(wanted[k]["any"]))
                for name in wanted[k]["any"]:
                    self.holder.append(names.index(name))
                    time.append(len(times) if k == 0 and isinstance(by_person, dict) else -1)
                    if time[-1] >= 0:
                        times, owners = [*times, by_person[name]], [*owners, v]
        problem.times, problem.operation = np.array(times), np.array(owners, dtype=np.int32)
        table = [[*row, *[-1] * (max(map(len, rows)) - len(row))] for row in rows]
        return Needs(table, phases, [0, *accumulate(counts)], self.holder, time)

    def _terms(self, objective):
        deadlines = np.array([job.get("deadline", 0) for job in self.document["jobs"]], float)
        of_jobs = [JobTerm(0, SUM, deadlines, np.sign(deadlines), 0)]
        for name in sorted(objective.keys() & full_judge.OBJECTIVES.keys()):
            term = job_term(self.problem, self.problem.costs(name), 1)
            of_jobs.append(term._replace(weights=objective[name] * term.weights))
        machines, resources = self.document["machines"], self.document["resources"]
        rates = np.array([[holder.get("rate", 0)] * 2 for holder in (*machines, *resources)], float)
        rates *= objective.get("cost", 0)
        rates[: len(machines)] += objective.get("setup_time", 0), objective.get("workload", 0)
        return Terms(of_jobs, rates, objective.get("max_workload", 0), objective=1)

    def lists(self):
        """The best plan, as the judge takes it."""
        order, choice, crew = self.annealer.best_plan()
        machines, problem = len(self.document["machines"]), self.problem
        lists = [[] for _ in self.shop.machine_names]
        for v in order:
            pair = [int(problem.job[v]), int(v - problem.job_start[problem.job[v]])]
            lists[problem.machine[choice[v]]].append(pair)
            for number, candidate in zip(self.numbers[choice[v]], crew[v], strict=False):
                lists[self.holder[candidate]].append([*pair, number])
        return {"sequences": lists[:machines], "resource_sequences": lists[machines:]}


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
    staffed = Staffed(change(plant(name)), objective)
    costs = []
    for count in (0, moves):
        annealed(staffed.annealer, staffed.plan, count, aim=1)
        costs.append(full_judge.cost(staffed.document, staffed.lists(), objective))
        assert staffed.annealer.rank == pytest.approx((0, costs[-1]), rel=1e-5)
    assert costs[1] < 0.97 * costs[0]


def test_deadlines_come_before_the_objective():
    """The jobs that end last in the first plan must end soon after its middle."""
    document = plant("crews-40")
    ends = fjspf.solve(unstaffed(document), iterations=0).schedule.completions
    for job in np.argsort([end.c for end in ends])[-3:]:
        document["jobs"][job]["deadline"] = round(0.6 * max(ends).c)
    staffed = Staffed(document, {"tardiness": 1})
    assert staffed.annealer.rank_of(staffed.plan)[0] > 0
    feasible = annealed(staffed.annealer, staffed.plan, 30_000)
    tardiness = staffed.annealer.rank[1]
    annealed(staffed.annealer, feasible, 30_000, aim=1)
    assert staffed.annealer.rank[1] < 0.8 * tardiness
    assert staffed.annealer.rank[0] == full_judge.cost(document, staffed.lists(), "overrun") == 0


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
        {"holder": [2, 2]},
        {"time": [-1, 1]},
    ],
)
def test_needs_that_do_not_fit_are_refused(bad):
    shop = fjspf.Instance([[{0: 1}]], machine_names=["Saw", "Ann", "Bob"])
    timing = timing_of(fjspf.solve(shop).schedule)
    terms = Terms([job_term(timing.problem, timing.problem.costs("makespan"), 0)], np.zeros((3, 2)))

    def rank(arrays):
        frame, needs = frame_of(timing.problem, 1), Needs(*arrays.values())
        return _core.make_annealer(timing.problem, terms, frame, None, 0, needs).rank_of(
            timing.plan
        )

    assert rank(GOOD) == (1,)
    with pytest.raises(ValueError):
        rank(GOOD | bad)

"""A type checker accepts a user's correct program, and finds each misspelling in a wrong one."""

import inspect
import re
from typing import get_args

import pytest
from conftest import ROOT

import fjspf
from fjspf._model.costs.objectives import OBJECTIVES, ObjectiveName
from fjspf._model.schedule.rows import LoadRow, RecordRow, TimetableRow
from fjspf._model.shop.problem import MaxRule
from fjspf._model.tfn import MAX_RULES
from fjspf._solvers.options import AlgorithmName, SolveOptions
from fjspf._solvers.solve import ALGORITHMS

PROGRAM = """
import fjspf

shop = fjspf.example()
for name in ("tardiness", "flow_time"):
    for rule in ("rank", "componentwise"):
        result = fjspf.solve(shop, "hybrid", objective=name, max_rule=rule)
weights: dict[str, float] = {"tardiness": 1, "setup_time": 0.5}
whole = {"makespan": 2, "cost": 1}
plan = fjspf.solve(shop, fjspf.IDPSO(), objective=weights).schedule
print(plan.cost(whole), plan.cost("workload"), plan.cost({"cost": 2}))
fjspf.Schedule(shop, plan.sequences, plan.max_rule, objective=plan.objective)
fjspf.solve_many([shop], range(3), algorithm="cpsat", objective=result.objective, time_limit=1)
later = fjspf.reschedule(plan, 5, time_limit=1, seed=2, objective="cost")
for row in plan.timetable():
    print(row["job_name"].upper(), row["end"] - row["start"], ", ".join(row["resources"]))
print(max(row["end_c"] for row in plan.records()), sum(row["idle"] for row in plan.loads()))

fjspf.solve(shop, time_limt=1)  # wrong
fjspf.solve(shop, objective="tardyness")  # wrong
fjspf.solve(shop, "cp-sat")  # wrong
fjspf.solve(shop, max_rule="ranked")  # wrong
fjspf.solve_many(shop, time_limt=1)  # wrong
fjspf.solve_many(shop, seed=1)  # wrong
fjspf.solve_each(shop, objective="tardyness")  # wrong
fjspf.reschedule(plan, 5, time_limt=1)  # wrong
fjspf.Schedule(shop, plan.sequences, objective="make span")  # wrong
plan.cost("setups")  # wrong
plan.timetable()[0]["machine_nmae"]  # wrong
plan.records()[0]["start"]  # wrong
plan.loads()[0]["busy"]  # wrong
later.changes[0]["what"]  # wrong
later.finishes[0]["finish"]  # wrong
later.applied[0]["whta"]  # wrong
plan.explain(0)["times"]["setup"]  # wrong
plan.latest_starts()[0]["latest"]  # wrong
fjspf.Log().orders[0]["steps"][0]["mahcine"]  # wrong
"""


@pytest.mark.slow
def test_mypy_finds_just_the_misspellings(tmp_path, monkeypatch):
    api = pytest.importorskip("mypy.api")
    (path := tmp_path / "program.py").write_text(PROGRAM)
    monkeypatch.chdir(ROOT)  # where it finds the package, and its own cache
    report = api.run(["--strict", "--follow-imports=silent", str(path)])[0]
    found = {int(line) for line in re.findall(r"program\.py:(\d+): error", report)}
    lines = enumerate(PROGRAM.splitlines(), 1)
    assert found == {number for number, line in lines if line.endswith("# wrong")}, report


def test_the_types_have_all_the_names():
    assert get_args(ObjectiveName) == tuple(OBJECTIVES)
    assert get_args(AlgorithmName) == tuple(ALGORITHMS)
    assert get_args(MaxRule) == MAX_RULES
    keywords = inspect.signature(fjspf.solve).parameters.keys() - {"instance"}
    assert SolveOptions.__annotations__.keys() == keywords


@pytest.mark.parametrize("more", [{}, {"resources": ["Ann"], "needs": {(0, 0): ["Ann"]}}])
def test_the_rows_have_their_types_keys(more):
    plan = fjspf.solve(fjspf.Instance([[{0: 1}]], **more)).schedule
    rows = {RecordRow: plan.records(), TimetableRow: plan.timetable(), LoadRow: plan.loads()}
    for kind, (row, *_) in rows.items():
        assert row.keys() == (kind.__annotations__.keys() if more else kind.__required_keys__)

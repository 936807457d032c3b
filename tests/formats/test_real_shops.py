"""Due dates, setups, calendars, waits and assembly in JSON, and their plans in every format."""

import json

import pytest
from strategies import random_vectors, seeded_real_shops

import fjspf
from bench.judges import shop_judge
from fjspf import IgnoredDataWarning, InputError, Instance, Schedule

pytestmark = pytest.mark.filterwarnings("error")

OBJECTIVES = ("makespan", "tardiness", "late_jobs", "max_tardiness", "flow_time")
PLAIN = Instance([[{0: (1, 2, 4)}], [{0: 3}]])
DUE = PLAIN.replace(due_times=[0, 4], weights=[0, 2])
ORDER = [[(0, 0), (1, 0)]]
NEEDS_JSON = {
    "families": {"families": ["x", "y"]},
    "setups": {"setups": [1, 0]},
    "machine families": {"machine_families": ["x"]},
    "changeovers": {"changeovers": [{"x": {"y": 1}}]},
    "shifts": {"shifts": {"period": 9, "open": [(0, 5)]}},
    "breaks": {"breaks": {0: [(1, 2)]}},
    "waits": {"waits": [1, 0]},
    "assembly": {"after": {1: [0]}},
    "due times": {"due_times": [0, None]},
    "weights": {"weights": [0, 1]},
}
NEEDS_SHEETS = ("machine families", "changeovers", "shifts", "breaks")
SOFT = {
    "the unit": {"unit": "hours"},
    "the start date": {"start": "2026-03-02", "unit": "hours"},
}


@pytest.fixture
def saved(tmp_path):
    def save(document):
        (path := tmp_path / "saved.json").write_text(json.dumps(document))
        return path

    return save


@pytest.fixture
def document_of(tmp_path):
    def written(thing):
        thing.write(path := tmp_path / "written.json")
        return json.loads(path.read_text())

    return written


def random_plans(count, **sizes):
    for shop, random in seeded_real_shops(count, **sizes):
        rules = [None, "componentwise"] + ["rank"] * (not shop.shifts and not shop.breaks)
        vectors, objective = random_vectors(random, shop), random.choice(OBJECTIVES)
        yield Schedule.from_vectors(shop, *vectors, random.choice(rules), objective=objective)


@pytest.mark.parametrize("count", [30, pytest.param(100, marks=pytest.mark.slow)])
def test_every_shop_and_its_plan_read_back_equal(tmp_path, count):
    for plan in random_plans(count):
        plan.instance.write(tmp_path / "shop.json")
        plan.write(tmp_path / "plan.json")
        assert fjspf.read(tmp_path / "shop.json") == plan.instance
        assert fjspf.read_schedule(tmp_path / "plan.json") == plan


@pytest.mark.parametrize(
    ("ending", "count"),
    [("csv", 40), ("xlsx", 20), pytest.param("csv", 200, marks=pytest.mark.slow)],
)
def test_every_plan_reads_back_equal_from_a_table(tmp_path, ending, count):
    for plan in random_plans(count):
        plan.write(path := tmp_path / f"plan.{ending}")
        assert fjspf.read_schedule(path, plan.instance) == plan


def test_the_independent_judge_reads_what_we_write(document_of):
    for plan in random_plans(100, scales=["whole"]):
        stated = document_of(plan)
        found = shop_judge.cost(
            *map(stated.get, ("instance", "sequences", "objective", "max_rule"))
        )
        assert found == pytest.approx(stated["value"])


def test_dates_and_words_are_read_and_numbers_are_written(saved, document_of):
    first = {"name": 2, "due": "2026-03-03", "operations": [{"times": {"Saw": 1}, "setups": 2}]}
    second = {"name": 1, "after": [2], "release": "2026-03-02 08:30"}
    document = {
        "version": 2,
        "start": "2026-03-02 06:00",
        "unit": "hours",
        "shifts": "Mon 6-14",
        "holidays": ["2026-03-04"],
        "machines": ["Saw", {"name": "Oven", "shifts": None, "breaks": [[1, "2026-03-02 09:00"]]}],
        "jobs": [first, second | {"operations": [{"times": {"Oven": 1}}]}],
    }
    shop = fjspf.read(saved(document))
    assert (shop.due_times, shop.after, shop.release_times[1].a) == ((42, None), ((), (0,)), 2.5)
    assert shop.setups == {(0, 0): {0: (2, 2, 2)}}
    written = document_of(shop)
    assert (written["start"], written["unit"]) == ("2026-03-02 06:00:00", "hours")
    assert written["machines"] == [
        {"name": "Saw", "shifts": {"period": 168, "open": [[0, 8]]}},
        {"name": "Oven", "breaks": [[1, 3]]},
    ]
    assert written["holidays"] == [[42, 66]]
    assert fjspf.read(saved(written)) == shop


def test_a_name_may_come_in_either_unicode_form(saved):
    one, other = "Fr\xe4se", "Fra\u0308se"

    def shop(machine, job, machines=(one,), **more):
        operation = {"times": {machine: 5, **more}, "setups": {machine: 1}}
        jobs = [{"name": one, "operations": [operation]}, {"after": job, "operations": [operation]}]
        return fjspf.read(saved({"version": 2, "machines": machines, "jobs": jobs}))

    assert shop(other, other) == shop(one, one)
    assert list(shop(other, one, machines=(one, other)).jobs[0][0]) == [1]
    with pytest.raises(InputError, match="there is no machine"):
        shop(one, one, **{other: 6})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"value": 2}, "states the value 2 for the objective 'tardiness', but its order gives 2.5"),
        ({"value": "2.5"}, "value must be"),
        ({"objective": "speed"}, "objective must be"),
        ({"objective": ["tardiness"]}, "objective must be"),
    ],
)
def test_a_wrong_value_or_objective_is_refused(saved, document_of, change, message):
    with pytest.raises(InputError, match=message):
        fjspf.read_schedule(
            saved(document_of(Schedule(DUE, ORDER, objective="tardiness")) | change)
        )


@pytest.mark.parametrize("ending", ["json", "csv"])
def test_another_objective_keeps_the_stated_rule(tmp_path, ending):
    Schedule(DUE, ORDER, "rank").write(path := tmp_path / f"plan.{ending}")
    plan = fjspf.read_schedule(path, DUE, objective="late_jobs")
    assert (plan.objective, plan.max_rule, plan.value) == ("late_jobs", "rank", 2)
    with pytest.raises(InputError, match="objective must be"):
        fjspf.read_schedule(path, DUE, objective="speed")


def test_a_plan_that_states_no_rule_gets_the_default(tmp_path, saved):
    (table := tmp_path / "plan.csv").write_text("job,operation,machine\nJ1,1,M1\nJ2,1,M1\n")
    for path in (table, saved({"version": 2, "sequences": ORDER})):
        plan = fjspf.read_schedule(path, DUE)
        assert (plan.max_rule, plan.objective) == ("componentwise", "makespan")


@pytest.mark.parametrize("ending", ["csv", "xlsx", "fjs"])
@pytest.mark.parametrize("what", NEEDS_JSON | SOFT)
def test_nothing_is_lost_in_silence(tmp_path, what, ending):
    shop, path = PLAIN.replace(**(NEEDS_JSON | SOFT)[what]), tmp_path / f"shop.{ending}"
    if what in SOFT and ending == "fjs":
        with pytest.warns(IgnoredDataWarning, match=f"left out {what}"):
            shop.write(path)
        assert fjspf.read(path) == PLAIN
    elif ending == "xlsx" or (ending == "csv" and what not in NEEDS_SHEETS):
        shop.write(path)
        assert fjspf.read(path) == shop
    else:
        with pytest.raises(InputError, match=f"cannot hold {what}.*: use JSON.* or Excel$"):
            shop.write(path)
        assert not path.exists()


@pytest.mark.parametrize("family", ["x", None])
def test_json_and_tables_hold_current_families(tmp_path, saved, document_of, family):
    shop = PLAIN.replace(now=3, current_families={0: (family, 2)})
    document = document_of(shop)
    assert document["machines"][0]["current"] == {"family": family, "since": 2}
    assert fjspf.read(saved(document)) == shop != PLAIN.replace(now=3)
    for ending in ("xlsx", "csv", "tsv"):
        shop.write(path := tmp_path / f"shop.{ending}")
        assert fjspf.read(path) == shop


@pytest.mark.parametrize(
    ("current", "message"),
    [
        ("x", r"machines\[0\].current"),
        ({"family": "x"}, r"machines\[0\].current.*since"),
        ({"family": " ", "since": 0}, "machine 'M1'.*not blank"),
        ({"family": "x", "since": 1}, "machine 'M1'.*after now"),
    ],
)
def test_a_bad_current_family_is_refused(saved, document_of, current, message):
    document = document_of(DUE)
    document["machines"][0]["current"] = current
    with pytest.raises(InputError, match=message):
        fjspf.read(saved(document))

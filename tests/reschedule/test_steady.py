"""With no event and no search, a shop that runs as planned keeps its timetable."""

import pytest
import real_oracle
import strategies

import fjspf

MOMENTS = ("setup_start", "setup_end", "start", "end")


def times_of(plan):
    return [{**row, "state": None} for row in plan.timetable()]


def saved_and_read(plan, path):
    plan.write(path)
    found = fjspf.read_schedule(path)
    assert found == plan
    return found


def next_moment(plan, random):
    """Often one at which something starts or ends, and otherwise any."""
    now = plan.instance.now
    later = sorted({row[k] for row in plan.timetable() for k in MOMENTS if (row[k] or 0) > now})
    if later and random.random() < 0.5:
        return random.choice(later[:4])
    return round(now + random.random() * plan.guaranteed.b / 6, 1)


def check_steady(plan, random, path, rounds=8):
    wanted = times_of(plan)
    for _ in range(rounds):
        now = max(plan.instance.now, next_moment(plan, random))
        hold = now + random.randint(0, 9) if random.random() < 0.3 else None
        plan = fjspf.reschedule(plan, now, as_planned=True, hold_until=hold, iterations=0).schedule
        if random.random() < 0.3:
            plan = saved_and_read(plan, path)
        assert times_of(plan) == wanted
        for row in plan.timetable():
            is_started = row["state"] != "planned"
            assert is_started or row["start"] >= now
            assert not is_started or row["start"] <= now
            assert row["state"] != "done" or row["end"] <= now


def random_plan(shop, random):
    rule = random.choice(real_oracle.rules_for(shop))
    objective = random.choice(real_oracle.OBJECTIVES)
    vectors = strategies.random_vectors(random, shop)
    return fjspf.Schedule.from_vectors(shop, *vectors, rule, objective=objective)


@strategies.sweep(150)
def test_the_timetable_stays_as_it_was(count, tmp_path):
    for shop, random in strategies.seeded_real_shops(count, ["whole", "tenths", "large"], jobs=6):
        if shop.breaks:
            shop = shop.replace(holidays=[(7, 8), (20, 23)])
        check_steady(random_plan(shop, random), random, tmp_path / "plan.json")


@strategies.sweep(100)
def test_it_stays_after_a_breakdown_and_a_search_too(count, tmp_path):
    """Work is then paused, and a machine may be set up for work that has gone elsewhere."""
    for shop, random in strategies.seeded_real_shops(count, ["whole", "tenths"], jobs=6):
        plan = random_plan(shop, random)
        now = next_moment(plan, random)
        back = sorted(round(now + random.randint(0, 12), 1) for _ in "abc")
        down = {random.randrange(shop.num_machines): random.choice([back, back[1]])}
        plan = fjspf.reschedule(plan, now, as_planned=True, down=down, iterations=5).schedule
        check_steady(plan, random, tmp_path / "plan.json", rounds=6)


def test_times_of_17_digits_stay_but_for_the_last_one():
    """A booked moment is a float, which cannot hold every sum of such times."""
    features = ("setups", "waits", "after")
    for shop, random in strategies.seeded_real_shops(20, ["long"], features=features):
        plan = first = random_plan(shop, random)
        for share in (0.21, 0.43, 0.77):
            now = share * first.guaranteed.b
            plan = fjspf.reschedule(plan, now, as_planned=True, iterations=0).schedule
            for row, was in zip(plan.timetable(), first.timetable(), strict=True):
                assert [row[key] or 0 for key in MOMENTS] == pytest.approx(
                    [was[key] or 0 for key in MOMENTS], rel=1e-14
                )


def test_a_dated_shop_keeps_its_timetable_through_a_day():
    plan = first = fjspf.solve(fjspf.example("workshop"), iterations=20).schedule
    for now in range(0, 8 * 60, 45):
        plan = fjspf.reschedule(plan, now, as_planned=True, iterations=0).schedule
        assert times_of(plan) == times_of(first)
    assert plan.instance.past_setups


@pytest.mark.parametrize("limit", [{"iterations": 0}, {"time_limit": 0}])
@pytest.mark.parametrize("more", [{}, {"risk": 0.9}, {"algorithm": "idpso"}])
def test_even_a_poor_plan_stays_without_a_search(limit, more):
    shop = fjspf.Instance([[{0: (8, 9, 12), 1: 1}]] * 3, setups=[2] * 3)
    plan = fjspf.Schedule(shop, [[(0, 0), (1, 0), (2, 0)], []])
    later = fjspf.reschedule(plan, 1, as_planned=True, **limit, **more).schedule
    assert times_of(later) == times_of(plan)


@strategies.sweep(60)
def test_a_running_plan_reads_back_from_tables(count, tmp_path):
    for shop, random in strategies.seeded_real_shops(count, ["whole", "tenths"], jobs=6):
        plan = random_plan(shop, random)
        now = next_moment(plan, random)
        down = {random.randrange(shop.num_machines): (now, now + 2, now + 5)}
        plan = fjspf.reschedule(plan, now, as_planned=True, down=down, iterations=0).schedule
        plan.instance.write(shop_file := tmp_path / "shop.xlsx")
        plan.write(plan_file := tmp_path / "plan.csv")
        assert fjspf.read_schedule(plan_file, fjspf.read(shop_file)) == plan


def test_a_change_is_dearer_where_all_has_gone_as_planned():
    shop = fjspf.Instance([[{"Saw": 10}]] * 200, due_times=[0] * 200)
    plan = fjspf.solve(shop, iterations=0).schedule
    first = plan.sequences[0][0]

    def cost(**events):
        return fjspf.reschedule(plan, 5, iterations=0, **events).change_cost

    assert cost(as_planned=True) == cost(started={first: 0}) > 3 * cost(started={first: 1})
    assert cost(as_planned=True) > 3 * max(cost(), cost(as_planned=True, down={"Saw": 6}))

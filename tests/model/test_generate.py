import pytest

import fjspf
from fjspf import InputError, generate


def all_options(instance):
    return [options for job in instance.jobs for options in job]


@pytest.mark.parametrize(("flexibility", "eligible"), [(0, 1), (0.15, 3), (0.5, 10), (1, 20)])
def test_the_shape_is_as_asked(flexibility, eligible):
    instance = generate(30, 20, operations=4, flexibility=flexibility)
    assert [len(job) for job in instance.jobs] == [4] * 30
    assert instance.num_machines == 20
    assert {len(options) for options in all_options(instance)} == {eligible}


@pytest.mark.parametrize("spread", [0, 0.3, 1])
def test_times_stay_within_the_spread(spread):
    times = [time for options in all_options(generate(spread=spread)) for time in options.values()]
    assert all(1 <= b <= 99 and max(b - a, c - b) <= spread * b + 0.5 for a, b, c in times)
    assert any(a < c for a, _, c in times) == (spread > 0)


def test_a_seed_gives_the_same_shop_in_every_release():
    assert generate(seed=1) == generate(seed=1) != generate(seed=2)
    assert all_options(generate(1, 2, operations=2)) == [{1: (33, 39, 45)}, {0: (20, 24, 28)}]
    assert all_options(generate(1, 10, operations=1, flexibility=0.2)) == [
        {4: (47, 47, 47), 9: (56, 67, 77)}
    ]


@pytest.mark.parametrize(
    "arguments",
    [
        {"jobs": 0},
        {"machines": 1.5},
        {"operations": -1},
        {"flexibility": 1.1},
        {"spread": -0.1},
        {"seed": -1},
    ],
)
def test_a_bad_argument_is_named(arguments):
    with pytest.raises(InputError, match=f"{next(iter(arguments))} must be"):
        generate(**arguments)


@pytest.mark.parametrize("sizes", [(10**12, 10), (1, 10**12), (10**5, 10**4)])
def test_an_absurd_size_is_refused(sizes):
    with pytest.raises(InputError, match="past the limit"):
        generate(*sizes)


def test_the_example_is_named_fuzzy_and_partly_flexible():
    instance = fjspf.example()
    assert (instance.name, instance.job_names[0]) == ("gearbox", "Drive shaft")
    assert {len(options) for options in all_options(instance)} == {1, 2, 3}
    assert all(a < b < c for options in all_options(instance) for a, b, c in options.values())


PARTS = {
    "due_dates": lambda shop: any(shop.due_times),
    "setups": lambda shop: shop.setups and shop.changeovers and shop.families,
    "shifts": lambda shop: shop.shifts and shop.breaks and shop.start,
    "waits": lambda shop: shop.waits,
    "assembly": lambda shop: any(shop.after),
}
EVERYTHING = dict.fromkeys([*PARTS, "work_centres"], True)


@pytest.mark.parametrize("part", PARTS)
def test_a_switch_adds_its_part_and_nothing_else(part):
    shop = generate(3, 2, **{part: True})
    assert [name for name, has in PARTS.items() if has(shop)] == [part]
    assert shop.jobs == generate(3, 2).jobs
    with pytest.raises(InputError, match=f"{part} must be"):
        generate(**{part: "no"})


@pytest.mark.parametrize(("machines", "sizes"), [(1, [1]), (4, [2, 2]), (8, [3, 3, 2])])
def test_work_centres_share_out_the_machines(machines, sizes):
    shop = generate(30, machines, **EVERYTHING)
    centres = sorted({tuple(options) for options in all_options(shop)})
    assert list(map(len, centres)) == sizes
    assert [machine for centre in centres for machine in centre] == list(range(machines))
    assert generate(1, machines, operations=1, **EVERYTHING).num_operations == 1


def test_people_run_every_machine_and_set_up_where_there_are_setups():
    shop = generate(8, 4, people=True, **EVERYTHING)
    assert shop.replace(resources=None, needs=None, machine_needs=None) == generate(
        8, 4, **EVERYTHING
    )
    rows = fjspf.solve(shop, iterations=0).schedule.timetable()
    assert all("operator" in row["resources"][0] for row in rows)
    assert all(("Setter" in row["setup_resources"]) == bool(row["setup_end"]) for row in rows)
    assert any("Jig 1" in row["resources"] for row in rows)
    assert "Setter" not in generate(8, 4, people=True).resources


def test_the_workshop_uses_the_whole_model():
    shop = fjspf.example("workshop")
    assert all(has(shop) for has in PARTS.values())
    assert (shop.num_jobs, shop.num_operations, shop.unit) == (15, 60, "minutes")
    with pytest.raises(InputError, match="'gearbox', 'workshop'"):
        fjspf.example("bakery")


def test_rates_are_for_every_machine_and_resource_and_change_nothing_else():
    shop = fjspf.generate(6, 4, people=True, rates=True)
    assert all(shop.rates) and tuple(shop.resource_rates) == shop.resources
    assert shop.replace(rates=None, resource_rates=None) == fjspf.generate(6, 4, people=True)

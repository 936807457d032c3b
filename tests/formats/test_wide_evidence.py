"""A table is wide, and a column is a machine, only on evidence."""

import pytest

from fjspf import InputError


def test_codes_beside_times_are_no_wide_table(read):
    text = "job,op,Platz,Aufwand\nA,1,110,2\nA,2,120,3.5\n"
    with pytest.raises(InputError, match="'Platz' could be a machine or other data"):
        read(text)
    assert read(text, format="wide")[0].num_machines == 2


@pytest.mark.parametrize(
    ("machines", "time", "other"),
    [
        *[("Saw,Mill", "2", "Pallets"), ("Anna,Berta", "2", "Rework"), ("M1,M2", "2", "Oven")],
        *[("Saw,Mill", "1/2/3", "Boxes"), ("Saw,Mill", "2", "Saw prep")],
        ("Saw,Mill", "2", "Scrap saw"),
    ],
)
def test_a_sparse_column_that_nothing_shows_to_be_a_machine_is_named(read, machines, time, other):
    text = f"job,op,{machines},{other}\nA,1,{time},,4\nA,2,,3,\nB,1,2,,\nB,2,,3,7\n"
    assert read(text)[1].startswith(f"took '{other}' for machines")
    assert read(text + "B,3,,,5\n")[1] == ""  # no other can do that operation


@pytest.mark.parametrize(
    ("text", "machines"),
    [
        ("job,op,Saw,Big mill,Lathe 2\nA,1,1,2,3\n", 3),
        ("job,op,Saw time,Mill time\nA,1,5,\nA,2,3,4\n", 2),
        ("job,op,Anna time,Berta time\nA,1,5,\nA,2,3,4\n", 2),
        ("job,op,M1 time,Time M2\nA,1,5,6\n", 2),
        ("job,op,Hue,Cell A,Cell B\nA,1,red,5,6\nA,2,blue,3,4\n", 2),
        ("job,op,Hue,Saw (min),Mill (min)\nA,1,red,5,6\nA,2,blue,3,4\n", 2),
        ("job,op,Hue,M1\nA,1,red,1/2/4\nA,2,blue,3\n", 1),
        ("job,op,Note,Anna\nA,1,red,1/2/4\nA,2,blue,3\n", 1),
        ("job,op,Unit,Anna\nA,1,h,2\nA,2,h,3\n", 1),
        ("job,op,Hue,Mazak\nA,1,red,5\nA,2,blue,3\n", 1),
        ("job,op,Hue,Cell D\nA,1,red,5\nA,2,blue,3\n", 1),
        ("job,op,Hue,M4 time\nA,1,red,5\nA,2,blue,3\n", 1),
        ("job,op,Anna time\nA,1,5\nA,2,3\n", 1),
        ("job,op,Oven,Haas time\nA,1,5,6\nA,2,3,4\n", 2),
        ("job,op,Cell A,Cell B time\nA,1,5,6\nA,2,3,4\n", 2),
        ("job,op,Hue,Saw\nA,1,red,5\nA,2,blue,3\n", 1),
        ("job,op,Hue,Hold oven,Scrap press,Saw\nA,1,red,5,6,7\nA,2,blue,3,4,5\n", 3),
        ("job,op,Hue,Anna,Berta,Carl\nA,1,red,5,6,\nA,2,blue,,4,5\nA,3,red,2,,5\n", 3),
        ("job,op,Hue,Anna,Berta,Carl\nA,1,red,5,6,9\nA,2,blue,3,4,5\n", 3),
        ("job,op,Anna,Berta,Carl\nA,1,1,3,2\nA,2,2,3,3\nB,1,2,1,2\nB,2,1,2,4\n", 3),
        ("job,op,Saw,Mill,Scrap press\nA,1,5,6,7\n", 3),
        ("job,op,Saw,Hold oven\nA,1,5,\nA,2,,4\n", 2),
        ("job,op,Saw,Mill,Scrap,Queue time\nA,1,5,,1,9\nA,2,,4,,\n", 2),
    ],
)
def test_a_machine_shows_by_its_name_or_by_work_that_needs_it(read, text, machines):
    assert read(text)[0].num_machines == machines


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("job,op,Platz,Aufwand\nA,1,1,20\nA,2,2,35\nB,1,2,4\nB,2,1,6\n", "lacks a machine column"),
        ("job,op,Poste,Prép,Norm,Coût\nA,1,N,2,20,90\nA,2,S,3,35,70\n", "lacks a machine column"),
        ("job,op,Platz,Cut time\nA,1,7,20\nA,2,9,35\n", "lacks a machine column"),
        ("job,op,Where,Welding\nA,1,North,20\nA,2,South,35\n", "lacks a machine column"),
        ("job,op,Where,Handling time\nA,1,North,20\nA,2,South,35\n", "lacks a machine column"),
        ("job,op,Where,Saw time\nA,1,North,20\nA,2,South,35\n", "lacks a machine column"),
        ("job,op,Where,Saw (min)\nA,1,North,20\nA,2,South,35\n", "lacks a machine column"),
        ("job,op,Platz,Aufwand min\nA,1,North,20\nA,2,South,35\n", "lacks a machine column"),
        ("job,op,Poste,Norm\nA,1,North,1/2/4\nA,2,South,3/5/8\n", "lacks a machine column"),
        ("job,op,Unit,Norm\nA,1,North,2\nA,2,South,3\n", "lacks a machine column"),
        ("job,op,Where,Mill hrs\nA,1,North,20\nA,2,South,35\n", "lacks a machine column"),
        ("job,op,Machine 1,Time 1,Machine 2,Time 2\nA,1,1,5,2,6\n", "numbered pairs"),
    ],
)
def test_numbered_machines_beside_times_are_no_wide_table(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_number_for_each_job_is_no_evidence_of_a_machine(read):
    text = "job,op,Saw,Mill,Boxes\nA,1,2,,4\nA,2,,3,\nB,1,2,,5\nB,2,,3,\n"
    assert "'Boxes' for machines" in read(text)[1]


def test_a_few_codes_of_another_size_than_the_times_name_machines(read):
    def table(*codes):
        rows = (f"A,{step},{codes[step % 2]},{20 + 3 * step}\n" for step in range(1, 7))
        return "job,op,Platz,Aufwand\n" + "".join(rows)

    for codes in (110, 120), (7, 12):
        with pytest.raises(InputError, match="lacks a machine column"):
            read(table(*codes))
    shop, warning = read(table(25, 30))
    assert shop.num_machines == 2
    assert warning.startswith("took 'Platz'")

"""Tables as planners and ERP systems keep them. None may read as another shop in silence."""

import csv
import json
import re
import warnings
from random import Random

import pytest

import fjspf
from fjspf import IgnoredDataWarning, InputError, Instance

ONE = "job,op,machine,time"
MARCH = {"start": "2026-03-02 06:00", "unit": "hours"}


@pytest.fixture
def read(tmp_path):
    """Gives the shop and the warning's text."""

    def read_text(text, **options):
        (path := tmp_path / "orders.csv").write_text(text, encoding="utf-8")
        return read_and_warning(path, **options)

    return read_text


def read_and_warning(path, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", IgnoredDataWarning)
        shop = fjspf.read(path, **options)
    return shop, "".join(str(each.message).removeprefix(f"{path}: ") for each in caught)


def work_of(shop):
    names = shop.machine_names
    return [[{names[m]: t.b for m, t in times.items()} for times in job] for job in shop.jobs]


def test_every_shared_sheet_reads_as_expected(shared):
    with open(shared / "sheets/expected.csv", newline="") as file:
        cases = list(csv.DictReader(file))
    assert len(cases) >= 32
    for case in cases:
        path, options = shared / "sheets" / case["file"], json.loads(case["options"] or "{}")
        try:
            shop, warning = read_and_warning(path, **options)
            value = fjspf.solve(shop, iterations=100).value
        except InputError as error:
            assert case["or_refusal_naming"] and case["or_refusal_naming"] in str(error), case
            continue
        if case["makespan"]:
            assert value == float(case["makespan"]), case
        else:
            assert case["or_warning_naming"] in warning, case


HEADINGS = {
    "op": ["Operation", "Op No", "Step", "Seq", "Oper."],
    "machine": ["Machine", "Work Centre", "WC", "Resource ID", "Machine Group", "Gerät"],
    "time": ["Time", "Duration", "Run Time", "Std time", "Aufwand"],
}
KEYS = [["Job"], ["Order", "Part"], ["Batch", "Product"], ["Work Order", "Drawing"], ["Los"]]
KEYS += [["SO", "Item"], ["WO #"], ["Order", "Line"]]
UNKNOWN = ("Gerät", "Aufwand", "Drawing", "Los", "Line")
EXTRAS = ("Cost", "Pieces", "Plant", "Pallets", "Rev")


def as_a_planner_might(random):
    """The work of a random shop, in minutes, the rows of a table that holds it, and its roles."""
    machines = random.choice([["Saw", "Mill", "Lathe"], ["110", "120", "130"], ["M1", "M2", "M3"]])

    def operation():
        return dict.fromkeys(
            random.sample(machines, random.randint(1, 2)), 15 * random.randint(1, 12)
        )

    jobs = [[operation() for _ in range(random.randint(1, 3))] for _ in range(random.randint(2, 4))]
    keys, extras = random.choice(KEYS), random.sample(EXTRAS, random.randint(0, 2))
    style = random.choice(["plain", "hours", "column", "cells", "wide"])
    op, machine, time = map(random.choice, HEADINGS.values())
    headings = {
        "hours": [machine, f"{time} (h)"],
        "column": [machine, time, "UoM"],
        "wide": machines,
    }
    rows = [[*keys, op, *extras, *headings.get(style, [machine, time])]]
    lists = random.random() < 0.5
    for j, job in enumerate(jobs):
        name = [f"A{j}"] if len(keys) == 1 else [f"A{j // 2}", f"P{j % 2}"]
        more = [random.randint(1, 99) for _ in extras]
        for step, times in enumerate(job, 1):
            start, t = [*name, 10 * step, *more], max(times.values())
            cells = {
                "hours": [t / 60],
                "column": random.choice([[t, "MIN"], [t / 60, "H"], [60 * t, "s"]]),
                "cells": [random.choice([f"{t // 60}:{t % 60:02}", f"{t / 60} h", f"{t} min"])],
            }.get(style, [t])
            if style == "wide":
                rows.append([*start, *(times.get(m, "") for m in machines)])
            else:
                rows += [[*start, m, *cells] for m in ([" or ".join(times)] if lists else times)]
        if random.random() < 0.3:
            label = random.choice(["Total", "Subtotal", f"{name[0]} Total"])
            rows.append([label, *[""] * (len(rows[0]) - 2), 999])
    roles = {"job": keys, "operation": op}
    return (
        jobs,
        rows,
        roles
        | (
            {}
            if style == "wide"
            else {"machine": machine, "time": headings.get(style, [0, time])[1]}
        ),
    )


def test_a_random_sheet_reads_as_its_shop_or_says_why_not(tmp_path):
    right, path = 0, tmp_path / "sheet.csv"
    for seed in range(400):
        jobs, rows, roles = as_a_planner_might(random := Random(seed))
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, delimiter=random.choice(",;\t")).writerows(rows)
        causes = [
            h for h in rows[0] if h.removesuffix(" (h)") in (*UNKNOWN, "Pallets", "Rev", "Plant")
        ]
        try:
            shop, said = read_and_warning(path, unit="minutes")
        except InputError as error:
            shop, said = None, str(error)
        if shop and work_of(shop) == jobs:
            right += 1
        else:
            said = re.sub(r"ignored the columns? [^;]*", "", said)  # that would name no cause
            assert any(cause in said for cause in causes), (seed, rows, said)
            assert "--column" in said or "--machine-columns" in said, (seed, said)
            roles["ignore"] = [heading for heading in rows[0] if heading in EXTRAS]
            assert work_of(read_and_warning(path, unit="minutes", columns=roles)[0]) == jobs, seed
    assert right > 150


def test_columns_override_any_role_in_any_language(read):
    text = "Заказ;Деталь;Шаг;Станок;Время\nS1;Ось;1;Пила;5\nS1;Вал;1;Пила;7\n"
    with pytest.raises(InputError, match=r"Заказ.*Время.*--column ROLE=HEADING"):
        read(text)
    roles = {"job": ["Заказ", "деталь"], "step": "Шаг", "machine": "Станок", "time": "Время"}
    shop, warning = read(text, columns=roles)
    assert (shop.job_names, warning) == (("S1 / Ось", "S1 / Вал"), "")
    assert work_of(read(f"{ONE},real\nA,1,M,1,2\n", columns={"time": "real"})[0]) == [[{"M": 2}]]
    for columns in ({"colour": "job"}, {"time": "nope"}, {"time": ["job", "op"]}, ["job"]):
        with pytest.raises(InputError, match="column"):
            read(f"{ONE}\nA,1,M,1\n", columns=columns)


@pytest.mark.parametrize(
    ("heading", "cell", "minutes"),
    [
        *[("time", "1:30", 90), ("time", "1.5 h", 90), ("time", "1h 30min", 90)],
        *[("time", "0:00:30", 0.5), ("Run Hrs", "2", 120), ("time_s", "30", 0.5)],
        *[("Run min", "7", 7), ("Cycle Time (sec)", "30", 5), ("min/pc", "2", 20)],
        *[("Hours per piece", "0.5", 300), ("time", "1 h/2 h/3 h", 120)],
    ],
)
def test_durations_units_and_quantities(read, heading, cell, minutes):
    shop, _ = read(f"job,op,machine,{heading},qty\nA,1,M,{cell},10\n", unit="minutes")
    assert work_of(shop) == [[{"M": minutes}]]


def test_a_time_is_for_the_lot_unless_something_says_otherwise(read):
    text = f"{ONE},Customer,Qty\nA,1,M,2,Acme,10\n"
    shop, warning = read(text)
    assert work_of(shop) == [[{"M": 2}]]
    assert re.match("took each time for the whole lot.*'Qty'.*--per-piece.*'Customer'", warning)
    assert work_of(read(text, per_piece=True)[0]) == [[{"M": 20}]]
    assert "Qty" not in read(text, per_piece=False)[1]


def test_dates_are_never_guessed(read):
    text = f"{ONE},release,due\nA,1,M,1,03/03/2026,03/04/2026\n"
    with pytest.raises(InputError, match=r"line 2.*day or the month first.*--dates"):
        read(text, **MARCH)
    assert read(text, dates="month-first", **MARCH)[0].due_times == (66,)
    shop, _ = read(text + "B,1,M,1,2 Mar 2026 1:00 pm,13/03/2026 06:00\n", **MARCH)
    assert (shop.due_times, [t.b for t in shop.release_times]) == ((786, 264), [18, 7])
    with pytest.raises(InputError, match="--start"):
        read(text)


@pytest.mark.parametrize("due", ["ASAP", "2026-03-04", "46085"])
def test_due_dates_that_cannot_be_used_fail_only_their_objective(read, due):
    shop, warning = read(f"{ONE},Due date\nA,1,M,1,{due}\n")
    assert "no job has a due date" in warning and shop.carried == {0: {"Due date": due}}
    with pytest.raises(InputError, match="needs due times"):
        fjspf.solve(shop, objective="tardiness")


def test_a_priority_says_which_way_it_was_taken(read):
    text = f"{ONE},Priority\nA,1,M,1,1\nB,1,M,1,3\n"
    shop, warning = read(text)
    assert shop.weights == (3, 1) and "took 1 for the most urgent" in warning
    assert read(text, columns={"weight": "Priority"})[0].weights == (1, 3)


def test_a_column_that_shows_different_work_is_never_passed_over(read):
    text = f"{ONE},Drawing\nA,1,Saw,5,X\nA,1,Saw,5,Y\n"
    with pytest.raises(InputError, match=r"'Drawing'.*--column job=job,Drawing"):
        read(text)
    assert read(text, columns={"job": ["job", "Drawing"]})[0].num_jobs == 2
    with pytest.raises(InputError, match=r"'Drawing'.*--column job=job,Drawing"):
        read(text.replace("Saw", "Mill", 1))


@pytest.mark.parametrize(
    ("heading", "cells", "is_work"),
    [
        *[("Line", "1 2 3 4", True), ("Qty", "5 8 5 8", True), ("Zeile", "1 2 1 2", True)],
        *[("Teil", "Axle Cover Axle Cover", True), ("Ref", "417 233 417 233", True)],
        *[("Row", "1 2 3 4", False), ("kWh", "0.5 0.7 0.5 0.9", False)],
        *[("Alt", "1 2 1 2", False), ("Hall", "N S N E", False)],
    ],
)
def test_rows_are_alternatives_unless_a_column_tells_them_apart(read, heading, cells, is_work):
    rows = ("A,1,Saw,5", "A,1,Laser,4", "A,2,Mill,3", "A,2,Brake,2")
    text = "\n".join(map(",".join, zip((ONE, *rows), (heading, *cells.split()), strict=True)))
    if is_work:
        with pytest.raises(InputError, match=f"line 2 and line 3.*'{heading}'.*ignore={heading}"):
            read(text)
    shop, warning = read(text, columns={"ignore": heading} if is_work else None)
    assert work_of(shop) == [[{"Saw": 5, "Laser": 4}, {"Mill": 3, "Brake": 2}]]
    assert is_work or heading in warning


@pytest.mark.parametrize(
    ("headings", "cells", "minutes"),
    [
        *[("Pcs/hr", "20", 150), ("Run rate (pieces per min)", "25", 2), ("UPH", "100", 30)],
        *[("Time per 100", "8", 4), ("Hrs/1000", "2", 6), ("min per 10 pcs", "3", 15)],
        *[("h/pc", "0.1", 300), ("Time,Base Qty", "8,100", 4), ("Est Run Hrs", "2", 120)],
        *[("Run,Run Method", "20,Parts/Hr", 150), ("Run,Run Method", "2,Min/Part", 100)],
        *[("Run,Run Method", "2,FixedHrs", 120), ("Time,Pcs/hr", "7,20", 7)],
        ("Setup,Unit,Time,Unit", "5,MIN,2,H", 120),
    ],
)
def test_rates_and_base_quantities(read, headings, cells, minutes):
    shop, _ = read(f"SO,op,machine,qty,{headings}\nA,1,M,50,{cells}\n", unit="minutes")
    assert work_of(shop) == [[{"M": minutes}]]


def test_a_rate_is_turned_over_or_refused(read):
    text = "job,op,machine,qty,Pcs/hr\nA,1,M,60,10/20/30\n"
    assert read(text)[0].jobs[0][0][0] == (2, 3, 6)
    with pytest.raises(InputError, match=r"line 2.*a rate is a number above 0"):
        read(text.replace("10/", "0/"))
    with pytest.raises(InputError, match="a rate is no time for a lot"):
        read(text, per_piece=False)
    with pytest.raises(InputError, match=r"'Base Qty'.*for 0 pieces"):
        read(f"{ONE},qty,Base Qty\nA,1,M,1,5,10\nA,2,M,1,5,0\n")


@pytest.mark.parametrize(
    ("cells", "machines", "said"),
    [
        (["M1/M2"], ["M1", "M2"], ""),
        (["Lathe 1", "Lathe 2", "Lathe 1/2"], ["Lathe 1", "Lathe 2"], ""),
        (["110", "120", "110/120"], ["110", "120"], ""),
        (["Mill", "Mill/Turn"], ["Mill", "Mill/Turn"], "'Mill/Turn' for one machine"),
        (["Saw, big", "Saw, small"], ["Saw, big", "Saw, small"], "--machine-lists"),
        (["Saw, Mill"], ["Saw", "Mill"], "--no-machine-lists"),
        (["Saw", "Mill", "Saw Mill"], ["Saw", "Mill", "Saw Mill"], "a machine of its own"),
        (["M1-M3"], ["M1-M3"], "a machine of its own"),
    ],
)
def test_a_cell_is_a_list_of_machines_on_evidence(read, cells, machines, said):
    text = ONE + "".join(f'\nA,{step},"{cell}",1' for step, cell in enumerate(cells))
    shop, warning = read(text)
    assert list(shop.machine_names) == machines
    assert said in warning and bool(said) == bool(warning)
    assert set(read(text, machine_lists=False)[0].machine_names) == set(cells)
    assert not set(",/") & set("".join(read(text, machine_lists=True)[0].machine_names))


@pytest.mark.parametrize(
    ("heading", "first", "second", "risk"),
    [
        ("Operator name", "Ann", "Bo", "one operator in two places"),
        ("Wait before", "5", "0", "leave out time"),
        ("Approved", "Y", "N", "not to be done"),
        ("Phase", "Done", "Later", "not to be done"),
        ("Start date", "2026-03-02", "", "before it can start"),
        ("Backup", "Mill", "", "miss a machine"),
        ("Einh", "MIN", "H", "leave out time"),
    ],
)
def test_an_unused_column_that_may_count_leads_the_warning(read, heading, first, second, risk):
    _, warning = read(f"{ONE},Hue,{heading}\nA,1,Saw,1,red,{first}\nA,2,Mill,1,red,{second}\n")
    assert re.match(f"did not use the column '{heading}', so [^;]*{risk}", warning)


def test_a_move_adds_to_the_wait_and_a_column_of_zeros_is_passed_over(read):
    shop, _ = read(f"{ONE},Wait time,Drying time,Move time\nA,1,M,1,0,2,3\nA,2,M,1,0,,4\n")
    assert [wait.b for wait in shop.waits.values()] == [5, 4]


def test_a_ready_time_goes_by_its_cells(read):
    shop, _ = read("job,op,M1,M2,Ready time\nA,1,3,,5\nA,2,,3,5\nB,1,3,,\n")
    assert [time.b for time in shop.release_times] == [5, 0]
    shop, warning = read(f"{ONE},Ready\nA,1,Saw,3,5\nA,2,Mill,3,\nB,1,Saw,3,\n")
    assert shop.ready_times[0].b == 5 and "--column release=Ready" in warning


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (f"{ONE}\nA,1,Saw,5\nGrand Total,1,1,5\n", "planned 'Grand Total' as work"),
        (f"{ONE},Line\nA,cut,M,1,1\nA,turn,M,1,1\nA,bend,M,1,2\n", "different 'Line' for one job"),
        (f"{ONE},Work center\nA,1,1,5,Turn\nB,1,1,5,Mill\n", "machines of one name count as one"),
        (f"{ONE},Goes into\nA,1,M,5,B\nB,1,M,5,\n", "'Goes into', so no job waits"),
        ("MO,Work Order,machine,time\nA,W1,Saw,1\nA,W2,Mill,1\n", "--column job=MO"),
        ("machine,job,time\nMill,A,5\nMill,B,6\nSaw,A,3\n", "those are apart (line 4)"),
        (f"{ONE}\nA,mill,M,5\nB,mill,M,6\nA,cut,Saw,3\n", "those are apart (line 4)"),
        (f"{ONE}\nA,1,M1,5\nA,1,M2,0\n", "took a zero for a time"),
        ("job,op,M1,M2,M3\nA,1,5,0,\nA,2,0,6,4\n", "took 2 zeros for times"),
        ("job,op,Saw,Outside\nA,1,5,\nA,2,,9\n", "'Outside' for machines"),
        ("job,op,machine,cycle time,qty\nA,1,M,1:30,9\n", "'1:30' a piece for hours and minutes"),
    ],
)
def test_a_reading_that_may_be_another_shop_is_doubted(read, text, said):
    assert said in read(text)[1]


def test_steps_under_an_unknown_heading_are_doubted(read):
    assert "if 'AVO' numbers the steps" in read("job,AVO,machine,time\nA,2,M,1\nA,1,N,1\n")[1]


def test_codes_beside_times_are_no_wide_table(read):
    text = "job,op,Platz,Aufwand\nA,1,110,2\nA,2,120,3.5\n"
    with pytest.raises(InputError, match="'Platz' could be a machine or other data"):
        read(text)
    assert read(text, format="wide")[0].num_machines == 2


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("job,op,Saw,Mill\nA,1,2,\nA,2,,3\nA,Total,2,3\n", "totals in line 4"),
        ("job,op,Saw,Mill\nA,1,2,\nA,2,,3\nTotal,3,2,3\n", "totals in line 4"),
        ("job,op,Saw,Drying,Transfer\nA,1,2,,\nA,2,,3,\n", ""),
        (f"{ONE},setup\nA,1,Saw,2,yes\nA,2,Mill,3,no\n", "did not use the column 'setup'"),
        (f"{ONE},predecessor\nA,1,Saw,2,\nA,2,Mill,3,1\n", ""),
        (f"{ONE},status\nA,0,Saw,9,Done\nA,1,Saw,2,\nA,2,Mill,3,\n", "left out 1 of 3 rows"),
        (f"{ONE},Active\nA,1,Saw,2,Y\nA,1,Old,1,N\nA,2,Mill,3,Y\n", "--column ignore=Active"),
        (f"{ONE},Rev,Active\nA,1,Saw,2,b,1\nA,1,Saw,1,a,0\nA,2,Mill,3,b,1\n", "1 of 3 rows"),
        (f"{ONE},Done?\nA,0,Saw,9,x\nA,0,Mill,9,\nA,1,Saw,2,\nA,2,Mill,3,\n", "2 of 4 rows"),
        (f"{ONE},Job status\nB,1,Saw,9,Closed\nB,2,Saw,9,\nA,1,Saw,2,\nA,2,Mill,3,\n", "2 of 4"),
        (
            f"{ONE},Order status,Status\nA,0,Saw,9,REL,CNF PRT\nA,1,Saw,2,REL,\nA,2,Mill,3,REL,\n",
            "1 of 3 rows",
        ),
    ],
)
def test_what_is_no_work_is_left_out_and_named(read, text, said):
    shop, warning = read(text)
    assert [list(times.values()) for times in work_of(shop)[0]] == [[2], [3]]
    assert said in warning and bool(said) == bool(warning)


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
        ("job,op,Platz,Cut time\nA,1,7,20\nA,2,9,35\n", "lacks a machine column"),
        ("job,op,Where,Welding\nA,1,North,20\nA,2,South,35\n", "lacks a machine column"),
        ("job,op,Machine 1,Time 1,Machine 2,Time 2\nA,1,1,5,2,6\n", "numbered pairs"),
    ],
)
def test_numbered_machines_beside_times_are_no_wide_table(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_unknown_numbers_are_not_taken_for_harmless_and_no_column_is_cut_off(read):
    names = [f"Hue {letter}" for letter in "klmnopqrst"]
    _, warning = read(f"{ONE},Cost,{','.join(names)},OEE\nA,1,M,1,5,{'red,' * 10}80%\n")
    assert re.match(
        "ignored the column 'OEE' in planning, so .*'Cost'.*'Hue t' in planning$", warning
    )


def test_a_start_is_written_like_any_date(read):
    text = f"{ONE}\nA,1,M,1\n"
    with pytest.raises(InputError, match=r"start: '11/01/2027' could have the day .*--dates"):
        read(text, start="11/01/2027", unit="hours")
    for start, dates in (("11/01/2027", "day-first"), ("11 Jan 2027", None)):
        shop, _ = read(text, start=start, unit="hours", dates=dates)
        assert str(shop.start) == "2027-01-11 00:00:00"


def test_times_read_in_bulk_are_checked_like_any_other(read):
    shop, _ = read("job;op;M1;M2\nA;1;1,2,30;007/8/9\nA;2;1,2,30;1.5,2,3\n")
    assert shop.jobs == (({0: (1, 2, 30), 1: (7, 8, 9)}, {0: (1, 2, 30), 1: (1.5, 2, 3)}),)
    for cell, message in (("3,2,4", "a > b"), ("1/2/2008", "is a date")):
        with pytest.raises(InputError, match=f"line 3, column 'M1'.*{message}"):
            read(f"job;op;M1\nA;1;1,2,3\nA;2;{cell}\n")


def test_totals_and_remarks_are_found_anywhere_in_a_long_file(read):
    rows = [f"J{row},1,M,1" for row in range(1000)]
    text = "\n".join([ONE, *rows[:700], "Total,,,700", ONE, *rows[700:], "As of this Monday"])
    shop, warning = read(text)
    assert shop.num_jobs == 1000 and re.search("totals in line 702.*from line 1004", warning)


def test_a_number_for_each_job_is_no_evidence_of_a_machine(read):
    text = "job,op,Saw,Mill,Boxes\nA,1,2,,4\nA,2,,3,\nB,1,2,,5\nB,2,,3,\n"
    assert "'Boxes' for machines" in read(text)[1]


def test_our_own_tables_are_never_reinterpreted(tmp_path):
    shop = Instance(
        {"Total": [{"M1, M2": 1}], "A, B": [{"M1": 2}], "C": [{"M2": 3}] * 2},
        after={"C": ["Total", "A, B"]},
        carried={"Total": {"Status": "done", "Part": "=1+1"}, ("C", 1): {"Note": "x"}},
    )
    for ending in ("csv", "xlsx", "json"):
        shop.write(path := tmp_path / f"shop.{ending}")
        back, warning = read_and_warning(path)
        assert (back, back.carried, warning) == (shop, shop.carried, "")


def test_carried_columns_follow_their_jobs_and_do_not_stop_a_conversion(read, tmp_path):
    shop, _ = read(f"{ONE},Customer,Note,Due\nA,1,M,1,Acme,x,5\nA,2,M,9,Acme,y,5\n")
    assert shop.carried == {0: {"Customer": "Acme"}, (0, 0): {"Note": "x"}, (0, 1): {"Note": "y"}}
    plan = fjspf.solve(shop, iterations=5).schedule
    assert fjspf.reschedule(plan, 1, iterations=5).schedule.instance.carried == shop.carried
    with pytest.warns(IgnoredDataWarning, match="left out due times and carried columns"):
        shop.write(tmp_path / "shop.fjs")

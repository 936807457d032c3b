"""Tables as planners and ERP systems keep them. None may read as another shop in silence."""

import csv
import json
import re
from random import Random

import pytest

import fjspf
from fjspf import IgnoredDataWarning, InputError, Instance

from .planners import ONE, read_and_warning, work_of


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
    style = random.choice(["plain", "hours", "minutes", "column", "cells", "wide"])
    op, machine, time = map(random.choice, HEADINGS.values())
    headings = {
        "hours": [machine, f"{time} (h)"],
        "minutes": [machine, f"{time} (min)"],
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
        causes = [h for h in rows[0] if h.split(" (")[0] in (*UNKNOWN, "Pallets", "Rev", "Plant")]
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
    ("heading", "first", "second", "risk"),
    [
        ("Operator name", "Ann", "Bo", "one operator in two places"),
        ("Wait before", "5", "0", "leave out time"),
        ("Approved", "Y", "N", "not to be done"),
        ("Phase", "Done", "Later", "not to be done"),
        ("Start date", "2026-03-02", "", "before it can start"),
        ("Backup", "Mill", "", "miss a machine"),
        ("Deletion flag", "", "X", "not to be done"),
        ("Days", "Mon", "Tue", "outside those hours"),
        ("StdFormat", "PH", "MP", "leave out time"),
        ("Einh", "MIN", "H", "leave out time"),
    ],
)
def test_an_unused_column_that_may_count_leads_the_warning(read, heading, first, second, risk):
    _, warning = read(f"{ONE},Hue,{heading}\nA,1,Saw,1,red,{first}\nA,2,Mill,1,red,{second}\n")
    assert re.match(f"did not use the column '{heading}', so [^;]*{risk}", warning)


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
        (f"{ONE}\nA,1,M,5:00\nA,2,M,60:00\n", "'60:00' for hours and minutes"),
        (f"{ONE},Plant\nA,1,Saw,5,1000\nB,1,Saw,5,2000\n", "machines of one name count as one"),
        (f"Seq,{ONE}\n1,A,20,Mill,2\n1,B,10,Saw,1\n2,A,10,Saw,4\n", "--column ignore=Seq"),
    ],
)
def test_a_reading_that_may_be_another_shop_is_doubted(read, text, said):
    assert said in read(text)[1]


def test_steps_under_an_unknown_heading_are_doubted(read):
    assert "if 'AVO' numbers the steps" in read("job,AVO,machine,time\nA,2,M,1\nA,1,N,1\n")[1]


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


def test_unknown_numbers_are_not_taken_for_harmless_and_no_column_is_cut_off(read):
    names = [f"Hue {letter}" for letter in "klmnopqrst"]
    _, warning = read(f"{ONE},Cost,{','.join(names)},OEE\nA,1,M,1,5,{'red,' * 10}80%\n")
    assert re.match(
        "ignored the column 'OEE' in planning, so .*'Cost'.*'Hue t' in planning$", warning
    )


def test_totals_and_remarks_are_found_anywhere_in_a_long_file(read):
    rows = [f"J{row},1,M,1" for row in range(1000)]
    text = "\n".join([ONE, *rows[:700], "Total,,,700", ONE, *rows[700:], "As of this Monday"])
    shop, warning = read(text)
    assert shop.num_jobs == 1000 and re.search("totals in line 702.*from line 1004", warning)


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

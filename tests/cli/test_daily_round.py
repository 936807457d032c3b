"""From the template to a report, and then two days of progress, new orders and replanning."""

import shutil
import subprocess
from contextlib import chdir
from datetime import datetime, timedelta
from pathlib import Path

import pytest

import fjspf
from cli.commands import cli_fixture  # noqa: F401
from fjspf._cli import main
from fjspf._model.shop.carried import step_numbers

openpyxl = pytest.importorskip("openpyxl")

QUICK = "--iterations 2000"
WEDNESDAY, THURSDAY = datetime(2026, 4, 29, 7), datetime(2026, 4, 30, 7)
ORDERS = "Order,Product,Quantity,Family,Due date,Predecessors"


@pytest.fixture(scope="module")
def tuesday(tmp_path_factory):
    with chdir(folder := tmp_path_factory.mktemp("tuesday")):
        assert main(["template", "shop.xlsx"]) == 0
        line = f"solve shop.xlsx --objective tardiness {QUICK} -o tue.json --report tue.xlsx"
        assert main(line.split()) == 0
    return folder


@pytest.fixture
def first_plan(cli, tuesday):
    shutil.copytree(tuesday, ".", dirs_exist_ok=True)
    return fjspf.read_schedule("tue.json")


def fill_in(report, now):
    """As a planner whose shop kept to the lists. Returns what is then known of each step."""
    book, known = openpyxl.load_workbook(report), {}
    for sheet in book:
        rows = list(sheet.iter_rows())
        for top, headings in enumerate([cell.value for cell in row] for row in rows):
            for row in rows[top + 1 :] if "Actual start" in headings else ():
                cells = dict(zip(headings, row, strict=True))
                order, step, machine, start, end = (
                    cells[name].value for name in ("Order", "Step", "Machine", "Start", "End")
                )
                step = int(step)
                state = cells["State"].value if "State" in cells else None
                if start < now:
                    known[order, step] = machine, start, end if end <= now else None
                    cells["Actual start"].value = None if state else start
                    cells["Actual end"].value = end if end <= now and state != "done" else None
    book.save(report)
    return known


def started(plan):
    return {
        (row["job_name"], int(step_numbers(plan.instance, row["job"])[row["operation"]])): (
            row["machine_name"],
            row["start"],
            row["end"] if row["state"] == "done" else None,
        )
        for row in plan.timetable()
        if row["state"] != "planned"
    }


def next_work(plan, now, until):
    rows = (row for row in plan.timetable() if now <= row["start"] < until)
    return [(row["machine_name"], row["job_name"], row["operation"]) for row in rows]


def test_two_days(cli, first_plan):
    known = fill_in("tue.xlsx", WEDNESDAY)
    assert len(known) > 10
    assert any(end is None for *_, end in known.values())
    Path("new.csv").write_text(f"{ORDERS}\nRush flanges,flange,12,iron,2026-04-30 12:00,")
    line = f"reschedule tue.json tue.xlsx --now '{WEDNESDAY}' --hold 4h {QUICK}"
    ran = cli(f"{line} --orders new.csv --routings shop.xlsx -o plan.json --report wed.xlsx")
    assert (ran.status, "warning" in ran.err) == (0, False)
    plan = fjspf.read_schedule("plan.json")
    assert (started(plan), plan.objective) == (known, "tardiness")
    assert plan.instance.jobs[-1][0] == {0: (24, 36, 48)}  # 12 pieces on the saw
    assert plan.instance.date(plan.instance.due_times[-1]) == datetime(2026, 4, 30, 12)
    held = next_work(first_plan, WEDNESDAY, WEDNESDAY + timedelta(hours=4))
    assert held
    assert [each for each in next_work(plan, WEDNESDAY, THURSDAY) if each in held] == held

    known = fill_in("wed.xlsx", THURSDAY)
    line = f"reschedule plan.json wed.xlsx --now '{THURSDAY}' --hold 4h {QUICK}"
    ran = cli(f"{line} --down Lathe=never --down Saw=5h -o plan.json --report thu.xlsx")
    assert (ran.status, ran.err) == (0, "")
    plan = fjspf.read_schedule("plan.json")
    lost = {key for key, (on, _, end) in known.items() if on in ("Lathe", "Saw") and end is None}
    ours = started(plan)
    assert ours == {key: known[key] for key in known.keys() - lost}
    assert ("Rush flanges", 10) in ours
    assert all(machine != "Lathe" for machine, *_ in next_work(plan, THURSDAY, datetime.max))
    assert Path("thu.xlsx").exists()


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_a_report_that_libreoffice_saved_again(cli, first_plan, tmp_path, plain_children):
    known = fill_in("tue.xlsx", WEDNESDAY)
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", "saved", "tue.xlsx"]
    subprocess.run(["soffice", profile, *convert], check=True, capture_output=True, timeout=120)
    ran = cli(f"reschedule tue.json saved/tue.xlsx --now '{WEDNESDAY}' {QUICK} -o wed.json")
    assert (ran.status, ran.err) == (0, "")
    assert started(fjspf.read_schedule("wed.json")) == known


def test_odd_names_and_columns_come_back_from_a_report(cli):
    jobs = ["=1+1", "</script><b>", "泵体", "007", "7", "'quoted", " padded ", "Total"]
    shop = fjspf.Instance(
        {job: [{"Orders": 1 / 3}, {"a/b: " + "long" * 10: 0.5}] for job in jobs},
        operation_names=[["2", "1"]] * len(jobs),
        carried=[{"Actual finish": "soon", "Actual start (ERP)": "?", "Step": "9"}] * len(jobs),
        start="2026-04-29 01:00",
        unit="hours",
    )
    shop.write("odd.json")
    cli("solve odd.json --iterations 1 -o tue.json --report tue.xlsx")
    known = fill_in("tue.xlsx", WEDNESDAY)
    ran = cli(f"reschedule tue.json tue.xlsx --now '{WEDNESDAY}' -o wed.json")
    assert (ran.status, ran.err, len(known)) == (0, "", 16), ran.err
    assert started(fjspf.read_schedule("wed.json")) == known


def with_orders(cli, options):
    ran = cli(f"reschedule tue.json --now '{WEDNESDAY}' --iterations 0 -o wed.json {options}")
    return ran, fjspf.read_schedule("wed.json").instance if ran.status == 0 else None


def test_rows_added_to_the_workbook_are_the_new_orders(cli, first_plan):
    assert "all its orders already" in with_orders(cli, "--orders shop.xlsx")[0].err
    book = openpyxl.load_workbook("shop.xlsx")
    book["Orders"].append(["Spare pumps", "pump", 2, "red", None, None, 1, "Mine shafts"])
    book.save("shop.xlsx")
    shop = with_orders(cli, "--orders shop.xlsx")[1]
    assert shop.job_names == (*first_plan.instance.job_names, "Spare pumps")
    assert shop.after[-1] == (shop.job_names.index("Mine shafts"),)


@pytest.mark.parametrize("orders", ["shop.xlsx", "new.csv --routings shop.xlsx"])
@pytest.mark.parametrize(
    ("sheet", "cell", "value", "said"),
    [
        ("Orders", "C3", 11, "order 'Water casings'"),
        ("Orders", "D3", "bronze", "in its families"),
        ("Orders", "E3", datetime(2026, 5, 4), "from the plan in its release"),
        ("Orders", "F3", datetime(2026, 5, 4), "from the plan in its due date"),
        ("Orders", "G3", 7, "in its weight"),
        ("Orders", "H3", "Mine shafts", "in its predecessors"),
        ("Routings", "H3", 99, "in its setups"),
        ("Routings", "C3", "rough", "Routings"),
        ("Changeovers", "F3", 999, "in its changeovers"),
        ("Shifts", "B3", "Mon-Fri 6-9", "'Saw' differs from the plan in its shifts"),
        ("Holidays", "B3", datetime(2026, 5, 5), "in its holidays"),
    ],
)
def test_a_changed_workbook_is_refused(cli, first_plan, orders, sheet, cell, value, said):
    Path("new.csv").write_text(f"{ORDERS}\nS,shaft,1,stainless,,")
    book = openpyxl.load_workbook("shop.xlsx")
    book[sheet][cell] = value
    book.save("shop.xlsx")
    ran = with_orders(cli, f"--orders {orders}")[0]
    assert (ran.status, said in ran.err) == (2, True), ran.err


def test_an_unchanged_workbook_is_taken_after_progress_and_breakdowns(cli, first_plan):
    fill_in("tue.xlsx", WEDNESDAY)
    events = "--down Lathe=never --down Saw=5h --cancel 'Mine shafts' --iterations 0"
    assert cli(f"reschedule tue.json tue.xlsx --now '{WEDNESDAY}' {events} -o tue.json")[0] == 0
    assert with_orders(cli, "--orders shop.xlsx")[0].status == 0


def test_a_closed_status_needs_its_progress_or_a_cancellation(cli):
    rows = "job,op,machine,time,status\nA,1,Saw,5,{}\nA,2,Saw,5,open\nB,1,Saw,5,{}\n"
    Path("erp.csv").write_text(rows.format("open", "open"))
    Path("done.csv").write_text("job,op,machine,actual start,actual end\nA,1,Saw,0,5")
    assert cli("solve erp.csv --iterations 0 -o old.json").status == 0
    Path("erp.csv").write_text(rows.format("done", "cancelled"))
    line = "--now 6 --orders erp.csv --iterations 0"
    err = cli(f"reschedule old.json {line}").err
    assert "'B' is closed there" in err and "'A' differs from the plan in its steps" in err
    assert cli(f"reschedule old.json done.csv {line} --cancel B").status == 0


def test_a_priority_has_one_weight_in_every_file(cli):
    head, line = "job,op,machine,time,due,priority\n", "--now 0 --orders new.csv --iterations 0"
    Path("old.csv").write_text(f"{head}Top,1,Saw,1,9,1\nMid,1,Saw,1,9,3")
    Path("new.csv").write_text(f"{head}Rush,1,Saw,1,9,1")
    cli("solve old.csv --iterations 0 -o old.json")
    cli(f"reschedule old.json {line} -o new.json")
    assert fjspf.read("new.json").weights == (10, 8, 10)
    # An earlier release counted from the file's last priority, and did not keep the column.
    earlier = fjspf.read("old.csv").replace(weights=[3, 1], carried=None)
    fjspf.solve(earlier, iterations=0).schedule.write("earlier.json")
    assert "not on the scale of the plan's" in cli(f"reschedule earlier.json {line}").err
    Path("new.csv").write_text(f"{head}Top,1,Saw,1,9,1\nMid,1,Saw,1,9,3")
    assert "its weight or priority" in cli(f"reschedule earlier.json {line}").err
    assert cli("reschedule earlier.json --now 0 --shop new.csv --iterations 0 -o b.json")[0] == 0
    assert fjspf.read("b.json").weights == (10, 8)


@pytest.mark.parametrize(
    ("rows", "status"), [("A,1,Saw,5", 0), ("A,1,Saw,9", 2), ("A,1,Saw,5\nA,2,Saw,1", 2)]
)
def test_a_finished_order_gains_no_work_unseen(cli, rows, status):
    head = "job,op,machine,time\nB,1,Saw,5\n"
    Path("old.csv").write_text(f"{head}A,1,Saw,5")
    Path("new.csv").write_text(head + rows)
    Path("done.csv").write_text("job,op,machine,actual start,actual end\nA,1,Saw,0,7")
    cli("solve old.csv --iterations 0 -o old.json")
    assert cli("reschedule old.json done.csv --now 8 --iterations 0 -o old.json").status == 0
    ran = cli("reschedule old.json --now 9 --orders new.csv --iterations 0")
    assert (ran.status, "'A' is finished in the plan" in ran.err) == (status, bool(status))


def test_a_cancelled_status_is_taken_once_the_order_is_cancelled(cli):
    rows = "A,10,cut,Saw,9,3\nB,10,cut,Saw,9,3"
    Path("shop.csv").write_text(f"job,step,operation,machine,time,setup\n{rows}")
    head = "Order,Step,Machine,Actual start,Actual end,Status"
    Path("done.csv").write_text(f"{head}\nA,10,Saw,,,Cancelled")
    cli("solve shop.csv --iterations 0 -o plan.json")
    line = "reschedule plan.json done.csv --now 1 --iterations 0"
    assert "--cancel the order" in cli(line).err
    assert cli(f"{line} --cancel A --setup B.10=0 -o plan.json").status == 0
    assert cli(line).status == 0
    assert fjspf.solve(fjspf.read("plan.json"), iterations=0).makespan.b == 12


def test_the_start_is_read_as_any_date_is(cli, first_plan):
    line = "convert shop.xlsx shop.json --start"
    assert "--start: '11/01/2026' could have the day or the month" in cli(f"{line} 11/01/2026").err
    assert "--start: 'soon' is not a date like" in cli(f"{line} soon").err
    assert cli(f"{line} '11/01/2026 6:00' --dates day-first").status == 0
    assert fjspf.read("shop.json").start == datetime(2026, 1, 11, 6)


def test_rows_of_orders(cli, first_plan):
    def add(*rows, more="--routings shop.xlsx"):
        Path("new.csv").write_text("\n".join([ORDERS, *rows]))
        return with_orders(cli, f"--orders new.csv {more}")

    _, shop = add("S,shaft,1,stainless,,", 'P,pump,1,red,2026-05-05,"S, Mine casings"')
    assert [shop.job_names[part] for part in shop.after[-1]] == ["Mine casings", "S"]
    assert (shop.families[16, 0], shop.setups[16, 1]) == ("red", first_plan.instance.setups[3, 1])
    assert "--routings" in add("S,shaft,1,stainless,,", more="")[0].err
    assert "new.csv, line 2: order 'S' needs a routing" in add("S,shift,1,iron,,")[0].err
    assert "line 2, column 'Predecessors': there is no order 'X'" in add("P,pump,1,red,,X")[0].err
    assert "no orders" in add()[0].err


def test_any_shop_file_brings_new_jobs(cli, first_plan):
    fjspf.Instance({"Repair": [{"Mill": 30}]}).write("repair.json")
    Path("repair.csv").write_text("job,operation,machine,hours\nRepair,1,Mill,0.5")
    for name in ("repair.json", "repair.csv"):
        assert with_orders(cli, f"--orders {name}")[1].jobs[-1] == ({3: (30, 30, 30)},)
    Path("repair.csv").write_text("job,operation,machine,hours\nRepair,1,Oven,0.5")
    assert (
        "repair.csv: there is no machine 'Oven'" in with_orders(cli, "--orders repair.csv")[0].err
    )


@pytest.fixture
def booked(cli):
    """Replans an order of 100 pieces, with one row of progress and one more column."""
    rows = "A,10,Turn,Saw,1,100\nA,20,Inspect,Bench,1,100\nA,30,Inspect,Bench,1,100\n"
    Path("shop.csv").write_text(f"job,op no,operation,machine,min/pc,qty\n{rows}")
    assert cli("solve shop.csv --iterations 0 -o plan.json --report plan.xlsx").status == 0

    def run(heading, row):
        Path("done.csv").write_text(f"Order,Step,Machine,Actual start,Actual end,{heading}\n{row}")
        return cli("reschedule plan.json done.csv --now 10 --iterations 0 -o new.json --overwrite")

    return run


@pytest.mark.parametrize(
    ("heading", "rest", "status"),
    [
        *[("Completed qty", "5,5", 2), ("Completed qty", ",5", 0), ("Completed qty", "5,100", 0)],
        *[("Qty", "5,60", 2), ("Qty", "5,100", 0), ("Scrap", "5,40", 0), ("Scrap", "5,0", 0)],
        *[("Status", "5,Paused", 2), ("Status", "5,In progress", 2), ("Status", ",Completed", 2)],
        *[("Status", ",Cancelled", 2), ("Status", "5,Done", 0), ("Status", ",In progress", 0)],
        *[("Remaining", ",30", 2), ("Operator", "5,Ann", 0), ("Actual hours", "5,0.1", 0)],
        *[("Remark", "5,tool broke", 0), ("Rework", "5,yes", 2), ("Status", "5,Cancelled", 2)],
        *[("Done", "5,no", 2), ("Done", ",no", 0), ("Done", "5,yes", 0), ("Status", "5,Open", 2)],
        *[("Cancelled", "5,yes", 2), ("Cancelled", "5,no", 0), ("Status", "5,Closed", 0)],
    ],
)
def test_a_part_finished_step_is_never_taken_for_done(booked, heading, rest, status):
    ran = booked(heading, f"A,10,Saw,0,{rest}")
    assert (ran.status, heading in ran.err) == (status, bool(status)), ran.err


def test_scrap_leaves_fewer_pieces_for_the_later_steps(booked):
    assert booked("Scrap", "A,10,Saw,0,5,40").status == 0
    assert fjspf.read("new.json").quantities[0, 1] == 60


def test_a_step_keeps_its_own_number_beside_its_name(booked, cli):
    rows = [row[:3] for row in openpyxl.load_workbook("plan.xlsx")["Bench"].values]
    assert rows[2:] == [("Order", "Step", "Operation"), ("A", 20, "Inspect"), ("A", 30, "Inspect")]
    assert booked("Operation", "A,10,Saw,0,2,Turn\nA,20,Bench,2,4,Inspect").status == 0
    assert fjspf.read("new.json").pinned.keys() == {(0, 0), (0, 1)}
    assert "but the row's operation is" in booked("Operation", "A,20,Saw,0,2,Turn").err


def test_events_do_not_make_an_unchanged_workbook_differ(cli, first_plan):
    events = "--due 'Mine shafts=2026-05-08' --release 'Stock flanges=2h' --cancel 'Mine casings'"
    assert (
        cli(f"reschedule tue.json --now '{WEDNESDAY}' {events} --iterations 0 -o tue.json")[0] == 0
    )
    ran, shop = with_orders(cli, "--orders shop.xlsx")
    assert "kept out the cancelled 'Mine casings'" in ran.err
    assert shop == fjspf.read("tue.json")


def test_routings_with_no_orders_are_held_against_the_plan_too(cli, first_plan):
    Path("new.csv").write_text(f"{ORDERS}\nS,shaft,1,stainless,,")
    book = openpyxl.load_workbook("shop.xlsx")
    del book["Orders"]
    book.save("routings.xlsx")
    assert with_orders(cli, "--orders new.csv --routings routings.xlsx")[0].status == 0
    book["Routings"]["G3"] = 99
    book.save("routings.xlsx")
    assert (
        "differs from the plan"
        in with_orders(cli, "--orders new.csv --routings routings.xlsx")[0].err
    )


def test_a_filled_in_report_is_not_written_over(cli, first_plan):
    fill_in("tue.xlsx", WEDNESDAY)
    with pytest.raises(fjspf.InputError, match="actual times are typed into it"):
        first_plan.report("tue.xlsx")

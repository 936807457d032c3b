"""Sheets and columns that only look like parts of the shop."""

import openpyxl
import pytest

import fjspf

WORK = ["Job,Op,Machine,Time", "A,10,Saw,5", "A,20,Mill,6", "B,10,Saw,7"]


def records(lines):
    return [dict(zip(lines[0].split(","), line.split(","), strict=True)) for line in lines[1:]]


def workbook(folder, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, lines in ({"Work": WORK} | sheets).items():
        sheet = book.create_sheet(name)
        for line in lines:
            sheet.append(line.split(","))
    book.save(folder / "shop.xlsx")
    return folder / "shop.xlsx"


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("Orders", ["Order,Customer", "SO1,Acme"]),
        ("Shifts", ["Name,Shift", "Bob,Early"]),
        ("Shifts", ["Machine,Shift", "Saw,Mon-Fri 6-14"]),
        ("Holidays", ["Date", "2026-03-04"]),
    ],
)
def test_a_sheet_that_does_not_fit_leads_the_warning(tmp_path, name, lines):
    lead = f"xlsx: planned without the {name.lower()}.*sheet '{name}'"
    with pytest.warns(fjspf.IgnoredDataWarning, match=lead):
        assert fjspf.read(workbook(tmp_path, **{name: lines})) == fjspf.read(records(WORK))


def test_a_sheet_that_is_meant_must_fit(tmp_path):
    with pytest.raises(fjspf.InputError, match="row 3: order 'S2' needs a routing"):
        fjspf.read(workbook(tmp_path, Orders=["Order,Product", "S1,A", "S2,Z"]))
    path = workbook(tmp_path, Shifts=["Name,Shift", "Bob,Early"])
    with pytest.raises(fjspf.InputError, match="no day of the week"):
        fjspf.read(path, start="2026-03-02", unit="hours")


def test_two_revisions_of_a_routing_get_advice_that_works(tmp_path):
    work = ["Item,Revision,Op,Machine,Time", "P,A,10,Saw,2", "P,B,15,Laser,1"]
    orders = ["Order,Item", "W1,P", "W2,P"]
    with pytest.warns(
        fjspf.IgnoredDataWarning, match=r"'Revision'.*keep only one for each product"
    ):
        fjspf.read(workbook(tmp_path, Work=work, Orders=orders))


@pytest.mark.filterwarnings("error")
def test_changeovers_need_families_only_if_there_are_any(tmp_path):
    header = "From,To,Time"
    assert fjspf.read(workbook(tmp_path, Changeovers=[header])) == fjspf.read(records(WORK))
    with pytest.warns(fjspf.IgnoredDataWarning, match="no work has a family"):
        fjspf.read(workbook(tmp_path, Changeovers=[header, "red,blue,5"]))


def requiring(*cells):
    return records([f"{a},{b}" for a, b in zip(WORK, ("Requires", *cells), strict=True)])


def test_predecessors_that_name_no_job_get_a_warning():
    with pytest.warns(fjspf.IgnoredDataWarning, match="did not use the predecessors.*'jig'"):
        assert fjspf.read(requiring("jig", "", "gauge")) == fjspf.read(records(WORK))


def test_predecessors_that_are_meant_must_be_jobs():
    with pytest.raises(fjspf.InputError, match="'jig' is no job"):
        fjspf.read(requiring("jig", "", "A"))
    with pytest.raises(fjspf.InputError, match="'jig' is no job"):
        fjspf.read(requiring("jig", "", ""), columns={"predecessor": "Requires"})


@pytest.mark.parametrize("cell", ["any", "TBD", "-", "Subcontract"])
def test_a_placeholder_for_a_machine_gets_a_warning(cell):
    with pytest.warns(fjspf.IgnoredDataWarning, match=f"took '{cell}' for one machine"):
        fjspf.read(records([*WORK, f"B,20,{cell},2"]))


@pytest.mark.parametrize("row", ["Total,Total,All,18", "Total,-,-,18", "Sum,n/a,n/a,18"])
def test_a_total_with_placeholders_is_no_work(row):
    with pytest.warns(fjspf.IgnoredDataWarning, match="ignored the totals"):
        assert fjspf.read(records([*WORK, row])) == fjspf.read(records(WORK))


def test_a_machine_that_the_shifts_leave_out_gets_a_warning(tmp_path):
    path = workbook(tmp_path, Shifts=["Machine,Shift", "Saw,Mon-Fri 6-14"])
    with pytest.warns(fjspf.IgnoredDataWarning, match="no shifts are given for 'Mill', so"):
        assert list(fjspf.read(path, start="2026-03-02", unit="hours").shifts) == [0]


@pytest.mark.parametrize(("heading", "last"), [("Machine", "Ann"), ("Work centre", "Cy")])
def test_members_who_are_people_are_not_machines(heading, last):
    lines = [f"{a},{b}" for a, b in zip(WORK, ("Members", "Ann", "Bob", last), strict=True)]
    with pytest.warns(fjspf.IgnoredDataWarning, match="Members"):
        shop = fjspf.read(records([lines[0].replace("Machine", heading), *lines[1:]]))
    assert set(shop.machine_names) == {"Saw", "Mill"}

"""Shops in several sheets or files, other containers, and files that are too large."""

import datetime
import io
import zipfile
from random import Random

import openpyxl
import pytest

import fjspf
from fjspf import InputError
from fjspf._cli import main
from fjspf._formats.tables.sources import workbook_guard
from fjspf._formats.tables.sources.sheet_scan import SheetScan, Styles, telling_rows
from tests.formats.test_tables import SHEET, with_sheet_xml, workbook
from tests.strategies import seeded_real_shops

pytestmark = pytest.mark.filterwarnings("error")

FILES = {
    "orders": "Order,Item,Qty,Due,Family\n1,Axle,2,2026-03-03,steel\n2,Axle,3,,brass\n",
    "routings": "Item,Op,Work center,Cycle time (min)\nAxle,10,Turning,5\nAxle,20,Saw,1\n",
    "machines": "Work center,Count\nTurning,2\nSaw,1\n",
    "changeovers": ",steel,brass\nsteel,,10\nbrass,20,\n",
    "shifts": 'Machine,Days,Start,End\n"Turning, Saw",Mon-Fri,06:00,14:00\n',
    "holidays": "Date\n2026-03-04\n",
    "settings": "Start,2026-03-02 06:00\nUnit,minutes\n",
}


def folder_of(path, **changes):
    for name, text in (FILES | changes).items():
        (path / f"{name}.csv").write_text(text)
    return path


def test_a_folder_of_orders_routings_machines_and_calendars(tmp_path):
    lathes = ["Turning 1", "Turning 2"]
    assert fjspf.read(folder_of(tmp_path)) == fjspf.Instance(
        {job: [dict.fromkeys(lathes, 5 * n), {"Saw": n}] for job, n in (("1", 2), ("2", 3))},
        operation_names=[["10", "20"]] * 2,
        start="2026-03-02 06:00",
        unit="minutes",
        due_times=["2026-03-03", None],
        families=["steel", "brass"],
        changeovers=[{"steel": {"brass": 10}, "brass": {"steel": 20}}] * 3,
        shifts="Mon-Fri 6-14",
        holidays=["2026-03-04"],
    )


@pytest.mark.parametrize(
    ("file", "row", "message"),
    [
        ("orders", "3,Gear,1,,", "'orders.csv', line 4: order '3' needs a routing for 'Gear'"),
        ("orders", "2,Axle,1,,", "line 4: order '2' is in line 3 too"),
        ("orders", "3,Axle,,,", "'orders.csv', line 4, column 'Qty': the quantity is missing"),
        ("shifts", "Saw,Mun,6:00,9:00", "'shifts.csv', line 3: 'mun' is no day"),
        ("holidays", "soon", "'holidays.csv', line 3"),
    ],
)
def test_a_fault_names_its_file_and_row(tmp_path, file, row, message):
    with pytest.raises(InputError, match=message):
        fjspf.read(folder_of(tmp_path, **{file: FILES[file] + row}))


def test_a_changeover_that_no_work_needs_is_harmless(tmp_path):
    shop = fjspf.read(folder_of(tmp_path, changeovers=FILES["changeovers"] + "tin,5,5\n"))
    assert shop.changeovers[0]["tin"] == {"steel": (5, 5, 5), "brass": (5, 5, 5)}


@pytest.mark.parametrize(
    "machines",
    [
        "Work center,Qty\nTurning,2\nSaw,1\n",
        "Work center,Equipment\nTurning,Turning 1\nTurning,Turning 2\nSaw,\n",
        "Work center,Machines\nTurning,Turning 1; Turning 2\nSaw,\n",
        "Machine ID,Machine name,Count\n,Turning,2\n,Saw,1\n",
    ],
)
def test_a_work_centre_is_the_same_however_it_is_listed(tmp_path, machines):
    assert fjspf.read(folder_of(tmp_path)) == fjspf.read(folder_of(tmp_path, machines=machines))


@pytest.mark.parametrize(
    ("file", "text"),
    [
        ("changeovers", "From/To (s),steel,brass\nsteel,,600\nbrass,1200,\n"),
        (
            "changeovers",
            "All changeover times are in seconds\n,steel,brass\nsteel,,600\nbrass,1200,\n",
        ),
        ("changeovers", "From,To,Time,Unit\nsteel,brass,600,sec\nbrass,steel,20,min\n"),
        ("shifts", "Days,From,To\nMon-Fri,PT06H00M00S,14:00:00\n"),
        ("settings", "Setting,Value\nStart date,2026-03-02\nStart time,6:00\nUnit,minutes\n"),
        ("settings", "Start date,Unit\n2026-03-02 06:00,minutes\n"),
    ],
)
def test_a_side_table_is_the_same_however_it_is_kept(tmp_path, file, text):
    assert fjspf.read(folder_of(tmp_path)) == fjspf.read(folder_of(tmp_path, **{file: text}))


@pytest.mark.parametrize(("shown", "end"), [("yyyy-mm-dd", 48), ("yyyy-mm-dd hh:mm", 24)])
def test_only_its_format_tells_a_day_from_its_first_moment(tmp_path, shown, end):
    book = openpyxl.Workbook()
    for row in ODS_ROWS:
        book.active.append(row)
    stops = book.create_sheet("Holidays")
    stops.append(["From", "To"])
    stops.append([datetime.datetime(2026, 3, 3, 16), datetime.datetime(2026, 3, 4)])
    stops["B2"].number_format = shown
    book.save(path := tmp_path / "shop.xlsx")
    options = {"start": "2026-03-03", "unit": "hours"}
    if end == 24:  # a program may have saved a date alone like that
        with pytest.raises(InputError, match="all show midnight"):
            fjspf.read(path, **options)
        options["mapping"] = {"answers": {"midnight": "start"}}
    assert fjspf.read(path, **options).holidays == ((16, end),)


def test_a_skipped_row_still_names_the_job_of_those_below_it(tmp_path):
    rows = [ODS_ROWS[0], ["A", 1, "Saw", 1], ["B", 1, "Saw", 2], [None, 2, "Saw", 3]]
    (path := tmp_path / "shop.xlsx").write_bytes(
        workbook(lambda _, sheet: sheet.set_row(2, options={"hidden": True}), Shop=rows)
    )
    shop = fjspf.read(path, mapping={"answers": {"hidden_rows": "skip"}})
    assert (shop.job_names, shop.operation_names) == (("A", "B"), (("1",), ("2",)))


def test_a_total_under_the_orders_is_no_order(tmp_path):
    assert fjspf.read(folder_of(tmp_path, orders=FILES["orders"] + "Total,,5,,\n")).num_jobs == 2


CELLS = [
    *("<c><v>1</v></c>", "<c><f>A1</f><v>2</v></c>", '<c><f t="shared" si="0"/><v>2</v></c>'),
    *("<c><f>A1</f><v>0</v></c>", "<c><f>A1</f></c>", "<c><f>A1</f><v/></c>", "<c><f/></c>"),
    *("<c><f>A1</f><v></v></c>", "<c><f>A1</f>\n<v> </v></c>", "<c><x:f>A1</x:f></c>"),
    *('<c t="e"><v>#N/A</v></c>', "<c t='&#101;'><v>#REF!</v></c>", "<c/>"),
    *('<c s="1"><v>1.5</v></c>', '<c s="2"><v>3</v></c>', '<c s="2"><f>A1</f><v>3</v></c>'),
]


def test_a_quick_scan_finds_all_that_a_whole_one_does():
    for seed in range(500):
        random, rows = Random(seed), []
        for number in range(1, 9):
            place = random.choice([f' r="{number}"'] * 4 + ["", f" r='{number}'"])
            hidden = random.choice(["", "", ' hidden="false"', ' hidden="1"', " hidden='true'"])
            cells = "".join(random.choices(CELLS[: random.choice([3, 99])], k=random.randrange(3)))
            rows.append(f"<row{place}{hidden}" + (f">{cells}</row>" if cells else "/>"))
        xml, styles = (
            f"<sheet><data>{''.join(rows)}</data></sheet>".encode(),
            Styles(bool(seed % 2), ["1"], ["2"]),
        )
        quick, full = (SheetScan("", each, styles) for each in (telling_rows(xml, styles), [xml]))
        for hint in ("uncomputed", "hidden", "struck", "clocked"):
            assert getattr(quick, hint) == getattr(full, hint), xml


def test_a_large_workbook_shows_its_errors_and_hidden_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook_guard, "LARGE", 0)
    data = workbook(Shop=[*SHEET, ["A", 2, 1, "-"], ["A", 3, "-", 1]])
    (path := tmp_path / "shop.xlsx").write_bytes(
        with_sheet_xml(data, b'r="2"', b'r="2" hidden="1"')
    )
    with pytest.raises(InputError, match="row 2: it is hidden"):
        fjspf.read(path)
    path.write_bytes(with_sheet_xml(data, b"<v>6</v>", b"<f>C2</f>"))
    with pytest.raises(InputError, match=r"cell D2: .*never computed"):
        fjspf.read(path)


def test_the_template_is_the_workshop_and_says_how_it_was_read(tmp_path, capsys):
    path = tmp_path / "shop.xlsx"
    assert main(["template", str(path)]) == 0
    assert fjspf.read(path) == fjspf.example("workshop")
    book = openpyxl.load_workbook(path)
    assert all(len(sheet["A1"].value) > 50 for sheet in book)
    assert isinstance(book["Settings"]["A3"].value, datetime.datetime)
    assert main(["solve", str(path), "--iterations", "5"]) == 0
    said = capsys.readouterr().err
    assert "job = 'Order'" in said and "times in minutes" in said and "'Saw'" in said
    assert main(["template", str(path)]) != 0


def test_any_shop_reads_back_equal_from_a_workbook(tmp_path):
    for shop in [fjspf.example("workshop"), *(shop for shop, _ in seeded_real_shops(60))]:
        shop.write(tmp_path / "shop.xlsx")
        assert fjspf.read(tmp_path / "shop.xlsx") == shop


def zipped(**files):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return buffer.getvalue()


def ods(rows, repeats=1):
    def cells(row):
        cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
        return "".join(map(cell.format, row))

    row = '<table:table-row table:number-rows-repeated="{}">{}</table:table-row>'
    body = "".join(row.format(repeats if n else 1, cells(each)) for n, each in enumerate(rows))
    table = f'<table:table table:name="Shop">{body}</table:table>'
    content = f"<office:document-content>{table}</office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped(mimetype=kind, **{"content.xml": content, "META-INF/manifest.xml": "<a/>"})


ODS_ROWS = [["job", "op", "machine", "time"], ["A", 1, "Saw", 5]]


def test_an_ods_file_reads_under_the_same_limits(tmp_path, monkeypatch, plain_children):
    (path := tmp_path / "shop.ods").write_bytes(ods(ODS_ROWS))
    assert fjspf.read(path) == fjspf.Instance({"A": [{"Saw": 5}]})
    (hidden := tmp_path / "hidden.ods").write_bytes(ods(ODS_ROWS, '1" table:visibility="filter'))
    with pytest.raises(InputError, match="row 2: it is hidden"):
        fjspf.read(hidden)
    monkeypatch.setattr(workbook_guard, "MAX_SPAN", 7)
    with pytest.raises(InputError, match="past the limit"):
        fjspf.read(path)


@pytest.mark.slow
def test_an_ods_file_of_a_few_bytes_cannot_exhaust_the_memory(tmp_path):
    path = tmp_path / "shop.ods"
    path.write_bytes(ods([row * 8 for row in ODS_ROWS], repeats=1_000_000))
    with pytest.raises(InputError, match="past the limit"):
        fjspf.read(path)


@pytest.mark.parametrize("large", [0, workbook_guard.LARGE])
def test_a_stray_value_is_named_and_an_empty_cell_is_harmless(tmp_path, monkeypatch, large):
    monkeypatch.setattr(workbook_guard, "LARGE", large)
    path, data = tmp_path / "shop.xlsx", workbook(Shop=SHEET)
    path.write_bytes(with_sheet_xml(data, b'<c r="D2"', b'<c r="XFD1048576"'))
    with pytest.raises(InputError, match="value in cell XFD1048576"):
        fjspf.read(path)
    far = b'<row r="1048576"><c r="XFD1048576" s="0"/></row></sheetData>'
    path.write_bytes(with_sheet_xml(data, b"</sheetData>", far))
    assert fjspf.read(path, format="wide").num_machines == 2


@pytest.mark.parametrize("piece", ["1 ", ",", "1,"])
def test_an_endless_line_is_refused_before_it_is_split(tmp_path, piece):
    (path := tmp_path / "shop.csv").write_text("job,op,machine,time\n" + piece * (2**23 + 1))
    with pytest.raises(InputError, match="line 2 is past the limit"):
        fjspf.read(path)


def test_routes_and_counted_matrices_read_unprompted_also_from_a_zip(tmp_path):
    expected = fjspf.Instance([[{0: 5}, {1: 7}, {0: 2}], [{1: 4}]])
    for text in ("2 2\n0 5 1 7 0 2 -1 -1\n1 4 -1 -1\n", "2\n2\n3 1\n5 0\n0 7\n2 0\n0 4\n"):
        (path := tmp_path / "shop.zip").write_bytes(zipped(shop=text))
        assert fjspf.read(path) == expected
    path.write_bytes(zipped(one="1", two="2"))
    with pytest.raises(InputError, match="2 files, not one"):
        fjspf.read(path)


def test_public_job_shops_read_unprompted(shared):
    for name, sizes in {
        "large/bel00.txt": (792, 48),
        "large/dct-short-1000-10000-1.zip": (2882, 1000),
        "flexible/206.txt": (30, 15),
    }.items():
        shop = fjspf.read(shared / "shops" / name)
        assert (shop.num_jobs, shop.num_machines) == sizes

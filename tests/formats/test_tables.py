"""Instances from CSV, workbooks, DataFrames and records."""

import datetime
import io
import zipfile

import pandas as pd
import pytest
import xlsxwriter

import fjspf
from fjspf import InputError, Instance

pytestmark = pytest.mark.filterwarnings("error")

SHOP = Instance(
    {
        "007": [{"Saw": (1, 2, 3), "Fräse 2": (2, 2.5, 4)}, {"Saw": 4}, {"Fräse 2": (3, 5, 8)}],
        "NA": [{"Fräse 2": (0, 1, 1)}],
    },
    operation_names=[["10", "20", "100"], ["10"]],
)
HEADER = "job,operation,machine,optimistic,most likely,pessimistic\n"
BODY = (
    "007,10,Saw,1,2,3\n007,10,Fräse 2,2,2.5,4\n007,20,Saw,4,4,4\n007,100,Fräse 2,3,5,8\n"
    "NA,10,Fräse 2,0,1,1\n"
)
LONG = HEADER + BODY
WIDE = 'Job,Step,Saw,Fräse 2\n007,10,"1,2,3","(2, 2.5, 4)"\n,20,4,-\n,100,,3/5/8\nNA,10,,0 1 1\n'
PARTS = "007,10,1,2,3,2,2.5,4\n007,20,4,4,4,,,\n007,100,,,,3,5,8\nNA,10,-,-,-,0,1,1\n"
ONE = "job,operation,machine,time\n"


@pytest.fixture
def read(tmp_path):
    def read_content(content, **options):
        path = tmp_path / "orders.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return fjspf.read(path, **options)

    return read_content


def workbook(edit=None, **sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if edit:
            edit(book, sheet)
    return buffer.getvalue()


def with_sheet_xml(data, old, new):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(buffer, "w", 8) as target:
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, content.replace(old, new) if "sheet1" in name else content)
    return buffer.getvalue()


SHEET = [["job", "operation", "Saw", "Mill"], ["A", 1, 5, 6]]


@pytest.mark.parametrize(
    "content",
    [
        LONG,
        WIDE,
        *(LONG.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252")),
        LONG.replace(",", "\t").replace("\n", "\r"),
        LONG.replace(",", ";").replace(".", ","),
        LONG.replace(",", " , "),
        LONG.replace("2.5", "\uff12\uff0e\uff15"),
        LONG.replace("ä", "a\u0308", 1),
        "sep=;\n" + LONG.replace(",", ";"),
        "Orders, week 12\nJobs,2,Operations,4\n,,\n\n" + LONG.replace("\n", ",,\n\n"),
        LONG.replace("NA,", HEADER + "NA,"),
        LONG.replace("e 2", "e\xa02", 1).replace("007", "007\u200b", 1),
        f"```csv\n{LONG}```\n",
        HEADER + ",,,h,h,h\n" + BODY,
        "JOB ID,Op No.,Work Center,Min (h),Mode (h),Max (h)\n" + BODY,
        "job,op,machine,min,average,max\n" + BODY,
        "Job,Op,Machine,Time (h),,\n,,,min,mode,max\n" + BODY,
        LONG.replace("007,20", '"""",20'),
        "job,op,Saw,,,Fräse 2,,\n,,min,mode,max,min,mode,max\n" + PARTS,
        ",,Saw,,,Fräse 2,,\njob,op,min,mode,max,min,mode,max\n" + PARTS,
        "Order,Sequence,Resource,a,m,b\n" + BODY,
        "job_name,task,machineName,time_min,time_likely,time_max\n" + BODY,
        "job,order,machine,Time (min),Time (mode),Time (max)\n" + BODY,
        "max,mode,min,machine,step,job\n4,4,4,Saw,20,007\n1,1,0,Fräse 2,10,NA\n"
        "8,5,3,Fräse 2,100,007\n3,2,1,Saw,10,007\n4,2.5,2,Fräse 2,10,007\n",
        LONG.replace("007,10,F", ",,F").replace("007,20", ",20"),
        LONG + "NA,10,Saw,-,-,-\n",
        WIDE.replace('"(2, 2.5, 4)"', "(2, 2.5, 4)"),
        'job;op;Saw;Fräse 2\n007;10;1,2,3;2/2,5/4\n007;20;4\n007;100;;"(3;5;8)"\nNA;10;;0-1-1',
        "job,op,Saw min,Saw mode,Saw max,Fräse 2 min,Fräse 2 mode,Fräse 2 max\n" + PARTS,
    ],
)
def test_a_table_reads_the_same_however_it_is_saved(read, content):
    assert read(content) == SHOP


def test_frames_and_records_read_like_files():
    frame = pd.read_csv(io.StringIO(LONG), dtype={"job": str}, keep_default_na=False)
    assert fjspf.read(frame) == SHOP
    assert fjspf.read(frame.set_index(["job", "operation"])) == SHOP
    assert fjspf.read(frame.convert_dtypes().to_dict("records")) == SHOP
    records = [{"job": 1, "op": 1, "A": (1, 2, 3)}, {"job": 1, "op": 2, "B": 0.1, "C": None}]
    expected = Instance({"1": [{"A": (1, 2, 3)}, {"B": 0.1}]}, machine_names=["A", "B", "C"])
    assert fjspf.read(records) == expected
    assert fjspf.read(pd.DataFrame(records).astype({"B": "float32"})) == expected
    huge = [{"job": 1, "op": 1, "M1": (1, 2, 10**400)}]
    for bad in (
        huge,
        io.StringIO(LONG),
        None,
        5,
        [],
        [1],
        {"job": 1},
        [{"job": 1, "op": 1, "machine": 1, "time": True}],
    ):
        with pytest.raises(InputError):
            fjspf.read(bad)


def test_harmless_columns_and_remarks_are_carried_or_skipped_without_fuss(read):
    text = LONG.replace("\n", ",7,red\n").replace("c,7,red", "c,Due date,Colour")
    shop = read(text + "Total,,,9\nAs of Monday")
    assert (shop, shop.carried[1]) == (SHOP.replace(due_times=[7, 7]), {"Colour": "red"})


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        ("cut bore anneal", "cut bore anneal"),
        ("Op10 Op9 Op100", "Op9 Op10 Op100"),
        ("20a 20 10", "10 20 20a"),
        ("1.9 1.10 1.11", "1.9 1.10 1.11"),
        ("2 1.5 1", "1 1.5 2"),
        ("M6_tap M4_tap", "M6_tap M4_tap"),
    ],
)
def test_numbered_steps_go_by_number_and_others_by_row(read, steps, expected):
    instance = read(ONE + "".join(f"A,{step},M,1\n" for step in steps.split()))
    assert instance.operation_names == (tuple(expected.split()),)


def test_a_step_column_orders_named_operations(read):
    instance = read("job,operation,seq,machine,time\nA,mill,2,M10,1\nA,saw,1,M2,1\n")
    assert instance.operation_names == (("saw", "mill"),)
    assert instance.machine_names == ("M2", "M10")


def test_release_and_ready_times(read):
    expected = Instance(
        {"A": [{"M": 1}, {"M": 2}]}, release_times=[(1, 2, 3)], ready_times={"M": 4}
    )
    assert read(ONE[:-1] + ',Release time,Ready\nA,1,M,1,"1,2,3",\nA,2,M,2,,4\n') == expected
    three = ",release min,release mode,release max,machine ready\nA,1,M,1,1,2,3,4\nA,2,M,2\n"
    assert read(ONE[:-1] + three) == expected
    assert read("job,op,release,M\nA,1,1/2/3,1\nA,2,,2\nready,,,4\n") == expected


def test_options_settle_what_a_table_leaves_open(read):
    text = ONE.replace(",", ";") + "A;1;M;1.250\n"
    with pytest.raises(InputError, match=r"line 2.*1.250 or 1250.*decimal= \(--decimal\)"):
        read(text)
    assert read(text, decimal=".").jobs[0][0][0].b == 1.25
    assert read(text, decimal=",").jobs[0][0][0].b == 1250
    assert read(text + "A;2;M;0.5\n").jobs[0][0][0].b == 1.25

    text = ONE + 'A,1,M,"1,250"\nA,2,M,"1,250.5"\n'
    with pytest.raises(InputError, match=r"line 2.*1.250 or 1250.*--decimal"):
        read(text.replace("1,250.5", "3"))
    assert [times[0].b for times in read(text, decimal=".").jobs[0]] == [1250, 1250.5]

    for name, code in (
        ("Станок", "cp1251"),
        ("Łódź", "cp1250"),
        ("Fräse", "cp850"),
        ("车床", "gbk"),
    ):
        data = f"{ONE}A,1,{name},1\n".encode(code)
        assert read(data, encoding=code).machine_names == (name,)

    text = "job,op,Saw,Pallets\nA,1,3,7\nA,2,5,7\nB,1,4,9\nB,2,6,9\n"
    with pytest.raises(InputError, match=r"'Pallets': it could be.*--machine-columns"):
        read(text)
    assert read(text, machine_columns=["Saw", "Pallets"]).num_machines == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG + "007,20,Saw,4,4,5\n", r"line 7: .*\(4, 4, 5\), which conflicts .* in line 4"),
        (WIDE + "007,20,,4\n", "line 6: .*line 3.*conflicts"),
        (HEADER + "A,1,M,3,2,4\n", r"line 2, column 'optimistic': .*\(a > b\)"),
        (HEADER + "A,1,M,1,,4\n", "line 2, column 'most likely': a number is missing"),
        (HEADER + "A,1,M,1,2,inf\n", "column 'pessimistic': 'inf' is not a number"),
        (ONE + "A,1,M,\n", "line 2, column 'time': the time is missing"),
        (ONE + "A,1,,4\n", "line 2, column 'machine': the machine is missing"),
        (ONE + ",1,M,4\n", "line 2, column 'job': the job is missing"),
        (ONE + "A,1,M,4\nA,,N,4\n", "line 3, column 'operation': the operation is missing"),
        (ONE + "A,1,M,2,5\n", "line 2: it has 5 cells, but the header has 4"),
        (ONE + 'A,1,"M,2\nA,2,M,3\n', "line 2: a double quote is never closed"),
        (ONE + "A,1,M,03/05/2008\n", "line 2.*is a date"),
        ('job\top\tmachine\ttime\nA\t1\tM\t" 3/5/2008"\n', "line 2.*is a date"),
        (ONE + "A,1.10,M,1\nA,1.5,M,1\nA,1.2,M,1\n", "line 2: .*decimals"),
        (ONE + "A,10,M,1\nA,010,N,1\n", "line 2: two of the steps"),
        (ONE + "A,20,M,1\nA,1O,M,1\nA,cut,M,1\nA,5,M,1\n", "only some of the steps"),
        (ONE, "no operations"),
        (LONG.encode() + b"B,1,Fr\xe4se 2,1,2,3\n", "line 7.*may be the same as"),
        (b"job,op,machine,time\nA,1,\x81\x8d,1\n", "nor Windows-1252.*--encoding"),
        ("job,op,Saw,Mill\nA,1,-,\nA,2,1,\n", "line 2: .*no machine can run it"),
        ("job,op,Saw,Mill\nA,1,1/2/3,1/2/x\n", "column 'Mill': 'x' is not a number"),
        ("job,op,machine,start,end\nA,1,M,0,2\n", "this is a plan"),
        ("job,op,Saw,Saw\nA,1,1,2\n", "cannot be the time of 'Saw'"),
        ("job,op,Saw,,Mill\nA,1,1,2,3\n", "'column D': it is not known"),
        ("job,op,machine,min,max\nA,1,M,1,2\n", "needs the likely one"),
        ("job,op,min,mode,max\nA,1,1,2,3\n", "no column for the machine"),
        ("job,op,where,hue\nA,1,Saw,2\n", "no column for the machine.*'where', 'hue'.*--column"),
        ("job,op,machine,time,Time\nA,1,M,1,2\n", "could each be the time"),
        (
            "job,op,machine,time (h),release (d),wait\nA,1,M,1,2,3\n",
            "'wait': its numbers have no unit",
        ),
        ("who,what,where,time\nA,1,M,1\n", "no column for the job"),
        (ONE[:-1] + ",release\nA,1,M,1,2\nA,2,M,1,3\n", "line 3: the release of 'A'"),
        (ONE[:-1] + ",fjspf_version\nA,1,M,1,4\n", "version 4 is newer.*upgrade"),
    ],
)
def test_errors_give_the_place_and_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_a_workbook_with_a_title_merged_cells_and_other_sheets(read):
    rows = [
        *(["Week 12"], [], [None, "Job", "Step", "Saw", "Fräse 2"]),
        *([None, None, 10, "1,2,3", "(2, 2.5, 4)"], [None, None, 100, "-", "3,5,8"]),
        *([None, None, 20, 4], [], [None, "NA", 10, None, "0,1,1"]),
    ]

    def merge(book, sheet):
        sheet.merge_range("B4:B6", "007")
        sheet.write_blank("Z9000", None, book.add_format({"bold": True}))

    assert read(workbook(merge, Notes=[["Ask first"]], Orders=rows)) == SHOP
    both = workbook(Old=SHEET, New=rows, edit=merge)
    with pytest.raises(InputError, match=r"'Old', 'New'.*sheet= \(--sheet\)"):
        read(both)
    assert read(both, sheet="new") == SHOP


def test_a_merged_time_or_machine_counts_in_each_of_its_cells(read):
    wide = workbook(lambda _, sheet: sheet.merge_range("C2:D2", "1,2,3"), Shop=SHEET)
    assert read(wide).jobs == (({0: (1, 2, 3), 1: (1, 2, 3)},),)
    rows = [["job", "op", "machine", "time"], ["A", 1, None, 5], ["A", 2, None, 6]]
    long = workbook(lambda _, sheet: sheet.merge_range("C2:C3", "Saw"), Shop=rows)
    assert read(long) == Instance({"A": [{"Saw": 5}, {"Saw": 6}]})


def test_cells_that_are_no_times_are_never_taken_for_blanks(read):
    def error(book, sheet):
        sheet.write_formula("D2", "=1/0", None, "#DIV/0!")

    def date(book, sheet):
        sheet.write_row(2, 0, ["A", 2, 1, 1])
        sheet.write_datetime("D2", datetime.date(2008, 3, 5), book.add_format({"num_format": 14}))

    with pytest.raises(InputError, match="cell D2: '#DIV/0!' is not a number"):
        read(workbook(error, Shop=SHEET))
    with pytest.raises(InputError, match="cell D2: 2008-03-05 is a date"):
        read(workbook(date, Shop=SHEET))
    with pytest.raises(InputError, match=r"cell D2: .*never computed"):
        read(with_sheet_xml(workbook(Shop=SHEET), b"<v>6</v>", b"<f>C2+1</f><v></v>"))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b'<c r="D2"', b'<c r="XFD1048576"'),
        (b'<c r="D2"', b'<c r="D9000000"'),
        (b'<c r="D2"', b"<c s='0' r = 'bzz40000'"),
        (b"</sheetData>", b'<row r="900000">' + b"<c><v>1</v></c>" * 99 + b"</row></sheetData>"),
        (b"</sheetData>", b" " * 2**23 + b"</sheetData>"),
    ],
    ids=["far cell", "far row", "odd spelling", "no addresses", "bomb"],
)
def test_an_absurd_workbook_is_refused_before_it_is_opened(read, monkeypatch, old, new):
    monkeypatch.delattr("python_calamine.CalamineWorkbook")
    with pytest.raises(InputError, match="past the limit"):
        read(with_sheet_xml(workbook(Shop=SHEET), old, new))


def test_other_workbooks_say_what_to_do(read):
    with pytest.raises(InputError, match=r"save it as \.xlsx"):
        read(b"\xd0\xcf\x11\xe0" + bytes(600))
    with pytest.raises(InputError, match="damaged"):
        read(workbook(Shop=SHEET)[:900])

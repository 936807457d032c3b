"""How long reading takes in each format, and whether it grows linearly.

    python -m bench.reading [--operations 100000] [--release FOLDER]

The baseline is the standard library's `csv` module splitting the long CSV file into cells.
`--release` is a built checkout of an earlier release, which then reads the same tables in turn,
and refuses the same absurd files. The last table is of input that passes a limit.
"""

import argparse
import csv
import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

import xlsxwriter

import fjspf
from bench.common import hardware, print_table
from fjspf._model.limits import MAX_MACHINES, MAX_OPERATIONS

STEPS, MACHINES = 10, 10
TABLES = ("long CSV", "wide CSV", "ERP export CSV", "Excel")
START = "2026-03-02"  # of the export, which has dates
FILES = (*TABLES, "JSON", "FJS text", "matrix", "matrix of a,b,c", "job shop")
REPEATS = 3  # of the CSV files; the others take long, and are read once
MOST_SECONDS = 30  # of CPU, after which a reading is stopped
# Child processes count towards the time. The peak memory is Linux's figure.
READING = """
import os, signal, sys
from fjspf import InputError, read
signal.setitimer(signal.ITIMER_PROF, float(sys.argv[2]))
start, outcome = sum(os.times()[:4]), "read"
try:
    read(sys.argv[1], start=sys.argv[3] if "export" in sys.argv[1] else None)
except InputError:
    outcome = "refused"
peak = open("/proc/self/status").read().split("VmHWM:")[1].split()[0]
print(sum(os.times()[:4]) - start, int(peak) / 1000, outcome)
"""


def seconds(action: Callable[[], object]) -> float:
    start = sum(os.times()[:4])
    action()
    return sum(os.times()[:4]) - start


def joined(time: Iterable[float], joint: str) -> str:
    return joint.join(map(str, time))


def long_lines(shop: fjspf.Instance) -> Iterator[str]:
    """With no version, which an earlier release would refuse."""
    yield "job,operation,machine,optimistic,most likely,pessimistic"
    for name, job in zip(shop.job_names, shop.jobs, strict=True):
        for step, times in enumerate(job, 1):
            yield from (f"{name},{step},M{m + 1},{joined(time, ',')}" for m, time in times.items())


def write_workbook(lines: Iterable[str], path: Path) -> None:
    with xlsxwriter.Workbook(path) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(csv.reader(lines)):
            sheet.write_row(number, 0, [*row[:3], *map(float, row[3:])] if number else row)


def wide_lines(shop: fjspf.Instance) -> Iterator[str]:
    yield ";".join(["job", "operation", *shop.machine_names])
    for name, job in zip(shop.job_names, shop.jobs, strict=True):
        for step, times in enumerate(job, 1):
            cells = (joined(times.get(machine, ()), ",") for machine in range(MACHINES))
            yield ";".join([name, str(step), *cells])


def export_lines(shop: fjspf.Instance) -> Iterator[str]:
    """With the columns that a planner's file has beside its times."""
    yield "Order,Customer,Op No,Operation,Work center,Min per piece,Qty,Setup (min),Due date,Status"
    for number, job in enumerate(shop.jobs):
        due = date.fromisoformat(START) + timedelta(number % 300)
        for step, times in enumerate(job, 1):
            for machine, time in times.items():
                names = f"WO{number},Customer {number % 97},{10 * step},Task {chr(96 + step)}"
                numbers = f"{time.b / 4},{1 + number % 50},{time.a}"
                yield f"{names},M{machine + 1},{numbers},{due:%d.%m.%Y},Open"


def matrix_lines(shop: fjspf.Instance, joint: str) -> Iterator[str]:
    yield f"{shop.num_jobs} {MACHINES}"
    for job in shop.jobs:
        yield str(len(job))
        for times in job:
            yield " ".join(joined(times.get(m, (0, 0, 0)), joint) for m in range(MACHINES))


def job_shop_lines(shop: fjspf.Instance) -> Iterator[str]:
    yield f"{shop.num_jobs} {MACHINES}"
    for job in shop.jobs:
        yield " ".join(f"{min(times)} {times[min(times)]}" for times in job)


def write_files(operations: int, folder: Path, labels: Iterable[str] = FILES) -> dict[str, Path]:
    shop = fjspf.generate(operations // STEPS, MACHINES, operations=STEPS, flexibility=0.3, seed=0)
    texts: dict[str, Iterable[str]] = {
        "long CSV": list(long_lines(shop)),
        "wide CSV": wide_lines(shop),
        "ERP export CSV": export_lines(shop),
        "matrix": matrix_lines(shop, " "),
        "matrix of a,b,c": matrix_lines(shop, ","),
        "job shop": job_shop_lines(shop),
    }
    formats = {"JSON": "json", "FJS text": "fjs"}
    paths = {label: folder / f"{label} {operations}" for label in labels}
    for label, path in paths.items():
        if label == "Excel":
            write_workbook(texts["long CSV"], path)
        elif label in formats:
            shop.write(path, formats[label])
        else:
            path.write_text("\n".join(texts[label]))
    return paths


def split_cells(path: Path) -> None:
    with path.open(newline="") as file:
        list(csv.reader(file))


def write_busy_workbook(source: Path, path: Path) -> None:
    """The long table with a formula in each row, and an error among its notes."""
    with source.open(newline="") as file, xlsxwriter.Workbook(path) as book:
        sheet, rows = book.add_worksheet(), csv.reader(file)
        sheet.write_row(0, 0, [*next(rows), "Note"])
        for number, (job, step, machine, *times) in enumerate(rows, 1):
            a, b, c = map(float, times)
            sheet.write_row(number, 0, [job, step, machine, a, b])
            sheet.write_formula(number, 5, f"=E{number + 1}+{c - b}", None, c)
        sheet.write_formula("G2", "=1/0", None, "#DIV/0!")


def write_with_stray_cell(source: Path, path: Path) -> None:
    far = b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row></sheetData>'
    with ZipFile(source) as book, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as copy:
        for name in book.namelist():
            copy.writestr(name, book.read(name).replace(b"</sheetData>", far))


def write_hard_files(long_csv: Path) -> dict[str, Path]:
    labels = ("Excel with formulas", "Stray cell", "Line of numbers", "Line of commas")
    busy, stray, numbers, commas = (long_csv.with_name(label) for label in labels)
    write_busy_workbook(long_csv, busy)
    write_with_stray_cell(busy, stray)
    numbers.write_text("1 " * 25_000_000)
    commas.write_text("," * 50_000_000)
    return dict(zip(labels, (busy, stray, numbers, commas), strict=True))


def write_oversized_files(folder: Path) -> dict[str, Path]:
    machines, operations = range(MAX_MACHINES + 1), range(MAX_OPERATIONS + 1)
    long, steps = "job,operation,machine,time\n", " 1 1 5" * 1001
    texts = {
        "Machines of a wide table": "job,operation"
        + "".join(f",M{n}" for n in machines)
        + f"\nA,1{',5' * len(machines)}",
        "Machines of a long table": long + "".join(f"A,1,M{n},5\n" for n in machines),
        "Operations of a table": long + "".join(f"J{n},1,M,5\n" for n in operations),
        "Pairs, by a count": "job,op,work center,machines,time\n"
        + "".join(f"J{n},1,Saw,100000,5\n" for n in range(201)),
        "Operations of FJS text": "1000 1\n" + f"1001{steps}\n" * 1000,
        "Operations of a job shop": "1001 1000\n"
        + (" ".join(f"{n} 5" for n in range(1000)) + "\n") * 1001,
        "Operations of a matrix": "1001 1\n" + ("1000\n" + "3,5,8\n" * 1000) * 1001,
    }
    for label, text in texts.items():
        (folder / label).write_text(text)
    return {label: folder / label for label in texts}


def reading_in(tree: Path, path: Path) -> tuple[float, str]:
    """The CPU seconds of one reading by the package in that tree, and its account."""
    env = os.environ | {"PYTHONPATH": str(tree)}
    command = [sys.executable, "-W", "ignore", "-c", READING, str(path), str(MOST_SECONDS), START]
    done = subprocess.run(command, cwd=tree, env=env, text=True, stdout=subprocess.PIPE)
    if done.returncode == -signal.SIGPROF:
        return MOST_SECONDS, f"stopped at {MOST_SECONDS} s"
    done.check_returncode()
    cpu, peak, outcome = done.stdout.split()
    return float(cpu), f"{float(cpu):.2f} s, {float(peak):.0f} MB, {outcome}"


def compare(release: Path, paths: dict[str, Path]) -> None:
    def row(label: str) -> list[str]:
        trees, repeats = (
            (release, Path(fjspf.__file__).parents[1]),
            REPEATS if "CSV" in label else 1,
        )
        runs = [[reading_in(tree, paths[label]) for tree in trees] for _ in range(repeats)]
        before, now = map(min, zip(*runs, strict=True))
        bound = "over " * (before[0] == MOST_SECONDS)
        return [label, before[1], now[1], f"{bound}{before[0] / max(now[0], 0.01):.2f}"]

    paths |= write_hard_files(paths["long CSV"])
    print_table(["File", "Release, CPU", "Now, CPU", "Times as fast"], map(row, paths))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=100_000)
    parser.add_argument("--release", type=Path)
    args = parser.parse_args()
    operations = args.operations
    print(f"{operations:,} operations; {hardware()}")
    with TemporaryDirectory() as folder:
        if args.release:
            compare(args.release, write_files(operations, Path(folder), TABLES))
            return
        small, large = (write_files(n, Path(folder)) for n in (operations // 10, operations))
        baseline = seconds(partial(split_cells, large["long CSV"]))

        def row(label: str) -> list[str]:
            read = partial(fjspf.read, start=START if "export" in label else None)
            tenth = min(seconds(partial(read, small[label])) for _ in range(REPEATS))
            whole = seconds(partial(read, large[label]))
            return [label, f"{whole:.2f}", f"{whole / baseline:.1f}", f"{whole / tenth:.1f}"]

        print_table(["Format", "CPU seconds", "x csv.reader", "x a tenth"], map(row, large))
        tree, paths = Path(fjspf.__file__).parents[1], write_oversized_files(Path(folder))
        rows = ([label, reading_in(tree, path)[1]] for label, path in paths.items())
        print_table(["Past a limit", "CPU and memory"], rows)


if __name__ == "__main__":
    main()

"""How long reading takes in each format, and whether it grows linearly.

    python -m bench.reading [--operations 100000] [--release FOLDER]

The baseline is the standard library's `csv` module splitting the long CSV file into cells.
`--release` is a built checkout of an earlier release, which then reads the same tables in turn.
"""

import argparse
import csv
import os
import subprocess
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import fjspf
from bench.common import hardware, print_table

STEPS, MACHINES = 10, 10
REPEATS = 2


def seconds(action: Callable[[], object]) -> float:
    start = sum(os.times()[:4])
    action()
    return sum(os.times()[:4]) - start


def joined(time: Iterable[float], joint: str) -> str:
    return joint.join(map(str, time))


def wide_lines(shop: fjspf.Instance) -> Iterator[str]:
    yield ";".join(["job", "operation", *shop.machine_names])
    for name, job in zip(shop.job_names, shop.jobs, strict=True):
        for step, times in enumerate(job, 1):
            cells = (joined(times.get(machine, ()), ",") for machine in range(MACHINES))
            yield ";".join([name, str(step), *cells])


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


def write_files(operations: int, folder: Path) -> dict[str, Path]:
    shop = fjspf.generate(operations // STEPS, MACHINES, operations=STEPS, flexibility=0.3, seed=0)
    texts = {
        "wide CSV": wide_lines(shop),
        "matrix": matrix_lines(shop, " "),
        "matrix of a,b,c": matrix_lines(shop, ","),
        "job shop": job_shop_lines(shop),
    }
    formats = {"long CSV": "csv", "Excel": "xlsx", "JSON": "json", "FJS text": "fjs"}
    paths = {label: folder / f"{label} {operations}" for label in (*formats, *texts)}
    for label, format in formats.items():
        shop.write(paths[label], format)
    for label, lines in texts.items():
        paths[label].write_text("\n".join(lines))
    return paths


def split_cells(path: Path) -> None:
    with path.open(newline="") as file:
        list(csv.reader(file))


def seconds_in(tree: Path, path: Path) -> float:
    """The CPU time of one reading by the package in that tree, with that of any child process."""
    code = (
        "import os, sys; from fjspf import read; start = sum(os.times()[:4]); "
        "read(sys.argv[1]); print(sum(os.times()[:4]) - start)"
    )
    env = os.environ | {"PYTHONPATH": str(tree)}
    return float(subprocess.check_output([sys.executable, "-c", code, path], cwd=tree, env=env))


def compare(release: Path, paths: dict[str, Path]) -> None:
    def row(label: str) -> list[str]:
        trees = (release, Path(fjspf.__file__).parents[1])
        runs = [[seconds_in(tree, paths[label]) for tree in trees] for _ in range(REPEATS)]
        before, now = map(min, zip(*runs, strict=True))
        return [label, f"{before:.2f}", f"{now:.2f}", f"{before / now:.2f}"]

    header = ["Format", "Release, CPU s", "Now, CPU s", "Times as fast"]
    print_table(header, map(row, ("long CSV", "wide CSV", "Excel")))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--operations", type=int, default=100_000)
    parser.add_argument("--release", type=Path)
    args = parser.parse_args()
    operations = args.operations
    print(f"{operations:,} operations; {hardware()}")
    with TemporaryDirectory() as folder:
        if args.release:
            compare(args.release, write_files(operations, Path(folder)))
            return
        small, large = (write_files(n, Path(folder)) for n in (operations // 4, operations))
        baseline = seconds(partial(split_cells, large["long CSV"]))

        def row(label: str) -> list[str]:
            quarter, whole = (seconds(partial(fjspf.read, of[label])) for of in (small, large))
            return [label, f"{whole:.2f}", f"{whole / baseline:.1f}", f"{whole / quarter:.1f}"]

        print_table(["Format", "CPU seconds", "x csv.reader", "x a quarter"], map(row, large))


if __name__ == "__main__":
    main()

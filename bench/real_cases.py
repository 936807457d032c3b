"""The real shops and their best known values: the made ones, and public ones by download."""

import csv
import json
import math
import tempfile
from functools import cache
from pathlib import Path
from typing import NamedTuple

import fjspf
from bench.judges import shop_judge
from fjspf.benchmarks._catalogue import sources

BENCH = Path(__file__).parent
SETS = ("setups", "tardiness", "assembly", "made")


class Case(NamedTuple):
    file: str
    objective: str
    best_known: float

    @property
    def group(self):
        folder = self.file.partition("/")[0]
        return f"made, {self.objective}" if folder == "made" else folder

    @property
    def options(self):
        return {"objective": self.objective, "max_rule": "componentwise"}


def real_cases(names=(), sets=SETS):
    """Those whose file holds any of the names; all of them if none is given."""
    with (BENCH / "real_yardstick.csv").open(newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if row["file"].startswith(sets)]
    cases = (Case(row["file"], row["objective"], float(row["best_known"])) for row in rows)
    return [case for case in cases if any(name in case.file for name in names or [""])]


def made_file(file):
    return BENCH / "made" / "shops" / Path(file).name


@cache
def load(file):
    if file.startswith("made/"):
        return fjspf.read(made_file(file))
    return fjspf.benchmarks.load(next(name for name, at in sources().items() if at.file == file))


@cache
def as_json(shop):
    with tempfile.TemporaryDirectory() as folder:
        shop.write(path := Path(folder, "shop.json"))
        return json.loads(path.read_text())


def for_judge(file):
    """A file that is JSON already reaches the judge without passing through our reader."""
    if file.endswith(".json"):
        return json.loads(made_file(file).read_text())
    return as_json(load(file))


def judged(schedule, document):
    """A schedule's value, once the judge agrees with it."""
    cost = shop_judge.cost(document, schedule.sequences, schedule.objective, schedule.max_rule)
    if not math.isclose(cost, schedule.value, rel_tol=1e-12):
        raise ValueError(f"the judge gives {cost} for {schedule}")
    return schedule.value

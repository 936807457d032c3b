"""The real shops, their best known values and their judge, all from the folder `../shared`."""

import csv
import json
import math
import sys
import tempfile
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import fjspf

SHARED = Path(__file__).resolve().parents[2] / "shared"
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
    with (SHARED / "shops" / "targets.csv").open(newline="") as lines:
        rows = [row for row in csv.DictReader(lines) if row["file"].startswith(sets)]
    cases = (Case(row["file"], row["objective"], float(row["best_known"])) for row in rows)
    return [case for case in cases if any(name in case.file for name in names or [""])]


@cache
def load(file):
    return fjspf.read(SHARED / "shops" / file)


@cache
def judge():
    sys.path.append(str(SHARED))
    return import_module("shop_judge")


@cache
def as_json(shop):
    with tempfile.TemporaryDirectory() as folder:
        shop.write(path := Path(folder, "shop.json"))
        return json.loads(path.read_text())


def for_judge(file):
    """A file that is JSON already reaches the judge without passing through our reader."""
    if file.endswith(".json"):
        return json.loads((SHARED / "shops" / file).read_text())
    return as_json(load(file))


def judged(schedule, document):
    """A schedule's value, once the judge agrees with it."""
    cost = judge().cost(document, schedule.sequences, schedule.objective, schedule.max_rule)
    if not math.isclose(cost, schedule.value, rel_tol=1e-12):
        raise ValueError(f"the judge gives {cost} for {schedule}")
    return schedule.value

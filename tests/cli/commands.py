"""What the tests of the commands share."""

import csv
import io
import shlex
import signal
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pytest

import fjspf
from fjspf._cli import main
from fjspf._solvers.run import Run

QUICK = "--algorithm idpso --iterations 2"
ENDLESS = "--algorithm idpso --time-limit 60"
TINY = fjspf.Instance(
    {"Shaft": [{"Saw": (1, 2, 9)}, {"Lathe": (3, 4, 5)}], "Pin": [{"Drill": (6, 8, 9)}]},
    machine_names=["Saw", "Lathe", "Drill", "Spare"],
    name="tiny",
)


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@cache
def _files():
    """Made once, as every test starts from them."""
    with TemporaryDirectory() as folder:
        TINY.write(f"{folder}/tiny.json")
        fjspf.solve(TINY, iterations=1).schedule.write(f"{folder}/plan.json")
        fjspf.example().write(f"{folder}/shop.json")
        return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


@pytest.fixture(name="cli")
def cli_fixture(tmp_path, monkeypatch, capsys):
    """Runs a command line in a folder that holds tiny.json, its plan.json and shop.json."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("FJSPF_DATA", str(tmp_path))
    monkeypatch.setenv("COLUMNS", "80")
    for name, content in _files().items():
        Path(name).write_bytes(content)
    return lambda line: Ran(main(shlex.split(line)), *capsys.readouterr())


def rows_of(path, **dialect):
    return list(csv.DictReader(io.StringIO(Path(path).read_text("utf-8-sig")), **dialect))


def press_ctrl_c_in_the_run_with_seed(seed, monkeypatch):
    offer, presses = Run.offer, [signal.SIGINT]

    def offer_and_press(run, plan):
        kept = offer(run, plan)
        if run.seed == seed and presses:
            signal.raise_signal(presses.pop())
        return kept

    monkeypatch.setattr(Run, "offer", offer_and_press)

"""The command line as a process of its own: pipes, signals, encodings and missing extras."""

import os
import signal
import subprocess
import sys

import pytest

import fjspf

FJSPF = (sys.executable, "-m", "fjspf")
WITHOUT_EXTRAS = """
import sys
extras = "matplotlib xlsxwriter python_calamine ortools scipy pooch pandas"
sys.modules.update(dict.fromkeys(extras.split()))
from fjspf._cli import main
print([int(main(line.split())) for line in sys.argv[1:]])
"""

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes and signals")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.path.dirname(fjspf.__path__[0]))
    monkeypatch.setenv("FJSPF_DATA", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    fjspf.example().write("shop.json")


def run(*command, stdout=subprocess.PIPE):
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True, timeout=120)


def test_an_ascii_terminal_gets_escapes(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    fjspf.Instance([[{"Fräse": 1}]]).write("mill.json")
    ran = run(*FJSPF, "solve", "mill.json", "--progress")
    assert ran.returncode == 0
    assert r"Fr\xe4se  J1.1 0-1" in ran.stdout


@posix_only
def test_a_closed_pipe_is_quiet_and_costs_no_file():
    reader, writer = os.pipe()
    os.close(reader)
    ran = run(*FJSPF, "solve", "shop.json", "--iterations=1", "-o", "plan.json", stdout=writer)
    os.close(writer)
    assert (ran.returncode, ran.stderr) == (141, "")
    assert fjspf.read_schedule("plan.json").instance == fjspf.example()


def test_without_extras_the_demo_works_and_each_missing_one_is_named():
    lines = {
        "demo --plot plan.png": "plot",
        "demo --output plan.xlsx": "excel",
        "demo --algorithm cpsat": "exact",
        "compare shop.json": "study",
    }
    ran = run(sys.executable, "-c", WITHOUT_EXTRAS, "demo --iterations 5 -o plan.csv", *lines)
    assert ran.stdout.endswith("[0, 2, 2, 2, 2]\n")
    for message, extra in zip(ran.stderr.splitlines(), lines.values(), strict=True):
        assert f"fjspf[{extra}]" in message


@posix_only
def test_the_table_grows_as_runs_end_and_a_real_ctrl_c_keeps_it():
    fjspf.Instance([[{0: 1}]]).write("easy.json")
    options = ("--algorithm=idpso", "--target=1", "--time-limit=100", "--output=runs.csv")
    command = (*FJSPF, "solve", "easy.json", "shop.json", *options)
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        _, row = process.stdout.readline(), process.stdout.readline()
        with open("runs.csv") as table:
            saved = table.read()
        process.send_signal(signal.SIGINT)
        _, err = process.communicate(timeout=60)
    assert row.startswith(b"easy.json")
    assert saved.splitlines()[1].startswith("easy.json,0,idpso,componentwise,1,1,1,")
    assert (process.returncode, err.count(b"\n")) == (130, 1)

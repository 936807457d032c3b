"""Progress bars, whatever has become of stderr."""

import io
import os
import subprocess
import sys

import pytest

import fjspf
from fjspf._cli import main

WITH_BARS = """
import os, sys, fjspf
{damage}
shop = fjspf.example()
fjspf.solve(shop, "idpso", time_limit=0.15, progress=True)
assert len(fjspf.solve_many(shop, range(2), iterations=5, progress=True)) == 2
"""
DAMAGE = {
    "closed": "sys.stderr.close()",
    "absent": "sys.stderr = None",
    "closed beneath": "os.close(2)",
    "full": "os.dup2(os.open('/dev/full', os.O_WRONLY), 2)",
    "broken pipe": "reader, writer = os.pipe(); os.close(reader); os.dup2(writer, 2)",
    "full pipe": "os.dup2(os.pipe()[1], 2); os.set_blocking(2, False); os.write(2, bytes(2**22))",
    "stdout closed": "sys.stdout.close()",
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("damage", DAMAGE)
def test_a_bar_that_cannot_be_shown_costs_neither_result_nor_exit_status(damage, monkeypatch):
    monkeypatch.delenv("PYTHONUNBUFFERED", raising=False)
    program = WITH_BARS.format(damage=DAMAGE[damage])
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, timeout=60)
    assert done.returncode == 0, done.stderr


def test_a_replaced_stderr_may_fail_midway(monkeypatch):
    class FillsUp(io.StringIO):
        def write(self, text):
            if self.tell():
                raise OSError("no space left")
            return super().write(text)

    monkeypatch.setattr(sys, "stderr", FillsUp())
    assert fjspf.solve(fjspf.example(), "idpso", iterations=5, progress=True).iterations == 5
    assert "%|" in sys.stderr.getvalue()


@pytest.mark.parametrize(
    ("line", "status"), [("demo --iterations 5", 0), ("demo --progress", 0), ("slove", 2)]
)
def test_the_command_line_does_without_stderr(monkeypatch, line, status):
    with open(os.devnull, "w") as closed:
        monkeypatch.setattr(sys, "stderr", closed)
    assert main(line.split()) == status

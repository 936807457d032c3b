"""A process that is forked while another thread uses fjspf must inherit no held lock."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks by default")

# Another thread gets as far as `pause()`, and stays there until a fork has been asked for.
FORK_MEANWHILE = """
import multiprocessing, os, sys, threading, fjspf

paused, forking, parent = threading.Event(), threading.Event(), os.getpid()

def pause():
    if os.getpid() == parent:
        paused.set()
        forking.wait()

def pause_at_import(module):
    sys.addaudithook(lambda event, args: event == "import" and args[0] == module and pause())

class PausingStream:
    def write(self, text):
        pause()

def work():
    {work}

{trap}
os.register_at_fork({release}=forking.set)
threading.Thread(target=work, daemon=True).start()
assert paused.wait(30)
child = multiprocessing.get_context("fork").Process(target=work)
child.start()
child.join(30)
print(child.exitcode)
child.kill()
"""
WITH_A_BAR = "fjspf.solve(fjspf.example(), iterations=5, progress=True)"
BATCH_WITH_A_BAR = "fjspf.solve_many(fjspf.example(), iterations=5, progress=True)"


def fork_meanwhile(work, trap, release="before"):
    program = FORK_MEANWHILE.format(work=work, trap=trap, release=release)
    # Python warns of any fork beside a thread, and that is just what is tested here.
    command = [sys.executable, "-W", "ignore:This process:DeprecationWarning", "-c", program]
    done = subprocess.run(command, capture_output=True, timeout=100)
    assert done.stdout == b"0\n", done.stderr


@pytest.mark.parametrize("work", [WITH_A_BAR, BATCH_WITH_A_BAR], ids=["solve", "batch"])
def test_a_fork_while_tqdm_loads(work):
    fork_meanwhile(work, "pause_at_import('tqdm.std')")


def test_a_fork_while_a_bar_is_drawn():
    fork_meanwhile(WITH_A_BAR, "sys.stderr = PausingStream()", release="after_in_parent")


def test_a_bar_leaves_the_start_method_open():
    check = "multiprocessing.set_start_method('spawn')"
    subprocess.run(
        [sys.executable, "-c", f"import fjspf, multiprocessing; {WITH_A_BAR}; {check}"], check=True
    )


def test_a_fork_while_an_extra_loads(tmp_path):
    work = f"fjspf.example().write({str(tmp_path / 'shop.xlsx')!r})"
    fork_meanwhile(work, "pause_at_import('xlsxwriter.workbook')")

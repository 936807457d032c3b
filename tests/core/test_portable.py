"""A second build of the core: plain C in place of vector instructions, with every check on.

It is kept under build/, so only the first run waits for the compiler.
"""

import os
import subprocess
import sys

import pytest
from conftest import ROOT

try:
    import fcntl
except ImportError:  # on Windows
    fcntl = None

LIBRARY = ROOT / "build" / "core-checked-portable" / "lib"
# In parts, so that several workers can share them.
KERNEL_TESTS = {
    "core": ["tests/core"],
    "timing": ["tests/model/test_schedule.py", "tests/simulate/test_simulate.py"],
    "search": ["tests/solvers/test_solve.py", "tests/solvers/test_hybrid.py"],
    "real": ["tests/solvers/test_real_shops.py"],
}
pytestmark = pytest.mark.slow

SOLVE_EVERY_WAY = """
import fjspf
from fjspf._solvers.solve import ALGORITHMS

print(fjspf.__file__)
shop = fjspf.generate(10, 5, seed=1)
# Long times take the other kinds of kernel: plain keys, and wide lanes.
scaled = fjspf.Instance([
    [{machine: [part * 10**6 + machine for part in time] for machine, time in options.items()}
     for options in job] for job in shop.jobs
])
for rule in ("rank", "componentwise"):
    for algorithm in ALGORITHMS:
        for instance in [fjspf.example()] if algorithm == "cpsat" else [shop, scaled]:
            iterations = 50 if "idpso" in algorithm else 3000
            result = fjspf.solve(instance, algorithm, max_rule=rule, iterations=iterations)
            print(algorithm, rule, result.schedule.sequences, result.lower_bound)
for aim in ({}, {"objective": "late_jobs"}, {"objective": "tardiness", "risk": 0.9}):
    result = fjspf.solve(fjspf.example("workshop"), iterations=10_000, **aim)
    print(result.schedule.sequences, result.value)
large = fjspf.generate(190, 9, work_centres=True, shifts=True, setups=True, assembly=True)
print(fjspf.solve(large, iterations=5000).schedule.sequences)
print(fjspf.solve(large, objective="flow_time", iterations=20_000).schedule.sequences)
print(fjspf.solve(fjspf.example("plant"), iterations=10_000).schedule.resource_sequences)
for needs in ("Hand", ["Hand 1", "Hand 2"]):
    hands = shop.replace(resources={"Hand": 3}, machine_needs=["Hand"] * 4 + [{"any": needs}])
    print(fjspf.solve(hands, max_rule="rank", iterations=20_000).schedule.resource_sequences)
for flexibility in (0, 0.05):
    swept = fjspf.generate(60, 40, operations=50, flexibility=flexibility)
    print(fjspf.solve(swept, max_rule="componentwise", iterations=12_000).schedule.sequences)
print(fjspf.simulate(result.schedule, 50).makespans.tolist())
"""

READ_OUT_OF_BOUNDS = """
import copy, fjspf
from fjspf._core.relaxation import Relaxation

def test_a_kernel_on_a_machine_that_is_not_there():
    problem = copy.copy(fjspf.example()._data.problem("rank"))
    problem.machine = problem.machine + 1
    Relaxation(problem, (1, 2, 1))
"""


def python(*arguments, **variables):
    command, environment = [sys.executable, *arguments], os.environ | variables
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


@pytest.fixture(scope="module")
def portable():
    """Runs Python on the portable, checked build."""
    pytest.importorskip("Cython")
    switches = {"FJSPF_CHECKED": "1", "FJSPF_PORTABLE": "1"}
    with open(ROOT / "setup.py") as lock:
        if fcntl is not None:  # or two workers could build at once
            fcntl.flock(lock, fcntl.LOCK_EX)
        built = python("setup.py", "build", "--build-lib", LIBRARY, **switches)
    assert built.returncode == 0, built.stdout + built.stderr
    return lambda *arguments: python(*arguments, PYTHONPATH=str(LIBRARY), PYTHONSAFEPATH="1")


def test_every_algorithm_gives_the_same_schedules(portable):
    pytest.importorskip("ortools")
    usual, other = python("-c", SOLVE_EVERY_WAY), portable("-c", SOLVE_EVERY_WAY)
    assert (usual.returncode, other.returncode, usual.stderr, other.stderr) == (0, 0, "", "")
    where, *schedules = other.stdout.splitlines()
    assert where.startswith(str(LIBRARY))
    assert schedules == usual.stdout.splitlines()[1:]


@pytest.mark.parametrize("part", KERNEL_TESTS)
def test_the_kernels_agree_with_the_oracle_and_pass_their_checks(portable, part):
    done = portable("-m", "pytest", "-q", "--ignore", __file__, *KERNEL_TESTS[part])
    assert done.returncode == 0, done.stdout + done.stderr


def test_a_failed_check_fails_its_test(portable, tmp_path):
    (tmp_path / "test_misuse.py").write_text(READ_OUT_OF_BOUNDS)
    done = portable("-m", "pytest", "-c", "pyproject.toml", tmp_path / "test_misuse.py")
    assert done.returncode == 1 and "IndexError" in done.stdout

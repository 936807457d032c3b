"""The main job, from a file to a checked plan, where no extra is installed.

`.ci/install` and cibuildwheel run this on a fresh install. It hides any extra that is there.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

EXTRAS = ("matplotlib", "python_calamine", "xlsxwriter", "ortools", "scipy", "pooch", "pandas")
EXTRAS += ("plotly", "moocore", "jsonschema", "pymoo")
sys.modules.update(dict.fromkeys(EXTRAS))

import numpy as np  # noqa: E402
import oracle  # noqa: E402
import real_oracle  # noqa: E402

import fjspf  # noqa: E402
from fjspf import study  # noqa: E402


def solve_and_check(folder):
    fjspf.example().write(folder / "shop.csv")
    instance = fjspf.read(folder / "shop.csv")
    for rule in oracle.RULES:
        results = [
            fjspf.solve(instance, algorithm, max_rule=rule, iterations=200)
            for algorithm in ("idpso", "idpso-refined")
        ]
        results += fjspf.solve_many([instance], seeds=[0, 1], max_rule=rule, iterations=200)
        for result in results:
            assert result.makespan == oracle.makespan(instance, result.schedule.sequences, rule)
        schedule = result.schedule
        schedule.write(folder / "plan.json")
        assert fjspf.read_schedule(folder / "plan.json", instance) == schedule
        assert fjspf.simulate(schedule, 100).makespans.max() <= schedule.guaranteed.c
    command = [sys.executable, "-m", "fjspf", "check", "shop.csv", "plan.json"]
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return schedule


def check_each_annealer():
    """Crisp, fuzzy and sampled times each have their own, with arrays of another shape."""
    for spread, risk in [(0, None), (0.3, None), (0.3, "mean")]:
        shop = fjspf.generate(8, 3, spread=spread, due_dates=True, setups=True, shifts=True)
        result = fjspf.solve(shop, objective="tardiness", risk=risk, iterations=2000)
        costs = real_oracle.costs(shop, result.schedule.sequences)
        assert result.schedule.value == costs["tardiness"] and result.iterations == 2000


def check_package_data(folder):
    """The schema and the front's page are files that a wheel could lack."""
    assert "$schema" in fjspf.json_schema("plan")
    front = fjspf.pareto(fjspf.example(), ["makespan", "workload"], iterations=2000)
    front.report(folder / "front.html")
    assert "<script" in (folder / "front.html").read_text(encoding="utf-8")


def check_extras_are_named(schedule, folder):
    instance = schedule.instance
    comparison = study.compare([instance], ["idpso", "idpso-refined"], range(3), iterations=1)
    for extra, use in [
        ("plot", lambda: schedule.plot(folder / "plan.png")),
        ("excel", lambda: schedule.write(folder / "plan.xlsx")),
        ("excel", lambda: schedule.report(folder / "report.xlsx")),
        ("html", lambda: schedule.report(folder / "report.html")),
        ("exact", lambda: fjspf.solve(instance, "cpsat")),
        ("study", comparison.tests),
        ("study", fjspf.Front([schedule], ["makespan", "workload"]).hypervolume),
    ]:
        try:
            use()
        except fjspf.MissingExtraError as error:
            assert f"fjspf[{extra}]" in str(error) and "pip install" in str(error)
        else:
            raise AssertionError(f"the missing extra {extra} was not named")


if __name__ == "__main__":
    check_each_annealer()
    with tempfile.TemporaryDirectory() as name:
        check_package_data(Path(name))
        check_extras_are_named(solve_and_check(Path(name)), Path(name))
    print(f"The main job works on Python {sys.version.split()[0]} with NumPy {np.__version__}.")

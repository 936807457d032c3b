"""The lower bound on tardiness, as a share of the value that the same run finds.

python -m bench.bounds [--seconds 10] [--ceiling] [name ...]
"""

import argparse
import copy
import json
import tempfile
from pathlib import Path
from statistics import mean

import fjspf
from bench.common import hardware, print_table
from bench.real_cases import for_judge, load, real_cases
from fjspf._model.ranking import MIX_TOTAL, mixed

TARGETS = {"tardiness": 1 / 2, "made/all-120.json": 1 / 3, "made/all-400.json": 1 / 3}


def ceiling(file, seconds):
    """The cost if setups took no time and each scenario had its own plan.

    No bound that leaves out the setups and takes the scenarios apart can be above it.
    """
    costs = []
    for part in range(3):
        shop = copy.deepcopy(for_judge(file))
        for machine in shop["machines"]:
            machine.pop("changeovers", None)
        for step in (step for job in shop["jobs"] for step in job["operations"]):
            step.pop("setups", None)
            step["times"] = {name: time[part] for name, time in step["times"].items()}
            if "wait" in step:
                step["wait"] = step["wait"][part]
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "shop.json")).write_text(json.dumps(shop))
            costs.append(fjspf.solve(fjspf.read(path), time_limit=seconds).value)
    return mixed(costs) / MIX_TOTAL


def rows(cases, options):
    shares = []
    for case in cases:
        result = fjspf.solve(load(case.file), time_limit=options.seconds, **case.options)
        share, is_made = result.lower_bound / result.value, case.file.startswith("made")
        shares += [] if is_made else [share]
        most = ceiling(case.file, options.seconds) if options.ceiling and is_made else None
        figures = f"{result.value:.0f}", f"{result.lower_bound:.0f}", f"{share:.0%}"
        target = f"{TARGETS[case.file]:.0%}" if case.file in TARGETS else ""
        yield case.file, *figures, target, "" if most is None else f"{most / result.value:.0%}"
    if shares:
        yield "tardiness, mean", "", "", f"{mean(shares):.0%}", f"{TARGETS['tardiness']:.0%}", ""


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only the files that hold one of these")
    parser.add_argument("--seconds", type=float, default=10, help="each run's limit")
    parser.add_argument("--ceiling", action="store_true", help="three more runs of each made shop")
    options = parser.parse_args()
    cases = real_cases(options.names, ("tardiness", "made"))
    cases = [case for case in cases if case.objective == "tardiness"]
    print(hardware())
    print_table(["Shop", "Value", "Bound", "Share", "Target", "Ceiling"], rows(cases, options))


if __name__ == "__main__":
    main()

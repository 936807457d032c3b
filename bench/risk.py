"""Plans against risk, beside fuzzy ones: `python -m bench.risk`, about 12 minutes.

Every plan gets 10 s on one core, and is then run 10,000 times by the judge's `simulated`.
"""

import argparse
import math
import time
from statistics import mean

import numpy as np

import fjspf
from bench.common import hardware, print_table
from bench.judges import shop_judge
from bench.real_cases import as_json, for_judge, load, real_cases
from fjspf import _core, benchmarks
from fjspf._core.rng import Random
from fjspf._model.costs.risk import Risk
from fjspf._model.schedule.schedule import timing_of
from fjspf._model.shop.instance import data_of
from fjspf._solvers.general.scales import measure_scales
from fjspf._solvers.general.search import LONG_RUN
from fjspf._solvers.general.terms import frame_of, terms_of

SECONDS, RUNS, CONFIDENCE = 10, 10_000, 0.9
SMALL = 203  # operations
MOVES = 1_000_000


def costs(document, schedule):
    return shop_judge.simulated(document, schedule.sequences, schedule.objective, RUNS, seed=1)


def change(value, baseline):
    return 100 * (value / baseline - 1)


def error_in_deviations(result, found):
    """How far the stated value is from the judge's, in standard errors of their difference."""
    risk = Risk(result.risk, "triangular")
    return (result.value - risk.of(found)) / math.hypot(
        result.standard_error, risk.standard_error(found)
    )


def promises_met(document, schedule):
    random = np.random.default_rng(2)

    def draw(a, b, c):
        return random.triangular(a, b, c, RUNS) if a < c else np.full(RUNS, float(a))

    completions = np.array(shop_judge.completions(document, schedule.sequences, draw))
    return (completions <= np.array(fjspf.simulate(schedule).promise(CONFIDENCE))[:, None]).mean()


def most_likely(shop):
    """The shop as a crisp solver would see it."""

    def crisp(nested):
        return (
            nested.b if isinstance(nested, fjspf.TFN) else {k: crisp(v) for k, v in nested.items()}
        )

    kept = ("due_times", "weights", "after", "families", "machine_families", "shifts", "breaks")
    return fjspf.Instance(
        [list(map(crisp, job)) for job in shop.jobs],
        machine_names=shop.machine_names,
        **{name: getattr(shop, name) for name in kept},
        **{name: crisp(getattr(shop, name)) for name in ("setups", "waits", "changeovers")},
        **{
            name: list(map(crisp, getattr(shop, name))) for name in ("release_times", "ready_times")
        },
    )


def tardiness():
    small = []

    def rows():
        for case in real_cases(["made"]):
            if case.objective == "tardiness":
                shop, document = load(case.file), for_judge(case.file)
                options = {"objective": "tardiness", "time_limit": SECONDS}
                result = fjspf.solve(shop, risk="mean", **options)
                found = costs(document, result.schedule)
                others = (
                    fjspf.solve(each, **options).schedule for each in (shop, most_likely(shop))
                )
                means = [costs(document, plan).mean() for plan in others]
                changes = [change(found.mean(), other) for other in means]
                small.extend([changes] * (shop.num_operations <= SMALL))
                yield (
                    case.file,
                    *(f"{value:,.0f}" for value in (found.mean(), *means)),
                    *(f"{each:.1f}%" for each in changes),
                    f"{error_in_deviations(result, found):.1f}",
                    f"{promises_met(document, result.schedule):.1%}",
                )
        yield (
            f"the {len(small)} small ones",
            "",
            "",
            "",
            *(f"{mean(x):.1f}%" for x in zip(*small, strict=True)),
            "",
            "",
        )

    plans = 'risk="mean"', "Fuzzy plan", "Crisp plan", "Against fuzzy", "Against crisp"
    print_table(("Mean tardiness", *plans, "Stated, in errors", "Promises met"), rows())


def makespan():
    found = []

    def rows():
        for name in benchmarks.names():
            if name.startswith(("lei", "remanu")):
                shop = benchmarks.load(name)
                fuzzy = costs(as_json(shop), fjspf.solve(shop, time_limit=SECONDS).schedule)
                changes, errors = [], []
                for risk in (Risk("mean", "triangular"), Risk(0.95, "triangular")):
                    result = fjspf.solve(shop, risk=risk.statistic, time_limit=SECONDS)
                    runs = costs(as_json(shop), result.schedule)
                    changes.append(change(risk.of(runs), risk.of(fuzzy)))
                    errors.append(f"{error_in_deviations(result, runs):.1f}")
                found.append(changes)
                yield name, *(f"{each:.2f}%" for each in changes), ", ".join(errors)
        yield "mean", *(f"{mean(x):.2f}%" for x in zip(*found, strict=True)), ""

    print_table(
        ("Makespan against the fuzzy plan's", "Mean", "0.95 quantile", "Stated, in errors"), rows()
    )


def seconds_a_move(shop, risk):
    """The kernel alone, redrawing included, from one plan and over one cooling."""
    problem = data_of(shop).problem(None, "tardiness")
    plan = timing_of(fjspf.solve(shop, objective="tardiness", iterations=10_000).schedule).plan
    annealer = _core.make_annealer(problem, terms_of(problem), frame_of(problem, 10_000), risk, 0)
    scales = measure_scales(annealer, plan, 0, 400, Random(0))
    annealer.follow(plan, 0, *scales)
    annealer.start(plan, MOVES, *(scales.cost * heat for heat in LONG_RUN), 0)
    began = time.process_time()
    annealer.search(MOVES, -1, math.inf)
    return (time.process_time() - began) / MOVES


def moves():
    def row(name):
        shop = load(f"made/{name}.json")
        three, many = (seconds_a_move(shop, risk) for risk in (None, Risk("mean", "triangular")))
        return name, f"{1e9 * three:.0f} ns", f"{1e9 * many:.0f} ns", f"{many / three:.2f}"

    print_table(
        ("A move", "3 scenarios", "32", "Ratio"), map(row, ("due-40", "setups-40", "all-40"))
    )


def main():
    parts = {"tardiness": tardiness, "makespan": makespan, "moves": moves}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    print(hardware())
    for name in [only] if only else parts:
        print()
        parts[name]()


if __name__ == "__main__":
    main()

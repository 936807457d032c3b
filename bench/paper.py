"""Reruns the experiments of the IDPSO paper: `python -m bench.paper`.

Tables go to the screen and, with the pictures, to bench/output/paper. Seeds and iterations fix
every figure but the CPU times. docs/paper.md says what they show.
"""

import argparse
import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from statistics import mean

import fjspf
from bench.common import hardware, output_folder
from bench.eda import eda
from bench.paper_figures import BEST, EDA_SECONDS, INSTANCES, MEAN
from fjspf import IDPSO, study
from fjspf._solvers.idpso.search import REFINEMENTS

VERSIONS = ("idpso", "idpso-refined")
OUR_EDA = "our EDA"
RULE = "rank"  # the paper and its rivals use this rule, and values under the other do not compare
EDA_RUNS = 10  # each takes as long as 30 of refined IDPSO
# The paper's levels are lost. These lie around the values that it chose.
LEVELS = {
    "w": (0.86, 0.90, 0.94, 0.98),
    "c1": (0.2, 0.4, 0.6, 0.8),
    "c2": (0.2, 0.4, 0.6, 0.8),
    "global_set": (5, 10, 15, 20),
}


class Experiments:
    def __init__(self, executor, folder, quick=False):
        self.folder = folder
        self.shops = [fjspf.benchmarks.load(name) for name in INSTANCES]
        self.seeds = range(3 if quick else 30)
        self.iterations = 10 if quick else 1000
        self.eda = partial(eda, evaluations=150 * self.iterations)
        self.options = {"iterations": self.iterations, "max_rule": RULE, "executor": executor}

    def run(self):
        self.taguchi()
        runs = self.compare(VERSIONS, self.seeds)
        self.ablation(runs)
        self.noise(runs)
        self.gantt_charts(runs)
        algorithms = {name: name for name in VERSIONS} | {OUR_EDA: self.eda}
        with_eda = self.compare(algorithms, self.seeds[:EDA_RUNS])
        self.against_rivals(runs, with_eda)
        self.wilcoxon(runs, with_eda)
        self.cpu_times()

    def compare(self, algorithms, seeds):
        known = {name: fjspf.benchmarks.info(name, RULE) for name in INSTANCES}
        return study.compare(self.shops, algorithms, seeds, known=known, **self.options)

    def report(self, name, title, table):
        print(f"## {title}\n\n{table.to_markdown()}", flush=True)
        for ending in ("csv", "md", "tex"):
            table.write(self.folder / f"{name}.{ending}")

    def report_by_instance(self, name, title, rows):
        table = study.Table(("", *INSTANCES), ((label, *row) for label, row in rows.items()))
        self.report(name, title, table)

    def taguchi(self):
        for version in VERSIONS:
            found = study.taguchi(self.shops[0], LEVELS, version, self.seeds[:20], **self.options)
            self.report(f"taguchi-trials-{version}", f"L16 trials, {version}", found.design())
            self.report(f"taguchi-{version}", f"L16 response, {version}", found.response())
            found.plot(self.folder / f"taguchi-{version}.png")

    def against_rivals(self, runs, with_eda):
        for name, comparison in (("idpso", runs), ("with-eda", with_eda)):
            self.report(f"summary-{name}", f"Measured: {name}", comparison.summary())
            comparison.runs().write(self.folder / f"runs-{name}.csv")
            comparison.plot(self.folder / f"boxes-{name}.png")
        ours = dict.fromkeys(VERSIONS, runs) | {OUR_EDA: with_eda}
        rows = {f"{name} (measured)": cells(ours[name], name, best_and_mean) for name in ours}
        rows |= {f"{name} (quoted)": map(pair, BEST[name], MEAN[name]) for name in BEST}
        self.report_by_instance("rivals", "Best / mean, beside the published rivals", rows)
        rows = {name: map(change, cells(ours[name], name, mean), MEAN["EDA"]) for name in ours}
        self.report_by_instance("eda", "Measured means against EDA's published means", rows)

    def wilcoxon(self, runs, with_eda):
        self.report("wilcoxon-eda", "Wilcoxon tests against our EDA", with_eda.tests(OUR_EDA))
        for rival in ("DIGA", "EDA"):
            table = runs.tests_against(dict(zip(INSTANCES, MEAN[rival], strict=True)))
            title = f"One-sample tests against {rival}'s published mean, not its samples"
            self.report(f"wilcoxon-published-{rival.lower()}", title, table)

    def ablation(self, runs):
        variants = {f"all but {name}": IDPSO.refined(**{name: False}) for name in REFINEMENTS}
        parts = self.compare(variants, self.seeds)
        rows = {name: cells(runs, name, best_and_mean) for name in VERSIONS}
        rows |= {name: cells(parts, name, best_and_mean) for name in variants}
        self.report_by_instance("ablation", "Best / mean, by refinement", rows)

    def noise(self, runs):
        noisy = self.compare({version: study.Noisy(version) for version in VERSIONS}, self.seeds)
        self.report("noise-summary", "With N(0, 1) noise, on the true times", noisy.summary())
        rows = {
            name: map(change, cells(noisy, name, mean), cells(runs, name, mean))
            for name in VERSIONS
        }
        self.report_by_instance("noise", "What the noise does to the mean", rows)

    def gantt_charts(self, runs):
        for name in INSTANCES:
            best = min(runs.results[name, "idpso-refined"], key=lambda result: result.makespan)
            best.schedule.plot(self.folder / f"gantt-{name}.png", kind="fuzzy")
            best.schedule.write(self.folder / f"schedule-{name}.json")

    def cpu_times(self):
        """One run at a time, by the CPU clock, so that other work does not count."""
        rows = {}
        for version in VERSIONS:
            solver = partial(fjspf.solve, algorithm=version, iterations=self.iterations)
            rows[f"{version} (measured)"] = self.cpu_seconds(solver, self.seeds[:5])
        rows[f"{OUR_EDA} (measured, NumPy)"] = self.cpu_seconds(self.eda, self.seeds[:1])
        rows["EDA (quoted, C++ at 2.3 GHz)"] = EDA_SECONDS
        self.report_by_instance("cpu", f"CPU seconds a run, on {hardware()}", rows)

    def cpu_seconds(self, solver, seeds):
        for shop in self.shops:
            started = time.process_time()
            for seed in seeds:
                solver(shop, seed=seed, max_rule=RULE)
            yield (time.process_time() - started) / len(seeds)


def cells(comparison, algorithm, describe):
    return [describe(comparison.samples(name, algorithm)) for name in INSTANCES]


def best_and_mean(samples):
    return pair(min(samples), mean(samples))


def pair(best, average):
    if average is None:
        return "" if best is None else f"{best:g}"
    return f"{best:g} / {average:.2f}"


def change(value, reference):
    return f"{value:.2f} ({value / reference - 1:+.1%})"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="tiny runs, to try the script")
    parser.add_argument("--processes", type=int, help="runs at once (default: one a core)")
    arguments = parser.parse_args()
    folder = output_folder() / ("paper-quick" if arguments.quick else "paper")
    folder.mkdir(exist_ok=True)
    started = time.perf_counter()
    with ProcessPoolExecutor(arguments.processes) as executor:  # EDA's Python holds the GIL
        Experiments(executor, folder, arguments.quick).run()
    print(f"Done in {time.perf_counter() - started:.0f} s. Tables and pictures are in {folder}")


if __name__ == "__main__":
    main()

"""Tardiness in less time: `python -m bench.tardiness --against FOLDER`, about an hour.

FOLDER is a checkout whose core is built in place. In `short` this tree gets 1 s and that one 10 s,
and in `long` 10 s and 100 s. They begin each shop and seed at the same moment, on a core each. In
`workers`, which needs no FOLDER, two workers of this tree get 6 s, and then one gets 10 s. The
independent judge costs every schedule.
"""

import argparse
import hashlib
import json
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from statistics import mean
from typing import NamedTuple

from bench.common import THIS_TREE, hardware, print_table, process_in, standard_error
from bench.real_cases import Case, real_cases
from bench.versus import real


class Part(NamedTuple):
    seconds: float
    baseline_seconds: float
    seeds: int


PARTS = {"short": Part(1, 10, 3), "long": Part(10, 100, 1), "workers": Part(6, 10, 3)}
LARGE = ("made/all-120.json", "made/all-400.json")  # 593 and 1,965 operations


def value(case, **limits):
    return real(Case(*case), **limits)


class Cache:
    """The other tree's values, one a line. Only the same build on the same hardware reuses them."""

    def __init__(self, path, checkout):
        code = (checkout / "fjspf").rglob("*")
        files = sorted(file for file in code if file.suffix in (".py", ".so", ".pyd"))
        build = hashlib.sha256(b"".join(map(Path.read_bytes, files))).hexdigest()[:16]
        self.path, self.origin, self.hits = path, f"{build} on {hardware()}", 0
        lines = path.read_text().splitlines() if path and path.exists() else []
        self.values = {tuple(key): found for *key, found in map(json.loads, lines)}

    def get(self, key, compute):
        if (key := (self.origin, *key)) in self.values:
            self.hits += 1
            return self.values[key]
        found = compute()
        if self.path:
            with self.path.open("a") as file:
                print(json.dumps([*key, found]), file=file)
        return found


def beside_other(ours, theirs, cache):
    def pair(case, part, seed):
        def run(start, seconds):
            return start("bench.tardiness:value", case, time_limit=seconds, seed=seed)

        wait, seconds = run(ours, part.seconds), part.baseline_seconds
        baseline = cache.get((case.file, seconds, seed), lambda: run(theirs, seconds)())
        return wait(), baseline

    return pair


def beside_one_worker(case, part, seed):
    two = real(case, time_limit=part.seconds, seed=seed, workers=2)
    return two, real(case, time_limit=part.baseline_seconds, seed=seed)


def rows(arguments, beside_other_tree, ratios):
    cases = real_cases(arguments.names, ("made", "tardiness"))
    for name in arguments.parts:
        seconds, baseline, seeds = PARTS[name]
        scale = arguments.scale
        part = Part(seconds * scale, baseline * scale, arguments.seeds or seeds)
        label = f"{name}: {part.seconds:g} s against {part.baseline_seconds:g} s"
        pair = beside_one_worker if name == "workers" else beside_other_tree
        for case in cases:
            if case.objective == "tardiness" and (name != "workers" or case.file in LARGE):
                pairs = [pair(case, part, seed) for seed in range(part.seeds)]
                ours, theirs = map(mean, zip(*pairs, strict=True))
                ratios[label, case.file.partition("/")[0]].append(ours / theirs)
                yield label, case.file, f"{ours:,.1f}", f"{theirs:,.1f}", f"{ours / theirs:.4f}"


def summary(group, ratios):
    figures = mean(ratios), standard_error(ratios), max(ratios)
    return *group, len(ratios), *(f"{x:.4f}" for x in figures), "a mean of 1 or less"


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", help="only files that hold one of these, such as made or la02")
    add("--against", type=Path, metavar="FOLDER")
    add("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    add("--cache", type=Path, metavar="FILE", help="keeps the other tree's values for later runs")
    add("--seeds", type=int, help="default: 3, and 1 in `long`")
    add("--scale", type=float, default=1, help="multiplies every limit, for a trial")
    arguments, ratios = parser.parse_args(argv), defaultdict(list)
    if not arguments.against and arguments.parts != ["workers"]:
        parser.error("`short` and `long` need --against FOLDER")
    print(hardware(), end="\n\n")
    with ExitStack() as stack:
        cache = pair = None
        if arguments.against:
            trees = [stack.enter_context(process_in(x)) for x in (THIS_TREE, arguments.against)]
            pair = beside_other(*trees, cache := Cache(arguments.cache, arguments.against))
        header = "Part", "File", "Mean tardiness", "The baseline's", "Ratio"
        print_table(header, rows(arguments, pair, ratios))
    if not ratios:
        parser.error("those parts have no file with any of those names")
    print()
    header = "Part", "Set", "Shops", "Mean ratio", "Its error", "Worst", "Target"
    print_table(header, (summary(*item) for item in ratios.items()))
    if cache and cache.hits:
        print(f"\n{cache.hits} of the other tree's runs came from the cache, not from this run.")


if __name__ == "__main__":
    main()

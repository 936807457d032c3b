"""Classic job shops beside the engines' published runs: `python -m bench.library`, 10 minutes.

Each of 121 shops is solved on one core at each limit, and the independent judge retimes every
schedule from the file itself. With `--against FOLDER`, a checkout whose core is built in place,
that tree solves each shop at the same moment, on a second core and with twice the limit.
"""

import argparse
import tempfile
from collections import defaultdict
from contextlib import ExitStack
from itertools import product
from pathlib import Path
from statistics import mean

import fjspf
from bench.cases import chosen, excess
from bench.common import THIS_TREE, hardware, print_table, process_in, standard_error
from bench.library_cases import classic_cases, contents, engines, judged

OURS, THEIRS = "This tree", "The other tree"
STRETCH = {OURS: 1, THEIRS: 2}  # the target is to be as good in half the time


def search(path, **limits):
    """It takes a file, since an earlier tree does not know these shops by name."""
    result = fjspf.solve(fjspf.read(path), **limits)
    return result.schedule.sequences, result.value


def label(tree, seconds):
    return f"{tree}, {seconds * STRETCH[tree]:g} s"


def makespans(case, trees, arguments):
    """By column, the judged makespan of each seed."""
    found = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "shop.txt")).write_bytes(contents(case))
        for seconds, seed in product(arguments.seconds, range(arguments.seeds)):
            runs = {
                label(tree, seconds): start(
                    "bench.library:search", str(path), time_limit=seconds * STRETCH[tree], seed=seed
                )
                for tree, start in trees.items()
            }
            for column, wait in runs.items():
                found[column].append(judged(case, *wait()))
    return found


def summary(column, shops):
    """`shops` holds each shop's excess for each seed."""
    means = [mean(seeds) for seeds in shops]
    reached = mean(sum(x <= 0 for x in seed) for seed in zip(*shops, strict=True))
    best = mean(map(min, shops))
    return column, f"{mean(means):.2f}%", f"{best:.2f}%", f"{max(means):.2f}%", f"{reached:.4g}"


def comparison(seconds, excesses):
    ours, theirs = (excesses[label(tree, seconds)] for tree in (OURS, THEIRS))
    changes = [mean(x) - mean(y) for x, y in zip(ours, theirs, strict=True)]
    pair = f"{seconds:g} s against {seconds * STRETCH[THEIRS]:g} s"
    return pair, f"{mean(changes):+.3f}", f"{standard_error(changes):.3f}", "0 or less"


def main(argv=None):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only shops that start with one of these")
    parser.add_argument("--seconds", type=float, nargs="+", default=[0.5, 5])
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--against", type=Path, metavar="FOLDER")
    arguments = parser.parse_args(argv)
    if not (cases := chosen(classic_cases(), arguments.names)):
        parser.error("no classic job shop starts with any of those names")
    folders = {OURS: THIS_TREE} | ({THEIRS: arguments.against} if arguments.against else {})
    published, excesses = engines(), defaultdict(list)
    columns = [label(tree, seconds) for seconds in arguments.seconds for tree in folders]
    columns += published[cases[0].name]

    def rows(trees):
        for case in cases:
            found = makespans(case, trees, arguments)
            found |= {engine: [value] for engine, value in published[case.name].items()}
            for column in columns:
                excesses[column].append([excess(value, case) for value in found[column]])
            yield case.name, f"{case.best_known:g}", *(f"{mean(found[x]):.6g}" for x in columns)

    print(hardware(), end="\n\n")
    with ExitStack() as stack:
        trees = {tree: stack.enter_context(process_in(folder)) for tree, folder in folders.items()}
        print_table(("Shop", "Best known", *columns), rows(trees))
    print("\nThe engines' runs are published ones: 600 s on four cores of another machine.\n")
    header = f"Excess on {len(cases)} shops", "Mean", "Best seed", "Worst shop", "At the best known"
    print_table(header, (summary(column, excesses[column]) for column in columns))
    if arguments.against:
        print()
        header = "This tree against the other", "Change in points", "Its error", "Target"
        print_table(header, (comparison(seconds, excesses) for seconds in arguments.seconds))


if __name__ == "__main__":
    main()

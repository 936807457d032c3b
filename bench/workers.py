"""How much sooner two workers reach a quality than one: `python -m bench.workers`, 4 minutes.

Both get the same limit on moves, and so the same settings, and stop at the same target.
"""

from statistics import geometric_mean, mean

import fjspf
from bench.common import hardware, print_table
from fjspf import benchmarks

# Targets that one worker takes about a second or more to reach.
TARGETS = [
    ("dpp07", "rank", 2274),
    ("dpp10", "rank", 2268),
    ("dpp13", "rank", 2250),
    ("dpp16", "rank", 2244),
    ("remanu08", "rank", 77.25),
    ("remanu07", "componentwise", 97.5),
]
MOVES, SEEDS = 1_200_000, 8


def compare(name, rule, target):
    """The results with one worker and with two, run in turn so that noise falls on both."""
    shop = benchmarks.load(name)
    options = {"max_rule": rule, "iterations": MOVES, "target": target}
    pairs = [
        [fjspf.solve(shop, seed=seed, workers=workers, **options) for workers in (1, 2)]
        for seed in range(SEEDS)
    ]
    return zip(*pairs, strict=True)


def main():
    print(hardware(), end="\n\n")
    ratios = []

    def rows():
        for case in TARGETS:
            groups = list(compare(*case))
            one, two = (mean(result.runtime for result in group) for group in groups)
            hits = (sum(result.stop_reason == "target" for result in group) for group in groups)
            ratios.append(one / two)
            yield (
                *case,
                f"{one:.2f}",
                f"{two:.2f}",
                f"{one / two:.2f}",
                " and ".join(map(str, hits)),
            )

    header = ("One worker, s", "Two, s", "Sooner by", f"Reached, of {SEEDS}")
    print_table(("Instance", "Rule", "Target", *header), rows())
    print(f"\nTwo workers are {geometric_mean(ratios):.2f} times sooner (geometric mean)")


if __name__ == "__main__":
    main()

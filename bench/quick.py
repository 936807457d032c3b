"""What a short run gives on the fuzzy cases: `python -m bench.quick`, about a minute.

The schedule after 10 ms, beside what CP-SAT had after 10 s on two cores; and the bound after 1 s.
"""

import cProfile
import pstats
from statistics import mean, median

import fjspf
from bench import reference
from bench.cases import fuzzy_cases, yardstick
from bench.common import hardware, print_table
from fjspf import benchmarks

QUICK_SECONDS, SEEDS, BOUND_SECONDS = 0.01, 5, 1


def quick_values(case, shop):
    options = {"max_rule": case.max_rule, "time_limit": QUICK_SECONDS}
    results = [fjspf.solve(shop, seed=seed, **options) for seed in range(SEEDS)]
    return [reference.checked_expected(result.schedule) for result in results]


def bound_and_share(case, shop):
    """The bound, and the share of the limit that was spent under the module that finds it."""
    with cProfile.Profile() as profile:
        result = fjspf.solve(shop, max_rule=case.max_rule, time_limit=BOUND_SECONDS)
    if result.lower_bound > case.best_known:
        raise ValueError(f"{result} contradicts {case}")
    seconds = sum(
        total
        for (file, _, name), (_, _, _, total, _) in pstats.Stats(profile).stats.items()
        if file.endswith("bounds.py") and name in ("price_machines", "price_moments")
    )
    return result.lower_bound, seconds / BOUND_SECONDS


def main():
    peers, wins, gaps, shares = yardstick(), [], [], []

    def rows():
        for case in fuzzy_cases():
            shop = benchmarks.load(case.name)
            bound, share = bound_and_share(case, shop)
            values = quick_values(case, shop)
            peer = peers[case.name, case.max_rule]["cpsat_10s"]
            wins.append([value <= float(peer or "inf") for value in values])
            gaps.append(1 - bound / case.best_known)
            shares.append(share)
            yield *case[:2], median(values), peer, bound, f"{gaps[-1]:.1%}", f"{share:.1%}"

    print(hardware(), end="\n\n")
    print_table(("Instance", "Rule", "10 ms", "CP-SAT", "Bound", "Below", "Its time"), rows())
    counts = [sum(seed) for seed in zip(*wins, strict=True)]
    print(f"\nOf {len(wins)} cases, each seed equals or beats CP-SAT on {counts}")
    print(f"The bound is {mean(gaps):.2%} below the best known value, on average")
    print(f"It takes {mean(shares):.1%} of the limit, and {max(shares):.1%} at most")


if __name__ == "__main__":
    main()

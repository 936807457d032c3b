"""Wilcoxon's two tests, both two-sided. Samples that are all tied give p = 1."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from fjspf._extras import needs_extra
from fjspf._model.tfn import exact


class Verdict(NamedTuple):
    p: float
    lower: bool  # whether the ranks lean toward the first sample being the lower one


def rank_sum(first: Sequence[float], second: Sequence[float]) -> Verdict:
    """For independent samples. SciPy's `ranksums` ignores ties; this form of the test does not."""
    stats = check_scipy()
    if len({*first, *second}) == 1:
        return Verdict(1.0, False)
    test = stats.mannwhitneyu(first, second)
    return Verdict(float(test.pvalue), bool(test.statistic < len(first) * len(second) / 2))


def signed_rank(first: Sequence[float], second: Sequence[float]) -> Verdict:
    """For paired samples. Pairs that tie are left out, as Wilcoxon did."""
    stats = check_scipy()
    # Exact differences, or rounding would rank 0.3 - 0.2 below 0.2 - 0.1.
    differences = [float(exact(x) - exact(y)) for x, y in zip(first, second, strict=True) if x != y]
    if not differences:
        return Verdict(1.0, False)
    ranks = stats.rankdata([abs(difference) for difference in differences])
    lean = sum(rank if gap > 0 else -rank for rank, gap in zip(ranks, differences, strict=True))
    return Verdict(float(stats.wilcoxon(differences).pvalue), bool(lean < 0))


def check_scipy() -> Any:
    """Returns `scipy.stats`, or says how to install it."""
    with needs_extra("study", "A statistical test"):
        from scipy import stats
    return stats

"""How fuzzy times rank: by the expected value, then by `b`, then by `c`."""

from typing import Any

MIX = (1, 2, 1)  # what a, b and c count for in the expected value
MIX_TOTAL = sum(MIX)
COMPONENTS = ((1, 0, 0), (0, 1, 0), (0, 0, 1))


def mixed(time: Any) -> Any:
    """`MIX_TOTAL` times the expected value, so whole for whole numbers. Parts may be arrays."""
    return MIX[0] * time[0] + MIX[1] * time[1] + MIX[2] * time[2]


def ranking(time: Any) -> tuple[Any, Any, Any]:
    """The sort key of a time. Once the first two tie, `c` orders as `c - a` does."""
    return mixed(time), time[1], time[2]

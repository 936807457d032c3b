"""What a change to a plan costs: how that falls with its distance, and the default."""

import numpy as np

from fjspf._model.arrays import Floats, Integers

# The counts that a change to work which was to start now is charged. More gives finer steps.
FULL_CHARGE = 1000
# The share of that which even the furthest work is charged. More keeps next week steadier.
FAR_SHARE = 0.25
# The mean run times from now at which half the rest is left. More reaches further ahead.
NEAR_RUNS = 8


def charges(ahead: Floats, mean_run: float) -> Integers:
    """For operations that were to start so long after now."""
    near = NEAR_RUNS * mean_run or 1
    shares = FAR_SHARE + (1 - FAR_SHARE) * near / (near + ahead.clip(min=0))
    return np.rint(FULL_CHARGE * shares).astype(np.int64)

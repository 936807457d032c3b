"""Random shops."""

import numpy as np

from fjspf._checks import check_count, check_number, check_seed
from fjspf._model.arrays import Integers
from fjspf._model.data import ShopData
from fjspf._model.instance import Instance, instance_of
from fjspf._model.limits import check_size
from fjspf._model.options import Options

LONGEST_LIKELY_TIME = 99


def generate(
    jobs: int = 20,
    machines: int = 10,
    *,
    operations: int = 5,
    flexibility: float = 0.5,
    spread: float = 0.3,
    seed: int = 0,
) -> Instance:
    """A random shop with `operations` operations in each job. A seed always gives the same one.

    Each operation can run on the share `flexibility` of the machines, and on at least one. Most
    likely times are whole numbers from 1 to 99. The optimistic and the pessimistic time each lie
    up to the share `spread` away.
    """
    jobs, machines = check_count("jobs", jobs, 1), check_count("machines", machines, 1)
    total = jobs * check_count("operations", operations, 1)
    check_size(total, machines)
    eligible = max(1, round(check_number("flexibility", flexibility, 0, 1) * machines))
    spread = check_number("spread", spread, 0, 1)
    check_size(options=total * eligible)

    # NumPy keeps this generator's stream the same from release to release.
    random = np.random.RandomState(np.random.MT19937(check_seed(seed)))
    chosen = _choose_machines(random, total, machines, eligible).ravel()
    likely = random.randint(1, LONGEST_LIKELY_TIME + 1, len(chosen), dtype=np.int64)
    below, above = np.rint(likely * spread * random.random_sample((2, len(chosen))))
    times = np.column_stack([likely - below, likely, likely + above])
    options = Options([operations] * jobs, np.full(total, eligible), chosen, times)
    return instance_of(ShopData(options, machines))


def _choose_machines(
    random: np.random.RandomState, rows: int, machines: int, eligible: int
) -> Integers:
    """Distinct machines in each row, in memory that grows with the options alone."""
    if 4 * eligible > machines:
        return random.random_sample((rows, machines)).argsort(axis=1)[:, :eligible]
    chosen = random.randint(machines, size=(rows, eligible), dtype=np.int64)
    while True:
        chosen.sort(axis=1)
        repeats = np.diff(chosen, axis=1, prepend=-1) == 0
        if not repeats.any():
            return chosen
        chosen[repeats] = random.randint(machines, size=repeats.sum(), dtype=np.int64)

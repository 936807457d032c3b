"""Pinned work runs ahead of all else on its machine. A pin that starts later can waste a gap."""

import numpy as np

from fjspf._model.shop.data import ShopData


def check_no_gap_is_wasted(data: ShopData) -> None:
    """Refuses to plan, and so to call anything optimal, if other work would fit before a pin."""
    details, names, exact = data.details, data.names, data.exact
    if all(pin.start <= details.now for pin in details.pinned.values()):
        return
    problem = data.problem("componentwise")
    gap_opens = np.maximum(exact.machine_free, exact.now)
    for place, (pair, pin) in enumerate(details.pinned.items()):
        if gap_opens[pin.machine, 2] < (start := exact.pin_starts[place, 2]):
            waiting = np.flatnonzero(problem.machine == pin.machine).astype(np.int32)
            if (problem.run_ends(waiting, gap_opens[pin.machine])[:, 2] <= start).any():
                raise names.error(
                    *pair,
                    f"it is pinned to start at {pin.start}, after now ({details.now}), but no "
                    f"work can go ahead of a pin on machine {names.machines[pin.machine]!r}. "
                    "Unpin it and give it an earliest and a latest start, give its job a release "
                    "time, or make that time a break of the machine",
                )
        gap_opens[pin.machine] = np.maximum(gap_opens[pin.machine], exact.pin_ends[place])

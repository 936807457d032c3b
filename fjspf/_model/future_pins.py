"""Pinned work runs ahead of all else on its machine. A pin that starts later can waste a gap."""

import numpy as np

from fjspf._model.data import ShopData


def check_no_gap_is_wasted(data: ShopData) -> None:
    """Refuses to plan, and so to call anything optimal, if other work would fit before a pin."""
    details, names, exact = data.details, data.names, data.exact
    if all(pin.start <= details.now for pin in details.pinned.values()):
        return
    options = data.options
    unstarted = ~np.isin(options.operation, exact.pin_operations)
    job_free = np.maximum(exact.release[:, 2], exact.now[0, 2])
    machine_free = np.maximum(exact.ready[:, 2], exact.now[0, 2])
    np.maximum.at(job_free, options.job[exact.pin_operations], exact.pin_ends[:, 2])
    for place, (pair, pin) in enumerate(details.pinned.items()):
        if machine_free[pin.machine] < (start := exact.pin_starts[place, 2]):
            waiting = np.flatnonzero(unstarted & (options.machine == pin.machine))
            free = job_free[options.job[options.operation[waiting]]]
            ends = np.maximum(free, machine_free[pin.machine]) + exact.durations[waiting, 2]
            if (ends <= start).any():
                raise names.error(
                    *pair,
                    f"it is pinned to start at {pin.start}, after now ({details.now}), but no "
                    f"work can go ahead of a pin on machine {names.machines[pin.machine]!r}. "
                    "Unpin it and give its job a release time, or make that time a break of the "
                    "machine",
                )
        machine_free[pin.machine] = max(machine_free[pin.machine], exact.pin_ends[place, 2])

"""Checks anyone's machine sequences, and turns them into a plan."""

import reprlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from fjspf._checks import as_ordered_list, is_index
from fjspf._core import timing
from fjspf._errors import InputError, OperationError
from fjspf._model.arrays import Indices
from fjspf._model.instance import Instance
from fjspf._model.problem import Plan, Problem

CYCLE_SHOWN = 6


def plan_from_sequences(instance: Instance, problem: Problem, sequences: Iterable[Any]) -> Plan:
    listed, machines = _flatten(instance, sequences)
    _check_complete(instance, listed)
    options = instance._options.find(listed, machines)
    for place in np.flatnonzero(options < 0):
        cause = f"machine {instance.machine_names[machines[place]]!r} cannot run it"
        raise _error(instance, listed[place], cause)

    before = np.full(len(listed), -1, dtype=np.int32)  # each operation's machine predecessor
    follows = np.flatnonzero(machines[1:] == machines[:-1])
    before[listed[follows + 1]] = listed[follows]
    by_operation = listed.argsort()
    _check_pins(instance, machines[by_operation], before)
    order = timing.topological_order(instance._options.job, before)
    if len(order) < len(listed):
        raise _cycle_error(instance, order, before)

    in_problem = np.full(len(listed), -1, dtype=np.int32)
    in_problem[problem.operations] = np.arange(problem.num_operations)
    order = in_problem[order]
    nth_option = options[by_operation] - instance._options.option_start[:-1]
    return Plan(order[order >= 0], problem.option_start[:-1] + nth_option[problem.operations])


def _flatten(instance: Instance, sequences: Iterable[Any]) -> tuple[Indices, Indices]:
    """The operations as listed, numbered across jobs, and the machine that each is listed on."""
    starts = instance._options.job_start.tolist()
    listed, machines = [], []
    for machine, sequence in enumerate(as_ordered_list("sequences", sequences)):
        for place, entry in enumerate(
            as_ordered_list(f"the sequence of machine {machine}", sequence)
        ):
            if machine >= instance.num_machines:
                raise InputError(f"sequences: there is no machine {machine}")
            try:
                job, operation = entry
            except (TypeError, ValueError):
                job = operation = None
            if not (
                is_index(job)
                and is_index(operation)
                and 0 <= job < len(starts) - 1
                and 0 <= operation < starts[job + 1] - starts[job]
            ):
                raise InputError(
                    f"machine {machine}, place {place}: "
                    f"there is no (job, operation) {reprlib.repr(entry)}"
                )
            listed.append(starts[job] + int(operation))
            machines.append(machine)
    return np.array(listed, dtype=np.int32), np.array(machines, dtype=np.int32)


def _check_complete(instance: Instance, listed: Indices) -> None:
    counts = np.bincount(listed, minlength=instance.num_operations)
    for operation in np.flatnonzero(counts > 1).tolist():
        raise _error(instance, operation, "it is scheduled twice")
    if len(missing := np.flatnonzero(counts == 0)):
        others = f", with {len(missing) - 1} more" if len(missing) > 1 else ""
        raise _error(instance, missing[0], f"it is missing from the schedule{others}")


def _check_pins(instance: Instance, machines: Indices, before: Indices) -> None:
    """Work that has started stays on its machine, in its order, ahead of all other work."""
    exact = instance._exact
    pins = dict(zip(exact.pin_operations.tolist(), instance.pinned.values(), strict=True))
    for operation, pin in pins.items():
        if machines[operation] != pin.machine:
            name = instance.machine_names[pin.machine]
            raise _error(instance, operation, f"it has started on machine {name!r}")
        earlier = int(before[operation])
        if earlier >= 0 and (earlier not in pins or pins[earlier].end.c > pin.start):
            other = instance._names.describe(*instance._options.pair(earlier))
            raise _error(instance, operation, f"it started at {pin.start}, ahead of {other}")


def _cycle_error(instance: Instance, timed: Indices, before: Indices) -> OperationError:
    stuck = np.ones(len(before), dtype=bool)
    stuck[timed] = False
    # Whatever is stuck waits for something else that is stuck, so walking back meets a cycle.
    walk: dict[int, int] = {}
    operation = int(stuck.argmax())
    while operation not in walk:
        walk[operation] = len(walk)
        earlier = int(before[operation])
        operation = earlier if earlier >= 0 and stuck[earlier] else operation - 1
    cycle = [*list(walk)[walk[operation] + 1 :], operation]
    names = [instance._names.describe(*instance._options.pair(v)) for v in cycle[:CYCLE_SHOWN]]
    chain = ", which waits for ".join(names) + (", and so on" * (len(cycle) > CYCLE_SHOWN))
    return _error(instance, operation, f"the schedule has a cycle: it waits for {chain}")


def _error(instance: Instance, operation: int, cause: str) -> OperationError:
    return instance._names.error(*instance._options.pair(operation), cause)

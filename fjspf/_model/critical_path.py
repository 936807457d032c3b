"""A chain of operations that sets a schedule's makespan."""

from collections.abc import Callable
from typing import Any

from fjspf._model.arrays import Exact
from fjspf._model.ranking import ranking
from fjspf._model.timing import Timing


def critical_path(timing: Timing) -> list[int]:
    """Walks back from the last completion, each time to the latest operation that held it up."""
    data, exact = timing.data, timing.data.exact
    key: Callable[[Any], Any] = ranking if timing.problem.by_rank else lambda time: time[1]

    def keys(times: Exact) -> list[Any]:
        return list(map(key, times.tolist()))

    passed_on = keys(timing.ends + exact.waits if len(exact.waits) else timing.ends)
    setup_starts, setup_ends, starts, ends = (keys(timing.moments[:, k]) for k in range(4))
    jobs, machines = data.options.job.tolist(), timing.machines.tolist()
    part_of = set(zip(*(side.tolist() for side in exact.assembly.arcs()), strict=True))
    firsts = set(data.options.job_start.tolist())

    def leads_to(time: Any, moment: Any, machine: int) -> bool:
        """Whether the machine does no work between the two."""
        opens = exact.calendars.advance if exact.calendars else lambda _, time, work: time
        return bool(opens(machine, time, 0) == opens(machine, moment, 0))

    def holds_up(earlier: int, last: int) -> bool:
        machine, job = machines[last], jobs[last]
        in_line = jobs[earlier] == job or (last in firsts and (jobs[earlier], job) in part_of)
        return (in_line and leads_to(passed_on[earlier], starts[last], machine)) or (
            machines[earlier] == machine
            and leads_to(ends[earlier], setup_starts[last], machine)
            and leads_to(setup_ends[last], starts[last], machine)
        )

    backward = timing.order[::-1].tolist()
    path = [max(backward, key=passed_on.__getitem__)]
    for earlier in backward[backward.index(path[0]) + 1 :]:
        if holds_up(earlier, path[-1]):
            path.append(earlier)
    return path[::-1]

"""A schedule as text: its figures, and then its plan by machine."""

import shutil
from collections.abc import Iterator, Sequence

from fjspf._cli.outputs import Outputs
from fjspf._cli.terminal import columns, say, width
from fjspf._errors import InputError
from fjspf._model.instance import Instance, data_of
from fjspf._model.objectives import MAKESPAN
from fjspf._model.schedule import Schedule, timing_of
from fjspf._solvers.result import Result, describe_risk

MOST_OPERATIONS = 500  # a larger plan gets one line for each machine
MOST_MACHINES = 50
NARROWEST = 40

Fact = tuple[str, str]


def describe_instance(instance: Instance) -> str:
    return ", ".join(
        (
            counted(instance.num_jobs, "job"),
            counted(instance.num_operations, "operation"),
            counted(instance.num_machines, "machine"),
        )
    )


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"


def schedule_facts(schedule: Schedule) -> list[Fact]:
    instance, makespan, guaranteed = schedule.instance, schedule.makespan, schedule.guaranteed
    name = f"{instance.name}: " if instance.name else ""
    return [
        ("Instance", name + describe_instance(instance)),
        *_objective_facts(schedule),
        ("Makespan", f"{makespan}, expected {makespan.expected}, {schedule.max_rule} rule"),
        ("Guaranteed", f"{guaranteed.a} to {guaranteed.c}"),
        *_finish_facts(schedule),
        *_due_facts(schedule),
    ]


def _objective_facts(schedule: Schedule) -> list[Fact]:
    if risk := timing_of(schedule).risk:
        return [("Objective", f"{risk} {schedule.objective} over sampled runs")]
    if schedule.objective == MAKESPAN:
        return []
    return [("Objective", f"{schedule.objective}, expected {schedule.value}")]


def _finish_facts(schedule: Schedule) -> list[Fact]:
    try:
        start, likely, latest = (
            f"{schedule.instance.date(time):%a %Y-%m-%d %H:%M}"
            for time in (0, schedule.guaranteed.b, schedule.guaranteed.c)
        )
    except InputError:  # the shop has no dates, or they run out
        return []
    return [
        ("Times", f"{schedule.instance.unit} from {start}"),
        ("Finish", f"most likely {likely}, at the latest {latest}"),
    ]


def _due_facts(schedule: Schedule) -> list[Fact]:
    instance = schedule.instance
    jobs = data_of(instance).details.due_times.keys() - instance.cancelled
    if not jobs:
        return []
    a, b, c = (sum(schedule.tardiness[job][part] > 0 for job in jobs) for part in range(3))
    if schedule.max_rule == "rank":
        return [("Late jobs", f"{b:,} of {len(jobs):,}, on expected times")]
    return [("Late jobs", f"most likely {b:,} of {len(jobs):,} ({a:,} at best, {c:,} at worst)")]


def result_facts(result: Result) -> list[Fact]:
    proof = ", proven optimal" if result.optimal else ""
    effort = f"{counted(result.iterations, 'iteration')} in {result.runtime:.2f} s"
    one_figure = result.objective == MAKESPAN and not _due_facts(result.schedule)
    about = "" if one_figure else f" on the expected {result.objective}"
    facts, bound = schedule_facts(result.schedule), result.lower_bound
    if result.sampled_value is not None:
        facts[1] = "Objective", f"{describe_risk(result)}, on fresh sampled runs"
        about, bound = " on the objective", round(bound, 2)
    return [
        *facts,
        ("Lower bound", f"{bound}{about}, gap {result.gap:.2%}{proof}"),
        (
            "Search",
            f"{result.algorithm}, seed {result.seed}, {effort} (stop: {result.stop_reason})",
        ),
    ]


def show_and_save(
    found: Schedule | Result, facts: Sequence[Fact], outputs: Outputs, *, full: bool
) -> None:
    try:
        say(*_report(facts, found.schedule if isinstance(found, Result) else found, full=full))
    finally:  # a closed pipe must not cost the files
        outputs.save(found)
    if outputs.paths:
        say("", f"Saved {', '.join(outputs.paths)}")


def _report(facts: Sequence[Fact], schedule: Schedule, *, full: bool) -> list[str]:
    whole = full or schedule.instance.num_operations <= MOST_OPERATIONS
    lines = [*columns(facts), "", "Plan by machine (job.operation, most likely start-end)"]
    lines += _plan(schedule, whole=whole)
    if not whole:
        lines.append("This plan is cut short: --full prints all of it, and --output saves it.")
    return lines


def _plan(schedule: Schedule, *, whole: bool) -> list[str]:
    instance = schedule.instance
    machines = list(zip(instance.machine_names, schedule.sequences, strict=True))
    if len(machines) > MOST_MACHINES:
        machines = [(name, sequence) for name, sequence in machines if sequence]
    shown = machines if whole else machines[:MOST_MACHINES]
    margin = max(width(name) for name, _ in shown) + 2
    room = max(NARROWEST, shutil.get_terminal_size().columns - margin - 1)
    rows: list[tuple[str, str]] = []
    for name, sequence in shown:
        if whole:
            lines = [", ".join(line) for line in _wrapped(_steps(schedule, sequence), room)]
        else:
            lines = [_first_line(schedule, sequence, room)]
        rows += [(name, lines[0] or "idle"), *(("", line) for line in lines[1:])]
    rest = []
    if len(shown) < len(machines):
        rest.append(f"... and {counted(len(machines) - len(shown), 'more machine')}")
    if idle := instance.num_machines - len(machines):
        rest.append(f"... and {counted(idle, 'idle machine')}")
    return columns(rows) + rest


def _first_line(schedule: Schedule, sequence: Sequence[tuple[int, int]], room: int) -> str:
    tail = f"... ({len(sequence):,} in all)"
    steps = next(_wrapped(_steps(schedule, sequence[:room]), room - len(tail) - 2))
    return ", ".join(steps if len(steps) == len(sequence) else [*steps, tail])


def _steps(schedule: Schedule, sequence: Sequence[tuple[int, int]]) -> Iterator[str]:
    instance, timing = schedule.instance, timing_of(schedule)
    operations = list(map(timing.data.options.index, sequence))
    starts, ends = (
        timing.in_units(times[operations, 1]).tolist() for times in (timing.starts, timing.ends)
    )
    for (job, step), start, end in zip(sequence, starts, ends, strict=True):
        yield f"{instance.job_names[job]}.{instance.operation_names[job][step]} {start}-{end}"


def _wrapped(steps: Iterator[str], room: int) -> Iterator[list[str]]:
    """At least one line. `textwrap` would break a name at its spaces."""
    line: list[str] = []
    used = 0
    for step in steps:
        if line and used + width(step) > room:
            yield line
            line, used = [], 0
        line.append(step)
        used += width(step) + 2
    yield line

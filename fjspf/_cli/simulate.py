"""Run a saved schedule many times with sampled durations."""

import argparse
import heapq

from fjspf._checks import check_number
from fjspf._cli.inputs import add_saved_schedule, load_saved_schedule
from fjspf._cli.outputs import check_distinct
from fjspf._cli.report import Fact, counted, schedule_facts
from fjspf._cli.terminal import Status, columns, say
from fjspf._plots import check_plot_output
from fjspf._simulate import DISTRIBUTIONS, Simulation, simulate

SHARES = (0.05, 0.5, 0.8, 0.95, 0.99)
MOST_JOBS = 30
MOST_OPERATIONS = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--deadline", type=float, metavar="TIME", help="show the chance of ending by this time")
    add("--samples", type=int, default=10_000, metavar="N", help="default: 10000")
    add("--seed", type=int, default=0, metavar="N", help="default: 0")
    add("--distribution", choices=DISTRIBUTIONS, default="triangular", help="default: triangular")
    add("--plot", metavar="FILE", help="a histogram, as .png, .svg or .pdf")
    add("--full", action="store_true", help="print every job and operation")
    add_saved_schedule(parser)


def run(args: argparse.Namespace) -> Status:
    if args.deadline is not None:
        check_number("deadline", args.deadline)
    if args.plot is not None:
        check_distinct([args.plot], [args.instance, args.schedule])
        check_plot_output(args.plot)
    simulation = simulate(load_saved_schedule(args), args.samples, args.seed, args.distribution)
    try:
        say(*columns(_facts(simulation, args.deadline)))
        say("", *_completions(simulation, full=args.full))
        say("", *_critical(simulation, full=args.full))
    finally:  # a closed pipe must not cost the file
        if args.plot is not None:
            simulation.plot(args.plot, deadline=args.deadline)
    if args.plot is not None:
        say("", f"Saved {args.plot}")
    return Status.OK


def _facts(simulation: Simulation, deadline: float | None) -> list[Fact]:
    runs = counted(simulation.samples, f"{simulation.distribution} sample")
    facts = schedule_facts(simulation.schedule)
    facts.append(("Simulated", f"mean {_time(simulation.mean)} ({runs}, seed {simulation.seed})"))
    if deadline is not None:
        chance = _percent(simulation.chance(deadline))
        facts.append(("Deadline", f"{deadline:.15g} is met in {chance} of the runs"))
    return facts


def _completions(simulation: Simulation, *, full: bool) -> list[str]:
    names, times = simulation.schedule.instance.job_names, simulation.job_quantiles(SHARES)
    jobs = list(range(len(names)))
    if not full and len(jobs) > MOST_JOBS:
        jobs = heapq.nlargest(MOST_JOBS, jobs, key=lambda job: times[job, -1])
    rows = [
        ("Quantiles of the end", *(f"{share:.0%}" for share in SHARES)),
        ("Makespan", *map(_time, simulation.quantile(SHARES))),
        *((f"  {names[job]}", *map(_time, times[job])) for job in jobs),
    ]
    return columns(rows) + _left_out(len(names) - len(jobs), "earlier job")


def _critical(simulation: Simulation, *, full: bool) -> list[str]:
    instance = simulation.schedule.instance
    found = [
        (share, job, step)
        for job, shares in enumerate(simulation.criticality)
        for step, share in enumerate(shares)
    ]
    shown = heapq.nlargest(len(found) if full else MOST_OPERATIONS, found, key=lambda f: f[0])
    rows = [
        (f"  {instance.job_names[job]}.{instance.operation_names[job][step]}", _percent(share))
        for share, job, step in shown
    ]
    lines = columns([("Operation", "Critical in"), *rows])
    return lines + _left_out(len(found) - len(shown), "more operation")


def _left_out(count: int, thing: str) -> list[str]:
    return [f"  ... and {counted(count, thing)} (--full prints all)"] if count else []


def _time(value: float) -> str:
    return f"{value:.1f}" if value >= 100 else f"{value:.4g}"


def _percent(share: float) -> str:
    """Never rounds "nearly always" up to 100%, or "hardly ever" down to 0%."""
    text = f"{share:.1%}"
    if 0 < share < 1:
        return {"100.0%": "over 99.9%", "0.0%": "under 0.1%"}.get(text, text)
    return text

"""Check and time a saved or edited schedule."""

import argparse

from fjspf._cli.inputs import add_saved_schedule, load_saved_schedule
from fjspf._cli.outputs import Outputs, add_output_options, check_distinct
from fjspf._cli.report import schedule_facts, show_and_save
from fjspf._cli.terminal import Status


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_options(parser, searched=False)
    add_saved_schedule(parser)


def run(args: argparse.Namespace) -> Status:
    outputs = Outputs(args.output, args.plot, args.plot_kind)
    check_distinct(outputs.paths, [args.instance, args.schedule])
    outputs.check()
    schedule = load_saved_schedule(args)
    facts = [("Schedule", f"{args.schedule} is feasible"), *schedule_facts(schedule)]
    show_and_save(schedule, facts, outputs, full=args.full)
    return Status.OK

"""Solve a small example shop."""

import argparse

from fjspf._cli.outputs import Outputs, add_output_options, add_report_options, check_distinct
from fjspf._cli.search import search_and_report
from fjspf._cli.search_options import add_search_options, add_seed_option
from fjspf._cli.terminal import Status, say
from fjspf._model.example import example
from fjspf._model.objectives import MAKESPAN, TARDINESS

OWN_OBJECTIVES = {"gearbox": MAKESPAN, "workshop": TARDINESS}
EXPLANATION = (
    "Times are minutes: (optimistic, most likely, pessimistic). If every operation",
    "stays within its own range, the real run ends within the guaranteed one.",
    "For your own shop: fjspf solve orders.csv --output plan.csv",
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = "gearbox (the default), or workshop: due dates, setups, shifts, waits and assembly"
    parser.add_argument("shop", nargs="?", choices=OWN_OBJECTIVES, default="gearbox", help=about)
    add_seed_option(parser)
    add_search_options(parser)
    add_output_options(parser, searched=True)
    add_report_options(parser)


def run(args: argparse.Namespace) -> Status:
    outputs = Outputs.of(args)
    check_distinct(outputs.paths)
    outputs.check()
    objective = args.objective or OWN_OBJECTIVES[args.shop]
    status = search_and_report(example(args.shop), objective, args, outputs)
    say("", *EXPLANATION)
    return status

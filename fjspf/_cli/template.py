"""Write a workbook of orders, routings, machines and shifts to fill in."""

import argparse
import os

from fjspf._cli.terminal import Status, say
from fjspf._errors import InputError
from fjspf._formats import write_template


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("output", metavar="OUT", help="a new .xlsx file")


def run(args: argparse.Namespace) -> Status:
    if os.path.lexists(args.output):  # it may be the one that was filled in
        raise InputError(f"{args.output} exists already: give another name, or delete it")
    write_template(args.output)
    say(f"Saved {args.output}: an example shop, with a note on each sheet. It solves as it is.")
    return Status.OK

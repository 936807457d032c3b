"""Solve a small example shop, or plan a workshop's week and leave a report to open."""

import argparse
from dataclasses import replace

from fjspf._cli.outputs import Outputs, add_output_options
from fjspf._cli.search import search
from fjspf._cli.search_options import add_search_options, add_seed_option, one_run_options
from fjspf._cli.summary import result_facts, show_and_save, summary_lines
from fjspf._cli.terminal import Status, columns, note, say
from fjspf._errors import InputError, MissingExtraError
from fjspf._model.examples import example
from fjspf._reports import check_report_output
from fjspf._reports.contents import Contents
from fjspf._simulate import SAFE_SHARE
from fjspf._solvers.result import Result

AFTER_GEARBOX = (
    "Times are minutes: (optimistic, most likely, pessimistic). If every operation",
    "stays within its own range, the real run ends within the guaranteed one.",
    "For a shop with dates and shifts, and a report to open: fjspf demo workshop",
    "For your own shop: fjspf solve orders.csv --output plan.csv",
)
WORKSHOP_ITERATIONS = 300_000  # about half a second, and the same plan on every machine
REPORTS = {
    "fjspf-demo.html": "Open {} in a browser to explore the plan.",
    "fjspf-demo.xlsx": "Open {} for each machine's list, to print and fill in.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    about = f"gearbox (the default), or workshop, which writes {' and '.join(REPORTS)}"
    about += " unless you name files of your own"
    shops = "gearbox", "workshop"
    parser.add_argument("shop", nargs="?", choices=shops, default="gearbox", help=about)
    add_seed_option(parser)
    add_search_options(parser)
    add_output_options(parser, searched=True)


def run(args: argparse.Namespace) -> Status:
    outputs = Outputs.of(args)
    outputs.check()
    outputs.check_view(example(args.shop))
    return (_workshop if args.shop == "workshop" else _gearbox)(args, outputs)


def _gearbox(args: argparse.Namespace, outputs: Outputs) -> Status:
    result, status = search(example("gearbox"), **one_run_options(args))
    show_and_save(result, result_facts(result), outputs, full=args.full)
    say("", *AFTER_GEARBOX)
    return status


def _workshop(args: argparse.Namespace, outputs: Outputs) -> Status:
    options = one_run_options(args)
    if not options.keys() & {"algorithm", "time_limit", "iterations"}:
        options["iterations"] = WORKSHOP_ITERATIONS
    result, status = search(example("workshop"), **options)
    if not outputs.paths:
        outputs = replace(outputs, reports=list(filter(_can_write, REPORTS)))
    try:
        if args.full:
            say(*summary_lines(result.schedule, result_facts(result), full=True), "")
        else:
            say(*_in_plain_words(result), "")
    finally:  # a closed pipe must not cost the files
        outputs.save(result)
    say(*(REPORTS.get(path, "Saved {}").format(path) for path in outputs.paths))
    say("For your own shop, start from: fjspf template shop.xlsx")
    return status


def _can_write(report: str) -> bool:
    """Nobody asked for it, so a missing extra or a read-only folder is no error."""
    try:
        check_report_output(report)
    except (MissingExtraError, InputError) as error:
        note(f"left out {report}. {error}")
        return False
    return True


def _in_plain_words(result: Result) -> list[str]:
    contents = Contents(result.schedule)
    display, simulation = contents.display, contents.simulation
    orders = contents.order_table().columns
    headings = "Order", "Due", "Planned finish", "Chance on time", "Status"
    rows = zip(*(map(contents.text, orders[heading]) for heading in headings), strict=True)
    median, safe = map(display.about, simulation.quantile([0.5, SAFE_SHARE]).tolist())
    shop, hint = contents.instance, "" if result.risk else " To plan on such runs, add --risk mean."
    size = f"{shop.num_jobs} orders in {shop.num_operations} steps on {shop.num_machines} machines"
    return [
        f"An invented pump works has {size}, with shifts,",
        "setups and due dates. Each step has a best, a usual and a worst time.",
        f"Planned in {result.runtime:.1f} s, for {contents.aim}.",
        "",
        *columns([headings, *(row for row in rows if row[1])]),
        "The other orders are parts of the pumps, and have no due date.",
        "",
        f"At the usual times, all work is done by {display.when(result.schedule.guaranteed.b)}.",
        f"Real times vary, so the plan was also run {simulation.samples:,} times with random ones.",
        f"That gave the chances above. Half of those runs end by {median},",
        f"and {SAFE_SHARE:.0%} by {safe}.{hint}",
    ]

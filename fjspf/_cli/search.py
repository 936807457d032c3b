"""One search, printed and saved. `solve` and `demo` share it."""

import argparse
from collections.abc import Sequence

from fjspf._cli.outputs import Outputs
from fjspf._cli.report import Fact, objective_hint, result_facts, show_and_save
from fjspf._cli.search_options import search_options, wants_progress
from fjspf._cli.terminal import Status, note
from fjspf._model.instance import Instance
from fjspf._model.schedule import Schedule
from fjspf._solvers.result import Interrupted
from fjspf._solvers.solve import solve


def search_and_report(
    instance: Instance,
    objective: str,
    args: argparse.Namespace,
    outputs: Outputs,
    initial: Schedule | None = None,
    more_facts: Sequence[Fact] = (),
) -> Status:
    options = search_options(args, objective)
    options.update(seed=args.seed or 0, progress=wants_progress(args))
    try:
        result, status = solve(instance, initial=initial, **options), Status.OK
    except Interrupted as interrupted:
        if interrupted.result is None:
            raise
        result, status = interrupted.result, Status.INTERRUPTED
        note("interrupted: this is the best schedule so far")
    facts = [*result_facts(result), *more_facts, *objective_hint(result.schedule, args.objective)]
    show_and_save(result, facts, outputs, full=args.full)
    return status

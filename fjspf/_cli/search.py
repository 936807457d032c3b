"""One search, as `solve` and `demo` run it."""

from typing import Any

from fjspf._cli.terminal import Status, note
from fjspf._model.shop.instance import Instance
from fjspf._solvers.result import Interrupted, Result
from fjspf._solvers.solve import solve


def search(instance: Instance, **options: Any) -> tuple[Result, Status]:
    """After Ctrl-C it gives the best so far."""
    try:
        result = solve(instance, **options)
    except Interrupted as interrupted:
        if interrupted.result is None:
            raise
        note("interrupted: this is the best schedule so far")
        return interrupted.result, Status.INTERRUPTED
    return result, Status.OK if result.feasible else Status.LIMIT_MISSED

"""The files that a command writes. They are checked before any work is done."""

import argparse
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fjspf._errors import InputError
from fjspf._formats import check_schedule_output
from fjspf._model.schedule import Schedule
from fjspf._plots import KINDS, check_plot_output
from fjspf._solvers.result import Result


def add_output_options(parser: argparse.ArgumentParser, *, searched: bool) -> None:
    add = parser.add_argument_group("saving", "--output and --plot may repeat.").add_argument
    about = "the schedule, as .json, .csv, .tsv or .xlsx"
    add("-o", "--output", action="append", default=[], metavar="FILE", help=about)
    add("--plot", action="append", default=[], metavar="FILE", help="a .png, .svg or .pdf picture")
    kinds = (*KINDS, "convergence") if searched else KINDS
    add("--plot-kind", choices=kinds, default="gantt", help="default: gantt")
    parser.add_argument("--full", action="store_true", help="print all of even a large plan")


@dataclass(frozen=True)
class Outputs:
    """Where one schedule goes."""

    schedules: Sequence[str]
    plots: Sequence[str]
    plot_kind: str

    @property
    def paths(self) -> list[str]:
        return [*self.schedules, *self.plots]

    def for_run(self, name: str, seed: int) -> "Outputs":
        def fill(paths: Sequence[str]) -> list[str]:
            return [path.replace("{seed}", str(seed)).replace("{name}", name) for path in paths]

        return Outputs(fill(self.schedules), fill(self.plots), self.plot_kind)

    def check(self) -> None:
        for path in self.schedules:
            check_schedule_output(path)
        for path in self.plots:
            check_plot_output(path)

    def save(self, found: Schedule | Result) -> None:
        """Saves all that can be saved, and only then raises the first error."""
        schedule = found.schedule if isinstance(found, Result) else found
        errors = []
        for path in self.paths:
            try:
                if path in self.schedules:
                    schedule.write(path)
                elif isinstance(found, Result) and self.plot_kind == "convergence":
                    found.plot(path)
                else:
                    schedule.plot(path, kind=self.plot_kind)
            except InputError as error:
                errors.append(error)
        if errors:
            raise errors[0]


def check_distinct(outputs: Iterable[str | None], inputs: Iterable[str | None] = ()) -> None:
    """Refuses to write over an input, or to one file twice, under whatever name."""
    read = {_identity(path) for path in inputs if path is not None}
    written = set()
    for path in filter(None, outputs):
        identity = _identity(path)
        if identity in read:
            raise InputError(f"cannot write {path}: it is an input of this command")
        if identity in written:
            raise InputError(f"cannot write {path}: two outputs would go to this one file")
        written.add(identity)


def _identity(path: str) -> object:
    real = os.path.realpath(path)
    try:
        status = os.stat(real)
    except OSError:
        return os.path.normcase(real)
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(real)

"""Which setup comes between two options, in arrays that do not grow with the operations' square."""

from collections.abc import Sequence

import numpy as np

from fjspf._model.arrays import AlignedArrays, Floats, Indices, rows
from fjspf._model.names import Names, index_names
from fjspf._model.shop.details import Changeovers, Details, listed_families
from fjspf._model.shop.options import Options
from fjspf._model.tfn import TFN

FAMILY, ROW, COLUMN, OWN = range(4)


class SetupTable(AlignedArrays):
    """As `_core.setups.Setups` takes them: `keys` for each option and then for each machine's
    start, and `cells` for the changeovers. Both point into `times`, whose first row is zero.
    """

    def __init__(self, options: Options, names: Names, details: Details) -> None:
        times = [TFN(0)]
        machines = np.concatenate([options.machine, np.arange(len(names.machines))])
        number, families = _numbered_families(options, names, details)
        self.keys: Indices = np.zeros((len(machines), 4), dtype=np.int32)
        # What has no family gets a negative number of its own, so that it is alike to nothing.
        self.keys[:, FAMILY] = np.where(families < 0, -1 - np.arange(len(machines)), families)
        self._add_own_setups(options, names, details, times)

        blocks = [np.zeros(1, dtype=np.int32)]  # for machines with no changeovers
        first_cell = 1
        by_machine = np.split(machines.argsort(kind="stable"), np.bincount(machines).cumsum())
        for table, owners in _distinct_tables(details):
            place = {name: rank for rank, name in enumerate(listed_families(table), 1)}
            cells = _cells(table, place, times)
            place_of = np.zeros(len(number) + 1, dtype=np.int32)  # 0 for unlisted, and for none
            for name in place.keys() & number.keys():
                place_of[number[name]] = place[name]
            entries = np.concatenate([by_machine[machine] for machine in owners])
            self.keys[entries, COLUMN] = place_of[families[entries]]
            self.keys[entries, ROW] = first_cell + len(cells) * place_of[families[entries]]
            set_up = [len(options.machine) + m for m in owners if m in details.current_setups]
            blocks += cells.ravel(), self._rows_once_set_up(set_up, cells, first_cell + cells.size)
            first_cell += cells.size + len(blocks[-1])
        self._serve_operations_with_no_family(options, details)
        self.cells: Indices = np.concatenate(blocks)
        self.times: Floats = rows(times)

    def _rows_once_set_up(self, starts: list[int], cells: Indices, first_cell: int) -> Indices:
        """Further rows for these machines' starts, with no changeover within their own family."""
        places, which = np.unique(self.keys[starts, COLUMN], return_inverse=True)
        further = cells[places]
        further[np.arange(len(places)), places] = 0
        self.keys[starts, ROW] = first_cell + len(cells) * which
        return further.ravel()

    def _serve_operations_with_no_family(self, options: Options, details: Details) -> None:
        """A machine that is set up for such an operation is alike to that one alone."""
        for machine, setup in details.current_setups.items():
            pair = setup.operation
            has_none = setup.family is None and pair not in details.families
            if pair and has_none and machine in options.machines_of(pair):
                start, option = len(options.machine) + machine, options.option_of(pair, machine)
                self.keys[start, FAMILY] = self.keys[option, FAMILY]

    def _add_own_setups(
        self, options: Options, names: Names, details: Details, times: list[TFN]
    ) -> None:
        index_of, each = index_names(names.machines), details.setups.values()
        operations = options.indices(details.setups).repeat(np.fromiter(map(len, each), int))
        machines = [index_of[name] for setups in each for name in setups]
        times += (time for setups in each for time in setups.values())
        found = options.find(operations, np.array(machines, dtype=int))
        self.keys[found, OWN] = np.arange(1, len(times))


def _numbered_families(
    options: Options, names: Names, details: Details
) -> tuple[dict[str, int], Indices]:
    """A number for each family, and that of each option and then each machine, or -1."""
    number: dict[str, int] = {}
    of_operations = np.full(len(options.job), -1, dtype=np.int32)
    of_machines = np.full(len(names.machines), -1, dtype=np.int32)
    numbers = [number.setdefault(family, len(number)) for family in details.families.values()]
    of_operations[options.indices(details.families)] = numbers
    current = {machine: each.family for machine, each in details.current_families.items()}
    current |= {machine: each.family for machine, each in details.current_setups.items()}
    for machine, name in {**details.machine_families, **current}.items():
        if name is not None:
            of_machines[machine] = number.setdefault(name, len(number))
    return number, np.concatenate([of_operations[options.operation], of_machines])


def _distinct_tables(details: Details) -> Sequence[tuple[Changeovers, list[int]]]:
    tables: dict[int, tuple[Changeovers, list[int]]] = {}
    for machine, table in details.changeovers.items():
        tables.setdefault(id(table), (table, []))[1].append(machine)
    return list(tables.values())


def _cells(table: Changeovers, place: dict[str, int], times: list[TFN]) -> Indices:
    cells = np.zeros((len(place) + 1, len(place) + 1), dtype=np.int32)
    for before, row in table.items():
        cells[place[before], [place[after] for after in row]] = len(times) + np.arange(len(row))
        times += row.values()
    return cells

"""The machines of a shop, from its rows of work and its tables of machines and calendars."""

from collections import defaultdict
from itertools import islice
from typing import Any

from fjspf._errors import InputError, at
from fjspf._formats.request import Request, listed, option, shown
from fjspf._formats.tables.shop import side_doubts
from fjspf._formats.tables.shop.fields import Fields
from fjspf._formats.tables.shop.row_facts import row_facts
from fjspf._formats.tables.shop.work import Work, stated
from fjspf._formats.tables.values.machines import Groups, machines_in, split_list, work_centres
from fjspf._formats.tables.values.ordering import machine_order
from fjspf._formats.tables.values.units import seconds_in
from fjspf._model.details import read_week

_OF_MACHINES = {"ready": "ready time", "retired": "retirement", "machine_position": "position"}


class Plant:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.machines: list[str] = []
        self.cells: Groups = {}  # the machines that each cell of the work means
        self._groups: Groups = {}
        self._declared: list[str] = []
        self._in_order = False
        self._facts: dict[str, dict[str, Any]] = defaultdict(dict)
        self._weeks: dict[str, list[str]] = defaultdict(list)

    def read_machines(self, fields: Fields, in_order: bool) -> None:
        names, facts, place = fields.names("machine"), row_facts(fields), fields.body.place
        counts = stated("count", names, facts.get("count"), place)
        members: dict[str, str] = {}
        for name, cell in zip(names, fields.names("members"), strict=True):
            members |= {name: f"{members.get(name, '')};{cell}"} if name and cell else {}
        self._groups, self._in_order = work_centres(counts, members), in_order
        meant = [
            split_list(cell) or self._groups.get(name, [name] * bool(name))
            for name, cell in zip(names, fields.names("members"), strict=True)
        ]
        self._declared = list(dict.fromkeys(machine for each in meant for machine in each))
        for role in ("ready", "retired", "family"):
            for each, value in stated(role, map(tuple, meant), facts.get(role), place).items():
                self._facts[role] |= dict.fromkeys(each, value)
        for row, words in enumerate(fields.names("shifts")):
            self._add_week(fields, row, meant[row] if words else [], words)

    def read_work(self, work: Work, wide: list[str], ours: bool) -> None:
        cells = list(dict.fromkeys(work.machines))
        counts, members = (
            stated(r, work.machines, work.facts.get(r), work.place) for r in ("count", "members")
        )
        self._groups |= work_centres(counts, members)
        whole = {*self._declared, *wide, *(cells if ours and not self._in_order else ())}
        self.cells = machines_in(filter(None, cells), self._groups, whole, self.request)
        self.cells |= {"": []} if "" in cells else {}
        used = wide or machine_order(
            list(dict.fromkeys(m for each in self.cells.values() for m in each))
        )
        self.machines = list(dict.fromkeys(self._declared * self._in_order + used))
        declared = set(self._declared)
        is_meant = self._in_order or (not ours and not declared.issubset(used))
        if is_meant and (unknown := [name for name in used if name not in declared]):
            self.request.concerns.append(
                f"{listed(unknown)} is not among the machines, and was added: check its spelling"
            )
        for role, what in _OF_MACHINES.items():
            for cell, value in stated(
                what, work.machines, work.facts.get(role), work.place
            ).items():
                self._facts[role] |= dict.fromkeys(self.cells[cell], value)
        self.machines.sort(key=lambda name: self._facts["machine_position"].get(name, float("inf")))

    def read_changeovers(self, fields: Fields) -> None:
        befores, found = fields.names("from"), fields.map
        self.request.concerns += side_doubts.blank_machines(fields)
        self.request.concerns += side_doubts.matrix_corner(fields, self.machines)
        columns = [
            ([to] * fields.size, fields.times("time", span)) for to, span in found.machines.items()
        ]
        for afters, times in columns or [(fields.names("to"), fields.times("time"))]:
            for row, time in enumerate(map(tuple, times.tolist())):
                for machine in self._meant(fields, row) if time[0] == time[0] else ():
                    table = self._facts["changeovers"].setdefault(machine, {})
                    if table.setdefault(befores[row], {}).setdefault(afters[row], time) != time:
                        raise InputError(
                            f"{fields.body.place(row)}: an earlier row gives it another time"
                        )

    def read_shifts(self, fields: Fields) -> None:
        roles = fields.map.roles
        self.request.concerns += side_doubts.blank_machines(fields)
        if "period" in roles:
            windows = zip(*map(fields.numbers, ("period", "from", "to")), strict=True)
            for row, (period, *window) in enumerate(windows):
                for machine in self._meant(fields, row):
                    shifts = self._facts["shifts"].setdefault(
                        machine, {"period": period, "open": []}
                    )
                    if shifts["period"] != period:
                        raise InputError(f"{fields.body.place(row)}: a machine has one period")
                    shifts["open"].append(window)
            return
        for row, days in enumerate(fields.names("days")):
            hours = fields.names("shifts")[row]
            if "from" in roles and "to" in roles:
                hours = "-".join(
                    _time_of_day(fields.body.columns[roles[r][0]][row]) for r in ("from", "to")
                )
            self._add_week(fields, row, self._meant(fields, row), f"{days} {hours}")

    def read_holidays(self, fields: Fields) -> None:
        self.request.concerns += islice(side_doubts.midnights(fields), 1)
        starts, day_ends = (
            fields.crisp_moments("from", end_of_day) for end_of_day in (False, True)
        )
        for row, end in enumerate(fields.crisp_moments("to", end_of_day=True)):
            start, last = starts[row], day_ends[row] if end is None else end
            if start is None or last is None or last < start or (end is None and 0 < start == last):
                raise InputError(
                    f"{fields.body.place(row)}: give a day, or a start and a later end"
                )
            for machine in self._meant(fields, row):
                self._facts["breaks"].setdefault(machine, []).append((start, last))

    def keywords(self) -> dict[str, Any]:
        weeks = {machine: "; ".join(words) for machine, words in self._weeks.items()}
        used = set(self.machines)
        self.request.concerns += side_doubts.odd_hours(weeks)
        if weeks and (always := [m for m in self.machines if m not in weeks]):
            self.request.concerns.append(
                f"no shifts are given for {', '.join(map(shown, always))}, so work is planned "
                "there day and night: add them, or 'Mon-Sun 0-24' if that is right"
            )

        def of(facts: dict[str, Any]) -> dict[str, Any]:
            return {machine: value for machine, value in facts.items() if machine in used}

        return {
            "ready_times": of(self._facts["ready"]),
            "retired": [machine for machine, down in of(self._facts["retired"]).items() if down],
            "machine_families": of(self._facts["family"]),
            "changeovers": of(self._facts["changeovers"]),
            "shifts": list(map((weeks | self._facts["shifts"]).get, self.machines)),
            "breaks": of(self._facts["breaks"]),
        }

    def _add_week(self, fields: Fields, row: int, machines: list[str], words: str) -> None:
        for machine in machines:
            with at(fields.body.place(row)):
                read_week(words)
                if self.request.start is None:
                    raise InputError(
                        f"shifts need the plan's start: give it with {option('start')}"
                    )
            self._weeks[machine].append(words)

    def _meant(self, fields: Fields, row: int) -> list[str]:
        """The machines that a row is about: all, if it names none."""
        cell = fields.names("machine")[row] if "machine" in fields.map.roles else ""
        known = {*self.machines, *self._declared}
        if cell in known:
            return [cell]
        if cell.lower() in ("", "all", "*"):
            return self.machines
        names = [m for name in split_list(cell) for m in self._groups.get(name, [name])]
        for name in (name for name in names if name not in known):
            raise InputError(
                f"{fields.body.place(row)}: there is no machine {shown(name)}, "
                f"only {listed(self.machines)}"
            )
        return names


def _time_of_day(cell: object) -> str:
    if (seconds := seconds_in(cell)) is not None:
        return "{}:{:02}".format(*divmod(round(seconds / 60), 60))
    text = f"{cell:g}" if isinstance(cell, float) else str(cell).strip()
    return text.removesuffix(":00") if text.count(":") == 2 else text

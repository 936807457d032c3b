"""Which columns of a table play which role."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence

from fjspf._errors import InputError
from fjspf._formats.request import Request, option, shown
from fjspf._formats.tables.sources.grid import Span, Table
from fjspf._formats.tables.words import headings
from fjspf._formats.tables.words.headings import LETTERS, Meaning

PART_NAMES = ("optimistic", "most likely", "pessimistic")
GIVEN = -9  # the rank of a column that the caller named
NAME_THEM = f"name them with {option('columns', 'column ROLE=HEADING')}"


class Columns:
    """Hands out columns by role. One that the caller named comes before any other."""

    def __init__(
        self,
        table: Table,
        excluded: Collection[int] = (),
        named: Mapping[str, Sequence[str]] | None = None,
    ) -> None:
        self._table = table
        self.meanings = [
            Meaning("") if column in excluded else headings.meaning(heading)
            for column, heading in enumerate(table.header)
        ]
        self.given: dict[str, Span] = {}
        keys = list(map(headings.key, table.header))
        for role, wanted in (named or {}).items():
            if span := tuple(_named(table, keys, wanted, may_repeat=role == "ignore")):
                self.given[role] = span
            for column in span:
                self.meanings[column] = Meaning(role, rank=GIVEN, subject=keys[column])
        self.used: set[int] = set()
        self._roles: dict[str, list[int]] = defaultdict(list)
        for column, meaning in enumerate(self.meanings):
            self._roles[meaning.role].append(column)
        for columns in self._roles.values():
            columns.sort(key=self._preference)

    def candidates(self, role: str) -> list[int]:
        return [column for column in self._roles[role] if column not in self.used]

    def products(self) -> list[int]:
        """The candidates for the job whose headings name a product."""
        return [c for c in self.candidates("job") if headings.is_product(self._table.header[c])]

    def reset(self, column: int) -> None:
        """Takes away the meaning that its heading gave it."""
        self._roles[self.meanings[column].role].remove(column)
        self.meanings[column] = Meaning("")

    def one(self, role: str, tag: str | None = None) -> int | None:
        found = [c for c in self.candidates(role) if tag in (None, self.meanings[c].tag)]
        return self._take(found)

    def required(self, role: str) -> int:
        if (column := self.one(role)) is None:
            raise self.missing(f"a column for the {role}")
        return column

    def span(self, role: str) -> Span:
        """A time's three columns if it has them, else its one, else none."""
        if role in self.given:
            self.used.update(self.given[role])
            return self.given[role]
        found = self.candidates(role)
        parts = [[c for c in found if self.meanings[c].part == part] for part in range(3)]
        if all(parts):
            return tuple(column for part in parts if (column := self._take(part)) is not None)
        if role == "time" and (lettered := self._lettered()):
            return lettered
        # In a lone "time (min)", the word is a unit.
        whole = [c for c in found if self.meanings[c].part is None or self._in_minutes(c)]
        given = [column for column in found if column not in whole]
        if len(whole) == 1 and parts[0] and parts[2] and whole[0] not in parts[0]:
            self.used.update(span := (parts[0][0], whole[0], parts[2][0]))  # min, time, max
            return span
        given = [column for column in given if not (whole and self.meanings[column].rank)]
        if given and (len(whole + given) > 1 or self.meanings[given[0]].part != 1):
            lacking = [name for name, part in zip(PART_NAMES, parts, strict=True) if not part]
            raise self.missing(f"the {' and '.join(lacking)} {role.replace('_', ' ')}")
        column = self._take(whole or given)
        return () if column is None else (column,)

    def steps(self) -> tuple[int | None, int | None]:
        """The column that tells a job's operations apart, and another that names them, if any."""
        found = self.candidates("step") + self.candidates("operation")
        if not found:  # beside "job", an "order" is an order of steps
            found = [
                c for c in self.candidates("job") if headings.bare(self._table.header[c]) == "order"
            ]
        return self._take(found), self.one("operation")

    def unused(self) -> list[int]:
        return [column for column in range(len(self.meanings)) if column not in self.used]

    def missing(self, what: str) -> InputError:
        found = self._table.describe(range(len(self.meanings)), most=60)
        return InputError(f"the header lacks {what}; its columns are {found}: {NAME_THEM}")

    def finish(self, request: Request) -> None:
        """For a plan: refuses mixed units, and notes the columns that are ignored."""
        header = self._table.header
        units = {
            headings.unit(header[c]): c for c in sorted(self.used) if self.meanings[c].part != 0
        }
        units.pop(None, None)
        if len(units) > 1:
            raise InputError(f"the columns {self._table.describe(units.values())} differ in unit")
        unnamed = {column for column in self.unused() if not header[column]}
        ignored = {*self.unused()} - unnamed | self._table.filled(unnamed)
        if ignored:
            noun = "column" if len(ignored) == 1 else "columns"
            request.notes.append(f"ignored the {noun} {self._table.describe(sorted(ignored))}")

    def _preference(self, column: int) -> tuple[int, bool, bool]:
        meaning = self.meanings[column]
        return meaning.rank, meaning.tag == "name", not meaning.tag

    def _take(self, found: list[int]) -> int | None:
        if not found:
            return None
        if len(found) > 1 and self.meanings[found[0]] == self.meanings[found[1]]:
            both = self._table.describe(found[:2])
            raise InputError(f"the columns {both} mean the same: remove one, or {NAME_THEM}")
        self.used.add(found[0])
        return found[0]

    def _in_minutes(self, column: int) -> bool:
        words = headings.words(self._table.header[column])
        return self.meanings[column].part == 0 and len(words) > 1 and "min" in words[1:]

    def _lettered(self) -> Span:
        columns = {headings.bare(self._table.header[column]): column for column in self.unused()}
        for letters in map(str.split, LETTERS):
            if all(letter in columns for letter in letters):
                self.used.update(columns[letter] for letter in letters)
                return tuple(columns[letter] for letter in letters)
        return ()


def _named(table: Table, keys: list[str], wanted: Sequence[str], may_repeat: bool) -> Iterator[int]:
    """The columns under the headings that the caller gave."""
    for key in map(headings.key, wanted):
        found = [column for column, own in enumerate(keys) if own == key]
        if len(found) > 1 and not may_repeat:
            heading = shown(table.header[found[0]])
            raise InputError(f"{len(found)} columns are headed {heading}: rename the one you mean")
        yield from found

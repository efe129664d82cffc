"""The one column resolver. It gives a table's columns the roles that a block of params declares."""

import difflib
from collections.abc import Callable, Sequence

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.names import matching, words
from wearline.core.notices import note
from wearline.params.base import Section, roles_of
from wearline.tables.field import Field
from wearline.tables.quantities import rate_unit
from wearline.tables.table import Table, no_column
from wearline.tables.times import holds_dates, stated_unit, unit_column_of

_MOST_COUNT = 1e12


class Columns:
    """A column has one role at most. Those that params name are taken at once, and the others by `find`.

    `found` holds the column of each role, `ignored` those that params set aside, and `unused` the others.
    """

    def __init__(self, table: Table, named: Section, key: str = "columns", only: Sequence[str] = ()) -> None:
        """`key` is where `named` stands in params. `only` keeps the roles of one of its several tables."""
        self.table = table
        self._key = key
        self.roles = {name: role for name, role in roles_of(type(named)).items() if name in only or not only}
        self.found: dict[str, str] = {}
        wanted = getattr(named, "ignore", ())
        # A block that serves several tables may ignore a column that only one of them has.
        self.ignored = [
            self.named("ignore", name) for name in wanted if not only or matching(name, table.columns)
        ]
        self.unused: list[str] = [column for column in table.columns if column not in self.ignored]
        for role in self.roles:
            if name := getattr(named, role):
                self.take(role, self.named(role, name))

    def named(self, role: str, name: str) -> str:
        """The column that params mean by `name`."""
        try:
            return self.table.require(role, name, ())
        except InputError as error:
            error.remedy = error.remedy.replace("`columns.", f"`{self._key}.")
            raise

    def take(self, role: str, column: str) -> None:
        """Give the column a role, which need not be a declared one."""
        if column not in self.unused:
            other = "ignored" if column in self.ignored else "another role's column"
            cause = f"it cannot be both the {role} and {other}"
            raise self.table.error(None, column, cause, f"Correct `{self._key}`")
        self.found[role] = column
        self.unused.remove(column)
        is_time = role in self.roles and self.roles[role].dimension == "time"
        if is_time and (units := unit_column_of(self.table[column])) in self.unused:
            self.take(f"unit of {role}", str(units))

    def candidates(self, role: str, fits: Callable[[str], object] | None = None) -> list[str]:
        """The unused columns that are named like the role and that `fits` accepts, the likeliest first."""
        declared = self.roles[role]
        among = list(filter(fits, self.unused))
        if declared.by_word:
            split = {column: words(column) for column in among}
            groups = [[c for c in among if split[c] == [alias]] for alias in declared.aliases]
            groups += [[c for c in among if alias in split[c]] for alias in declared.aliases]
            return list(dict.fromkeys(group[0] for group in groups if len(group) == 1))
        found: list[str] = []
        for alias in declared.aliases:
            alike = matching(alias, among)
            if len(alike) > 1 and not found:
                raise self.ambiguous(role, alike)
            found += alike
        return list(dict.fromkeys(found))

    def find(self, role: str, fits: Callable[[str], object] | None = None) -> str | None:
        """The role's column, taking the likeliest candidate if it has none yet."""
        if role not in self.found and (candidates := self.candidates(role, fits)):
            self.take(role, candidates[0])
        if role not in self.found and self.roles[role].required:
            raise self.missing(role)
        return self.found.get(role)

    def find_all(self) -> dict[str, str]:
        for role in self.roles:
            self.find(role)
        return self.found

    def ambiguous(self, role: str, columns: Sequence[str]) -> InputError:
        cause = f"the columns {columns[0]!r} and {columns[1]!r} could both be `{role}`"
        return self.table.error(None, None, cause, f"Give the exact name of one in `{self._key}.{role}`")

    def missing(self, role: str) -> InputError:
        return no_column(self.table, f"no column looks like `{role}`", f"Name it in `{self._key}.{role}`")

    def counts(self, role: str, least: int = 0, most: float = _MOST_COUNT) -> Floats:
        """The role's whole numbers."""
        column = self.found[role]
        counts = self.table.numbers(column)
        cause = f"not a count: it must be a whole number from {least} to {most:,.0f}"
        self.table.refuse(
            (counts < least) | (counts % 1 != 0) | (counts > most), column, cause, "Correct the cell"
        )
        return counts

    def clock(self, stated: str | None) -> str | None:
        """The study's unit of time: as params state it, else as the first time or rate that states one."""
        times = self._fields("time")
        rates = self._fields("rate")
        units = [stated_unit(field) for field in times if not holds_dates(field)]
        units += [rate_unit(self.table, field.name) for field in rates]
        return stated or next((unit.name for unit in units if unit), None)

    def _fields(self, dimension: str) -> list[Field]:
        roles = (name for name, role in self.roles.items() if role.dimension == dimension)
        return [self.table[self.found[role]] for role in roles if role in self.found]

    def refuse_misspelt(self) -> None:
        """Refuse an unused column whose name is nearly that of a role that has no column."""
        wanted = {
            alias: name
            for name, role in self.roles.items()
            if name not in self.found
            for alias in role.aliases
        }
        for column in sorted(self.unused):
            if close := difflib.get_close_matches(column.strip().lower(), wanted, n=1, cutoff=0.8):
                role = wanted[close[0]]
                remedy = f"If it is, name it in `{self._key}.{role}`; if not, rename it"
                raise self.table.error(
                    None, column, f"the column is not understood, but looks like `{role}`", remedy
                )

    def note_unused(self, advice: str) -> None:
        """Name the unused columns in the table's notes."""
        if self.unused:
            self.table.notices.append(
                note("unused_columns", f"Columns not used: {', '.join(self.unused)}. {advice}")
            )

"""The one column resolver. It gives a table's columns the roles that a block of params declares."""

import difflib
import re
from collections.abc import Callable, Iterable, Sequence

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.names import matching, words
from wearline.core.time_units import TimeUnit
from wearline.params.base import Section, roles_of
from wearline.tables.table import Table, no_column

# A number before the sign, as in `90 % limit`, is a confidence and no scale.
_SCALED = re.compile(r"(?<!\d)(?<!\d )%|pct|percent|ppm|\bfit\b|million|1e-?\d|10\^|000", re.IGNORECASE)
_MOST_COUNT = 1e12


class Columns:
    """A column has one role at most. Those that params name are taken at once, and the others by `find`.

    `found` holds the column of each role, and `unused` the columns that have none so far.
    """

    def __init__(self, table: Table, named: Section, key: str = "columns", only: Sequence[str] = ()) -> None:
        """`key` is where `named` stands in params. `only` keeps the roles of one of its several tables."""
        self.table, self._key = table, key
        self.roles = {name: role for name, role in roles_of(type(named)).items() if name in only or not only}
        self.found: dict[str, str] = {}
        self.unused: list[str] = list(table.columns)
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
            cause = f"it cannot be both the {role} and another role's column"
            raise self.table.error(None, column, cause, f"Correct `{self._key}`")
        if (
            role in self.roles
            and self.roles[role].dimension in ("probability", "rate")
            and _SCALED.search(column)
        ):
            remedy = "Write 5 % as 0.05 and rates per unit of `mission_time`, under a plain header"
            raise self.table.error(None, column, "the header suggests that the figures are scaled", remedy)
        self.found[role] = column
        self.unused.remove(column)

    def candidates(self, role: str, fits: Callable[[str], object] | None = None) -> list[str]:
        """The unused columns that are named like the role and that `fits` accepts, the likeliest first."""
        declared, among = self.roles[role], list(filter(fits, self.unused))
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

    @property
    def time_unit(self) -> str | None:
        """The unit that the headers of the columns of time state."""
        timed = (role for role, declared in self.roles.items() if declared.dimension == "time")
        return unit_in(self.found[role] for role in timed if role in self.found)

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

    def note_unused(self, advice: str, remarks: Iterable[str] = ()) -> None:
        """Name the unused columns in the table's notes, but for those that are called as `remarks`."""
        if unused := [column for column in self.unused if column.strip().lower() not in remarks]:
            self.table.notes.append(f"Columns not used: {', '.join(unused)}. {advice}")


def unit_in(headers: Iterable[str]) -> str | None:
    """The one unit of time that these headers state, if there is one."""
    units = {unit.name for unit in map(TimeUnit.of_header, headers) if unit}
    return units.pop() if len(units) == 1 else None

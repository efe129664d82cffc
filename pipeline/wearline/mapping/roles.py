"""Give a table's columns the roles that a block of params declares, by the same rules for every kind.

A column fits a role if it is named like it, its heading's unit suits it, and its content does.
"""

from collections.abc import Callable, Sequence

from wearline.core.errors import InputError
from wearline.core.names import matching, words
from wearline.core.notices import listed, note
from wearline.mapping.proposal import Mapping
from wearline.params.base import Section
from wearline.tables import Table
from wearline.tables.measures import physical_unit
from wearline.tables.named import NamedColumns
from wearline.tables.table import no_column

Test = Callable[[str], object]


class Roles(NamedColumns):
    """Starts from the columns that params name. What it adds to them goes into `mapping`."""

    def __init__(
        self, table: Table, named: Section, mapping: Mapping, key: str = "columns", only: Sequence[str] = ()
    ) -> None:
        super().__init__(table, named, key, only)
        self.mapping = mapping

    def named_like(self, role: str) -> list[str]:
        """The unused columns with one of the role's usual names, the likeliest first."""
        declared = self.roles[role]
        if not declared.by_word:
            found = [column for alias in declared.aliases for column in matching(alias, self.unused)]
        else:
            found = [
                column for alias in declared.aliases for column in self.unused if words(column) == [alias]
            ]
            found += [
                column for alias in declared.aliases for column in self.unused if alias in words(column)
            ]
        return list(dict.fromkeys(found))

    def suits(self, role: str, column: str) -> bool:
        """Whether the heading's unit allows the role: °C, mm and rpm are no age, count, flag or name."""
        return self.roles[role].dimension == "number" or physical_unit(self.table, column) is None

    def candidates(self, role: str, fits: Test | None = None) -> list[str]:
        """The unused columns that fit the role, the likeliest first. `fits` tests a column's content."""
        return list(filter(fits, (column for column in self.named_like(role) if self.suits(role, column))))

    def find(self, role: str, fits: Test | None = None) -> str | None:
        """The role's column. If params name none, the likeliest that fits, with a question if several do."""
        if role not in self.found and (candidates := self.candidates(role, fits)):
            self.choose(role, candidates[0], "it has a usual name for that", candidates[1:])
        if role not in self.found and self.roles[role].required:
            raise self.missing(role)
        return self.found.get(role)

    def choose(self, role: str, column: str, reason: str, rivals: Sequence[str] = ()) -> None:
        """`rivals` fit the role as well. They raise a question, unless they hold the very same cells."""
        rivals = [other for other in rivals if not self._are_copies(column, other)]
        passed_over = [other for other in self.named_like(role) if other != column]
        self.take(role, column)
        self.mapping.choose(
            f"{self.key}.{role}", column, reason, list(dict.fromkeys([*rivals, *passed_over]))
        )
        if rivals:
            self.ask(role, f"{listed([column, *rivals])} could each be `{role}`, and {column!r} was taken")

    def ask(self, role: str, cause: str) -> None:
        key = f"{self.key}.{role}"
        self.mapping.ask(key, f"{self.table.path.name}: {cause}. Name the right column in `{key}`.")

    def missing(self, role: str) -> InputError:
        return no_column(self.table, f"no column looks like `{role}`", f"Name it in `{self.key}.{role}`")

    def ignore_rest(self, advice: str = "") -> None:
        """Leave out the columns that got no role, and say so. One that chose the rows has been used."""
        self.unused = [column for column in self.unused if column not in self.table.filter_columns]
        if self.unused:
            self.mapping.choose(f"{self.key}.ignore", list(self.unused), "they fit no role")
            self.mapping.notices.append(
                note("unused_columns", f"Columns not used: {', '.join(self.unused)}. {advice}".strip())
            )
            self.ignored += self.unused
            self.unused = []

    def _are_copies(self, column: str, other: str) -> bool:
        return bool(self.table[column].column.text.equals(self.table[other].column.text))

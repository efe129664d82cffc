"""The columns that a block of params names. Nothing is guessed here."""

from collections.abc import Sequence
from typing import Self

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.notices import listed
from wearline.params.base import Section, roles_of
from wearline.tables.field import Field
from wearline.tables.quantities import rate_unit
from wearline.tables.table import Table, no_column
from wearline.tables.times import holds_dates, stated_unit, unit_column_of

_MOST_COUNT = 1e12


class NamedColumns:
    """`found` holds each role's column, `ignored` those that params set aside, and `unused` the others."""

    def __init__(self, table: Table, named: Section, key: str = "columns", only: Sequence[str] = ()) -> None:
        """`key` is where `named` stands in params. `only` keeps the roles of one of its several tables."""
        self.table = table
        self.key = key
        self.roles = {name: role for name, role in roles_of(type(named)).items() if name in only or not only}
        self.found: dict[str, str] = {}
        self.ignored: list[str] = []
        self.unused = list(table.columns)
        for role in self.roles:
            if name := getattr(named, role):
                self.take(role, self.named(role, name))
        for name in getattr(named, "ignore", ()):  # which may be missing from this export
            self.ignored += [column for column in matching(name, table.columns) if column in self.unused]
            self.unused = [column for column in self.unused if column not in self.ignored]

    def named(self, role: str, name: str) -> str:
        """The column that params mean by `name`."""
        found = matching(name, self.table.columns)
        if not found:
            raise no_column(self.table, f"there is no column {name!r}", f"Correct `{self.key}.{role}`")
        if len(found) > 1:
            cause = f"several columns could be `{role}`: {listed(found)}"
            raise self.table.error(None, None, cause, f"Give the exact name of one in `{self.key}.{role}`")
        return found[0]

    def take(self, role: str, column: str) -> None:
        """Give the column a role, which need not be a declared one."""
        if column not in self.unused:
            other = "ignored" if column in self.ignored else "another role's column"
            cause = f"it cannot be both the {role} and {other}"
            raise self.table.error(None, column, cause, f"Correct `{self.key}`")
        self.found[role] = column
        self.unused.remove(column)
        is_time = role in self.roles and self.roles[role].dimension == "time"
        if is_time and (units := unit_column_of(self.table[column])) in self.unused:
            self.take(f"unit of {role}", str(units))

    def complete(self) -> Self:
        """Refuse a column that params do not list, and the lack of one that is needed."""
        others = [column for column in self.unused if column not in self.table.filter_columns]
        if unlisted := [column for column in others if not self.table[column].column.blank().all()]:
            raise unlisted_columns(self.table.path, unlisted, self.key)
        for name, role in self.roles.items():
            if role.required and name not in self.found:
                raise no_column(self.table, f"no column is named as `{name}`", f"Set `{self.key}.{name}`")
        return self

    def counts(self, role: str, least: int = 0, most: float = _MOST_COUNT) -> Floats:
        """The role's whole numbers."""
        column = self.found[role]
        counts = self.table.numbers(column)
        cause = f"not a count: it must be a whole number from {least} to {most:,.0f}"
        bad = (counts < least) | (counts % 1 != 0) | (counts > most)
        self.table.refuse(bad, column, cause, "Correct the cell")
        return counts

    def clock(self, stated: str | None) -> str | None:
        """The study's unit of time: as params state it, else as the first time or rate that states one."""
        units = [stated_unit(field) for field in self._fields("time") if not holds_dates(field)]
        units += [rate_unit(self.table, field.name) for field in self._fields("rate")]
        return stated or next((unit.name for unit in units if unit), None)

    def _fields(self, dimension: str) -> list[Field]:
        roles = (name for name, role in self.roles.items() if role.dimension == dimension)
        return [self.table[self.found[role]] for role in roles if role in self.found]


def unlisted_columns(file: object, columns: Sequence[str], key: str = "columns") -> InputError:
    cause = f"params do not list {listed(columns)}, and with `guess: false` no column is guessed at"
    remedy = f"Give each new column its role under `{key}`, or list it in `{key}.ignore`"
    return InputError(cause, remedy, file=file, column=columns[0])

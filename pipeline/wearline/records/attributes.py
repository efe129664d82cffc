"""Read the table that has a row for each machine."""

from dataclasses import dataclass, field, replace
from typing import Self, TypeVar

import numpy as np

from wearline.core.arrays import Floats
from wearline.params.fleets import SideTableKeys
from wearline.records.layout import FleetLayout
from wearline.records.side_tables import machines_of, side_columns, spans_in
from wearline.tables import Table
from wearline.tables.numeric_dates import SERIAL, to_instants
from wearline.tables.quantities import readings, unfilled
from wearline.tables.table import no_column
from wearline.tables.times import microseconds

Value = TypeVar("Value")


@dataclass(frozen=True)
class Attributes:
    """Each by machine, without the blanks."""

    machines: list[str]
    numbers: dict[str, dict[str, float]]  # by column
    texts: dict[str, dict[str, str]]
    installed: dict[str, float]  # dates, in the study's unit of time
    failed: dict[str, bool]  # how the last life ended
    failed_by: dict[str, float] = field(default_factory=dict)  # the end of the day on which it did
    failed_at: dict[str, float] = field(default_factory=dict)  # or its age then

    def with_running(self, machines: set[str]) -> Self:
        """As they stood before these machines failed."""
        return replace(
            self,
            failed={name: flag and name not in machines for name, flag in self.failed.items()},
            failed_by={name: end for name, end in self.failed_by.items() if name not in machines},
            failed_at={name: age for name, age in self.failed_at.items() if name not in machines},
        )

    def of(self, machines: list[str]) -> Self:
        def own(values: dict[str, Value]) -> dict[str, Value]:
            return {name: values[name] for name in machines if name in values}

        return replace(
            self,
            machines=machines,
            numbers={column: own(values) for column, values in self.numbers.items()},
            texts={column: own(values) for column, values in self.texts.items()},
            installed=own(self.installed),
            failed=own(self.failed),
            failed_by=own(self.failed_by),
            failed_at=own(self.failed_at),
        )


def read_attributes(
    table: Table, keys: SideTableKeys, layout: FleetLayout, known: list[str], dated: bool, like: str | None
) -> Attributes:
    """The readings, of `known` machines, are `dated` or state the unit `like`. Other columns are settings."""
    columns = side_columns(
        table, keys.attribute_columns, "attribute_columns", [*layout.scope, *layout.left_out]
    )
    if "unit" not in columns.found:
        raise no_column(table, "no column is named as the unit", "Set `attribute_columns.unit`")
    unit = columns.found["unit"]
    machines = machines_of(table, unit, layout, known)
    row_of = {name: row for row, name in reversed(list(enumerate(machines)))}
    repeated = np.array([row_of[name] != row for row, name in enumerate(machines)])
    table.refuse(repeated, unit, "the unit is listed twice", "Keep one row for each unit")

    def filled(values: list[Value]) -> dict[str, Value]:
        return {name: value for name, value in zip(machines, values, strict=True) if value == value != ""}

    found = Attributes(machines, {}, {}, {}, {})
    if flag := columns.found.get("failed"):
        found.failed.update(filled(table.failures(flag, True).tolist()))
    elif record := columns.found.get("failure_record"):
        found.failed.update(filled((~unfilled(table, record)).tolist()))
        if dated and table.is_dates(record):
            day = microseconds(table[record], "days") / microseconds(table[record], layout.time_unit)
            found.failed_by.update(filled((table.dates(record, layout.time_unit, True) + day).tolist()))
    if time := columns.found.get("time"):
        found.failed_at.update(filled(spans_in(table, time, layout.time_unit, like, True).tolist()))
    if dated and (start := columns.found.get("installed")):
        found.installed.update(filled(_dates(table, start, layout.time_unit).tolist()))
    for column in columns.unused:
        if table.is_numeric(column) and column not in layout.categories:
            found.numbers[column] = filled(readings(table, column).tolist())
        else:
            found.texts[column] = filled(table.texts(column, allow_missing=True))
    return found


def _dates(table: Table, column: str, unit: str | None) -> Floats:
    if table.is_dates(column):
        return table.dates(column, unit, allow_missing=True)
    return to_instants(readings(table, column), SERIAL) / microseconds(table[column], unit)

"""Read the table that has a row for each machine."""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self, TypeVar

import numpy as np

from wearline.core.names import matching, plain_name
from wearline.params.base import ReadOptions
from wearline.partitions.layout import Layout
from wearline.partitions.side_tables import machines_of, read_side_table
from wearline.tables.quantities import readings

Value = TypeVar("Value")
_INSTALLED = re.compile(r"install|commission|in_service|start|since")
_FLAGS = ("failed", "failure", "is_failed", "has_failed", "censored", "suspended", "status", "state")


@dataclass(frozen=True)
class Attributes:
    """Each by machine, without the blanks."""

    machines: list[str]
    numbers: dict[str, dict[str, float]]  # by column
    texts: dict[str, dict[str, str]]
    installed: dict[str, float]  # dates, in the study's unit of time
    failed: dict[str, bool]  # how the last life ended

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
        )


def read_attributes(
    path: Path, options: ReadOptions, layout: Layout, known: list[str], dated: bool
) -> tuple[Attributes, list[str]]:
    """The table's content, and notes. The readings, of `known` machines, need install dates if `dated`."""
    table = read_side_table(path, options)
    unit, machines = machines_of(table, layout, known)
    row_of = {name: row for row, name in reversed(list(enumerate(machines)))}
    repeated = np.array([row_of[name] != row for row, name in enumerate(machines)])
    table.refuse(repeated, unit, "the unit is listed twice", "Keep one row for each unit")

    def filled(values: list[Value]) -> dict[str, Value]:
        return {name: value for name, value in zip(machines, values, strict=True) if value == value != ""}

    ignored = [column for name in layout.left_out for column in matching(name, table.columns)]
    others = [column for column in table.columns if column not in (unit, *ignored)]
    flag = next((c for name in filter(None, (layout.failed, *_FLAGS)) for c in matching(name, others)), None)
    found = Attributes(machines, {}, {}, {}, filled(table.failures(flag, True).tolist()) if flag else {})
    for column in (column for column in others if column != flag):
        if table.is_dates(column):
            if dated and not found.installed and _INSTALLED.search(plain_name(column)):
                found.installed.update(filled(table.dates(column, layout.time_unit, True).tolist()))
            else:
                table.notes.append(f"{path.name}: the dates in column {column!r} were not used.")
        elif table.is_numeric(column) and column not in layout.categories:
            values = readings(table, column)
            found.numbers[column] = filled(values.tolist())
        else:
            found.texts[column] = filled(table.texts(column, allow_missing=True))
    return found, table.notes

"""`pattern`: the unit, and perhaps the sensor, within a tag, a heading or a file's name."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wearline.tables import Table
from wearline.tables.joining import with_partitions

UNIT = "unit"  # the column that a table gains when it is split by its headings


def split_name(pattern: str, name: str) -> tuple[str, str | None] | None:
    """The unit and the sensor, if the name fits. Any other `{word}`, like `*`, stands for anything.

    In a file's name the unit takes all that it can. Beside a sensor, it takes as little as it can.
    """
    own, other = (".+?", ".*") if "{sensor}" in pattern else (".+", ".*?")
    expression = ""
    for piece in re.split(r"(\{\w*\}|\*)", pattern):
        if piece in ("{unit}", "{sensor}") and f"<{piece[1:-1]}>" not in expression:
            expression += f"(?P<{piece[1:-1]}>{own})"
        else:
            expression += other if re.fullmatch(r"\{\w*\}|\*", piece) else re.escape(piece)
    found = re.fullmatch(expression, name)
    return (found["unit"], found.groupdict().get("sensor")) if found else None


def by_unit(table: Table, pattern: str) -> Iterator[Table]:
    """Of a table with a column for each unit and sensor, one for each unit. Any other stays as it is."""
    own: dict[str, dict[str, str]] = defaultdict(dict)
    shared = {}
    for column in table.columns:
        unit, sensor = split_name(pattern, column) or (None, None)
        if unit and sensor:
            own[unit][sensor] = column
        else:
            shared[column] = column
    if not own:
        yield table
    field = table[table.columns[0]]
    for unit, sensors in own.items():
        columns = {name: table[column].column for name, column in (shared | sensors).items()}
        units = {name: field.table.units[old] for name, old in sensors.items() if old in field.table.units}
        was_read = ~np.all([columns[name].blank() for name in sensors], axis=0)
        if was_read.any():
            cells = replace(field.table, columns=columns, units=units).select(was_read)
            cells = replace(with_partitions(cells, {UNIT: unit}), partitions=cells.partitions)
            yield Table(table.path, cells, field.options)

"""What the small tables beside a fleet's readings share: its events, attributes and truth."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.notices import listed
from wearline.core.time_units import TimeUnit
from wearline.params.base import ColumnNames, ReadOptions
from wearline.records.layout import TIME_DECIMALS, FleetLayout, machine_labels
from wearline.tables import Table, read_table
from wearline.tables.named import NamedColumns
from wearline.tables.quantities import ages
from wearline.tables.times import conversion, stated_unit


def read_side_table(path: Path, options: ReadOptions) -> Table:
    try:  # the readings' sheet and header row seldom fit
        return read_table(
            path, options.model_copy(update={"header_row": None, "sheet": None}), among_others=True
        )
    except InputError:
        return read_table(path, options, among_others=True)


def machines_of(table: Table, column: str, layout: FleetLayout, known: list[str]) -> list[str]:
    """Each row's machine, spelt as among the `known` ones."""
    codes, names = machine_labels(table, column, layout.scope)
    alike = defaultdict(list)
    for name in known:
        alike[loose(name)].append(name)
    meant = [own[0] if len(own := alike[loose(name)]) == 1 else name for name in names]
    if changed := [(name, own) for name, own in zip(names, meant, strict=True) if name != own]:
        written, read = (listed(side) for side in zip(*changed, strict=True))
        table.notices[:] = [each for each in table.notices if each.code != "alike_names"]
        table[column].warn("names_merged", f"{written} were taken to be the readings' {read}")
    return [meant[code] for code in codes.tolist()]


def loose(name: str) -> str:
    """Without case and leading zeros, which one system keeps and another drops."""
    return re.sub(r"(?<![\d.])0+(?=\d)", "", name.casefold())


def spans_in(table: Table, column: str, unit: str | None, like: str | None, allow_missing: bool) -> Floats:
    """Times in `unit`. A heading that states none is in `like`, the unit of the readings that it is about."""
    values = ages(table, column, unit, allow_missing)
    stated = stated_unit(table[column])
    if unit and like and not stated:
        values *= conversion(table[column], TimeUnit.named(like), unit)
    return values if (stated.name if stated else like) in (None, unit) else np.round(values, TIME_DECIMALS)


def side_columns(table: Table, named: ColumnNames, key: str, also_used: Sequence[str]) -> NamedColumns:
    """`also_used` names columns that have a role under other keys."""
    return NamedColumns(table, named.model_copy(update={"ignore": [*named.ignore, *also_used]}), key)

"""What the small tables beside a fleet's readings share: its events, attributes and truth."""

import re
from collections import defaultdict
from pathlib import Path

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.notices import listed
from wearline.core.time_units import TimeUnit
from wearline.params.base import ReadOptions
from wearline.records.layout import TIME_DECIMALS, UNIT_NAMES, FleetLayout, machine_labels
from wearline.tables import Table, read_table
from wearline.tables.quantities import ages
from wearline.tables.times import conversion, stated_unit


def read_side_table(path: Path, options: ReadOptions) -> Table:
    try:  # the readings' sheet and header row seldom fit
        return read_table(path, options.model_copy(update={"header_row": None, "sheet": None}))
    except InputError:
        return read_table(path, options)


def machines_of(table: Table, layout: FleetLayout, known: list[str]) -> tuple[str, list[str]]:
    """The column of machines, and each row's. Of the likely columns, the one that names most `known`."""
    usual = [
        column for name in (layout.unit or "unit", *UNIT_NAMES) for column in matching(name, table.columns)
    ]
    bare = {_loose(name.rpartition("/")[2]) for name in known}
    column = max(
        [*usual, table.columns[0]],
        key=lambda each: len(bare.intersection(map(_loose, table.labels(each, True)[1]))),
    )
    codes, names = machine_labels(table, column, layout.scope)
    alike = defaultdict(list)
    for name in known:
        alike[_loose(name)].append(name)
    meant = [own[0] if len(own := alike[_loose(name)]) == 1 else name for name in names]
    if changed := [(name, own) for name, own in zip(names, meant, strict=True) if name != own]:
        written, read = (listed(side) for side in zip(*changed, strict=True))
        table.notices[:] = [each for each in table.notices if each.code != "alike_names"]
        table[column].warn("names_merged", f"{written} were taken to be the readings' {read}")
    return column, [meant[code] for code in codes.tolist()]


def _loose(name: str) -> str:
    """Without case and leading zeros, which one system keeps and another drops."""
    return re.sub(r"(?<![\d.])0+(?=\d)", "", name.casefold())


def spans_in(table: Table, column: str, unit: str | None, like: str | None, allow_missing: bool) -> Floats:
    """Times in `unit`. A heading that states none is in `like`, the unit of the readings that it is about."""
    values = ages(table, column, unit, allow_missing)
    stated = stated_unit(table[column])
    if unit and like and not stated:
        values *= conversion(table[column], TimeUnit.named(like), unit)
    return values if (stated.name if stated else like) in (None, unit) else np.round(values, TIME_DECIMALS)

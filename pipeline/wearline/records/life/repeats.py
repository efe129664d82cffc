"""Rows that share a serial number are one unit's events, not separate units."""

from dataclasses import replace

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.notices import warning
from wearline.life.condense import level_codes
from wearline.life.data import LifeData
from wearline.records.life.ages import STRESS_ROLES, LifeRows
from wearline.records.life.status import read_names
from wearline.tables import arrow
from wearline.tables.named import NamedColumns

# A unit that is fitted anew starts another life, and numbering may start anew in each group and test.
_SCOPES = ("group", "phase", "installed", *STRESS_ROLES)


def unit_codes(columns: NamedColumns, column: str) -> tuple[Ints, Ints]:
    """For each row, a code for its name and one for its unit. A blank is a name of its own."""
    table = columns.table
    names, texts = table.labels(column, allow_missing=True)
    names = np.where((names == 0) & (texts[0] == ""), -1 - np.arange(len(table)), names)
    scopes = [read_names(table, columns.found[role], True)[0] for role in _SCOPES if role in columns.found]
    return names, level_codes(np.column_stack([names, *scopes]).astype(float))[0]


def first_failures(rows: LifeRows, columns: NamedColumns) -> LifeRows:
    """Each unit up to its first failure."""
    table = columns.table
    column = columns.found.get("unit")
    if column is None or len(arrow.distinct(table[column].column.text)[1]) == len(table):
        return rows
    names, units = (codes[rows.places] for codes in unit_codes(columns, column))
    units = np.unique(units, return_inverse=True)[1]
    if _changes_in_mid_life(rows.lives, names, units):
        cause = "units go on under another stress or group, and a step-stress test cannot be fitted"
        remedy = "Keep each unit's first step, or list the column in `columns.ignore` if all are new"
        raise table.error(None, column, cause, remedy)
    return rows if units.max() + 1 == len(units) else _first_of_each(rows, units, columns)


def _changes_in_mid_life(lives: LifeData, names: Ints, units: Ints) -> bool:
    """Whether every late entry takes over from a survival of the same name, and some as another unit."""
    if lives.entry is None:
        return False
    late, running = lives.entry > 0, lives.running
    ended = dict(zip(zip(names[running], lives.lower[running], strict=True), units[running], strict=True))
    before = np.array([ended.get(key, -1) for key in zip(names[late], lives.entry[late], strict=True)])
    return bool((before >= 0).all() and (before != units[late]).any())


def _first_of_each(rows: LifeRows, units: Ints, columns: NamedColumns) -> LifeRows:
    lives, column = rows.lives, columns.found["unit"]
    if lives.counts.max() > 1:
        remedy = "Give each unit rows of its own, or leave `columns.unit` out"
        raise columns.table.error(None, column, "a name that repeats cannot stand for several units", remedy)
    order = np.lexsort((-lives.lower, lives.upper, units))  # the first failure, or else the latest survival
    starts = np.flatnonzero(np.r_[True, np.diff(units[order]) > 0])
    kept = rows.only(order[starts])
    if lives.entry is not None:
        _refuse_gaps(rows, units, kept.lives.last_seen, columns)
        kept = replace(kept, lives=replace(kept.lives, entry=np.minimum.reduceat(lives.entry[order], starts)))
    columns.table.notices.append(
        warning(
            "first_failures_only",
            f"Names repeat in {column!r}: the {len(units):,} rows are repeated events of {len(starts):,} "
            "units. Only each unit's time to first failure is used, which leaves out "
            f"{lives.failures - kept.lives.failures:,.0f} later failure(s). A `growth` study fits repeated "
            "failures. If each row is a life of its own, list the column in `columns.ignore`.",
        )
    )
    return kept


def _refuse_gaps(rows: LifeRows, units: Ints, ends: Floats, columns: NamedColumns) -> None:
    """Joining a unit's rows takes it as watched throughout, up to its age in `ends`."""
    lives, order = rows.lives, np.lexsort((rows.lives.last_seen, units))
    assert lives.entry is not None
    earlier, later = order[:-1], order[1:]
    gaps = (units[earlier] == units[later]) & (lives.entry[later] > lives.last_seen[earlier])
    gaps &= lives.last_seen[later] <= ends[units[later]]
    if gaps.any():
        column, row = columns.found["unit"], int(rows.places[later[gaps][0]])
        remedy = f"List {column!r} in `columns.ignore`, so that each row counts for just the span it covers"
        raise columns.table.error(row, columns.found["entry"], "the unit's record has a gap here", remedy)

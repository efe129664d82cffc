"""Rows that share a serial number are one unit's events, not separate units."""

from dataclasses import replace

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.core.identifiers import Likeness, likeness
from wearline.core.names import plain_name
from wearline.core.notices import warning
from wearline.life.condense import level_codes
from wearline.life.data import LifeData
from wearline.studies.life.ages import LifeRows
from wearline.studies.life.looks import spellings
from wearline.tables.columns import Columns
from wearline.tables.unit_column import lookalikes

_SERIALS = ("serial", "serial_number", "serial_no", "sn", "s_n", "id", "unit_id", "asset_id")


def first_failures(rows: LifeRows, columns: Columns, within: Floats) -> LifeRows:
    """Each unit up to its first failure. Names may start anew where `within` differs, as between groups.

    A column that is only named like a unit's, such as `machine`, may as well name a make. It is taken when
    each repeated name has rising ages and ends with its one survival, as a history of events does.
    One name for all rows is a kind of part.
    """
    table, stated = columns.table, "unit" in columns.found
    named = [columns.found["unit"]] if stated else [*columns.candidates("unit"), *lookalikes(columns)]
    distinct = [column for column in named if len(spellings(table, column)) == len(table)]
    for column in dict.fromkeys(column for column in named if column not in distinct):
        names, texts = table.labels(column, allow_missing=True)
        names = np.where((names == 0) & (texts[0] == ""), -1 - np.arange(len(table)), names)
        units = level_codes(np.column_stack([names[rows.places], within]))[0]
        sure = stated or plain_name(column) in _SERIALS or _is_serial(column, distinct)
        if sure and _changes_in_mid_life(rows.lives, names[rows.places], units):
            cause = "units go on under another stress or group, and a step-stress test cannot be fitted"
            remedy = "Keep each unit's first step, or list the column in `columns.ignore` if all are new"
            raise table.error(None, column, cause, remedy)
        if units.max() + 1 == len(units) or (not stated and rows.lives.counts.max() > 1):
            continue
        order = np.argsort(units, kind="stable")
        ages, running, same = (
            rows.lives.last_seen[order],
            rows.lives.running[order],
            np.diff(units[order]) == 0,
        )
        rising = (np.diff(ages) >= 0)[same].all()
        closed = not running[:-1][same].any() and running[1:][same & ~np.r_[same[1:], False]].all()
        if not (sure or (closed and len(texts) > 1)):
            continue
        if not (stated or rising):
            remedy = (
                "Name it in `columns.unit` if the ages count from new, so that each unit's first failure "
                "is used; list it in `columns.ignore` if each row is a life of its own"
            )
            cause = "names repeat in this column, so its rows may be repeated events of one unit"
            raise table.error(None, column, cause, remedy)
        if not stated:
            columns.take("unit", column)
        return _first_of_each(rows, units, columns)
    serials = [column for column in distinct if likeness(column) >= Likeness.THING]
    if serials and not stated and rows.lives.counts.max() == 1:
        columns.take("unit", serials[0])
    return rows


def _is_serial(column: str, distinct: list[str]) -> bool:
    """Beside a `Seal ID` that never repeats, `Pump ID` only says where each seal ran."""
    is_place = Likeness.IDENTIFIER in map(likeness, distinct)
    is_tested_once = plain_name(column).startswith(("sample", "specimen", "coupon"))
    return likeness(column) == Likeness.IDENTIFIER and not (is_place or is_tested_once)


def _changes_in_mid_life(lives: LifeData, names: Ints, units: Ints) -> bool:
    """Whether every late entry takes over from a survival of the same name, and some as another unit."""
    if lives.entry is None:
        return False
    late, running = lives.entry > 0, lives.running
    ended = dict(zip(zip(names[running], lives.lower[running], strict=True), units[running], strict=True))
    before = np.array([ended.get(key, -1) for key in zip(names[late], lives.entry[late], strict=True)])
    return bool((before >= 0).all() and (before != units[late]).any())


def _first_of_each(rows: LifeRows, units: Ints, columns: Columns) -> LifeRows:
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


def _refuse_gaps(rows: LifeRows, units: Ints, ends: Floats, columns: Columns) -> None:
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

"""Read the true remaining lives of the units in service."""

from pathlib import Path

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.notices import Notice, note, warning
from wearline.params.base import ReadOptions
from wearline.records.layout import UNIT_NAMES, FleetLayout, machine_labels
from wearline.records.side_tables import read_side_table, spans_in

_NAMES = ("rul", "true_rul", "remaining_useful_life", "remaining_life", "remaining", "truth", "ttf")


def read_truth(
    path: Path, options: ReadOptions, layout: FleetLayout, units: list[str], like: str | None
) -> tuple[Floats, list[Notice]]:
    """One value for each of `units`, whose ages are stated in the unit `like`, and the reader's notices."""
    table = read_side_table(path, options)
    if len(table.columns) == 1:
        unit = None
        column = table.columns[0]
    else:
        pair = len(table.columns) == 2
        unit = table.find("unit", None, [layout.unit or "unit", *UNIT_NAMES, *(["1"] if pair else [])])
        others = [name for name in table.columns if name != unit]
        column = table.find("rul", None, _NAMES) or others[0]
        if unit is None or not (pair or table.find("rul", None, _NAMES)):
            raise table.error(None, None, "the truth's columns are unclear", "Call them `unit` and `rul`")
        if unused := [name for name in others if name not in (column, *layout.scope)]:
            table.notices.append(
                note("unused_columns", f"{path.name}: columns not used: {', '.join(unused)}.")
            )
    values = spans_in(table, column, layout.time_unit, like, False)
    table.refuse(values < 0, column, "a remaining life cannot be negative", "Correct the cell")
    if unit is None:
        if len(values) != len(units):
            cause = f"the truth has {len(values):,} values, but `current` has {len(units):,} units"
            raise table.error(None, None, cause, "Give one value a unit, in order, or a unit,rul table")
        if not all(name.isdigit() for name in units):
            order = f"{units[0]!r} to {units[-1]!r}"
            table.notices.append(
                warning(
                    "truth_by_order",
                    f"{path.name} names no units, so it was matched to them in sorted order, {order}.",
                )
            )
        return values, table.notices
    codes, labels = machine_labels(table, unit, layout.scope)
    names = [labels[code] for code in codes.tolist()]
    known = set(units)
    row_of = {name: row for row, name in reversed(list(enumerate(names)))}
    table.refuse(
        np.array([name not in known for name in names]), unit, "`current` has no such unit", "Remove the row"
    )
    repeated = np.array([row_of[name] != row for row, name in enumerate(names)])
    table.refuse(repeated, unit, "the unit is listed twice", "Keep one row for each unit")
    if missing := [name for name in units if name not in row_of]:
        cause = f"the truth lacks {len(missing):,} of the units in `current`, such as {missing[0]!r}"
        raise table.error(None, unit, cause, "Add them, or take them out of `current`")
    return values[[row_of[name] for name in units]], table.notices

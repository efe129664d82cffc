"""The rows of a group of machines, put in order with one row for each machine and time."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.core.notices import note, warning
from wearline.records.tally import Tally

# FAILED is NaN where a table has no flags. ROW is the row's number in its file.
TIME, FAILED, ROW, VALUES = range(4)


@dataclass(frozen=True)
class Rows:
    machines: list[str]  # by owner; a machine whose counter resets is listed for each count
    owner: Ints
    fields: Floats  # (fields, rows)
    names: list[str]  # of the fields from VALUES on
    source: Ints  # each row's place in `files`
    files: list[str]

    def __getitem__(self, name: str) -> Floats:
        return self.fields[VALUES + self.names.index(name)]

    def pick(self, names: list[str]) -> Floats:
        """(rows, names), without a copy if they stand together."""
        places = [VALUES + self.names.index(name) for name in names]
        if places and places == list(range(places[0], places[-1] + 1)):
            return self.fields[places[0] : places[-1] + 1].T
        return self.fields[places].T

    def take(self, rows: Ints) -> Self:
        fields = np.take(self.fields, rows, axis=1)
        return replace(self, owner=self.owner[rows], fields=fields, source=self.source[rows])

    def series(self, tag: str | None) -> Ints:
        """A number for each row that is shared by the rows of one machine, and in long rows of one tag."""
        return self.owner if tag is None else self.owner * int(self[tag].max() + 1) + self[tag].astype(int)

    def is_ordered(self, tag: str | None) -> bool:
        step = np.diff(self.series(tag))
        return bool(np.all((step > 0) | ((step == 0) & (np.diff(self.fields[TIME]) > 0))))


def numbered(rows: Rows, tag: str | None, step: float) -> Rows:
    """With the times of evenly spaced readings, from the number of steps that lead to each."""
    rows = rows.take(np.argsort(rows.series(tag), kind="stable"))
    series = rows.series(tag)
    steps = np.cumsum(rows.fields[TIME])
    rows.fields[TIME] = np.round((steps - steps[np.searchsorted(series, series)] + 1) * step, 12)
    return rows


def in_order(rows: Rows, tag: str | None, coded: list[str], duplicates: str, tally: Tally) -> Rows:
    """Sorted by machine, tag and time, with one row for each. `coded` fields hold no quantities.

    Rows at one time fill each other's blanks, as those of a file for each sensor do.
    """
    rows = rows.take(np.lexsort((rows.fields[TIME], rows.series(tag))))
    fields = rows.fields
    repeat: Flags = np.r_[False, (np.diff(rows.series(tag)) == 0) & (np.diff(fields[TIME]) == 0)]
    if not repeat.any():
        return rows
    starts = np.flatnonzero(~repeat)
    sizes = np.diff(np.r_[starts, len(repeat)])
    compared = [FAILED, *(VALUES + at for at, name in enumerate(rows.names) if name not in coded)]
    low, high = (end.reduceat(fields, starts, axis=1) for end in (np.fmin, np.fmax))
    conflicting = (low[compared] < high[compared]).any(axis=0)
    if conflicting.any() and duplicates == "error":
        raise _conflict(rows, int(starts[conflicting][0] + sizes[conflicting][0] - 1))
    tally.add(
        note("rows_joined", "{count} rows agree with another at the same time, and were joined to it"),
        int(np.sum(sizes[~conflicting] - 1)),
    )
    notice = warning(
        "rows_conflict", f"{{count}} rows conflict with another at the same time; the {duplicates} was kept"
    )
    tally.add(notice, int(np.sum(sizes[conflicting] - 1)))
    kept = rows.take(starts + sizes - 1 if duplicates == "last" else starts)
    if duplicates == "mean":
        known = np.isfinite(values := fields[compared])
        totals, counts = (np.add.reduceat(x, starts, axis=1) for x in (np.where(known, values, 0), known * 1))
        kept.fields[compared] = totals / np.where(counts, counts, np.nan)
        kept.fields[FAILED] = high[FAILED]
    np.copyto(kept.fields, high, where=np.isnan(kept.fields))
    return kept


def _conflict(rows: Rows, row: int) -> InputError:
    file, other_file = (rows.files[rows.source[at]] for at in (row, row - 1))
    other = f"row {rows.fields[ROW, row - 1]:.0f}" + (f" of {other_file}" if file != other_file else "")
    return InputError(
        f"unit {rows.machines[rows.owner[row]]!r} has other values at this same time in {other}",
        "Remove one of them, or set `read.duplicates` to first, last or mean. If they are of different "
        "sensors, name `columns.tag` and `columns.value`; if of different units or lives, name them apart",
        file=file,
        row=int(rows.fields[ROW, row]),
    )

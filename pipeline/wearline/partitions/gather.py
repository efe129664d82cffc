"""Bring each unit's rows together, wherever among the files they lie."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.core.names import natural_order
from wearline.health.histories import Histories
from wearline.params.base import ReadOptions
from wearline.partitions.layout import Layout
from wearline.partitions.pieces import FAILED, PIECE_CELLS, ROW, TIME, VALUES, Piece, PieceReader
from wearline.partitions.runner import Runner
from wearline.tables.reader import no_rows

_IN_MEMORY_CELLS = 200_000_000


@dataclass(frozen=True)
class _Slice:
    """The rows that one piece gives to a group of units."""

    source: Path
    fields: Floats | Path
    rows: slice
    units: Ints  # places in the group
    counts: Ints

    def copy_to(self, target: Floats) -> None:
        if not isinstance(self.fields, Path):
            target[:] = self.fields[:, self.rows]
            return
        # Plain reads, because mapping the file would count its pages against a worker's memory.
        field_bytes = self.fields.stat().st_size // len(target)
        with self.fields.open("rb") as stream:
            for at, field in enumerate(target):
                stream.seek(at * field_bytes + int(self.rows.start) * field.itemsize)
                stream.readinto(field.data)


@dataclass(frozen=True)
class Group:
    """Consecutive whole units, few enough to hold in memory."""

    units: list[str]
    slices: list[_Slice]
    layout: Layout
    duplicates: str
    dated: bool

    def gather(self) -> tuple[Histories, dict[str, int]]:
        """The histories, and how many rows or units each irregularity touched."""
        sizes = [part.counts.sum() for part in self.slices]
        fields = np.empty((self.layout.width + VALUES, sum(sizes)))
        for part, target in zip(self.slices, np.split(fields, np.cumsum(sizes)[:-1], axis=1), strict=True):
            part.copy_to(target)
        owner = np.concatenate([np.repeat(part.units, part.counts) for part in self.slices])
        source = np.repeat(np.arange(len(sizes)), sizes)
        step = np.diff(owner)
        tally: dict[str, int] = {}
        if not np.all((step > 0) | ((step == 0) & (np.diff(fields[TIME]) > 0))):
            order = np.lexsort((fields[TIME], owner))
            fields, owner, tally = self._without_repeats(
                np.take(fields, order, axis=1), owner[order], source[order]
            )
        counts = np.bincount(owner)
        ends = np.cumsum(counts)
        time = fields[TIME] - fields[TIME, ends - counts][owner] if self.dated else fields[TIME]
        failed = fields[FAILED, ends - 1] > 0
        tally["revived"] = int(np.sum(~failed & (np.bincount(owner, fields[FAILED]) > 0)))
        layout, split = self.layout, VALUES + len(self.layout.settings)
        settings, sensors = fields[VALUES:split].T, fields[split:].T
        return Histories(
            self.units, counts, failed, time, settings, sensors, layout.settings, layout.sensors
        ), tally

    def _without_repeats(
        self, fields: Floats, owner: Ints, source: Ints
    ) -> tuple[Floats, Ints, dict[str, int]]:
        """One row for each unit and time."""
        repeat: Flags = np.r_[False, (np.diff(owner) == 0) & (np.diff(fields[TIME]) == 0)]
        rows = np.flatnonzero(repeat)
        if not len(rows):
            return fields, owner, {}
        now, before = (np.delete(fields[:, at], ROW, axis=0) for at in (rows, rows - 1))
        conflicts = rows[((now != before) & ~(np.isnan(now) & np.isnan(before))).any(axis=0)]
        if len(conflicts) and self.duplicates == "error":
            row, files = conflicts[0], [self.slices[source[conflicts[0] - back]].source for back in (0, 1)]
            other = f"row {fields[ROW, row - 1]:.0f}" + (
                f" of {files[1].name}" if files[0] != files[1] else ""
            )
            raise InputError(
                f"unit {self.units[owner[row]]!r} has other values at this same time in {other}",
                "Remove one of them, or set `read.duplicates` to first, last or mean",
                file=files[0],
                row=int(fields[ROW, row]),
                column=self.layout.time,
            )
        starts = np.flatnonzero(~repeat)
        kept = fields[:, np.r_[starts[1:], len(repeat)] - 1 if self.duplicates == "last" else starts]
        if self.duplicates == "mean":
            known = np.isfinite(fields[VALUES:])
            totals, counts = (
                np.add.reduceat(x, starts, axis=1) for x in (np.where(known, fields[VALUES:], 0), known * 1)
            )
            kept[VALUES:] = totals / np.where(counts, counts, np.nan)
            kept[FAILED] = np.maximum.reduceat(fields[FAILED], starts)
        return kept, owner[starts], {"identical": len(rows) - len(conflicts), "conflicting": len(conflicts)}


@contextmanager
def grouped(
    files: list[Path],
    layout: Layout,
    options: ReadOptions,
    time_unit: str | None,
    runner: Runner,
    near: Path | None,
) -> Iterator[tuple[list[Group], list[str]]]:
    """Read the files, and yield their units in groups with the reader's notes.

    Large data wait in a scratch folder inside `near`, which a cluster's workers must be able to reach.
    """
    with TemporaryDirectory(prefix=".wearline-", dir=near, ignore_cleanup_errors=True) as scratch:
        reader = PieceReader(
            layout, options, time_unit, Path(scratch).resolve(), 0 if runner.remote else _IN_MEMORY_CELLS
        )
        paths = [file.resolve() if runner.remote else file for file in files]
        pieces = [piece for read in runner.map(reader, list(enumerate(paths)), "Reading") for piece in read]
        if not pieces:
            raise no_rows(files[0])
        if other := next((piece for piece in pieces if piece.dated != pieces[0].dated), None):
            cause = f"times are dates in one file and numbers in another, {pieces[0].source.name}"
            raise InputError(cause, "Use one of the two throughout", file=other.source, column=layout.time)
        yield _plan(pieces, layout, options.duplicates), [note for piece in pieces for note in piece.notes]


def _plan(pieces: list[Piece], layout: Layout, duplicates: str) -> list[Group]:
    """Pieces hold their units in one order, so each gives a group one run of rows."""
    units = sorted({unit for piece in pieces for unit in piece.units}, key=natural_order)
    rank = {unit: place for place, unit in enumerate(units)}
    ranks = [np.array([rank[unit] for unit in piece.units]) for piece in pieces]
    counts = np.bincount(np.concatenate(ranks), np.concatenate([piece.counts for piece in pieces]))
    cells = (np.cumsum(counts) - counts) * (VALUES + layout.width)
    edges = np.r_[np.unique(cells // PIECE_CELLS, return_index=True)[1], len(units)]
    slices: list[list[_Slice]] = [[] for _ in edges[1:]]
    for piece, places in zip(pieces, ranks, strict=True):
        cuts, rows = np.asarray(np.searchsorted(places, edges)), np.r_[0, np.cumsum(piece.counts)]
        for group in np.flatnonzero(np.diff(cuts)):
            first, last = cuts[group : group + 2]
            own = places[first:last] - edges[group], piece.counts[first:last]
            slices[group].append(_Slice(piece.source, piece.fields, slice(rows[first], rows[last]), *own))
    spans = zip(edges[:-1], edges[1:], slices, strict=True)
    return [Group(units[first:last], own, layout, duplicates, pieces[0].dated) for first, last, own in spans]


def tally_notes(tallies: list[dict[str, int]], name: str, duplicates: str) -> list[str]:
    sentences = {
        "identical": "{count:,} rows repeat another exactly and were counted once",
        "conflicting": f"{{count:,}} rows conflict with another at the same time; the {duplicates} was kept",
        "revived": "{count:,} units are marked failed in an earlier row but not in their last, so they count "
        "as still running. If they were repaired, give each life its own unit name",
    }
    counts = {key: sum(tally.get(key, 0) for tally in tallies) for key in sentences}
    return [f"{name}: {sentences[key].format(count=count)}." for key, count in counts.items() if count]

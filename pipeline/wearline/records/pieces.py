"""Read a fleet's files piece by piece, validating every cell."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.core.names import is_missing, matching, plain_name
from wearline.core.notices import Notice, warning
from wearline.core.time_units import TimeUnit
from wearline.records.layout import (
    TIME_DECIMALS,
    TIME_NAMES,
    UNIT_NAMES,
    FleetLayout,
    locate,
    machine_labels,
    relabelled,
)
from wearline.records.parts import Part
from wearline.records.rows import FAILED, ROW, TIME, VALUES
from wearline.records.tags import split_tags, tag_labels, without_text_tags
from wearline.storage.files import replacing
from wearline.tables import Table
from wearline.tables.measures import in_measure
from wearline.tables.numbers import NO_READING
from wearline.tables.quantities import ages, readings
from wearline.tables.table import no_column
from wearline.tables.times import stated_unit

PIECE_CELLS = 6_000_000


@dataclass
class Survey:
    """What a piece's table showed beside its values, by which the pieces are compared."""

    dated: bool = False
    time_unit: str | None = None  # as its heading states it
    failures: int | None = None  # flagged rows; None without a column of flags
    latest: float = np.nan  # its last date
    lacks_dates: bool = False  # whether its column of dates has blanks
    flagged: dict[str, int] = field(default_factory=dict)  # those rows by unit, unless they are all its rows
    absent: list[str] = field(default_factory=list)  # the layout's columns that it lacks
    strangers: dict[str, bool] = field(default_factory=dict)  # unknown columns, and whether they are filled
    flag_values: list[str] = field(default_factory=list)  # with `read.failed_values`
    text_tags: list[str] = field(default_factory=list)
    levels: dict[str, list[str]] = field(default_factory=dict)  # of the columns that are held as codes
    kinds: dict[str, set[tuple[str, str]]] = field(default_factory=dict)  # the units' levels, by column
    folders: dict[str, str] = field(default_factory=dict)  # its Hive folders that have no role
    spans: Floats | None = None  # with those, or if the part is a unit: each unit's first and last time


@dataclass(frozen=True)
class Piece:
    """A run of one part's rows, grouped by unit in natural order."""

    part: Part
    place: int  # among the part's pieces
    units: list[str]
    counts: Ints
    names: list[str]  # of the fields from VALUES on
    fields: Floats | Path  # (fields, rows), or the scratch file that holds them
    survey: Survey
    notices: list[Notice]

    def load(self) -> Floats:
        held = self.fields
        return np.fromfile(held).reshape(VALUES + len(self.names), -1) if isinstance(held, Path) else held

    def table(self, layout: FleetLayout) -> Table:
        """Its cells again, given the layout by which it was read."""
        return next(islice(self.part.tables(_piece_rows(layout)), self.place, None))


def first_filled(pieces: list[Piece]) -> Iterator[tuple[Piece, list[str]]]:
    """The columns outside the layout, each with the first piece in which it holds anything."""
    seen = set[str]()
    for piece in pieces:
        if names := [name for name, filled in piece.survey.strangers.items() if filled and name not in seen]:
            seen.update(names)
            yield piece, names


def _piece_rows(layout: FleetLayout) -> int:
    return PIECE_CELLS // (VALUES + len(field_names(layout)))


def field_names(layout: FleetLayout) -> list[str]:
    numbers = [name for name in layout.numbers if name not in layout.tags]
    return [*numbers, *layout.texts, *filter(None, (layout.date, layout.tag, layout.value))]


@dataclass
class PieceReader:
    layout: FleetLayout
    scratch: Path
    room: int  # cells that may still stay in memory; further pieces go to `scratch`

    def __call__(self, numbered: tuple[int, Part]) -> list[Piece]:
        number, part = numbered
        pieces = []
        for place, table in enumerate(part.tables(_piece_rows(self.layout))):
            try:
                units, counts, fields, survey, notices = _Converter(table, part, self.layout).convert()
            except InputError as error:
                raise part.placed(error) from None
            self.room -= fields.size
            held = fields if self.room >= 0 else hold(fields, self.scratch / f"{number}-{place}.bin")
            pieces.append(Piece(part, place, units, counts, field_names(self.layout), held, survey, notices))
        return pieces


def hold(fields: Floats, path: Path) -> Path:
    with replacing(path) as scratch, scratch.open("wb") as stream:
        stream.write(np.ascontiguousarray(fields).data)
    return path


class _Converter:
    """Turns one table into fields, and keeps account of its columns."""

    def __init__(self, table: Table, part: Part, layout: FleetLayout) -> None:
        self.table = table
        self.part = part
        self.layout = layout
        self.survey = Survey()
        self.unused = [column for column in table.columns if column not in layout.left_out]

    def convert(self) -> tuple[list[str], Ints, Floats, Survey, list[Notice]]:
        layout = self.layout
        survey = self.survey
        names = field_names(self.layout)
        if layout.tag and layout.value:
            tag = self._require("tag", layout.tag)
            value = self._require("value", layout.value)
            self.table, survey.text_tags = without_text_tags(self.table, tag, value, layout.left_out)
        table = self.table
        fields = np.empty((VALUES + len(names), len(self.table)))
        if not len(table):
            return [], np.empty(0, np.int64), fields, survey, table.notices
        exact = set(names) & set(table.columns)
        columns = {name: name if name in exact else self._renamed(name, exact) for name in names}
        self.unused = [column for column in self.unused if column not in columns.values()]
        times = self._times()
        failed = self._take("failed", layout.failed)
        codes, units = self._machines()
        counts = np.bincount(codes)
        order = slice(None) if np.all(codes[1:] >= codes[:-1]) else np.argsort(codes, kind="stable")
        fields[TIME] = times[order]
        fields[ROW] = table.rows[order]
        fields[FAILED] = _flags(table, failed, codes)[order] if failed else np.nan
        if failed and self.part.options.failed_values:
            survey.flag_values = table.labels(failed, True)[1]
        if failed:
            flagged = np.add.reduceat(fields[FAILED], np.cumsum(counts) - counts).astype(int)
            survey.failures = int(flagged.sum())
            survey.flagged = {units[at]: flagged[at] for at in np.flatnonzero(flagged % counts)}
        for target, (name, column) in zip(fields[VALUES:], columns.items(), strict=True):
            target[:] = self._values(name, column, codes, units)[order] if column else np.nan
        if survey.dated:
            survey.latest = float(fields[TIME].max() * layout.days_per_unit)
        elif layout.date and columns[layout.date]:
            dates = fields[VALUES + names.index(layout.date)]
            survey.latest = float(np.fmax.reduce(dates))
            survey.lacks_dates = bool(np.isnan(dates).any())
        survey.absent = [name for name, column in columns.items() if not column]
        survey.strangers = {column: not is_blank(table, column) for column in self.unused}
        roles = (layout.unit, layout.time, layout.failed, layout.tag, *layout.scope)
        folders = [key for key in table.partition_columns if key not in roles]
        survey.folders = {key: table[key].column.text[0].as_py() for key in folders}
        if folders or layout.unit is None:
            starts = np.cumsum(counts) - counts
            survey.spans = np.array([end.reduceat(fields[TIME], starts) for end in (np.minimum, np.maximum)])
        return units, counts, fields, survey, table.notices

    def _renamed(self, name: str, taken: set[str]) -> str | None:
        """The column under another spelling, or with another unit in brackets."""
        found = locate(self.table, "sensors", name)
        alike = [each for each in self.unused if each not in taken and plain_name(each) == plain_name(name)]
        return found if found and found not in taken else alike[0] if len(alike) == 1 else None

    def _take(self, role: str, name: str | None, *aliases: str) -> str | None:
        column = locate(self.table, role, name, *aliases)
        if column in self.unused:
            self.unused.remove(column)
        return column

    def _require(self, role: str, name: str, *aliases: str) -> str:
        if column := self._take(role, name, *aliases):
            return column
        cause = f"there is no column {name!r}, which the training data have"
        raise no_column(self.table, cause, "Add it, or keep this file apart from the readings")

    def _machines(self) -> tuple[Ints, list[str]]:
        """By the column of units. A table that has none, and nothing else unknown, is one unit."""
        layout = self.layout
        part = self.part
        for name in layout.scope:
            self._take("unit", name)
        if layout.unit is None and layout.tag and layout.pattern and "{sensor}" in layout.pattern:
            codes, pairs = split_tags(self.table, self.table.require("tag", layout.tag, ()), layout.pattern)
            return relabelled(codes, [unit for unit, _ in pairs])
        column = self._take("unit", layout.unit)
        if column is None and self.unused and not layout.pinned:
            column = self._take("unit", None, *(name for name in UNIT_NAMES if matching(name, self.unused)))
        if column is None and layout.unit and (part.alone or self.unused):
            self._require("unit", layout.unit)
        if column is None and part.unit is None:
            raise no_column(self.table, "no column names the unit, nor does the file", "Add a column `unit`")
        if column is None:
            return np.zeros(len(self.table), np.int64), [part.unit_of(self.table)]
        codes, units = machine_labels(self.table, column, layout.scope)
        if part.among_sheets and len(units) > 1:
            cause = "the workbook has several sheets of data, and this one holds several units"
            raise self.table.error(None, None, cause, "Set `read.sheet` to the sheet of readings")
        return codes, units

    def _times(self) -> Floats:
        table = self.table
        layout = self.layout
        survey = self.survey
        if layout.time is None:
            return np.ones(len(table)) if layout.unit or layout.tag else _steps(table)
        column = self._take("time", layout.time) or self._require(
            "time", layout.time, plain_name(layout.time), *self._other_clocks()
        )
        survey.dated = table.is_dates(column)
        if survey.dated:
            of_day = layout.time_of_day and self._require("time", layout.time_of_day)
            later = ages(table, of_day, layout.time_unit) if of_day else 0
            return table.dates(column, layout.time_unit) + later
        stated = stated_unit(table[column])
        survey.time_unit = stated.name if stated else None
        times = table.times(column, layout.time_unit)
        table.refuse(times < 0, column, "a time is an age, so it cannot be negative", "Count from new")
        return np.round(times, TIME_DECIMALS) if survey.time_unit not in (None, layout.time_unit) else times

    def _other_clocks(self) -> list[str]:
        """The columns of time under another name, if they hold dates or state a unit that converts."""
        wanted = TimeUnit.named(self.layout.time_unit or "").measures
        found = [column for name in TIME_NAMES for column in matching(name, self.unused)]
        units = {column: stated_unit(self.table[column]) for column in found}
        return [
            c for c, unit in units.items() if (unit.measures == wanted if unit else self.table.is_dates(c))
        ]

    def _values(self, name: str, column: str, owner: Ints, units: list[str]) -> Floats:
        table = self.table
        layout = self.layout
        if name == layout.date:
            return table.dates(column, "days", allow_missing=True)
        if name == layout.tag:
            codes, self.survey.levels[name] = tag_labels(table, column, owner, units, layout.pattern)
            return codes.astype(float)
        if name not in layout.texts:
            wanted = layout.measures.get(name)
            return in_measure(readings(table, column), table, column, wanted, "the training data")
        codes, levels = table.labels(column, allow_missing=True)
        pairs = (divmod(pair, len(levels)) for pair in np.unique(owner * len(levels) + codes).tolist())
        self.survey.levels[name] = levels
        self.survey.kinds[name] = {(units[unit], levels[level]) for unit, level in pairs if levels[level]}
        return codes.astype(float)


def _steps(table: Table) -> Floats:
    """How many steps of time lead to each row. Empty rows are lost readings, unless they only space it."""
    empty = table[table.columns[0]].table.empty_rows
    gaps = np.diff(table.rows) - 1
    lost = np.where(np.diff(np.searchsorted(empty, table.rows)) == gaps, gaps, 0)
    if not 0 < np.count_nonzero(lost) < len(lost) / 2:
        return np.ones(len(table))
    table.notices.append(
        warning(
            "empty_rows",
            f"{table.path.name}: {lost.sum():,} empty rows were counted as lost readings, a step of time "
            "each. If they are not, delete them.",
        )
    )
    return 1.0 + np.r_[0, lost]


def _flags(table: Table, column: str, owner: Ints) -> Flags:
    """A blank is no failure, unless it is a gap in a unit whose rows are otherwise all flagged."""
    flags = table.failures(column, True)
    share = np.bincount(owner, flags) / np.bincount(owner)
    if not (mostly := (share > 0.5) & (share < 1)).any():
        return flags
    codes, texts = table.labels(column, True)
    denied = ~flags & (np.array(texts) != "")[codes]
    for step in (1, -1):  # a run of flags that leaves out either end is downtime
        mostly &= flags[::step][np.unique(owner[::step], return_index=True)[1]]
    return flags | (mostly & (np.bincount(owner, denied) == 0))[owner]


def is_blank(table: Table, column: str) -> bool:
    """Whether the column holds nothing, or only words for lost readings."""
    if table.is_numeric(column):
        return False
    texts = table[column].column.coded[1].slice(0, 20).to_pylist()
    return all(is_missing(text) or re.fullmatch(NO_READING, text) for text in texts)

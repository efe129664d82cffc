"""Turn a long table or a wide sheet into one list of readings."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from wearline.core.arrays import Floats, Ints
from wearline.core.identifiers import Likeness, names_other
from wearline.core.names import plain_name, words
from wearline.core.notices import note, warning
from wearline.core.time_units import TimeUnit
from wearline.params.base import roles_of
from wearline.params.wear import EVERY_FEATURE, WearColumns, WearStudy
from wearline.studies.stress import take_stress
from wearline.studies.wear import headers
from wearline.studies.wear.headers import Inspection
from wearline.tables import Table, quantities
from wearline.tables.columns import Columns
from wearline.tables.measures import in_measure, is_measure, measure_of
from wearline.tables.times import UNIT_HEADING, conversion, stated_unit
from wearline.tables.unit_column import lookalikes, note_guess, take_unit

_MOST_READINGS = 1_000_000
_YEARS = 1950, 2100
_SINCE_READING = re.compile(r"(since_(last|previous)|between)_(insp|read|meas|visit|check)")
_METER = re.compile(r"^(run|running|operating|service|engine|total|cumulative)_|since_new|meter")
_VALUE_WORDS = set(roles_of(WearColumns)["value"].aliases)


@dataclass(frozen=True)
class ReadingCells:
    """An entry for each cell of readings, missing ones included."""

    rows: Ints  # in the table
    units: np.ndarray
    features: np.ndarray
    times: Floats
    values: Floats


class WearLayout:
    """Works out whether the table is long or wide, and so which roles its columns must fill."""

    def __init__(self, table: Table, study: WearStudy, files: int) -> None:
        self.table, self.study, self.files = table, study, files
        self.keys = [key for key in study.limits if key != EVERY_FEATURE]
        self.columns = Columns(
            table, study.columns, only=("unit", "time", "feature") if study.inspections else ()
        )
        self.free, self.roles = self.columns.unused, self.columns.found
        self.time_unit: str | None = (
            None  # as params or else the headers state it, once the readings are found
        )
        if study.stress:
            take_stress(table, self.columns, study.stress)

    def readings(self) -> ReadingCells:
        table = self.table
        named = [column for key in self.keys if (column := headers.match(key, self.free))]
        named = [] if "value" in self.roles else [column for column in named if table.is_numeric(column)]
        self._find_feature(named)
        by_unit = [] if named else self._unit_columns()
        inspections = [Inspection(column, "", self.roles["time"]) for column in by_unit]
        inspections = inspections or self._inspections(named)
        for column in [inspection.column for inspection in inspections] or named:
            self.columns.take(f"readings in {column}", column)
        if not inspections or any(inspection.time is None for inspection in inspections):
            self._find_time(inspections)
        wide = len({inspection.time for inspection in inspections}) > 1
        if not by_unit:
            self._find_unit(rows_each=1 if wide else 2)
        if not inspections:
            values = named or [self._find_value()]
            inspections = [Inspection(column, column, self.roles["time"]) for column in values]
        if len(table) * len(inspections) > _MOST_READINGS:
            raise table.error(
                None, None, f"there are over {_MOST_READINGS:,} readings", "Thin them out in time"
            )

        self.time_unit = self.columns.clock(self.study.time_unit) or self._clock(inspections)
        if by_unit:
            codes, units = np.zeros(len(table), np.int64), np.repeat(by_unit, len(table))
        else:
            codes, names = self._units(wide)
            units = np.tile(names, len(inspections))
        stems = {inspection.stem for inspection in inspections}
        labels = self._labels("feature")[1] if "feature" in self.roles else None
        if labels is not None and len(stems) > 1:
            cause = f"features are named both in a column and in the headers ({', '.join(sorted(stems))})"
            raise table.error(None, self.roles["feature"], cause, "Name the readings in `columns.value`")
        self._require_one_measure()
        readings = ReadingCells(
            rows=np.tile(np.arange(len(table)), len(inspections)),
            units=units,
            features=np.concatenate(
                [
                    np.full(len(table), one.stem or "value") if labels is None else labels
                    for one in inspections
                ]
            ),
            times=np.concatenate([self._times(inspection, codes) for inspection in inspections]),
            values=np.concatenate(list(self._values(inspections))),
        )
        return self._with_ages(readings, wide)

    def _unit_columns(self) -> list[str]:
        """The columns of a sheet that has a row for each time and a column for each unit."""
        table, columns = self.table, self.columns
        if self.study.inspections or {"unit", "value"} & set(self.roles) or not table.has_header:
            return []
        units = headers.numbered_units(
            list(filter(table.is_numeric, self.free)), columns.roles["unit"].aliases
        )
        others = [column for column in self.free if column not in units]
        clocks = [self.roles["time"]] if "time" in self.roles else columns.candidates("time")
        if units and units[0][0].isdigit():  # bare numbers may be times, unless a column of those leads them
            clocks = [clock for clock in clocks if clock == table.columns[0]]
        if len(units) < 2 or not clocks or set(others) & {*lookalikes(columns), *columns.candidates("unit")}:
            return []
        if (
            len(table.labels(str(columns.find("time")), allow_missing=True)[1]) < len(table)
            and "feature" not in self.roles
        ):
            cause = f"the columns from {units[0]!r} on seem to be units, but the times repeat"
            raise table.error(None, self.roles["time"], cause, "Give a row for each reading, with its `unit`")
        text = f"The columns {units[0]!r} to {units[-1]!r} were each read as a unit."
        table.notices.append(note("columns_as_units", text))
        return units

    def _with_ages(self, readings: ReadingCells, wide: bool) -> ReadingCells:
        """Calendar years count from each unit's first, as dates do. Times between readings are refused."""
        table, times, column = self.table, readings.times, self.roles.get("time")
        if column and not wide and _SINCE_READING.search(plain_name(column)):
            read = pd.DataFrame({"unit": readings.units, "feature": readings.features, "time": times})
            if (read[times > 0].value_counts(["unit", "feature"]) > 1).any():
                cause = "the heading says that these are times between readings"
                raise table.error(None, column, cause, "Add them up to each unit's age")
        if not (_YEARS[0] <= times.min() and times.max() <= _YEARS[1]):
            return readings
        if self.time_unit is None:
            raise table.error(None, column, "the times could be calendar years", "Set `time_unit`")
        if TimeUnit.named(self.time_unit).name != "years":
            return readings
        text = "The times are calendar years, so each unit's age counts from its first reading."
        table.notices.append(warning("calendar_years", text))
        firsts = pd.Series(np.where(np.isnan(readings.values), np.nan, times)).groupby(readings.units)
        return replace(readings, times=times - firsts.transform("min").to_numpy())

    def _values(self, inspections: list[Inspection]) -> Iterator[Floats]:
        """Each inspection's readings, in the first unit that a heading states for that feature."""
        firsts: dict[str, str] = {}
        for one in inspections:
            values = quantities.readings(self.table, one.column)
            if is_measure(measure_of(self.table, one.column)):  # a bracket may hold a time instead
                first = firsts.setdefault(one.stem, one.column)
                wanted = measure_of(self.table, first)
                values = in_measure(values, self.table, one.column, wanted, f"column {first!r}")
            yield values

    def _require_one_measure(self) -> None:
        """Refuse a feature whose rows state several units of measure."""
        features = (
            self._labels("feature")[0] if "feature" in self.roles else np.zeros(len(self.table), np.int64)
        )
        for name in (name for name in self.free if UNIT_HEADING.fullmatch(plain_name(name))):
            codes, texts = self.table.labels(name, allow_missing=True)
            codes = np.unique([text.casefold() for text in texts], return_inverse=True)[1][codes]
            if all(map(is_measure, texts)):
                first = codes[np.unique(features, return_index=True)[1]][features]
                remedy = "Convert them to one, or list the column in `columns.ignore` if they are so already"
                self.table.refuse(codes != first, name, "a feature's readings are in several units", remedy)

    def _find_feature(self, named: list[str]) -> None:
        """The column that holds the names in `limits`, else one of text with a telling name."""
        if "feature" in self.roles or named:
            return
        wanted = {tuple(words(key)) for key in self.keys}
        holding = []
        for column in self.free if wanted else ():
            names = self.table.labels(column, allow_missing=True)[1]
            if len(names) <= 1000 and wanted <= {tuple(words(name)) for name in names}:
                holding.append(column)
        if len(holding) == 1:
            self.columns.take("feature", holding[0])
        else:
            self.columns.find("feature", lambda c: c in holding if holding else not self.table.is_numeric(c))

    def _find_unit(self, rows_each: int) -> None:
        """One word of a header is enough if it is the last: `Test piece`, but not `Pump speed`."""
        if "unit" in self.roles:
            return
        columns, usual = self.columns, self.columns.roles["unit"].aliases
        by_word = columns.candidates("unit", lambda column: _VALUE_WORDS.isdisjoint(words(column)))
        exact = [column for column in by_word if plain_name(column) in usual]
        by_last = [c for c in by_word if words(c)[-1] in usual and not names_other(c)]
        if found := [*exact, *lookalikes(columns, Likeness.THING), *by_last, *lookalikes(columns)]:
            take_unit(columns, found[0], rows_each)

    def _inspections(self, named: list[str]) -> list[Inspection]:
        if self.study.inspections:
            clocks = [time for time in self.study.inspections.values() if isinstance(time, str)]
            columns = [column for column in self.free if not headers.match(column, clocks)]
            return headers.stated_inspections(columns, self.study.inspections)
        if named or "value" in self.roles or not self.table.has_header:
            return []
        numeric = [column for column in self.free if self.table.is_numeric(column)]
        found = headers.guessed_inspections(numeric)
        if not found:
            return []
        # An inspection whose cells are not numbers is read too, so that they are refused and not passed over.
        stems = {inspection.stem for inspection in found}
        texts = [column for column in self.free if column not in numeric and not self.table.is_dates(column)]
        return found + [
            one
            for one in headers.guessed_inspections(numeric + texts)
            if one.column in texts and one.stem in stems
        ]

    def _find_time(self, inspections: list[Inspection]) -> None:
        if not any(
            plain_name(c) in self.columns.roles["time"].aliases and not self.table.is_dates(c)
            for c in self.free
        ):
            self.columns.find("time", self._is_meter)
        self.columns.find("time", lambda c: self.table.is_numeric(c) or self.table.is_dates(c))
        clocks = [c for c in self.free if self.table.is_numeric(c) and stated_unit(self.table[c])]
        if "time" not in self.roles and len(clocks) == 1:
            self.columns.take("time", clocks[0])
        self.columns.find(
            "time", lambda c: stated_unit(self.table[c])
        )  # whose cells are then refused by name
        if inspections and ("time" not in self.roles or self.table.is_dates(self.roles["time"])):
            example = ", ".join(f"{one.column}: {0 if one.time == 0 else 500}" for one in inspections[:2])
            cause = "the sheet does not say how long the units ran between inspections"
            raise self.table.error(None, None, cause, f"Give the times, as in `inspections: {{{example}}}`")
        if "time" not in self.roles:
            remedy = (
                "Name it in `columns.time`; for a sheet with a column for each inspection, give `inspections`"
            )
            raise self.table.error(
                None, None, f"none of {', '.join(self.table.columns)} looks like time", remedy
            )

    def _is_meter(self, column: str) -> bool:
        """Such as `Running hours`, which goes before a date if it converts to the study's unit."""
        own = self.table.is_numeric(column) and stated_unit(self.table[column])
        wanted = TimeUnit.named(self.study.time_unit or "")
        return bool(
            own
            and (own.measures == wanted.measures or not wanted.is_listed)
            and _METER.search(plain_name(column))
        )

    def _clock(self, inspections: list[Inspection]) -> str | None:
        """The first unit of time that an inspection's header, or that of its column of times, states."""
        columns = [
            headers.match(one.time, self.table.columns) for one in inspections if isinstance(one.time, str)
        ]
        units = [one.clock for one in inspections]
        units += [stated_unit(self.table[c]) for c in columns if c and not self.table.is_dates(c)]
        return next((unit.name for unit in units if unit), None)

    def _find_value(self) -> str:
        numeric = [column for column in self.free if self.table.is_numeric(column)]
        if "value" not in self.roles and len(numeric) == 1:
            self.columns.take("value", numeric[0])
        self.columns.find("value", numeric.__contains__)
        if "value" not in self.roles:
            cause = (
                f"the readings could be in any of {', '.join(numeric)}"
                if numeric
                else "no column has readings"
            )
            raise self.table.error(None, None, cause, "Name the column in `columns.value`")
        return self.roles["value"]

    def _labels(self, role: str) -> tuple[Ints, np.ndarray]:
        codes, names = self.table.labels(self.roles[role])
        return codes, np.array(names)[codes]

    def _units(self, wide: bool) -> tuple[Ints, np.ndarray]:
        table = self.table
        texts = [
            column for column in self.free if not table.is_numeric(column) and not table.is_dates(column)
        ]
        if "unit" not in self.roles and len(self.free) == 1 and texts and not names_other(texts[0]):
            self.columns.take("unit", texts[0])
        if "unit" in self.roles:
            table.notices += [] if self.study.columns.unit else note_guess(self.columns)
            return self._labels("unit")
        if self.files > 1 and not wide and not self.free:
            cause = "no column names the units, so the rows of the folder's files cannot be told apart"
            raise table.error(None, None, cause, "Add a `unit` column, or name the folders like `unit=A`")
        if self.free and not wide:
            cause = f"none of {', '.join(self.free)} looks like the unit"
            raise table.error(None, None, cause, "Name it in `columns.unit`")
        text = "No column names the units, so each row is taken as a unit of its own."
        table.notices.append(note("rows_as_units", text))
        return np.zeros(len(table), np.int64), np.array([f"#{row + 1}" for row in range(len(table))])

    def _times(self, inspection: Inspection, codes: Ints) -> Floats:
        table, time = self.table, self.roles["time"] if inspection.time is None else inspection.time
        if not isinstance(time, str):
            clock = inspection.clock if time else None
            factor = (
                conversion(table[inspection.column], clock, self.time_unit) if clock and self.time_unit else 1
            )
            return np.full(len(table), time * factor, float)
        column = headers.match(time, table.columns)
        if column is None:
            raise table.error(None, None, f"there is no column {time!r}", "Correct `inspections`")
        if column in self.free:
            self.columns.take(f"time of {inspection.column}", column)
        if self.study.inspections and table.is_dates(column):
            return self._since_first_date(column)
        times = table.times(column, self.time_unit, codes)
        table.refuse(times < 0, column, "a time cannot be negative", "Count time from when the unit was new")
        return times

    def _since_first_date(self, column: str) -> Floats:
        table, stated = self.table, self.study.inspections.values()
        clocks = [headers.match(time, table.columns) if isinstance(time, str) else None for time in stated]
        if not all(clock and table.is_dates(clock) for clock in clocks):
            cause = "it holds dates, but not every inspection has a column of dates"
            raise table.error(None, column, cause, "Give all of `inspections` as dates, or all as ages")
        dates = {clock: table.dates(str(clock), self.study.time_unit) for clock in clocks}
        return dates[column] - np.min(list(dates.values()), axis=0)

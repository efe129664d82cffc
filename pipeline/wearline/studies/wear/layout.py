"""Turn a long table or a wide sheet into one list of readings, as params describe it. Nothing is guessed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from wearline.core.arrays import Floats, Ints
from wearline.core.errors import InputError
from wearline.core.names import matching
from wearline.core.notices import note, warning
from wearline.params.wear import (
    EVERY_FEATURE,
    Condition,
    InspectionColumn,
    WearColumns,
    WearStudy,
    condition_of,
    match,
)
from wearline.tables import Table, quantities
from wearline.tables.measures import in_measure, is_measure, measure_of
from wearline.tables.named import NamedColumns
from wearline.tables.table import no_column
from wearline.tables.times import stated_unit

_MOST_READINGS = 1_000_000


@dataclass(frozen=True)
class ReadingColumn:
    """A column of readings, with what holds for all of them. The rest comes from each one's row."""

    column: str
    feature: str | None = None
    time: float | str | None = None  # an age, or the column that holds it
    condition: Condition | None = None
    unit: str | None = None


def take_stated(columns: NamedColumns, study: WearStudy) -> list[ReadingColumn]:
    """Take the columns that params name outside the roles, and return those that hold readings."""
    table = columns.table
    if study.stress:
        if not (column := match(study.stress.column, table.columns)):
            raise no_column(table, f"there is no column {study.stress.column!r}", "Correct `stress.column`")
        columns.take("stress", column)
    if "value" in columns.found and not study.inspections:
        return [ReadingColumn(columns.found["value"], columns.found["value"])]
    units = [columns.named("units", name) for name in study.columns.units]
    features = [columns.named("features", name) for name in study.columns.features]
    if not (units or features or study.inspections):
        limited = (match(key, columns.unused) for key in study.limits if key != EVERY_FEATURE)
        features = [column for column in limited if column and table.is_numeric(column)]
    found = [ReadingColumn(column, unit=column) for column in units]
    found += [ReadingColumn(column, column) for column in features]
    found += _inspections(columns, study)
    for each in found:
        columns.take(f"readings in {each.column}", each.column)
    return found


def _inspections(columns: NamedColumns, study: WearStudy) -> Iterator[ReadingColumn]:
    """Each key is a column, or a part of the names of several, such as `before` in `A before`."""
    for key, stated in study.inspections.items():
        own = stated if isinstance(stated, InspectionColumn) else InspectionColumn(time=stated)
        time = own.time
        if isinstance(time, str):
            if not (time := match(time, columns.table.columns)):
                raise no_column(columns.table, f"there is no column {own.time!r}", "Correct `inspections`")
            if time in columns.unused:
                columns.take(f"time of {key}", time)
        part = re.compile(rf"(?<![^\W_]){re.escape(key)}(?![^\W_])", re.IGNORECASE)
        rests = {name: part.sub(" ", name) for name in columns.unused if part.search(name)}
        if whole := match(key, columns.unused):
            rests = {whole: ""}
        if not rests:
            raise no_column(columns.table, f"there is no column {key!r}", "Correct `inspections`")
        for name, rest in rests.items():
            feature = own.feature or re.sub(r"[\s_]+", " ", rest).strip(" -.:@")
            yield ReadingColumn(name, feature, time, own.condition)


class WearLayout:
    """A table's columns with their roles."""

    def __init__(self, table: Table, study: WearStudy) -> None:
        self.table = table
        self.study = study
        self.columns = NamedColumns(table, stated_roles(table, study))
        self.readings = take_stated(self.columns, study)
        self.roles = self.columns.complete().found
        if not self.readings:
            raise no_column(table, "no column is named as the readings", "Set `columns.value`")
        if "time" not in self.roles and any(each.time is None for each in self.readings):
            raise no_column(table, "no column is named as `time`", "Set `columns.time`")
        if len(table) * len(self.readings) > _MOST_READINGS:
            raise table.error(
                None, None, f"there are over {_MOST_READINGS:,} readings", "Thin them out in time"
            )
        self.clocks = [each.time for each in self.readings if isinstance(each.time, str)]
        stated = (stated_unit(table[column]) for column in self.clocks if not table.is_dates(column))
        self.time_unit = self.columns.clock(study.time_unit) or next((u.name for u in stated if u), None)

    def cells(self) -> pd.DataFrame:
        """A row for each cell of readings, missing ones included, in the table's order.

        It has the table's `row`, and `unit`, `feature`, `time`, `value` and `condition`. `is_age` marks a
        time that a heading gives, which counts from the start of a run. Some tables give `life` and `began`.
        """
        table = self.table
        codes, units = self._units()
        features = self._features()
        conditions = self._conditions()
        by_row = {"row": np.arange(len(table))} | self._runs(codes)
        parts = [
            pd.DataFrame(
                by_row
                | {
                    "unit": each.unit or units,
                    "feature": (each.feature or "value") if features is None else features,
                    "time": self._times(each, codes),
                    "is_age": isinstance(each.time, float),
                    "value": values,
                    "condition": each.condition or conditions,
                }
            )
            for each, values in zip(self.readings, self._values(), strict=True)
        ]
        cells = pd.concat(parts).sort_values("row", kind="stable", ignore_index=True)
        if self.study.time_is == "interval":
            cells["time"] = cells.groupby(["unit", "feature"])["time"].cumsum()
        if self.study.time_is == "calendar":
            text = "The times are calendar years, so each unit's age counts from its first reading."
            table.notices.append(warning("calendar_years", text))
            cells["time"] -= (
                cells["time"].where(cells["value"].notna()).groupby(cells["unit"]).transform("min")
            )
        return cells

    def _units(self) -> tuple[Ints, np.ndarray]:
        table = self.table
        if "unit" in self.roles:
            codes, names = table.labels(self.roles["unit"])
            return codes, np.array(names)[codes]
        if not self.study.columns.units:
            text = "No column names the units, so each row is taken as a unit of its own."
            table.notices.append(note("rows_as_units", text))
        return np.zeros(len(table), np.int64), np.array([f"#{row + 1}" for row in range(len(table))])

    def _features(self) -> np.ndarray | None:
        """Each row's feature, if a column holds it."""
        table = self.table
        if "feature" not in self.roles:
            self._require_one_measure(np.zeros(len(table), np.int64))
            return None
        if len(headed := sorted({each.feature or "" for each in self.readings})) > 1:
            cause = f"features are named both in a column and in the headers ({', '.join(headed)})"
            raise table.error(None, self.roles["feature"], cause, "Name the readings in `columns.value`")
        codes, names = table.labels(self.roles["feature"])
        self._require_one_measure(codes)
        return np.array(names)[codes]

    def _require_one_measure(self, features: Ints) -> None:
        if column := self.roles.get("measure"):
            codes, texts = self.table.labels(column, allow_missing=True)
            codes = np.unique([text.casefold() for text in texts], return_inverse=True)[1][codes]
            first = codes[np.unique(features, return_index=True)[1]][features]
            remedy = "Convert them to one, or list the column in `columns.ignore` if they are so already"
            self.table.refuse(codes != first, column, "a feature's readings are in several units", remedy)

    def _conditions(self) -> np.ndarray | str:
        if not (column := self.roles.get("condition")):
            return "other"
        codes, words = self.table.labels(column, allow_missing=True)
        stated = {
            word: meaning for key, meaning in self.study.conditions.items() for word in matching(key, words)
        }
        meanings = np.array(
            [stated.get(word) or condition_of(word) or ("?" if word else "other") for word in words]
        )
        remedy = "Add it to `conditions`, as found, left or other"
        self.table.refuse(meanings[codes] == "?", column, "this condition is not known", remedy)
        return meanings[codes]

    def _values(self) -> Iterator[Floats]:
        """Each column's readings, in the first unit that a heading states for that feature."""
        firsts: dict[str | None, str] = {}
        for each in self.readings:
            values = quantities.readings(self.table, each.column)
            if is_measure(measure_of(self.table, each.column)):  # a bracket may hold a time instead
                first = firsts.setdefault(each.feature, each.column)
                wanted = measure_of(self.table, first)
                values = in_measure(values, self.table, each.column, wanted, f"column {first!r}")
            yield values

    def _runs(self, units: Ints) -> dict[str, np.ndarray]:
        """What the rows say of the runs between overhauls."""
        table = self.table
        found: dict[str, np.ndarray] = {}
        if "life" in self.roles:
            found["life"] = table.labels(self.roles["life"])[0]
        if not {"run_time", "installed"} & set(self.roles):
            return found
        if "time" not in self.roles:
            raise InputError("`columns.run_time` and `columns.installed` need a time", "Set `columns.time`")
        times = self._clock(self.roles["time"], units)
        column = self.roles.get("run_time") or self.roles["installed"]
        if table.is_dates(column) != (table.is_dates(self.roles["time"]) and "run_time" not in self.roles):
            cause = "`installed` must be a date if the time is one, and only then; `run_time` is never one"
            raise table.error(None, column, cause, "Correct `columns`")
        own = self._clock(column, units)
        table.refuse(own > 1.01 * times, column, "it is later than the reading's time", "Correct the cell")
        return found | {"began": np.maximum(times - own, 0) if "run_time" in self.roles else own}

    def _times(self, readings: ReadingColumn, units: Ints) -> Floats:
        time = self.roles["time"] if readings.time is None else readings.time
        if not isinstance(time, str):
            return np.full(len(self.table), time)
        if self.clocks and self.table.is_dates(time):
            return self._since_first_date(time)
        return self._clock(time, units)

    def _clock(self, column: str, units: Ints) -> Floats:
        """Dates count from each unit's first, or from when it was first fitted."""
        table = self.table
        if table.is_dates(column) and "installed" in self.roles:
            fitted = pd.Series(table.dates(self.roles["installed"], self.time_unit))
            return table.dates(column, self.time_unit) - fitted.groupby(units).transform("min").to_numpy()
        times = table.times(column, self.time_unit, units)
        table.refuse(times < 0, column, "a time cannot be negative", "Count time from when the unit was new")
        return times

    def _since_first_date(self, column: str) -> Floats:
        table = self.table
        if len(self.clocks) < len(self.readings) or not all(map(table.is_dates, self.clocks)):
            cause = "it holds dates, but not every inspection has a column of dates"
            raise table.error(None, column, cause, "Give all of `inspections` as dates, or all as ages")
        dates = {clock: table.dates(clock, self.time_unit) for clock in self.clocks}
        return dates[column] - np.min(list(dates.values()), axis=0)


def stated_roles(table: Table, study: WearStudy) -> WearColumns:
    """Without `life: row`, which names no column."""
    is_row = study.columns.life == "row" and not match("row", table.columns)
    return study.columns.model_copy(update={"life": None}) if is_row else study.columns

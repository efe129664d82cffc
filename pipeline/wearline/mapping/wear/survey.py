"""What the steps of a wear table's proposal share: the roles so far, and a look at each column's content."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from wearline.core.arrays import Floats, Ints
from wearline.core.errors import InputError
from wearline.mapping.roles import Roles
from wearline.params.wear import EVERY_FEATURE, InspectionColumn, Limits, WearStudy, match
from wearline.tables.times import ages_in


@dataclass
class Survey:
    roles: Roles
    study: WearStudy
    readings: list[str]  # the columns that hold them

    def __post_init__(self) -> None:
        self.table = self.roles.table
        self.inspections = {
            key: own if isinstance(own, InspectionColumn) else InspectionColumn(time=own)
            for key, own in self.study.inspections.items()
        }
        self.has_unit_columns = bool(self.study.columns.units)
        self.rival_clocks: list[str] = []
        self._numbers: dict[str, Floats] = {}

    def choose(self, key: str, value: Any, reason: str) -> None:
        self.roles.mapping.choose(key, value, reason)

    def take_readings(self, columns: list[str]) -> None:
        for column in columns:
            self.roles.take(f"readings in {column}", column)
        self.readings = columns

    def numeric(self) -> list[str]:
        return [c for c in self.roles.unused if self.table.is_numeric(c) and not self.table.is_dates(c)]

    def texts(self) -> list[str]:
        return [c for c in self.roles.unused if not (self.table.is_numeric(c) or self.table.is_dates(c))]

    def codes(self, column: str) -> Ints:
        return self.table.labels(column, allow_missing=True)[0]

    def numbers(self, column: str) -> Floats:
        """Ages, days or readings; NaN for a cell that is none. Faults are told when it is used."""
        if column not in self._numbers:
            field = replace(self.table[column], warn=lambda *_: None, ask=lambda *_: None)
            found = None
            with suppress(InputError):
                found = (
                    self.table.dates(column, "days", allow_missing=True)
                    if self.table.is_dates(column)
                    else ages_in(field, None, allow_missing=True)
                )
            if found is None:
                texts = pd.Series(field.column.text.to_pylist()).str.replace(",", ".")
                found = pd.to_numeric(texts, errors="coerce").to_numpy(float)
            self._numbers[column] = np.where(np.isfinite(found), found, np.nan)
        return self._numbers[column]

    def parts(self) -> Ints:
        """A number for each unit's feature. Without a column of units, each row is a unit of its own."""
        found = self.roles.found
        if "unit" not in found and not self.has_unit_columns:
            return np.arange(len(self.table))
        units = self.codes(found["unit"]) if "unit" in found else np.zeros(len(self.table), np.int64)
        return together(units, self.codes(found["feature"])) if "feature" in found else units

    @property
    def has_histories(self) -> bool:
        """Whether units have several rows, as a rule."""
        return bool(2 * np.mean(np.bincount(self.parts())[self.parts()] > 1) > 1)

    def steps(self, column: str, by: str | None = None) -> Floats:
        """The column's changes within each part, from row to row or in the order of the column `by`."""
        parts = self.parts()
        order = np.lexsort((self.numbers(by), parts)) if by else np.argsort(parts, kind="stable")
        steps = np.diff(self.numbers(column)[order])[np.diff(parts[order]) == 0]
        return steps[np.isfinite(steps)]

    def varies(self, column: str) -> bool:
        """Whether it changes within a unit, where units have histories. An attribute does not."""
        return not self.has_histories or bool(self.steps(column).any())

    def limits(self, feature: str | None = None) -> Limits:
        """Those of the feature, or the only ones; else none."""
        stated = self.study.limits
        key = next((key for key in stated if feature and match(key, [feature])), EVERY_FEATURE)
        if key not in stated and len(stated) == 1:
            (key,) = stated
        return stated.get(key) or Limits.model_construct(lower=None, upper=None)


def toward(limits: Limits) -> int:
    """1 or -1 if wear must raise or lower a reading to reach a limit; 0 if either may."""
    return (limits.upper is not None) - (limits.lower is not None)


def together(*codes: np.ndarray) -> Ints:
    """A number for each combination."""
    combined = np.zeros(len(codes[0]), np.int64)
    for each in codes:
        own = pd.factorize(each, use_na_sentinel=False)[0]
        combined = pd.factorize(combined * (own.max() + 1) + own)[0]
    return combined


def distinct_share(*codes: np.ndarray) -> float:
    """How many combinations there are for each row."""
    return float((together(*codes).max() + 1) / len(codes[0]))

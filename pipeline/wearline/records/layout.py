"""How a fleet's tables are laid out. Training works it out, and units in service are read by it."""

from dataclasses import dataclass, field

import numpy as np

from wearline.core.arrays import Ints
from wearline.core.names import natural_order
from wearline.core.time_units import TimeUnit
from wearline.params.base import roles_of
from wearline.params.fleets import FleetColumns
from wearline.records.threshold import Threshold
from wearline.tables import Table
from wearline.tables.durations import mostly_durations
from wearline.tables.quantities import ages

NASA_COLUMNS = ["unit", "cycle", *(f"setting_{n}" for n in (1, 2, 3)), *(f"sensor_{n}" for n in range(1, 22))]
UNIT_NAMES, TIME_NAMES = (roles_of(FleetColumns)[role].aliases for role in ("unit", "time"))
TIME_DECIMALS = 9  # of a converted time, or a difference of dates; further ones are rounding error
DATE_NAMES = ("timestamp", "datetime", "date", "time")


@dataclass(frozen=True)
class FleetLayout:
    """It is stored beside the model, so a new field needs a default."""

    unit: str | None  # None: each file or sheet is a unit
    time: str | None  # None: rows are `time_step` apart
    failed: str | None = None
    settings: list[str] = field(default_factory=list)  # the numeric ones among the readings
    sensors: list[str] = field(default_factory=list)
    time_unit: str | None = None
    time_step: float | None = None
    time_of_day: str | None = None  # a column to add to the dates in `time`
    date: str | None = None  # a column of dates beside the ages in `time`
    scope: list[str] = field(default_factory=list)  # columns such as a site, within which units are numbered
    tag: str | None = None  # with `value`, the columns of long rows
    value: str | None = None
    tags: list[str] = field(default_factory=list)  # the settings and sensors that are tags, not columns
    texts: list[str] = field(default_factory=list)  # the readings' columns of categories
    categories: dict[str, list[str]] = field(default_factory=dict)  # their levels and those of attributes
    attributes: dict[str, float] = field(default_factory=dict)  # numeric ones, with what stands for a blank
    threshold: Threshold | None = None
    event_words: dict[str, str] = field(default_factory=dict)  # as formats 1 and 2 stored them
    measures: dict[str, str] = field(default_factory=dict)  # the units that columns of readings state
    left_out: list[str] = field(default_factory=list)  # columns and tags known to be of no use
    pattern: str | None = None
    service_flag: str | None = None  # a column of flags that only the units in service have
    pinned: bool = False  # then a column or tag that is not listed here is refused

    @property
    def days_per_unit(self) -> float:
        """Where the times are dates, and so `time_unit` is one of the clock."""
        return TimeUnit.named(str(self.time_unit)).size / TimeUnit.named("days").size

    @property
    def numbers(self) -> list[str]:
        """The columns and tags whose readings are needed."""
        watched = [self.threshold.sensor] if self.threshold else []
        return list(dict.fromkeys([*self.settings, *self.sensors, *watched]))


def is_nasa(table: Table) -> bool:
    return not table.has_header and len(table.columns) == len(NASA_COLUMNS)


def holds_times_of_day(table: Table, column: str) -> bool:
    return mostly_durations(table[column].column) and not np.any(ages(table, column, "hours", True) > 24)


def locate(table: Table, role: str, name: str | None, *aliases: str) -> str | None:
    """The column of any table that the training table called `name`, else the first of `aliases`."""
    if is_nasa(table) and name in NASA_COLUMNS:
        return table.columns[NASA_COLUMNS.index(name)]
    return table.find(role, None, [name, *aliases] if name else aliases)


def machine_labels(table: Table, column: str, scope: list[str]) -> tuple[Ints, list[str]]:
    """Each row's code, and the machines' names in natural order, such as `north/7` within a scope."""
    codes, names = table.labels(column)
    for outer in filter(None, (locate(table, "unit", name) for name in reversed(scope))):
        outer_codes, prefixes = table.labels(outer, allow_missing=True)
        pairs, codes = np.unique(outer_codes * len(names) + codes, return_inverse=True)
        joined = [f"{prefixes[pair // len(names)]}/{names[pair % len(names)]}" for pair in pairs.tolist()]
        codes, names = relabelled(codes, joined)
    return codes, names


def relabelled(codes: Ints, names: list[str]) -> tuple[Ints, list[str]]:
    """Codes into the distinct names, in natural order."""
    ordered = sorted(set(names), key=natural_order)
    rank = {name: code for code, name in enumerate(ordered)}
    return np.array([rank[name] for name in names])[codes], ordered

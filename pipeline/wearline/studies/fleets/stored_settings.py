"""settings.json, beside a model: how `wearline predict` reads and reports as the pipeline does."""

from dataclasses import dataclass, field
from typing import Any

from wearline.records.attributes import Attributes
from wearline.records.events import EventLog
from wearline.records.layout import FleetLayout
from wearline.records.yardstick import Yardstick


@dataclass(frozen=True)
class Description:
    """How a fleet's records are kept, as training found it. Units in service are read by it."""

    layout: FleetLayout
    dated: bool = False
    log: EventLog | None = None
    attributes: Attributes | None = None
    yardstick: Yardstick | None = None
    renewed: dict[str, float] = field(default_factory=dict)  # when each machine's present life began
    files: dict[str, str] = field(default_factory=dict)  # the names in the study's folder, by key
    keys: dict[str, Any] = field(default_factory=dict)  # the `SideTableKeys` that the user gave
    usage: float | None = None  # the age that a typical training unit gained in a day
    typical_life: float = float("inf")


@dataclass(frozen=True)
class Roster:
    """What a model was trained on."""

    failures: dict[str, int]  # of every machine
    rows: int


@dataclass(frozen=True)
class StoredSettings:
    scoring: dict[str, Any]
    read: dict[str, Any]
    time_unit: str | None
    origin: str
    description: Description | None = None
    unit: str | None = None  # with `time`, the columns that earlier releases stored instead of a description
    time: str | None = None
    trained_until: str | None = None
    roster: Roster | None = None

"""settings.json, beside a model: how `wearline predict` reads and reports as the pipeline does."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class StoredSettings:
    scoring: dict[str, Any]
    read: dict[str, Any]
    unit: str
    time: str
    time_unit: str | None
    origin: str

"""What ingest hands to fit."""

from dataclasses import dataclass

from wearline.wear import Feature, Stress


@dataclass(frozen=True)
class Processed:
    features: list[Feature]
    stress: Stress | None

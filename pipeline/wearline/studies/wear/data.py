"""A wear study's validated readings."""

from dataclasses import dataclass

from wearline.wear import Feature, Stress


@dataclass(frozen=True)
class WearData:
    features: list[Feature]
    stress: Stress | None

"""A wear study's validated readings."""

from dataclasses import dataclass

from wearline.wear import Feature, Stress


@dataclass(frozen=True)
class WearData:
    features: list[Feature]
    stress: Stress | None

    @property
    def destructive(self) -> bool:
        """Whether each unit was read only once, so that none has a remaining life."""
        return all(len(set(feature.units)) == len(feature.units) for feature in self.features)

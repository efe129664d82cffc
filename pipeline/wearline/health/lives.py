"""How long each unit of a fleet was watched, and how that ended."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Lives:
    first: Floats  # each unit's age at its first reading
    ages: Floats  # and at its last
    counts: Ints  # its readings
    failed: Flags

    def spacing(self, level: float = 0.5) -> float:
        """The usual time between readings: a quantile of the units' means."""
        several = self.ages > self.first
        spacings = (self.ages - self.first)[several] / (self.counts[several] - 1)
        return float(np.quantile(spacings, level)) if several.any() else 0.0

    @property
    def entries(self) -> Floats:
        """The age from which each unit was watched: 0 if its first reading came as soon as one was due."""
        return np.where(self.first > 1.5 * self.spacing(), self.first, 0.0)

    @property
    def typical(self) -> float:
        """The time scale of the fleet: the median age at failure, or of all units if that is longer."""
        return float(max(np.median(self.ages[self.failed]), np.median(self.ages)))

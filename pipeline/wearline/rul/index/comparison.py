"""Each unit's share of a cross-validated error, by which two forecasts are compared unit by unit."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import stdtrit

from wearline.core.arrays import Floats, Ints


@dataclass(frozen=True)
class UnitErrors:
    """Weighted sums over each unit's forecasts."""

    weight: Floats
    truth: Floats
    square: Floats  # of the errors

    @classmethod
    def of(cls, forecast: Floats, truth: Floats, unit: Ints, weight: Floats) -> Self:
        unit = np.unique(unit, return_inverse=True)[1]
        columns = (1, truth, (forecast - truth) ** 2)
        return cls(*(np.bincount(unit, weight * column).astype(float) for column in columns))

    @property
    def rmse(self) -> float:
        return float(np.sqrt(self.square.sum() / self.weight.sum()))

    def pairs_with(self, other: Self) -> bool:
        """Whether both forecast the same remaining lives."""
        own, others = (np.r_[each.weight, each.truth] for each in (self, other))
        return own.shape == others.shape and np.allclose(own, others)

    def excess_over(self, other: Self, level: float) -> tuple[float, float]:
        """How much larger this RMSE is, give or take: a paired t interval of the mean squares, scaled.

        Units are the independent cases. Pairing removes what a unit that is hard for both adds to each.
        """
        gaps = self.square - other.square
        total = self.weight.sum()
        units = len(self.weight)
        gap = gaps.sum() / total
        error = np.sqrt(((gaps - gap * self.weight) ** 2).sum() * units / (units - 1)) / total
        reach = stdtrit(units - 1, (1 + level) / 2) * error
        scale = (self.rmse + other.rmse) or 1.0  # a² − b² = (a − b)(a + b)
        return gap / scale, reach / scale

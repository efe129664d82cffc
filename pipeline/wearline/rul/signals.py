"""Histories as the models see them."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Signals:
    """Histories up to their cuts, as means over consecutive blocks. An empty block has a count of 0."""

    age: Floats  # (cuts,)
    time: Floats  # (cuts, blocks): mean age
    count: Floats  # (cuts, blocks): readings, averaged over the sensors
    values: Floats  # (cuts, blocks, sensors or channels)
    duty: Floats  # (cuts, covariates): means so far, NaN where unknown

    def __len__(self) -> int:
        return len(self.age)

    def take(self, cuts: Ints | Flags | slice) -> "Signals":
        return Signals(self.age[cuts], self.time[cuts], self.count[cuts], self.values[cuts], self.duty[cuts])

    def holding(self, values: Floats) -> "Signals":
        return Signals(self.age, self.time, self.count, values, self.duty)

    def mean(self, weight: Floats) -> Floats:
        """(cuts, columns): the mean with these weights on the blocks' readings; 0 without readings."""
        weight = weight * self.count
        return np.einsum("cb,cbk->ck", weight, self.values) / (weight.sum(axis=1, keepdims=True) + 1e-200)

    def recent(self, readings: float) -> Floats:
        """The mean of the last blocks that hold this many readings."""
        later = np.cumsum(self.count[:, ::-1], axis=1)[:, ::-1] - self.count
        return self.mean((later < readings).astype(float))

"""Histories as the models see them: however long, as the means of a fixed number of blocks."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from wearline.core.arrays import Flags, Floats, Ints
from wearline.health.conditioning import Readings
from wearline.health.histories import ranges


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


def summarise(readings: Readings, ends: Ints, starts: Ints, blocks: int) -> Signals:
    """The blocks from each of the rows `starts` to the row in `ends`.

    A sensor without a reading in a block is NaN there.
    """
    histories = readings.histories
    values = readings.cleaned.values
    rows = ends + 1 - starts
    edges = (np.arange(blocks + 1) * rows[:, None]) // blocks
    members = ranges(starts, rows)
    pointers = np.r_[0, np.cumsum(np.diff(edges).ravel())]
    adder = csr_array((np.ones(len(members)), members, pointers), shape=(len(pointers) - 1, len(values)))

    def total(columns: Floats) -> Floats:
        return (adder @ columns).reshape(len(ends), blocks, columns.shape[1])

    known = np.isfinite(values)
    share = known.mean(axis=1)
    count, moment = total(np.column_stack([share, share * histories.time])).transpose(2, 0, 1)
    duty_known = np.isfinite(readings.duty)
    with np.errstate(invalid="ignore"):
        means = total(np.where(known, values, 0.0)) / total(known.astype(float))
        duty = total(np.where(duty_known, readings.duty, 0.0)).sum(1) / total(duty_known.astype(float)).sum(1)
    return Signals(histories.time[ends], moment / np.maximum(count, 1e-12), count, means, duty)

"""Reduce any history, however long, to the means of a fixed number of consecutive blocks."""

import numpy as np
from scipy.sparse import csr_array

from wearline.core.arrays import Floats, Ints
from wearline.health.conditioning import Readings
from wearline.health.histories import ranges
from wearline.rul.signals import Signals

BLOCKS = 32


def summarise(readings: Readings, ends: Ints, starts: Ints) -> Signals:
    """The blocks from each of the rows `starts` to the row in `ends`.

    A sensor without a reading in a block is NaN there.
    """
    histories, values = readings.histories, readings.cleaned.values
    rows = ends + 1 - starts
    edges = (np.arange(BLOCKS + 1) * rows[:, None]) // BLOCKS
    members = ranges(starts, rows)
    pointers = np.r_[0, np.cumsum(np.diff(edges).ravel())]
    adder = csr_array((np.ones(len(members)), members, pointers), shape=(len(pointers) - 1, len(values)))

    def total(columns: Floats) -> Floats:
        return (adder @ columns).reshape(len(ends), BLOCKS, columns.shape[1])

    known = np.isfinite(values)
    share = known.mean(axis=1)
    count, moment = total(np.column_stack([share, share * histories.time])).transpose(2, 0, 1)
    duty_known = np.isfinite(readings.duty)
    with np.errstate(invalid="ignore"):
        means = total(np.where(known, values, 0.0)) / total(known.astype(float))
        duty = total(np.where(duty_known, readings.duty, 0.0)).sum(1) / total(duty_known.astype(float)).sum(1)
    return Signals(histories.time[ends], moment / np.maximum(count, 1e-12), count, means, duty)

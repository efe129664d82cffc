"""Choose the training sample of a fleet that is larger than training needs."""

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.health.histories import Histories

_ROWS_PER_UNIT = 500  # on average; a sample of fewer units may keep more rows of each


def choose_units(failed: Flags, most: int, seed: int) -> Floats:
    """How many units each one stands for; 0 for those left out. Failed units, which say most, come first."""
    random, weights = np.random.default_rng(seed), np.zeros(len(failed))
    running = min(int(np.sum(~failed)), max(most // 3, most - int(failed.sum())))
    for group, count in ((np.flatnonzero(failed), most - running), (np.flatnonzero(~failed), running)):
        chosen = random.permutation(group)[:count]
        weights[chosen] = len(group) / max(len(chosen), 1)
    return weights


def row_stride(counts: Ints, most_units: int) -> int:
    """Keep every so-manyth row, to stay within the rows that `most_units` units may have."""
    return int(np.ceil(counts.sum() / (most_units * _ROWS_PER_UNIT)))


def thin(histories: Histories, stride: int) -> Histories:
    """Every `stride`-th row, counted back from each unit's last; a short history keeps about 100 rows."""
    strides = np.clip(histories.counts // 100, 1, stride)[histories.owner]
    return histories.where((histories.counts[histories.owner] - 1 - histories.position) % strides == 0)

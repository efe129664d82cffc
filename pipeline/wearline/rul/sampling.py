"""Choose the training sample of a fleet that is larger than training needs."""

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.health.histories import Histories

_ROWS_PER_UNIT = 500  # on average; a sample of fewer units may keep more rows of each
_LEAST_ROWS = 100  # of a unit, below which it is not thinned


def choose_units(failed: Flags, counts: Ints, most: int, seed: int) -> Floats:
    """How many units each one stands for; 0 for those left out.

    Up to `most` failed units are kept. Running ones set the base rate, so they are kept in the same
    proportion, as far as the rows that `most` units may have allow.
    """
    random, weights = np.random.default_rng(seed), np.zeros(len(failed))
    share = min(1, most / failed.sum())
    room = most * _ROWS_PER_UNIT / max(np.minimum(counts[~failed], _LEAST_ROWS).sum(), 1)
    for group, kept in ((np.flatnonzero(failed), share), (np.flatnonzero(~failed), min(share, room))):
        chosen = random.permutation(group)[: int(np.ceil(kept * len(group) - 1e-9))]
        weights[chosen] = len(group) / max(len(chosen), 1)
    return weights


def in_failures(weights: Floats, failed: Flags) -> Floats:
    """The weights, scaled so that a failed unit has 1 on average."""
    return weights / weights[failed].mean()


def row_stride(counts: Ints, most_units: int) -> int:
    """Keep every so-manyth row, to stay within the rows that `most_units` units may have."""
    return int(np.ceil(counts.sum() / (most_units * _ROWS_PER_UNIT)))


def thin(histories: Histories, stride: int) -> Histories:
    """Each unit's first row, and every `stride`-th counted back from its last."""
    strides = np.clip(histories.counts // _LEAST_ROWS, 1, stride)[histories.owner]
    back = histories.counts[histories.owner] - 1 - histories.position
    return histories.where((back % strides == 0) | (histories.position == 0))

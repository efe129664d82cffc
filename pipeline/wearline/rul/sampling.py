"""Choose the units and rows to train on, and deal the units into folds."""

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.health.histories import Histories
from wearline.rul.requirements import trainable

_ROWS_PER_UNIT = 500  # on average; a sample of fewer units may keep more rows of each
_LEAST_ROWS = 100  # of a unit, below which it is not thinned
_FEW_GROUPS = 8  # with no more that failed, each has a fold, so that every fold resembles the final model
_LEAST_LEFT = 2  # failures that must remain when one machine is held out


def choose_units(failed: Flags, counts: Ints, most: int, seed: int) -> Floats:
    """How many units each one stands for; 0 for those left out.

    Up to `most` failed units are kept. Running ones set the base rate, so they are kept in the same
    proportion, as far as the rows that `most` units may have allow.
    """
    random = np.random.default_rng(seed)
    weights = np.zeros(len(failed))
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


def groups_of(histories: Histories) -> Ints:
    """What is held out together, from 0: machines, or lives if one machine has nearly every failure."""
    machines = histories.machines
    failures = np.bincount(machines, trainable(histories.failed, histories.counts))
    return machines if failures.sum() - failures.max() >= _LEAST_LEFT else np.arange(len(histories))


def assign_folds(histories: Histories, folds: int, seed: int, *, inner: bool = False) -> Ints:
    """At random, the groups with a failure first so that every fold gets its share."""
    groups = groups_of(histories)
    scored = np.bincount(groups, trainable(histories.failed, histories.counts)) > 0
    order = np.random.default_rng(seed).permutation(len(scored))
    order = order[np.argsort(~scored[order], kind="stable")]
    count = scored.sum() if scored.sum() <= _FEW_GROUPS and not inner else min(folds, scored.sum())
    return (np.argsort(order) % count)[groups]

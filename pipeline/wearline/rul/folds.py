"""Deal units into folds, so that the lives of one machine stay together."""

import numpy as np

from wearline.core.arrays import Ints
from wearline.health.histories import Histories
from wearline.rul.requirements import trainable

_FEW_GROUPS = 8  # with no more that failed, each has a fold, so that every fold resembles the final model
_LEAST_LEFT = 2  # failures that must remain when one machine is held out


def groups_of(histories: Histories) -> Ints:
    """What is held out together, from 0: machines, or lives if one machine has nearly every failure."""
    machines = histories.machines
    failures = np.bincount(machines, trainable(histories.failed, histories.counts))
    return machines if failures.sum() - failures.max() >= _LEAST_LEFT else np.arange(len(histories))


def fold_cautions(histories: Histories) -> list[str]:
    if groups_of(histories).max() == histories.machines.max():
        return []
    return [
        "Nearly all failures are of one machine, so cross-validation held out lives, not machines. Its "
        "scores hold for that machine's next life, and may be too good for any other machine."
    ]


def assign_folds(histories: Histories, folds: int, seed: int, *, inner: bool = False) -> Ints:
    """At random, the groups with a failure first so that every fold gets its share."""
    groups = groups_of(histories)
    scored = np.bincount(groups, trainable(histories.failed, histories.counts)) > 0
    order = np.random.default_rng(seed).permutation(len(scored))
    order = order[np.argsort(~scored[order], kind="stable")]
    count = scored.sum() if scored.sum() <= _FEW_GROUPS and not inner else min(folds, scored.sum())
    return (np.argsort(order) % count)[groups]

"""A health index by trees. It joins the sensors as one more column, as a user's own index does."""

from dataclasses import dataclass, replace

import numpy as np

from wearline.core.arrays import Floats, Ints
from wearline.health.conditioning import Conditioner, Readings
from wearline.health.histories import Histories
from wearline.health.normaliser import carry_forward
from wearline.health.regression import regress
from wearline.rul.trees import Trees, grow_forest

FORESTS = 3  # each leaves out a share of the training units
_TREES = 16  # few, as they run on every reading
_LEAF = 15  # rows, which averages out a reading's noise
_MOST_ROWS = 6000  # for one forest; neighbouring rows add little
_BATCH = 4000  # rows, which bounds the memory


@dataclass(frozen=True)
class IndexForest:
    """The linear index, and trees that correct it from the sensors and from that index itself."""

    weights: Floats
    constant: float
    trees: Trees
    share: float = 0.6  # of their correction; all of it would flatten the early wear that the line shows

    def apply(self, values: Floats) -> Floats:
        inputs = np.column_stack([values, values @ self.weights])
        parts = np.array_split(inputs, len(inputs) // _BATCH + 1)
        corrections = np.concatenate([self.trees.leaves(part)[..., 0].mean(axis=1) for part in parts])
        return self.constant + inputs[:, -1] + self.share * corrections


@dataclass(frozen=True)
class TreeIndex:
    conditioner: Conditioner
    forests: list[IndexForest]

    def extend(self, histories: Histories, fold_of: Ints | None = None) -> Histories:
        """The histories with the forests' mean as their last sensor.

        Given the training units' folds, each unit has the one forest that never saw it. Otherwise later
        models would trust the index as far as it fits the units that it learnt from.
        """
        rows, values = _inputs(self.conditioner.apply(histories))
        index = np.full(len(histories.time), np.nan)
        if fold_of is None:
            index[rows] = np.mean([forest.apply(values) for forest in self.forests], axis=0)
        else:
            for fold, forest in enumerate(self.forests):
                own = fold_of[histories.owner[rows]] == fold
                index[rows[own]] = forest.apply(values[own])
        names = [*histories.sensor_names, "index by trees"]
        return replace(histories, sensors=np.column_stack([histories.sensors, index]), sensor_names=names)


def fit_forests(
    readings: Readings, wanted: Floats, fold_of: Ints, ridge: float, seed: int
) -> list[IndexForest]:
    """One without each fold."""
    rows, values = _inputs(readings)
    random = np.random.default_rng(seed)
    forests = []
    folds = fold_of[readings.histories.owner[rows]]
    for fold in range(fold_of.max() + 1):
        kept = random.permutation(np.flatnonzero(folds != fold))[:_MOST_ROWS]
        line = regress(values[kept], wanted[rows[kept]], ridge)
        inputs = np.column_stack([values[kept], values[kept] @ line.weights])
        trees = grow_forest(inputs, line.residual, _TREES, seed, min_samples_leaf=_LEAF)
        forests.append(IndexForest(line.weights, line.intercept, trees))
    return forests


def _inputs(readings: Readings) -> tuple[Ints, Floats]:
    """The rows with any reading, and their sensors. A missing one keeps its last value, or is typical."""
    values = readings.cleaned.values
    rows = np.flatnonzero(np.isfinite(values).any(axis=1))
    return rows, np.nan_to_num(carry_forward(values, readings.histories.position)[rows])

"""scikit-learn's tree ensembles as plain arrays, which need no pickle, and no scikit-learn to score."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.core.threads import thread_count

UNKNOWN_FORM = "this version of scikit-learn keeps its boosted trees in an unknown form"


@dataclass(frozen=True)
class Trees:
    """The nodes of all trees, end to end. A leaf is its own child."""

    roots: NDArray[np.int32]
    feature: NDArray[np.int32]
    threshold: Floats
    children: NDArray[np.int32]  # (nodes, 2): up to the threshold, and beyond it
    values: NDArray[np.float32]  # (nodes, outputs)

    def leaves(self, inputs: NDArray[np.floating]) -> Floats:
        """(rows, trees, outputs): the values of the leaf that each row reaches."""
        cells = inputs.astype(np.float32).ravel()
        children = self.children.ravel()
        nodes = np.tile(self.roots, len(inputs))
        moving = np.arange(len(nodes))
        starts = np.repeat(np.arange(len(inputs)) * inputs.shape[1], len(self.roots))
        while len(moving):
            at = nodes[moving]
            beyond = cells[starts[moving] + self.feature[at]] > self.threshold[at]
            nodes[moving] = reached = children[2 * at + beyond]
            moving = moving[reached != at]
        return self.values[nodes].reshape(len(inputs), len(self.roots), self.values.shape[1]).astype(float)


def grow_forest(inputs: Floats, target: Floats, count: int, seed: int, **options: float) -> Trees:
    """The trees of scikit-learn's `ExtraTreesRegressor`. Their outputs are each leaf's mean and variance.

    They grow on threads of our own, as its `n_jobs` changes the process's warning filters from each thread.
    """
    from sklearn.tree import ExtraTreeRegressor

    # Single precision keeps rounding, as from another unit of time, out of the choice between equal splits.
    rows = inputs.astype(np.float32)
    wanted = target.astype(np.float32)

    def grow(tree_seed: int) -> tuple[Any, ...]:
        tree = (
            ExtraTreeRegressor(random_state=tree_seed, **options).fit(rows, wanted, check_input=False).tree_
        )
        left = tree.children_left
        right = tree.children_right
        return left < 0, tree.feature, tree.threshold, left, right, tree.value[:, 0, 0], tree.impurity

    seeds = np.random.RandomState(seed).randint(np.iinfo(np.int32).max, size=count)
    with ThreadPoolExecutor(thread_count()) as threads:
        return _joined(list(threads.map(grow, seeds.tolist())))


def from_boosting(boosting: Any) -> Trees:
    """Fitted histogram gradient boosting. Its outputs sum to the raw prediction, less a constant.

    scikit-learn has no public way to these trees, so callers must hold the copy against the original.
    """
    fields = ("is_leaf", "feature_idx", "num_threshold", "left", "right", "value")
    try:
        trees = [tuple(tree.nodes[name] for name in fields) for (tree,) in boosting._predictors]
    except (AttributeError, KeyError, TypeError, ValueError):
        raise InputError(UNKNOWN_FORM) from None
    return _joined(trees)


def _joined(trees: list[tuple[Any, ...]]) -> Trees:
    sizes = [len(tree[0]) for tree in trees]
    roots = np.cumsum(sizes) - sizes
    leaf, feature, threshold, left, right, *values = map(np.concatenate, zip(*trees, strict=True))
    children = np.column_stack([left, right]) + np.repeat(roots, sizes)[:, None]
    leaf = leaf.astype(bool)
    children[leaf] = np.flatnonzero(leaf)[:, None]
    return Trees(
        roots.astype(np.int32),
        np.where(leaf, 0, feature).astype(np.int32),
        threshold,
        children.astype(np.int32),
        np.column_stack(values).astype(np.float32),
    )

"""A forecast from the training histories that look most like a unit's, by extremely randomised trees."""

from dataclasses import dataclass

import numpy as np

from wearline.core.arrays import Floats
from wearline.rul.trees import Trees, grow_forest

_TREES, _LEAF, _FEATURE_SHARE = 80, 3, 0.33
_PACE = 0.15  # a unit that took longer to wear this far has longer left, by this power of its age


@dataclass(frozen=True)
class Forest:
    trees: Trees

    def predict(self, inputs: Floats) -> tuple[Floats, Floats]:
        """The mean and standard deviation on the working scale, within the leaves and between them."""
        mean, variance = self.trees.leaves(inputs).T
        spread = np.sqrt(variance.clip(0).mean(axis=0) + mean.var(axis=0) + 1e-6)
        return mean.mean(axis=0) + _pace(inputs), spread


def fit_forest(inputs: Floats, working: Floats, seed: int) -> Forest:
    options = {"min_samples_leaf": _LEAF, "max_features": _FEATURE_SHARE}
    return Forest(grow_forest(inputs, working - _pace(inputs), _TREES, seed, **options))


def _pace(inputs: Floats) -> Floats:
    """The first feature is the age, in typical lives."""
    return _PACE * np.log(inputs[:, 0] + 0.1)

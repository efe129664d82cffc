"""A forecast from the training histories that look most like a unit's, by extremely randomised trees."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from wearline.core.arrays import Floats
from wearline.rul.preprocessor import View
from wearline.rul.training_set import TrainingSet
from wearline.rul.trees import Trees, grow_forest

_TREES = 80  # more hardly change the forecast
_LEAF = 3  # cuts, the fewest that show a spread
_FEATURE_SHARE = 0.33  # tried at each split, as is usual for regression


@dataclass(frozen=True)
class Forest:
    title: ClassVar[str] = "Trees"

    trees: Trees
    # A unit that took longer to wear this far has longer left, by this power of its age plus an offset.
    age_power: float = 0.15
    age_offset: float = 0.1

    @classmethod
    def fit(cls, training: TrainingSet) -> Self:
        rows, lives = training.targets
        inputs = training.cuts.plain_features[rows]
        rest = lives - _by_age(inputs, cls.age_power, cls.age_offset)
        options = {"min_samples_leaf": _LEAF, "max_features": _FEATURE_SHARE}
        return cls(grow_forest(inputs, rest, training.scaled(_TREES), training.seed, **options))

    def quantiles(self, view: View) -> Floats:
        """Normal on the working scale, with the variance within the leaves and between them."""
        means, variances = self.trees.leaves(view.plain_features).T
        spread = np.sqrt(variances.clip(0).mean(axis=0) + means.var(axis=0) + 1e-6)
        mean = means.mean(axis=0) + _by_age(view.plain_features, self.age_power, self.age_offset)
        return view.preprocessor.age.scale.from_normal(mean, spread)


def _by_age(inputs: Floats, power: float, offset: float) -> Floats:
    return power * np.log(inputs[:, 0] + offset)

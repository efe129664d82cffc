"""A hazard model for rare or sudden failures. It takes censoring and late entry as they come.

The time ahead is cut into periods. In each, boosted trees say by what factor a unit's hazard differs from
that of its age.
"""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from scipy.special import ndtr

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.rul.age import AgeModel
from wearline.rul.distribution import HAZARDS, interpolate_rows
from wearline.rul.landmarks import Landmarks
from wearline.rul.preprocessor import View
from wearline.rul.training_set import TrainingSet
from wearline.rul.trees import UNKNOWN_FORM, Trees, from_boosting

_PERIODS = 8
# Few, shallow trees, as there are few failures to learn from.
_ROUNDS = 40
_RATE = 0.2
_DEPTH = 3
_FEATURE_SHARE = 0.2  # tried at each split, so that the trees do not all lean on one chance pattern
_SHRINKAGE = 30.0  # failures' worth of shrinkage of each leaf, towards no change
_MOST_QUIET = 15_000  # later periods without a failure that are kept


@dataclass(frozen=True)
class Hazard:
    title: ClassVar[str] = "Hazard model"

    edges: Floats  # the start of each period; the last has no end
    trees: Trees
    intercept: float
    frailty_share: float = 0.15  # the standard deviation of ln factor, as a share of it

    @classmethod
    def fit(cls, training: TrainingSet) -> Self:
        cuts = training.cuts
        shared = training.preprocessor
        return cls(*_boost(cuts.plain_features, cuts.landmarks, shared.age, shared.spacing, training.seed))

    def quantiles(self, view: View) -> Floats:
        ages = view.ages
        by_age = view.preprocessor.age
        count = len(self.edges)
        inputs = view.plain_features
        rows = np.column_stack([np.repeat(inputs, count, axis=0), np.tile(np.arange(count), len(ages))])
        factor = np.exp(self.trees.leaves(rows).sum(axis=(1, 2)) + self.intercept).reshape(-1, count)
        usual = by_age.cumulative(ages[:, None] + self.edges) - by_age.cumulative(ages)[:, None]
        # A raised hazard is an uncertain one. As a gamma frailty, it falls for the units that keep going.
        frailty = (self.frailty_share * np.log(factor.max(axis=1, keepdims=True)).clip(0)) ** 2 + 1e-9
        wanted = np.expm1(np.minimum(frailty * HAZARDS, 30)) / frailty
        usual = np.column_stack([usual, usual[:, -1] + wanted[:, -1] / factor[:, -1]])
        own = np.column_stack([np.zeros(len(ages)), np.cumsum(factor * np.diff(usual), axis=1)])
        return by_age.remaining(ages, interpolate_rows(wanted, own, usual))


def _boost(
    inputs: Floats, landmarks: Landmarks, by_age: AgeModel, spacing: float, seed: int
) -> tuple[Floats, Trees, float]:
    """Poisson regression of the failures in each period, on the hazard that age alone gives the period."""
    from sklearn.ensemble import HistGradientBoostingRegressor

    first = max(spacing, by_age.typical_life / 100) * (1 + 1e-6)
    growth = max((by_age.oldest / first) ** (1 / (_PERIODS - 1)), 1.5)
    edges = np.r_[0, first * growth ** np.arange(_PERIODS)]
    cut, period = np.nonzero(landmarks.left[:, None] > edges[:-1])
    age = landmarks.age[cut]
    left = landmarks.left[cut]
    end = np.r_[edges[1:-1], np.inf][period]
    fails = landmarks.failed[cut] & (left <= end)
    exposure = by_age.cumulative(age + np.minimum(left, end)) - by_age.cumulative(age + edges[period])
    exposure = np.maximum(exposure, 1e-6)
    # Many landmarks share a long period's failure. Unweighted, the far future would decide every split.
    weight = landmarks.weight[cut] / landmarks.weight[landmarks.failed].mean()
    weight *= np.minimum(1, first / np.diff(edges))[period]
    chance = np.where(fails | (period == 0), 1, min(1, _MOST_QUIET / len(cut)))
    kept = np.random.default_rng(seed).random(len(cut)) < chance
    rows = np.column_stack([_rounded(inputs)[cut[kept]], period[kept]]).astype(np.float32)
    boosting = HistGradientBoostingRegressor(
        loss="poisson",
        learning_rate=_RATE,
        max_iter=_ROUNDS,
        max_depth=_DEPTH,
        min_samples_leaf=max(20, len(rows) // len(np.unique(landmarks.unit))),  # a whole unit's worth
        max_features=_FEATURE_SHARE,
        l2_regularization=_SHRINKAGE,
        early_stopping=False,
        random_state=seed,
    ).fit(rows, (fails / exposure)[kept], sample_weight=(weight * exposure / chance)[kept])
    trees = from_boosting(boosting)
    intercepts = np.log(boosting.predict(rows[:100])) - trees.leaves(rows[:100]).sum(axis=(1, 2))
    if np.ptp(intercepts) > 1e-4:
        raise InputError(UNKNOWN_FORM)
    return edges[:-1], trees, float(intercepts.mean())


def _rounded(inputs: Floats) -> Floats:
    """Each column at the nearest of a few values, which resolve its rare ends as well as its bulk."""
    levels = ndtr(np.linspace(-3.3, 3.3, 40))
    columns = []
    for column in inputs.T:
        grid = np.unique(np.quantile(column, levels, method="nearest"))
        columns.append(grid[np.searchsorted((grid[1:] + grid[:-1]) / 2, column)])
    return np.column_stack(columns)

"""Fit the health index by any of its methods."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.health.conditioning import Conditioner, fit_conditioner
from wearline.health.histories import Histories
from wearline.health.index import HealthIndex, falling_target
from wearline.health.regression import regress
from wearline.health.weights import IndexWeights, OwnColumn
from wearline.rul.folds import assign_folds, groups_of
from wearline.rul.ground import Ground
from wearline.rul.tree_index import FORESTS, TreeIndex, fit_forests

IndexMethod = Literal["linear", "trees", "column"]


@dataclass(frozen=True)
class Recipe:
    regression: HealthIndex = field(default_factory=HealthIndex)  # gives the target and the ridge
    method: IndexMethod = "linear"
    column: str | None = None


@dataclass(frozen=True)
class FittedIndex:
    """All that turns raw readings into the index."""

    conditioner: Conditioner
    weights: IndexWeights
    trees: TreeIndex | None

    def of_rows(self, histories: Histories) -> Floats:
        """NaN for a row without a usable reading. A missing sensor counts as typical."""
        extended = self.trees.extend(histories) if self.trees else histories
        values = self.conditioner.apply(extended).cleaned.values
        known = np.isfinite(values)[:, self.weights.direction != 0].any(axis=1)
        return np.where(known, self.weights.apply(np.nan_to_num(values)), np.nan)

    def ground(self, histories: Histories, weights: Floats, seed: int) -> Ground:
        """Of the very units that it was fitted to."""
        if self.trees:
            histories = self.trees.extend(histories, assign_folds(histories, FORESTS, seed, inner=True))
        return Ground(self.conditioner, histories, weights, seed)


def fit_index(
    histories: Histories, weights: Floats, recipe: Recipe, seed: int, *, diagnose: bool = False
) -> tuple[FittedIndex, Ground]:
    """With `diagnose`, the regression gets its standard errors and diagnostics."""
    trees, own = None, None
    if recipe.method == "trees":
        plain = Ground(fit_conditioner(histories), histories, weights, seed)
        fold_of = assign_folds(histories, FORESTS, seed, inner=True)
        wanted = falling_target(recipe.regression, plain.fraction)
        forests = fit_forests(plain.readings, wanted, fold_of, recipe.regression.ridge, seed)
        trees, own = TreeIndex(plain.conditioner, forests), len(histories.sensor_names)
        histories = trees.extend(histories, fold_of)
    elif recipe.method == "column":
        if recipe.column not in histories.sensor_names:
            cause = f"the index column {recipe.column!r} is not among the sensors"
            raise InputError(cause, "Correct `index.column`, or add that column to the histories")
        own = histories.sensor_names.index(str(recipe.column))
    ground = Ground(fit_conditioner(histories, own), histories, weights, seed)
    return FittedIndex(ground.conditioner, _weigh(ground, recipe.regression, own, diagnose), trees), ground


def _weigh(ground: Ground, template: HealthIndex, own: int | None, diagnose: bool) -> IndexWeights:
    """The paper's regression; or a column scaled to the target, and the regression nearest to it."""
    rows = np.isfinite(ground.readings.cleaned.values).any(axis=1)
    values, fraction = ground.readings.cleaned.values[rows], ground.fraction[rows]
    wanted, sensors, column = falling_target(template, fraction), values, None
    if own is not None:
        live = ground.conditioner.normaliser.live.tolist()
        if own not in live:
            remedy = "Give an index that changes with wear, in a fifth of the rows or more"
            name = ground.histories.sensor_names[own]
            raise InputError("the index hardly varies, or is mostly blank", remedy, column=name)
        at = live.index(own)
        line = regress(values[:, [at]], wanted, 0.0)
        column = OwnColumn(at, float(line.weights[0]), line.intercept)
        if len(live) > 1:
            wanted, sensors = wanted - line.residual, np.where(np.arange(len(live)) == at, 0.0, values)
    fit = regress(sensors, wanted, template.ridge)
    young = np.where(np.isnan(values), fit.mean, values)[fraction <= np.quantile(fraction, 0.2)].mean(axis=0)
    if not diagnose:
        return IndexWeights(fit.weights, np.full(len(young), np.nan), fit.intercept, young, column)
    errors = fit.errors(groups_of(ground.histories)[ground.histories.owner[rows]])
    return IndexWeights(fit.weights, errors, fit.intercept, young, column, fit.diagnostics())

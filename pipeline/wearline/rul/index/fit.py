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
from wearline.rul.index.trees import FORESTS, TreeIndex, fit_forests
from wearline.rul.preprocessor import Preprocessor
from wearline.rul.sampling import assign_folds, groups_of
from wearline.rul.signals import Signals
from wearline.rul.training_set import TrainingSet, TrainingUnits

IndexMethod = Literal["linear", "trees", "column"]


@dataclass(frozen=True)
class IndexRecipe:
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

    def training_units(self, histories: Histories, weights: Floats, seed: int) -> TrainingUnits:
        """Of the very units that it was fitted to."""
        if self.trees:
            histories = self.trees.extend(histories, assign_folds(histories, FORESTS, seed, inner=True))
        return TrainingUnits(self.conditioner, histories, weights, seed)

    def training_set(self, units: TrainingUnits, effort: float) -> TrainingSet:
        preprocessor = Preprocessor(
            units.conditioner,
            units.channels,
            self.weights,
            _profile(self.weights, units.blocks.take(units.histories.failed)),
            units.by_age,
            units.histories.lives.spacing(),
            units.when_new,
            self.trees,
        )
        return TrainingSet(units, preprocessor, effort)


def fit_index(
    histories: Histories, weights: Floats, recipe: IndexRecipe, seed: int, *, diagnose: bool = False
) -> tuple[FittedIndex, TrainingUnits]:
    """With `diagnose`, the regression gets its standard errors and diagnostics."""
    trees = own = None
    if recipe.method == "trees":
        plain = TrainingUnits(fit_conditioner(histories), histories, weights, seed)
        fold_of = assign_folds(histories, FORESTS, seed, inner=True)
        wanted = falling_target(recipe.regression, plain.fraction)
        forests = fit_forests(plain.readings, wanted, fold_of, recipe.regression.ridge, seed)
        trees = TreeIndex(plain.conditioner, forests)
        own = len(histories.sensor_names)
        histories = trees.extend(histories, fold_of)
    elif recipe.method == "column":
        if recipe.column not in histories.sensor_names:
            cause = f"the index column {recipe.column!r} is not among the sensors"
            raise InputError(cause, "Correct `index.column`, or add that column to the histories")
        own = histories.sensor_names.index(str(recipe.column))
    units = TrainingUnits(fit_conditioner(histories, own), histories, weights, seed)
    return FittedIndex(units.conditioner, _weigh(units, recipe.regression, own, diagnose), trees), units


def _weigh(units: TrainingUnits, template: HealthIndex, own: int | None, diagnose: bool) -> IndexWeights:
    """The paper's regression; or a column scaled to the target, and the regression nearest to it."""
    rows = np.isfinite(units.readings.cleaned.values).any(axis=1)
    sensors = values = units.readings.cleaned.values[rows]
    fraction = units.fraction[rows]
    wanted = falling_target(template, fraction)
    column = None
    if own is not None:
        live = units.conditioner.normaliser.live.tolist()
        if own not in live:
            remedy = "Give an index that changes with wear, in a fifth of the rows or more"
            name = units.histories.sensor_names[own]
            raise InputError("the index hardly varies, or is mostly blank", remedy, column=name)
        at = live.index(own)
        line = regress(values[:, [at]], wanted, 0.0)
        column = OwnColumn(at, float(line.weights[0]), line.intercept)
        if len(live) > 1:
            wanted = wanted - line.residual
            sensors = np.where(np.arange(len(live)) == at, 0.0, values)
    fit = regress(sensors, wanted, template.ridge)
    young = np.where(np.isnan(values), fit.mean, values)[fraction <= np.quantile(fraction, 0.2)].mean(axis=0)
    if not diagnose:
        return IndexWeights(fit.weights, np.full(len(young), np.nan), fit.intercept, young, column)
    errors = fit.errors(groups_of(units.histories)[units.histories.owner[rows]])
    return IndexWeights(fit.weights, errors, fit.intercept, young, column, fit.diagnostics())


def _profile(index: IndexWeights, ended: Signals) -> Floats:
    """The failed units' mean index at evenly spaced fractions of life."""
    grid = np.linspace(0, 1, 41)
    curves = []
    fractions = ended.time / ended.age[:, None]
    for levels, at, used in zip(index.apply(ended.values), fractions, ended.count > 0, strict=True):
        if used.sum() > 1:
            # The last two blocks carry on to the failure itself.
            at_failure = 1.5 * levels[used][-1] - levels[used][-2] / 2
            curves.append(np.interp(grid, np.r_[at[used], 1.0 + 1e-9], np.r_[levels[used], at_failure]))
    return np.minimum.accumulate(np.mean(curves, axis=0)) if curves else 1 - grid

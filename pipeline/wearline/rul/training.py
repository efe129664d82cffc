"""Train a fleet model, and cross-validate it by unit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np
from threadpoolctl import threadpool_limits

from wearline.core.arrays import Floats
from wearline.core.errors import InputError
from wearline.degradation.censored import SectionDistribution
from wearline.health.histories import Histories
from wearline.health.index import HealthIndex
from wearline.rul.cross_validation import CrossValidation, OutOfFold
from wearline.rul.ensemble.scoring import CensoredLogScore
from wearline.rul.ensemble.weights import Stacking
from wearline.rul.flags import fit_limits
from wearline.rul.held_out import HeldOut
from wearline.rul.index.fit import FittedIndex, IndexMethod, IndexRecipe, fit_index
from wearline.rul.members import MEMBERS, fit_members
from wearline.rul.model import BaseModels, FleetModel
from wearline.rul.path_model.fault_modes import find_fault_modes
from wearline.rul.requirements import require_failures, trainable
from wearline.rul.sampling import in_failures
from wearline.rul.signals import Signals


@dataclass(frozen=True)
class Training:
    """A trained `model`, and the `held_out` forecasts of its cross-validation."""

    model: FleetModel
    held_out: HeldOut
    blocks: Signals  # the training units' sensors, as the model saw them


def train_fleet(
    histories: Histories,
    *,
    index: HealthIndex | None = None,
    index_method: IndexMethod = "linear",
    index_column: str | None = None,
    fitted_index: FittedIndex | None = None,
    family: SectionDistribution = "normal",
    folds: int = 5,
    seed: int = 0,
    weights: Floats | None = None,
    progress: Callable[[range], Iterable[int]] = iter,
    effort: float = 1.0,
) -> Training:
    """Fit on all units, and again without each fold, whose forecasts weigh and calibrate the ensemble.

    Parameters
    ----------
    histories : Histories
        The training units, failed or still running. Three or more must have failed after an earlier reading.
    index : HealthIndex, optional
        The settings of the health index; by default those of `HealthIndex()`.
    index_method : {"linear", "trees", "column"}, default "linear"
        The paper's regression, trees, or an index made elsewhere.
    index_column : str, optional
        With "column", the sensor that holds the index.
    fitted_index : FittedIndex, optional
        That index as the pipeline's index stage fitted it to these units. Each fold still fits its own.
    family : {"normal", "weibull"}, default "normal"
        The distribution in the mean/variance model, a baseline.
    folds : int, default 5
        Folds of whole machines. If 8 or fewer have failed, each has a fold of its own.
    seed : int, default 0
        Seeds the folds and the members.
    weights : ndarray of shape (units,), optional
        How many units each one stands for, when the histories are a sample.
    progress : callable, optional
        Wraps the range of folds, as a progress bar does.
    effort : float, default 1.0
        The share of the usual cuts, trees and steps. Less is quicker, and less accurate.

    Raises
    ------
    InputError
        If too few units failed, or a unit has only a reading at age 0.

    References
    ----------
    Zhao, Zong, Wang, Wang and Jiao, "Reliability evaluation of aerospace engines based on performance
    degradation distribution", for the health index and the mean/variance model.

    docs/fleet-method.md, "4. The ensemble".

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from wearline.health import Histories
    >>> from wearline.rul import train_fleet
    >>> rows = [(life, age, (age / life) ** 2) for life in (20, 24, 28) for age in range(1, life + 1)]
    >>> frame = pd.DataFrame(rows, columns=["unit", "time", "heat"])  # simulated
    >>> frame["heat"] += np.random.default_rng(0).normal(0, 0.02, len(frame))
    >>> train_fleet(Histories.from_frame(frame, sensors=["heat"])).model.live_sensors
    ['heat']
    """
    require_failures(int(trainable(histories.failed, histories.counts).sum()))
    if not histories.ages.all():
        raise InputError("a training unit has only a reading at age 0, so it shows no wear", "Leave it out")
    weights = np.ones(len(histories)) if weights is None else in_failures(weights, histories.failed)
    recipe = IndexRecipe(index or HealthIndex(), index_method, index_column)
    validation = CrossValidation(histories, weights, recipe, folds, seed, effort)
    with threadpool_limits(1):  # the matrices are small, and the sums must not depend on the core count
        found = validation.run(list(MEMBERS), family, progress)
        if fitted_index:
            units = fitted_index.training_units(histories, weights, seed)
        else:
            fitted_index, units = fit_index(histories, weights, recipe, seed, diagnose=True)
        training = fitted_index.training_set(units, effort)
        members, dropped = fit_members(training, [name for name in MEMBERS if name not in found.dropped])
        quantiles = {name: each for name, each in found.quantiles.items() if name not in dropped}
        found = replace(found, quantiles=quantiles, dropped=found.dropped | dropped)
        scale = training.preprocessor.age.scale
        score = CensoredLogScore.of(found.landmarks, scale, histories)
        stacking = Stacking(score, {name: quantiles[name][found.at_landmark] for name in members})
        ensemble = stacking.fit(np.ones(len(histories), bool), seed)
        held_out = _held_out(validation, found, stacking, training.preprocessor.age.limit(found.age))
    base = BaseModels(training.preprocessor, members)
    modes = None
    if base.paths and "path" in ensemble.active:
        modes = find_fault_modes(base.paths, units.channels)
    limits = fit_limits(found.misfit[~found.on_course], found.stray[~found.on_course], histories)
    model = FleetModel(histories.setting_names, histories.sensor_names, base, ensemble, limits, modes)
    return Training(model, held_out, units.blocks)


def _held_out(validation: CrossValidation, found: OutOfFold, stacking: Stacking, limit: Floats) -> HeldOut:
    """With each fold's forecasts combined by an ensemble that was fitted to the other folds alone."""
    fold_of = validation.fold_of
    scale = stacking.score.scale
    combined = np.empty(found.quantiles["age_only"].shape)
    for fold in np.unique(fold_of):
        own = fold_of[found.unit] == fold
        ensemble = stacking.fit(fold_of != fold, validation.seed)
        combined[own] = ensemble.combine(
            {name: found.quantiles[name][own] for name in ensemble.active}, scale
        )
    losses = {name: stacking.alone(name) for name in stacking.members}
    losses["combined"] = stacking.score.by_unit(scale.to_working(combined[found.at_landmark]), np.ones(1))[0]
    quantiles = found.quantiles | {"combined": combined}
    quantiles = {name: np.minimum(each, limit[:, None]) for name, each in quantiles.items()}
    along = found.on_course
    return HeldOut(
        **vars(validation.cuts(found, quantiles)),
        fold_of=fold_of,
        landmarks=found.landmarks,
        at_landmarks={name: each[found.at_landmark] for name, each in quantiles.items()},
        losses=losses,
        dropped=found.dropped,
        course=validation.course_plan.course(
            validation.histories.lives,
            validation.weights,
            found.unit[along],
            found.age[along],
            quantiles["combined"][along],
        ),
    )

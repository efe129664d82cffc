"""Train a fleet model, and cross-validate it by unit."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.degradation.censored import SectionDistribution
from wearline.degradation.section_fit import bootstrap
from wearline.health.histories import Histories
from wearline.health.index import HealthIndex
from wearline.rul.baselines import by_mean_variance, degrading
from wearline.rul.distribution import to_working
from wearline.rul.experts import MEMBERS, Experts
from wearline.rul.experts_fit import fit_experts
from wearline.rul.fault_modes import find_fault_modes
from wearline.rul.flags import fit_limits
from wearline.rul.folds import assign_folds
from wearline.rul.ground import Ground
from wearline.rul.held_out import HeldOut, fraction_rows, known_lives, score_cuts
from wearline.rul.index_fit import FittedIndex, IndexMethod, Recipe, fit_index
from wearline.rul.landmarks import Landmarks, draw_landmarks, join_landmarks
from wearline.rul.league import Judge, Trials, hold_trials
from wearline.rul.model import FleetModel
from wearline.rul.requirements import require_failures, trainable
from wearline.rul.sampling import in_failures
from wearline.rul.signals import Signals

_LANDMARKS, _LANDMARKS_PER_FAILURE = 3000, 40  # of failed units, over all folds


@dataclass(frozen=True)
class Training:
    """A trained `model`, and the `held_out` forecasts of its cross-validation."""

    model: FleetModel
    held_out: HeldOut
    blocks: Signals  # the training units' sensors, as the model saw them


@dataclass(frozen=True)
class _Fold:
    """A fold's units, forecast at their landmarks and at fractions of their lives, in that order."""

    landmarks: Landmarks
    unit: Ints
    age: Floats
    at_landmark: Flags
    forecasts: dict[str, Floats]
    misfit: Floats
    stray: Floats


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
) -> Training:
    """Fit on all units, and once more without each fold, whose forecasts then weigh and size the league.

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
        Wraps the range of rounds, as a progress bar does.

    Returns
    -------
    Training
        The `FleetModel` as `model`, and the cross-validation's forecasts as `held_out`.

    Raises
    ------
    InputError
        If too few units failed, or a unit has only a reading at age 0.

    References
    ----------
    Zhao, Zong, Wang, Wang and Jiao, "Reliability evaluation of aerospace engines based on performance
    degradation distribution", for the health index and the mean/variance model.

    docs/fleet-method.md, "4. The league".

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
    fold_of = assign_folds(histories, folds, seed)
    shares, until = known_lives(histories, weights, seed)
    recipe = Recipe(index or HealthIndex(), index_method, index_column)
    results: list[_Fold] = []
    dropped: dict[str, str] = {}
    with threadpool_limits(1):  # the matrices are small, and the sums must not depend on the core count
        for fold in progress(range(fold_of.max() + 2)):  # the last round holds out no unit
            kept, held = np.flatnonzero(fold_of != fold), np.flatnonzero(fold_of == fold)
            if fitted_index and not len(held):
                fitted = fitted_index, fitted_index.ground(histories, weights, seed)
            else:
                fitted = fit_index(histories.take(kept), weights[kept], recipe, seed, diagnose=not len(held))
            experts, ground = fit_experts(*fitted), fitted[1]
            dropped |= ground.dropped
            if len(held):
                results.append(
                    _hold_out(histories, weights, held, shares > 0, until, experts, ground, family)
                )
        forecasts = _of_every_fold(results, dropped)
        unit, age, at_landmark, misfit, stray = (
            np.concatenate([getattr(fold, part) for fold in results])
            for part in ("unit", "age", "at_landmark", "misfit", "stray")
        )
        judge = Judge(
            join_landmarks([fold.landmarks for fold in results]),
            histories.typical_life,
            _tick(histories),
            histories.lives.spacing(),
        )
        trials = hold_trials(
            judge, {name: forecasts[name][at_landmark] for name in MEMBERS if name in forecasts}
        )
        forecasts["combined"] = _combine_out_of_fold(trials, forecasts, fold_of, unit, seed)
        league = trials.league(np.ones(len(histories), bool), seed)

    losses = {name: trials.alone(name) for name in trials.members}
    losses["combined"] = judge.by_unit(
        to_working(forecasts["combined"][at_landmark], judge.typical_life), np.ones(1)
    )[0]
    cut, limit = ~at_landmark, experts.age.limit(age)[:, None]
    at_cuts, at_landmarks = (
        {name: np.minimum(each, limit)[rows] for name, each in forecasts.items()}
        for rows in (cut, at_landmark)
    )
    cuts = score_cuts(histories, unit[cut], age[cut], at_cuts, shares, until)
    held_out = HeldOut(
        **vars(cuts),
        fold_of=fold_of,
        landmarks=judge.landmarks,
        at_landmarks=at_landmarks,
        losses=losses,
        dropped=dropped,
    )
    modes = (
        find_fault_modes(experts.paths, experts.channels)
        if experts.paths and "path" in league.playing
        else None
    )
    limits = fit_limits(misfit, stray, histories)
    model = FleetModel(histories.setting_names, histories.sensor_names, experts, league, limits, modes)
    return Training(model, held_out, ground.blocks)


def _tick(histories: Histories) -> float:
    """The step in which the fleet's clock counts, if it is coarse enough to matter."""
    steps = np.diff(np.unique(histories.time))
    return float(max(steps.min(), histories.typical_life / 1000))


def _hold_out(
    histories: Histories,
    weights: Floats,
    held: Ints,
    known: Flags,
    until: float,
    experts: Experts,
    ground: Ground,
    family: SectionDistribution,
) -> _Fold:
    units = histories.take(held)
    readings, failures = experts.read(units), int(units.failed.sum())
    count = round(failures * min(_LANDMARKS_PER_FAILURE, _LANDMARKS / histories.failed.sum()))
    marked, landmarks = draw_landmarks(readings, weights[held], count, ground.seed)
    rows = np.r_[marked, fraction_rows(units, np.flatnonzero(known[held]), until)]
    parts: list[dict[str, Any]] = []
    for part in np.array_split(rows, len(rows) // 500 + 1):
        view = experts.view(readings, part)
        misfit = view.posterior.misfit if experts.paths else np.zeros(len(part))
        found = {name: view.forecast(name) for name in MEMBERS if name not in ground.dropped}
        parts.append(found | {"misfit": misfit, "stray": view.stray})
    forecasts = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    misfit, stray, ages = forecasts.pop("misfit"), forecasts.pop("stray"), units.time[rows]
    index, level = experts.health(ground.blocks), experts.index_profile[-1]
    with suppress(InputError):  # the histories hardly overlap in age
        by_spread = bootstrap(
            degrading(index, ground.histories.lives, ground.weights, level, family), draws=0
        )
        forecasts["mean_variance"] = by_mean_variance(by_spread.model, ages)
    at_landmark = np.arange(len(rows)) < len(marked)
    landmarks = replace(landmarks, unit=held[landmarks.unit])
    return _Fold(landmarks, held[units.owner[rows]], ages, at_landmark, forecasts, misfit, stray)


def _of_every_fold(folds: list[_Fold], dropped: dict[str, str]) -> dict[str, Floats]:
    """The forecasts of the models that gave numbers in every fold. The others join `dropped`."""
    forecasts = {}
    for name in folds[0].forecasts:
        if name not in dropped and all(name in fold.forecasts for fold in folds):
            forecasts[name] = np.concatenate([fold.forecasts[name] for fold in folds])
            if not np.isfinite(forecasts[name]).all():
                dropped[name] = "some of its held-out forecasts were not numbers"
                del forecasts[name]
    return forecasts


def _combine_out_of_fold(
    trials: Trials, forecasts: dict[str, Floats], fold_of: Ints, unit: Ints, seed: int
) -> Floats:
    """Each fold's forecasts by a league that was weighed and sized on the other folds alone."""
    combined = np.empty(forecasts["age_only"].shape)
    for fold in np.unique(fold_of):
        own, league = fold_of[unit] == fold, trials.league(fold_of != fold, seed)
        combined[own] = league.combine(
            {name: forecasts[name][own] for name in league.playing}, trials.judge.typical_life
        )
    return combined

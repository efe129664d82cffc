"""Train a fleet model, and cross-validate it by unit."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np

from wearline.core.arrays import Flags, Floats, Ints
from wearline.core.errors import InputError
from wearline.degradation.mean_variance import Family, fit_mean_variance
from wearline.health.histories import Histories
from wearline.health.index import HealthIndex
from wearline.rul.baselines import from_survival, index_sections
from wearline.rul.blocks import summarise
from wearline.rul.calibration import Calibration, Opinions, fit_calibration
from wearline.rul.experts_fit import FIRST_CUT, Fitted, fit_experts
from wearline.rul.fault_modes import find_fault_modes
from wearline.rul.flags import fit_limits
from wearline.rul.model import FleetModel
from wearline.rul.requirements import require_failures, trainable
from wearline.rul.validation import CUT_FRACTIONS, HeldOut


@dataclass(frozen=True)
class Training:
    model: FleetModel
    held_out: HeldOut


@dataclass(frozen=True)
class _Fold:
    unit: Ints
    fraction: Floats
    age: Floats
    truth: Floats
    fitted: Fitted
    opinions: Opinions
    misfit: Floats
    stray: Floats
    mean_variance: Floats

    def remaining(self, working: Floats) -> Floats:
        return self.fitted.experts.paths.to_remaining(working)


def train_fleet(
    histories: Histories,
    *,
    index: HealthIndex | None = None,
    family: Family = "normal",
    folds: int = 5,
    seed: int = 0,
    weights: Floats | None = None,
    progress: Callable[[range], Iterable[int]] = iter,
) -> Training:
    """Fit on all units, and once more without each fold, whose forecasts then weigh and size the blend.

    `weights` says how many units each one stands for, when the histories are a sample.
    """
    require_failures(int(trainable(histories.failed, histories.counts).sum()))
    if not histories.ages.all():
        raise InputError("a training unit has only a reading at age 0, so it shows no wear", "Leave it out")
    index = index or HealthIndex()
    weights = np.ones(len(histories)) if weights is None else weights / weights[histories.failed].mean()
    fold_of = _assign_folds(histories, folds, seed)
    results: list[_Fold] = []
    for fold in progress(range(fold_of.max() + 2)):  # the last round holds out no unit
        kept = np.flatnonzero(fold_of != fold)
        fitted = fit_experts(histories.take(kept), weights[kept], index, seed)
        if len(kept) < len(histories):
            results.append(_hold_out(histories, fold_of == fold, fitted, family))

    def joined(part: Callable[[_Fold], Any]) -> Any:
        return np.concatenate([part(result) for result in results])

    # Each fold is scored with a calibration from the other folds alone.
    calibrations = [_calibrate([other for other in results if other is not own]) for own in results]
    combined = [own.remaining(c.apply(own.opinions)) for own, c in zip(results, calibrations, strict=True)]
    held_out = HeldOut(
        fold_of,
        joined(lambda fold: fold.unit),
        joined(lambda fold: fold.fraction),
        joined(lambda fold: fold.age),
        joined(lambda fold: fold.truth),
        {
            "mean_variance": joined(lambda fold: fold.mean_variance),
            "path": joined(lambda fold: fold.remaining(fold.opinions.path)),
            "learner": joined(lambda fold: fold.remaining(fold.opinions.learner)),
            "combined": np.concatenate(combined),
        },
    )
    experts = fitted.experts
    limits = fit_limits(
        joined(lambda fold: fold.misfit), joined(lambda fold: fold.stray), histories.ages.max()
    )
    modes = find_fault_modes(experts.paths, experts.channels)
    model = FleetModel(
        histories.setting_names, histories.sensor_names, experts, _calibrate(results), limits, modes
    )
    return Training(model, held_out)


def _assign_folds(histories: Histories, folds: int, seed: int) -> Ints:
    """Deal the units out at random, the failed ones first so that every fold gets its share."""
    scored = trainable(histories.failed, histories.counts)
    order = np.random.default_rng(seed).permutation(len(histories))
    order = order[np.argsort(~scored[order], kind="stable")]
    # With few failures, leave out one at a time, so that each fold still resembles the final model.
    count = scored.sum() if scored.sum() <= 8 else min(folds, scored.sum())
    return np.argsort(order) % count


def _hold_out(histories: Histories, held: Flags, fitted: Fitted, family: Family) -> _Fold:
    """Forecast the fold's failed units, cut at fixed fractions of their lives."""
    experts, rest = fitted.experts, histories.take(np.flatnonzero(~held))
    chosen = np.flatnonzero(held & trainable(histories.failed, histories.counts))
    units = histories.take(chosen)
    cuts = []
    for unit, (start, count) in enumerate(zip(units.starts, units.counts, strict=True)):
        times = units.time[start : start + count]
        rows = np.searchsorted(times, CUT_FRACTIONS * times[-1] * (1 + 1e-9), side="right")
        cuts += [(unit, row) for row in np.unique(np.clip(rows, FIRST_CUT, count - 1))]
    owner, rows = np.array(cuts).T
    complete = experts.channels.complete(summarise(experts.conditioner.apply(units), owner, rows))
    opinions, posterior = experts.consult(complete)
    sections = index_sections(experts.health(fitted.blocks), rest.failed, experts.index_profile[-1])
    model = fit_mean_variance(**sections, family=family)
    baseline = from_survival(lambda times: 1 - model.failure(times), rest.ages.max(), complete.age)
    life = units.ages[owner]
    nearest = CUT_FRACTIONS[np.abs((complete.age / life)[:, None] - CUT_FRACTIONS).argmin(axis=1)]
    stray = experts.channels.stray(complete)
    return _Fold(
        chosen[owner],
        nearest,
        complete.age,
        life - complete.age,
        fitted,
        opinions,
        posterior.misfit,
        stray,
        baseline.quantiles,
    )


def _calibrate(folds: list[_Fold]) -> Calibration:
    parts = ("path", "learner", "trust")
    opinions = Opinions(*(np.concatenate([getattr(fold.opinions, part) for fold in folds]) for part in parts))
    truth = np.concatenate([fold.fitted.experts.paths.to_working(fold.truth) for fold in folds])
    # A long-lived unit spends longer in service, so more of the forecasts ever made are about it.
    lives = np.concatenate([fold.age + fold.truth for fold in folds])
    units = sum(len(np.unique(fold.unit)) for fold in folds)
    return fit_calibration(opinions, truth, lives / lives.sum(), units)

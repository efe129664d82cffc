"""Fit everything that learns from the training units, once."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np
from sklearn.base import clone

from wearline.core.arrays import Floats, Ints
from wearline.core.errors import InputError
from wearline.health.conditioning import Readings, fit_conditioner
from wearline.health.histories import Histories
from wearline.health.index import HealthIndex
from wearline.health.weights import IndexWeights
from wearline.rul.age import AgeModel, fit_age
from wearline.rul.blocks import summarise
from wearline.rul.channels import fit_channels
from wearline.rul.distribution import SCORES, Distributions, interpolate_rows, to_working
from wearline.rul.experts import Experts
from wearline.rul.forest import fit_forest
from wearline.rul.hazard import fit_hazard
from wearline.rul.landmarks import draw_landmarks
from wearline.rul.network import fit_network
from wearline.rul.path_fit import fit_paths
from wearline.rul.paths import PathModel
from wearline.rul.shift import fit_starts
from wearline.rul.signals import Signals

_MOST_CUTS, _CUTS_PER_FAILURE = 4000, 100
_LATE_SHARE = (
    0.1  # of the training cuts lose their first rows, so that learners meet histories that start late
)
_MOST_RUNNING = 300  # unfailed units whose paths are fitted
_PATH_READINGS = 5
_LEAST_KNOWN = 0.15  # of the time in service must end in a known failure, to learn remaining lives directly

Member = TypeVar("Member")


@dataclass(frozen=True)
class Fitted:
    """The experts, with the training units as they see them."""

    experts: Experts
    blocks: Signals  # of whole histories, in normalised sensors
    dropped: dict[str, str]  # why each missing member could not be fitted


def fit_experts(histories: Histories, weights: Floats, index: HealthIndex, seed: int) -> Fitted:
    dropped: dict[str, str] = {}
    conditioner = fit_conditioner(histories)
    readings, typical = conditioner.apply(histories), histories.typical_life
    by_age = fit_age(histories.lives, weights)
    blocks = summarise(readings, histories.last_rows, histories.starts)
    some, shares = _with_few_running(histories, weights, seed)
    channels = fit_channels(blocks.take(some), (blocks.time / histories.rough_lives[:, None])[some])
    when_new = fit_starts(blocks.take(some), channels.noise, conditioner.normaliser.counters, typical)
    blocks = channels.complete(blocks)
    signals = channels.project(blocks)
    paths = _attempt(dropped, "path", lambda: _fit_paths(histories, signals, some, shares, by_age, seed))

    # Wherever a later step needs the life of a unit that has not failed, it takes it from these quantiles.
    left = by_age.remaining(histories.ages) * ~histories.failed[:, None]
    if paths and len(running := some[~histories.failed[some]]):
        left[running] = paths.posterior(signals.take(running)).quantiles
    left = np.minimum(left, by_age.limit(histories.ages)[:, None])
    lives = histories.ages + Distributions(left).quantile(0.5) + 1e-9 * typical
    weighted = _fit_index(readings, histories.time / lives[histories.owner], index)
    profile = _profile(weighted, blocks.take(histories.failed))
    experts = Experts(
        conditioner, channels, weighted, profile, by_age, histories.lives.spacing(), paths=paths
    )
    return Fitted(
        replace(_add_learners(experts, readings, weights, left, dropped, seed), when_new=when_new),
        blocks,
        dropped,
    )


def _attempt(dropped: dict[str, str], name: str, fit: Callable[[], Member]) -> Member | None:
    """The member, or None with the reason put in `dropped`."""
    try:
        return fit()
    except InputError as error:
        dropped[name] = error.cause
    except ValueError as error:  # as NumPy and scikit-learn raise for degenerate data
        dropped[name] = f"its fit broke down on these data ({str(error).splitlines()[0].rstrip('.')})"
    return None


def _with_few_running(histories: Histories, weights: Floats, seed: int) -> tuple[Ints, Floats]:
    """All failed units and some of the others, with how many each then stands for."""
    running = np.random.default_rng(seed).permutation(np.flatnonzero(~histories.failed))
    some = np.sort(np.r_[np.flatnonzero(histories.failed), running[:_MOST_RUNNING]])
    return some, np.where(histories.failed, weights, weights * max(1, len(running) / _MOST_RUNNING))[some]


def _fit_paths(
    histories: Histories, signals: Signals, units: Ints, weights: Floats, by_age: AgeModel, seed: int
) -> PathModel:
    failed, ages, entries = histories.failed[units], histories.ages[units], histories.lives.entries[units]
    shown = ~failed | ((signals.count[units] > 0).sum(axis=1) >= _PATH_READINGS)
    if np.sum(shown & failed) < 2:
        raise InputError(f"too few failed units have {_PATH_READINGS} or more usable readings")
    # Late entry hides short lives, so a unit also stands for those of its life that failed before entering.
    cohorts = weights * np.exp(np.minimum(by_age.cumulative(entries), 3))
    weights = weights * cohorts.sum() / ((entries <= ages[:, None]) @ cohorts).clip(0.1 * cohorts.sum())
    # Denser readings than most units have add no information.
    dense = histories.lives.spacing(0.25) * (1 - 1e-9)
    weights = weights[shown] / weights[shown & failed].mean()
    return fit_paths(signals.take(units[shown]), failed[shown], weights, by_age.typical_life, dense, seed)


def _add_learners(
    experts: Experts, readings: Readings, weights: Floats, left: Floats, dropped: dict[str, str], seed: int
) -> Experts:
    """The members that learn from histories cut at landmarks."""
    histories, random = readings.histories, np.random.default_rng(seed)
    count = min(_MOST_CUTS, _CUTS_PER_FAILURE * int(histories.failed.sum()))
    ends, landmarks = draw_landmarks(readings, weights, count, seed)
    kept = np.where(random.random(len(ends)) < _LATE_SHARE, random.random(len(ends)), 1)
    starts = ends - (histories.position[ends] * kept).astype(int)
    parts = np.array_split(np.arange(len(ends)), len(ends) // 500 + 1)
    views = (experts.view(readings, ends[part], starts[part]) for part in parts)
    plain, inputs = map(
        np.concatenate, zip(*((view.plain, view.network_inputs) for view in views), strict=True)
    )
    spacing, typical = experts.spacing, experts.age.typical_life
    hazard = _attempt(dropped, "hazard", lambda: fit_hazard(plain, landmarks, experts.age, spacing, seed))
    if np.average(landmarks.failed, weights=landmarks.weight) < _LEAST_KNOWN:
        reason = "most units have not failed, so few remaining lives are known"
        dropped.update(dict.fromkeys(("trees", "network"), reason))
        return replace(experts, hazard=hazard)

    total, size = np.cumsum(landmarks.weight), min(len(ends), _MOST_CUTS)
    even = np.searchsorted(total, (np.arange(size) + 0.5) / size * total[-1])  # so that none needs a weight
    beyond = left[landmarks.unit[even]]
    drawn = interpolate_rows(random.standard_normal((size, 1)), np.broadcast_to(SCORES, beyond.shape), beyond)
    working = to_working(landmarks.left[even] + drawn[:, 0], typical)
    forest = fit_forest(plain[even], working, seed)
    network = fit_network(inputs[even], working, seed)
    return replace(experts, hazard=hazard, forest=forest, network=network)


def _fit_index(readings: Readings, fraction: Floats, template: HealthIndex) -> IndexWeights:
    rows = np.isfinite(readings.cleaned.values).any(axis=1)
    values, fraction = readings.cleaned.values[rows], fraction[rows]
    index = clone(template).fit(values, fraction, groups=readings.histories.owner[rows])
    young = np.where(np.isnan(values), index.mean_, values)[fraction <= np.quantile(fraction, 0.2)]
    return IndexWeights(index.coef_, index.standard_errors_, index.intercept_, young.mean(axis=0))


def _profile(index: IndexWeights, ended: Signals) -> Floats:
    grid = np.linspace(0, 1, 41)
    curves = [
        # The last two blocks carry on to the failure itself.
        np.interp(
            grid, np.r_[at[used], 1.0 + 1e-9], np.r_[level[used], 1.5 * level[used][-1] - level[used][-2] / 2]
        )
        for level, at, used in zip(
            index.apply(ended.values), ended.time / ended.age[:, None], ended.count > 0, strict=True
        )
        if used.sum() > 1
    ]
    return np.minimum.accumulate(np.mean(curves, axis=0)) if curves else 1 - grid

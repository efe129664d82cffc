"""Fit everything that learns from the training units, once."""

from dataclasses import dataclass

import numpy as np
from sklearn.base import clone

from wearline.core.arrays import Floats
from wearline.health.conditioning import Readings, fit_conditioner
from wearline.health.histories import Histories
from wearline.health.index import HealthIndex
from wearline.health.weights import IndexWeights
from wearline.rul.blocks import summarise
from wearline.rul.channels import Channels, fit_channels
from wearline.rul.distribution import SCORES, Distributions, interpolate_rows
from wearline.rul.features import features
from wearline.rul.model import Experts
from wearline.rul.network import Network, fit_network
from wearline.rul.path_fit import fit_paths
from wearline.rul.paths import PathModel
from wearline.rul.signals import Signals

_MOST_CUTS, _CUTS_PER_UNIT = 8000, 100
FIRST_CUT = 3  # rows; before that, cleaning looks ahead


@dataclass(frozen=True)
class Fitted:
    """The experts, with the training units as they see them."""

    experts: Experts
    blocks: Signals  # of whole histories, in normalised sensors


def fit_experts(histories: Histories, weights: Floats, index: HealthIndex, seed: int) -> Fitted:
    """The life of a unit that has not failed comes from the path model, wherever a later step needs it."""
    conditioner = fit_conditioner(histories)
    readings, typical = conditioner.apply(histories), histories.typical_life
    blocks = summarise(readings)
    channels = fit_channels(blocks, blocks.time / histories.rough_lives[:, None])
    blocks = channels.complete(blocks)
    signals = channels.project(blocks)
    paths = fit_paths(signals, histories.failed, weights, typical, _spacing(histories), seed)
    left = np.zeros((len(histories), len(SCORES)))
    if not histories.failed.all():
        left[~histories.failed] = paths.to_remaining(
            paths.posterior(signals.take(~histories.failed)).quantiles
        )
    lives = histories.ages + Distributions(left).quantile(0.5) + 1e-9 * typical
    fitted_index = _fit_index(readings, histories.time / lives[histories.owner], index)
    network = _fit_learner(readings, weights, left, channels, paths, fitted_index, seed)
    profile = _profile(fitted_index, blocks.take(histories.failed))
    return Fitted(Experts(conditioner, channels, paths, fitted_index, network, profile), blocks)


def _spacing(histories: Histories) -> float:
    """The usual time between readings, on the dense side."""
    several = histories.counts > 1
    spans = (histories.ages - histories.time[histories.starts])[several]
    return float(np.quantile(spans / (histories.counts[several] - 1), 0.25)) * (1 - 1e-9)


def _fit_index(readings: Readings, fraction: Floats, template: HealthIndex) -> IndexWeights:
    rows = np.isfinite(readings.cleaned.values).any(axis=1)
    values, fraction = readings.cleaned.values[rows], fraction[rows]
    index = clone(template).fit(values, fraction, groups=readings.histories.owner[rows])
    young = np.where(np.isnan(values), index.mean_, values)[fraction <= np.quantile(fraction, 0.2)]
    return IndexWeights(index.coef_, index.standard_errors_, index.intercept_, young.mean(axis=0))


def _fit_learner(
    readings: Readings,
    weights: Floats,
    left: Floats,
    channels: Channels,
    paths: PathModel,
    index: IndexWeights,
    seed: int,
) -> Network:
    """Train on histories cut at random ages, each with a life drawn from its unit's quantiles in `left`."""
    histories, random = readings.histories, np.random.default_rng(seed)
    spans = histories.ages - histories.time[histories.starts]
    chance = (weights * spans / histories.counts)[histories.owner] * (histories.position >= FIRST_CUT - 1)
    rows = random.choice(
        len(chance), min(_MOST_CUTS, _CUTS_PER_UNIT * len(histories)), p=chance / chance.sum()
    )
    units = histories.owner[rows]
    inputs = []
    for part in np.array_split(rows, len(rows) // 500 + 1):
        cuts = channels.complete(summarise(readings, histories.owner[part], histories.position[part] + 1))
        inputs.append(features(cuts, channels, index, paths.typical_life))
    scores = random.standard_normal((len(rows), 1))
    beyond = interpolate_rows(scores, np.broadcast_to(SCORES, left[units].shape), left[units])[:, 0]
    remaining = histories.ages[units] + beyond - histories.time[rows]
    return fit_network(np.concatenate(inputs), paths.to_working(remaining), seed)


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
    return np.minimum.accumulate(np.mean(curves, axis=0))

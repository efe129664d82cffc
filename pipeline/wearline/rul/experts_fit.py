"""Fit everything that learns from the training units, once."""

from dataclasses import replace

import numpy as np

from wearline.core.arrays import Floats
from wearline.health.weights import IndexWeights
from wearline.rul.distribution import SCORES, interpolate_rows, to_working
from wearline.rul.experts import Experts
from wearline.rul.forest import fit_forest
from wearline.rul.ground import Ground
from wearline.rul.hazard import fit_hazard
from wearline.rul.index_fit import FittedIndex
from wearline.rul.index_paths import IndexPaths
from wearline.rul.landmarks import draw_landmarks
from wearline.rul.network import fit_network
from wearline.rul.signals import Signals

_MOST_CUTS, _CUTS_PER_FAILURE = 4000, 100
_LATE_SHARE = (
    0.1  # of the training cuts lose their first rows, so that learners meet histories that start late
)
_LEAST_KNOWN = 0.15  # of the time in service must end in a known failure, to learn remaining lives directly


def fit_experts(index: FittedIndex, ground: Ground) -> Experts:
    """Every member that can be fitted. `ground.dropped` then says why the others could not."""
    experts = index_experts(index, ground)
    learners = _add_learners(replace(experts, when_new=None), ground)  # no training unit counts as shifted
    return replace(learners, when_new=experts.when_new, paths=ground.paths)


def index_experts(index: FittedIndex, ground: Ground) -> Experts:
    """With only two members: age alone, and the index alone."""
    histories = ground.histories
    experts = Experts(
        ground.conditioner,
        ground.channels,
        index.weights,
        _profile(index.weights, ground.blocks.take(histories.failed)),
        ground.by_age,
        histories.lives.spacing(),
        ground.when_new,
        tree_index=index.trees,
    )

    def fit() -> IndexPaths:
        health = experts.health(ground.blocks)
        channel = ground.channels_of(health)
        return IndexPaths(channel, ground.paths_of(channel.project(health)))

    return replace(experts, index_paths=ground.attempt("index", fit))


def _add_learners(experts: Experts, ground: Ground) -> Experts:
    """The members that learn from histories cut at landmarks."""
    histories, readings, seed = ground.histories, ground.readings, ground.seed
    random = np.random.default_rng(seed)
    count = min(_MOST_CUTS, _CUTS_PER_FAILURE * int(histories.failed.sum()))
    ends, landmarks = draw_landmarks(readings, ground.weights, count, seed)
    kept = np.where(random.random(len(ends)) < _LATE_SHARE, random.random(len(ends)), 1)
    starts = ends - (histories.position[ends] * kept).astype(int)
    parts = np.array_split(np.arange(len(ends)), len(ends) // 500 + 1)
    views = (experts.view(readings, ends[part], starts[part]) for part in parts)
    plain, inputs = map(
        np.concatenate, zip(*((view.plain, view.network_inputs) for view in views), strict=True)
    )
    spacing, typical = experts.spacing, experts.age.typical_life
    hazard = ground.attempt("hazard", lambda: fit_hazard(plain, landmarks, experts.age, spacing, seed))
    if np.average(landmarks.failed, weights=landmarks.weight) < _LEAST_KNOWN:
        reason = "most units have not failed, so few remaining lives are known"
        ground.dropped.update(dict.fromkeys(("trees", "network"), reason))
        return replace(experts, hazard=hazard)

    total, size = np.cumsum(landmarks.weight), min(len(ends), _MOST_CUTS)
    even = np.searchsorted(total, (np.arange(size) + 0.5) / size * total[-1])  # so that none needs a weight
    beyond = ground.left[landmarks.unit[even]]
    drawn = interpolate_rows(random.standard_normal((size, 1)), np.broadcast_to(SCORES, beyond.shape), beyond)
    working = to_working(landmarks.left[even] + drawn[:, 0], typical)
    forest = fit_forest(plain[even], working, seed)
    network = fit_network(inputs[even], working, seed)
    return replace(experts, hazard=hazard, forest=forest, network=network)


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

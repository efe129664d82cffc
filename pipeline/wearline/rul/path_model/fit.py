"""Fit the path model to failed and unfailed units together."""

import warnings

import numpy as np

from wearline.core.arrays import Flags, Floats
from wearline.core.errors import InputError
from wearline.rul.distribution import at_scores
from wearline.rul.path_model.population import PathEvidence, first_guess, refine
from wearline.rul.path_model.posterior import PathModel, statistics
from wearline.rul.path_model.shapes import Shapes, fit_shapes
from wearline.rul.signals import Signals

_MOST_COMPONENTS = 4
_UNITS_PER_COMPONENT = 18
_LEAST_PER_COMPONENT = 4
_MOST_ROUNDS = 15
_SETTLED = 0.003  # a change in the mean ln life at which EM stops
_SHRINKAGE = 0.01  # of a typical unit's information, which completes a short history
_NODES = np.array([-np.sqrt(3), 0, np.sqrt(3)])  # Gauss–Hermite
_NODE_WEIGHTS = np.array([1, 4, 1]) / 6


def fit_paths(
    signals: Signals, failed: Flags, weights: Floats, typical_life: float, spacing: float, seed: int
) -> PathModel:
    """EM over the coefficients and, for a unit that has not failed, over its life as well."""
    ended = signals.take(failed)
    shapes = fit_shapes(ended.values, ended.count, ended.time / ended.age[:, None], spacing)
    known = _observe(shapes, ended, ended.age[:, None], weights[failed, None])
    typical = known.gram.mean(axis=0)
    typical += 1e-6 * np.diag(np.diag(typical)) + 1e-9 * np.eye(len(typical))
    noise = np.linalg.inv(typical)
    shrunk = known.moment + _SHRINKAGE * known.moment.mean(axis=0)
    points = np.linalg.solve(known.gram + _SHRINKAGE * typical, shrunk[..., None])[..., 0]
    size = shapes.table.shape[1]
    membership = _cluster(points[:, 1::size] - points[:, ::size], seed)
    population = refine(first_guess(known, points, membership, noise), known, noise, rounds=10)
    model = PathModel(shapes, population, typical_life)
    running = signals.take(~failed)
    for _ in range(_MOST_ROUNDS if len(running) else 0):
        remaining = at_scores(model.posterior(running).quantiles, _NODES)
        lives = running.age[:, None] + remaining + 1e-6 * typical_life
        joined = known + _observe(shapes, running, lives, weights[~failed, None] * _NODE_WEIGHTS)
        before = population
        population = refine(population, joined, noise, rounds=2)
        model = PathModel(shapes, population, typical_life)
        if np.abs(population.means[:, 0] - before.means[:, 0]) @ population.shares < _SETTLED:
            break
    return model


def _observe(shapes: Shapes, signals: Signals, lives: Floats, weights: Floats) -> PathEvidence:
    """Each history once for each of its candidate `lives`."""
    precision = shapes.weights(signals.values, signals.count, signals.time)
    gram, moment = statistics(shapes, signals, precision, lives)
    channels, size = moment.shape[2:]
    joint = np.einsum("cpkij,kl->cpkilj", gram, np.eye(channels)).reshape(lives.size, channels * size, -1)
    duty = np.repeat(signals.duty, lives.shape[1], axis=0)
    return PathEvidence(np.log(lives).ravel(), joint, moment.reshape(lives.size, -1), duty, weights.ravel())


def _cluster(changes: Floats, seed: int) -> Floats:
    """Share the units among components by how their channels changed over life.

    One component, unless BIC finds more. Then take as many as the failures can support, since further
    components also bend the Gaussian to the fleet.
    """
    from sklearn.mixture import GaussianMixture  # slow to import, and forecasting never gets here

    if not np.isfinite(changes).all():
        raise InputError("the failed units' paths do not determine their coefficients")
    options = [np.ones((len(changes), 1))]
    scores = []
    for count in range(1, min(len(changes) // (2 * _LEAST_PER_COMPONENT), _MOST_COMPONENTS) + 1):
        with warnings.catch_warnings(action="ignore"):  # an unconverged start is good enough for EM
            mixture = GaussianMixture(count, n_init=2, reg_covar=1e-2, random_state=seed).fit(changes)
        membership = mixture.predict_proba(changes)[:, np.argsort(-mixture.weights_)]
        if membership.sum(axis=0).min() >= _LEAST_PER_COMPONENT:
            options.append(membership)
            scores.append(mixture.bic(changes) + 6 * count)
    found = options[1 + np.argmin(scores)].shape[1] if scores else 1
    wanted = 1 if found == 1 else max(found, len(changes) // _UNITS_PER_COMPONENT)
    return [option for option in options if option.shape[1] <= wanted][-1]
